//! Segments and leaves, packed as the compute shaders read them (`shaders/mesh/skeleton.inc.wgsl`).

use std::ops::Range;

use bytemuck::{Pod, Zeroable};
use glam::{Quat, Vec2, Vec2Swizzles, Vec3, Vec3Swizzles};
use half::f16;

pub const NO_PARENT: u32 = 0xff_ffff;
pub const CONTINUES_PARENT: u32 = 1 << 24;
pub const DURATION_SHIFT: u32 = 25;
pub const DURATION_STEPS_PER_HALVING: f32 = 8.0;

fn pack_parent(parent: Option<usize>) -> u32 {
    parent.map_or(NO_PARENT, |index| index as u32)
}

fn unpack_parent(link: u32) -> Option<usize> {
    Some((link & NO_PARENT) as usize).filter(|&index| index != NO_PARENT as usize)
}

/// A straight, tapered piece of branch.
#[derive(Debug, Clone, Copy, PartialEq, Pod, Zeroable)]
#[repr(C)]
pub struct Segment {
    pub start: Vec3,
    pub length: f32,
    /// Octahedral, two signed 16-bit values.
    pub(crate) direction: u32,
    /// Bits 0 to 23 are the parent's index and bit 24 is [`CONTINUES_PARENT`]. The rest are how
    /// long the segment takes to grow, on a logarithmic scale.
    pub(crate) link: u32,
    pub(crate) radii: [f16; 2],
    pub look: u16,
    /// When it starts to grow, as a fraction of the plant's life.
    pub(crate) birth: u16,
}

impl Segment {
    pub fn new(start: Vec3, end: Vec3, radii: [f32; 2], parent: Option<usize>, look: u16) -> Self {
        Self::along(start, end - start, radii, parent, look)
    }

    pub fn along(start: Vec3, step: Vec3, radii: [f32; 2], parent: Option<usize>, look: u16) -> Self {
        Self {
            start,
            length: step.length(),
            direction: pack_direction(step),
            link: pack_parent(parent),
            radii: radii.map(f16::from_f32),
            look,
            birth: 0,
        }
    }

    pub fn direction(&self) -> Vec3 {
        let snorm = |bits: u32| f32::from(bits as i16) / 32767.0;
        let (x, y) = (snorm(self.direction), snorm(self.direction >> 16));
        let z = 1.0 - x.abs() - y.abs();
        let fold = (-z).max(0.0);
        Vec3::new(x - fold.copysign(x), y - fold.copysign(y), z).normalize()
    }

    pub fn set_direction(&mut self, direction: Vec3) {
        self.direction = pack_direction(direction);
    }

    /// When it starts and stops lengthening, as fractions of the plant's life.
    pub fn life_span(&self) -> [f32; 2] {
        let birth = f32::from(self.birth) / 65535.0;
        [birth, birth + (-((self.link >> DURATION_SHIFT) as f32) / DURATION_STEPS_PER_HALVING).exp2()]
    }

    pub(super) fn set_life_span(&mut self, [start, end]: [f32; 2]) {
        let steps = ((-(end - start).max(1e-9).log2() * DURATION_STEPS_PER_HALVING).ceil() as u32).min(127);
        self.birth = (start * 65535.0) as u16;
        self.link = self.link & !(u32::MAX << DURATION_SHIFT) | steps << DURATION_SHIFT;
    }

    pub(super) fn set_parent(&mut self, parent: Option<usize>) {
        self.link = self.link & !NO_PARENT | pack_parent(parent);
    }

    pub fn end(&self) -> Vec3 {
        self.start + self.direction() * self.length
    }

    pub fn radii(&self) -> [f32; 2] {
        self.radii.map(f16::to_f32)
    }

    pub fn set_radii(&mut self, radii: [f32; 2]) {
        self.radii = radii.map(f16::from_f32);
    }

    pub fn radius_at(&self, fraction: f32) -> f32 {
        let [start, end] = self.radii();
        start + (end - start) * fraction
    }

    /// How far along it, from 0 to 1, the point nearest to `point` lies.
    pub fn fraction_nearest(&self, point: Vec3) -> f32 {
        let along = (point - self.start).dot(self.direction());
        (along / self.length.max(f32::MIN_POSITIVE)).clamp(0.0, 1.0)
    }

    pub fn parent(&self) -> Option<usize> {
        unpack_parent(self.link)
    }

    /// Whether it continues its parent's tube, so that the two share a ring of vertices.
    pub fn continues_parent(&self) -> bool {
        self.link & CONTINUES_PARENT != 0
    }

    pub fn continue_parent(&mut self) {
        self.link |= CONTINUES_PARENT;
    }
}

/// Octahedral encoding (Cigolle et al., 2014).
fn pack_direction(direction: Vec3) -> u32 {
    let on_octahedron = direction / direction.abs().element_sum().max(f32::MIN_POSITIVE);
    let mut flat = on_octahedron.xy();
    if on_octahedron.z < 0.0 {
        flat = (Vec2::ONE - flat.yx().abs()).copysign(flat);
    }
    let snorm = |value: f32| u32::from((value * 32767.0 + 0.5f32.copysign(value)) as i16 as u16);
    snorm(flat.x) | snorm(flat.y) << 16
}

/// One placed copy of an `OrganMesh`: a leaf, flower or fruit. In local space it runs along +Y and faces +Z.
#[derive(Debug, Clone, Copy, PartialEq, Pod, Zeroable)]
#[repr(C)]
pub struct Leaf {
    pub position: Vec3,
    /// A quaternion's three smallest components in 10 bits each, then the index of the largest.
    pub(crate) rotation: u32,
    /// The parent segment's index in the low 24 bits, and the time of birth in the high 8.
    pub(crate) link: u32,
    pub(crate) size: f16,
    pub look: u16,
}

impl Leaf {
    pub fn new(position: Vec3, rotation: Quat, size: f32, parent: Option<usize>, look: u16) -> Self {
        let parts = rotation.to_array();
        let largest = glam::Vec4::from(parts).abs().max_position();
        let scale = std::f32::consts::SQRT_2.copysign(parts[largest]) * 511.0;
        let part = |n: usize| ((parts[(largest + 1 + n) % 4] * scale + 511.5) as u32).min(1022);
        let rotation = part(0) | part(1) << 10 | part(2) << 20 | (largest as u32) << 30;
        Self { position, rotation, link: pack_parent(parent), size: f16::from_f32(size), look }
    }

    pub fn rotation(&self) -> Quat {
        let part = |n: usize| ((self.rotation >> (10 * n) & 1023) as f32 - 511.0) / 511.0;
        let small = Vec3::new(part(0), part(1), part(2)) * std::f32::consts::FRAC_1_SQRT_2;
        let mut parts = [(1.0 - small.length_squared()).max(0.0).sqrt(), small.x, small.y, small.z];
        parts.rotate_right((self.rotation >> 30) as usize);
        Quat::from_array(parts)
    }

    pub fn size(&self) -> f32 {
        self.size.to_f32()
    }

    pub fn set_size(&mut self, size: f32) {
        self.size = f16::from_f32(size);
    }

    pub fn parent(&self) -> Option<usize> {
        unpack_parent(self.link)
    }

    pub(super) fn set_parent(&mut self, parent: Option<usize>) {
        self.link = self.link & !NO_PARENT | pack_parent(parent);
    }

    /// When it starts to unfold, as a share of the plant's life.
    pub fn birth(&self) -> f32 {
        (self.link >> 24) as f32 / 255.0
    }

    pub(super) fn set_birth(&mut self, birth: f32) {
        self.link = self.link & NO_PARENT | u32::from((birth * 255.0).ceil() as u8) << 24;
    }
}

/// A flat or nearly flat outline, which may be concave.
#[derive(Debug, Clone, PartialEq)]
pub struct Polygon {
    pub points: Range<u32>,
    pub parent: Option<u32>,
    pub look: u16,
    /// When it starts to unfold, as a share of the plant's life.
    pub birth: f32,
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::random::Key;

    #[test]
    fn elements_are_as_small_as_promised() {
        assert_eq!((size_of::<Segment>(), size_of::<Leaf>()), (32, 24));
    }

    #[test]
    fn directions_and_rotations_survive_packing() {
        let mut random = Key::new(1).stream();
        let axes = [Vec3::X, Vec3::Y, Vec3::Z, Vec3::NEG_X, Vec3::NEG_Y, Vec3::NEG_Z];
        for index in 0..2000 {
            let any = Vec3::new(random.normal(), random.normal(), random.normal()).normalize();
            let axis = axes.get(index).copied().unwrap_or(any);
            let segment = Segment::new(Vec3::ZERO, axis, [1.0; 2], None, 0);
            assert!(segment.end().distance(axis) < 1e-4, "{axis}");
            let rotation = Quat::from_axis_angle(axis, random.spread(6.0));
            let unpacked = Leaf::new(Vec3::ZERO, rotation, 1.0, None, 0).rotation();
            assert!((unpacked * any).distance(rotation * any) < 5e-3, "{rotation}");
        }
    }
}
