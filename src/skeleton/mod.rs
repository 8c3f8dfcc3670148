//! The compact plant that every generator writes and every later stage reads.

mod age;
mod bounds;
mod element;
mod finish;
mod grouping;
mod pieces;
mod section;
mod timetable;

pub use age::CLOSED_SHARE;
pub use bounds::Bounds;
pub use element::{
    CONTINUES_PARENT, DURATION_SHIFT, DURATION_STEPS_PER_HALVING, Leaf, NO_PARENT, Polygon, Segment,
};
pub use grouping::Grouping;
pub use pieces::{Piece, PiecedMesh};
#[cfg(feature = "export")]
pub use section::LodLevel;
pub use section::{SECTION_LEVELS, Section};
pub use timetable::UNFOLDING_LIFE;

use glam::Vec3;

/// Segment indices have 24 bits, and one value means "no parent".
pub const MAX_SEGMENTS: usize = 16_000_000;
pub const MAX_RING_SIDES: u32 = 64;
pub const MAX_LEAVES: usize = 8_000_000;
/// The largest radius or leaf size, since both are stored as half floats.
pub const MAX_SIZE_M: f32 = 60_000.0;

/// A plant's branches, leaves and polygons. Parents come before their children in `segments`.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Skeleton {
    pub segments: Vec<Segment>,
    pub leaves: Vec<Leaf>,
    pub polygons: Vec<Polygon>,
    pub polygon_points: Vec<Vec3>,
    /// A plant from a model has this and nothing else.
    pub model: PiecedMesh,
    /// In pre-order, without the root section, which is the whole plant.
    pub sections: Vec<Section>,
    /// The material keys in use. The `look` of a segment, leaf or polygon is an index into this list.
    pub looks: Vec<MaterialKey>,
    pub trunk: TrunkShape,
    /// How many sides every tube has. With `None`, it is chosen from each tube's radius.
    pub ring_sides: Option<u32>,
}

/// An element's material, with what the grammar changed about it. The indices refer to the
/// generator's lists of material and surface names, which the species resolves.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct MaterialKey {
    pub kind: PartKind,
    pub material: Option<u16>,
    /// Another material, whose texture is used instead.
    pub texture: Option<u16>,
    /// Replaces the material's colour; sRGB.
    pub colour: Option<[u8; 3]>,
    /// How many times the colour is multiplied by 1.2.
    pub brightenings: u8,
    /// Scales an organ mesh down along each local axis, in logarithmic steps. See [`Self::proportions`].
    pub narrowing: [u8; 3],
}

impl MaterialKey {
    const STEPS_PER_HALVING: f32 = 6.0;

    pub fn narrowing_for(share: f32) -> u8 {
        ((-share.log2() * Self::STEPS_PER_HALVING).round() as u8).min(40)
    }

    pub fn proportions(&self) -> Vec3 {
        Vec3::from(self.narrowing.map(|steps| (-f32::from(steps) / Self::STEPS_PER_HALVING).exp2()))
    }
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
pub enum PartKind {
    #[default]
    Branch,
    Polygon,
    Surface(u16),
}

/// The flare and lobes at the base of every stem that stands on the ground, after Weber and Penn.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct TrunkShape {
    pub flare: f32,
    pub lobes: u32,
    pub lobe_depth: f32,
}

/// Counts and measurements of a plant. A curve counts as one segment, however many it was split into.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct PlantStats {
    pub modules: usize,
    pub segments: usize,
    pub stems: usize,
    /// The age at which it is fully grown.
    pub final_age: f32,
    pub length_m: f64,
    pub bounds: Bounds,
}

impl PlantStats {
    /// For `part`, which is `grown` when young or after losing branches.
    pub fn of_part(self, grown: &Skeleton, part: &Skeleton) -> Self {
        let length_m = |skeleton: &Skeleton| {
            skeleton.segments.iter().map(|segment| f64::from(segment.length)).sum::<f64>()
        };
        Self {
            segments: part.segments.len().min(self.segments),
            stems: part.segments.iter().filter(|segment| !segment.continues_parent()).count().min(self.stems),
            // Scale the total rather than sum it again: a curve's pieces add up to more than its step.
            length_m: self.length_m * length_m(part) / length_m(grown).max(f64::MIN_POSITIVE),
            bounds: part.segments.iter().flat_map(|segment| [segment.start, segment.end()]).collect(),
            ..self
        }
    }

    pub fn add_segment(&mut self, start: Vec3, end: Vec3, length_m: f64) {
        self.segments += 1;
        self.length_m += length_m;
        self.bounds = self.bounds.with(start).with(end);
    }
}

impl Skeleton {
    pub fn is_empty(&self) -> bool {
        self.segments.is_empty()
            && self.leaves.is_empty()
            && self.polygons.is_empty()
            && self.model.pieces.is_empty()
    }

    #[cfg(feature = "cli")]
    pub fn byte_size(&self) -> usize {
        size_of_val(&self.segments[..])
            + size_of_val(&self.leaves[..])
            + size_of_val(&self.polygons[..])
            + size_of_val(&self.polygon_points[..])
            + size_of_val(&self.sections[..])
            + size_of_val(&self.model.vertices[..])
            + size_of_val(&self.model.triangles[..])
    }

    pub fn outline(&self, polygon: &Polygon) -> &[Vec3] {
        &self.polygon_points[polygon.points.start as usize..polygon.points.end as usize]
    }

    /// How far to extend a stem below the ground, so that no gap shows on a slope. `None` if the
    /// segment does not stand on the ground.
    pub fn root_depth(&self, segment: &Segment) -> Option<f32> {
        let radius = segment.radii()[0];
        let stands =
            segment.parent().is_none() && segment.start.y.abs() <= radius && segment.direction().y > 0.3;
        stands.then_some(radius * (1.0 + self.trunk.flare))
    }

    /// For each segment, the child that continues its tube, if any.
    pub fn continuations(&self) -> Vec<Option<u32>> {
        let mut next = vec![None; self.segments.len()];
        for (index, segment) in self.segments.iter().enumerate() {
            if let Some(parent) = segment.parent().filter(|_| segment.continues_parent()) {
                next[parent] = Some(index as u32);
            }
        }
        next
    }
}
