//! Reduced meshes made of *sprays*: twigs with their leaves, folded into cards.
//!
//! A spray is a small section. A crown has too many to bake each, but they are much alike. So a few
//! typical ones are baked, and each card shows the nearest of those, scaled to its own size and area.

use glam::{Mat3, Quat, Vec2, Vec3};

use super::boxes::{padded_size, tight_boxes};
use super::coverage::{self, Coverage, Precision};
use super::sections::{limb_radius, tiles_of};
use super::{SectionCard, Sections, Sheet};
use crate::base::clustering::{self, nearest};
use crate::mesh::{Plan, Simplification, Specimen};
use crate::skeleton::{Bounds, Grouping};

/// For each reduced mesh: a spray's span as a share of the plant's size, how many segments of limbs may
/// stay mesh, and how many sprays it takes to hide that they repeat. A palm's fronds are too few.
const LEVELS: [(f32, usize, usize); 2] = [(0.07, 1500, 150), (0.12, 600, 75)];
const BAKED_SPRAYS: usize = 10;
/// Sprays of fewer leaves than this differ more from each other, so more of them are baked.
const FEW_LEAVES: usize = 4;
const BAKED_SPRAYS_OF_FEW_LEAVES: usize = 24;
/// Sprays stand in for real leaves, so they are baked with this many texels across a pixel.
const SHARPNESS: f32 = 1.5;
/// A tree this many times as tall as wide ends in a tip, which is like no other spray. So its topmost
/// sprays are baked as they are.
const SLENDERNESS: f32 = 2.0;
const TOP_SPRAYS: usize = 3;

pub struct Sprays {
    pub sheet: Sheet,
    pub source: Plan,
    pub limbs: Plan,
}

/// What tells one spray from another: its size, its coverage, its colour, which way is up,
/// and its share of wood.
type Features = [f32; 13];

struct Spray {
    group: usize,
    features: Features,
    /// How much the crown round it darkens it.
    shade: f32,
}

impl Sprays {
    /// `times` is 1 or 2, as for [`Simplification::reduced`]. `None` if it would not have fewer
    /// triangles than `most_triangles`, or the plant is too bare to hide that sprays repeat.
    pub fn new(specimen: &Specimen, times: u32, most_triangles: u64) -> Option<Self> {
        let (skeleton, simplification) =
            (&specimen.plant.skeleton, Simplification::reduced(times, specimen.size_m()));
        let (span, most_segments, fewest_sprays) = LEVELS[times as usize - 1];
        let mut grouping = Grouping::by_branching(skeleton, span * specimen.size_m());
        let limbs =
            grouping.take_limbs(skeleton, limb_radius(specimen, simplification.pixel_m, most_segments));
        let limbs = Plan::new(specimen, &limbs, simplification);
        let triangles =
            limbs.index_count / 3 + u64::from(SectionCard::TRIANGLES) * grouping.frames.len() as u64;
        let modelled = skeleton.model.pieces.iter().filter(|piece| !piece.is_wood).count();
        let leaves_each =
            (skeleton.leaves.len() + skeleton.polygons.len() + modelled) / grouping.frames.len().max(1);
        let size = specimen.bounds.size();
        let is_slender = size.y > SLENDERNESS * size.x.max(size.z);
        // A tree in a stand has lost half of its sprays, and the rest repeat no more plainly for that.
        let fewest_sprays = if is_slender { fewest_sprays / 3 } else { fewest_sprays };
        if triangles > most_triangles || grouping.frames.len() < fewest_sprays || leaves_each == 0 {
            return None;
        }

        let boxes: Vec<_> =
            tight_boxes(specimen, &grouping, Simplification::FULL).into_iter().map(aligned).collect();
        let tables = coverage::measure(specimen, &grouping, &boxes, Precision::ROUGH);
        let sprays = describe(specimen, &grouping, &boxes, &tables);
        let mut typical = typical_of(
            &sprays,
            if leaves_each < FEW_LEAVES { BAKED_SPRAYS_OF_FEW_LEAVES } else { BAKED_SPRAYS },
        );
        if is_slender {
            typical.extend(highest_of(&sprays, &boxes));
        }
        typical.sort_by_key(|spray| spray.group);
        typical.dedup_by_key(|spray| spray.group);

        let tiles = typical
            .iter()
            .enumerate()
            .flat_map(|(part, spray)| tiles_of(part, boxes[spray.group], simplification.pixel_m / SHARPNESS));
        let mut sheet = Sheet::pack(tiles.collect(), Sections::MIPS);
        let card = |spray: &Spray| {
            let nearest = nearest(typical.iter().map(|it| &it.features), &spray.features);
            let (shown, views) = (typical[nearest], &sheet.tiles.as_chunks().0[nearest]);
            let mut card =
                SectionCard::new(boxes[spray.group], &tables[spray.group], views, &tables[shown.group]);
            card.shade = spray.shade / shown.shade;
            card
        };
        sheet.cards = sprays.iter().map(card).collect();
        let baked = grouping.only(&typical.iter().map(|spray| spray.group).collect::<Vec<_>>());
        let finest = Simplification { leaf_px: 0.0, ..simplification };
        Some(Self { sheet, source: Plan::new(specimen, &baked, finest), limbs })
    }
}

/// Names a box's axes so that like sprays have like boxes. Y is the longest, and points out of the
/// crown. Z is the more upright of the others, and points up: a spray looks different from below.
fn aligned((frame, bounds): (Quat, Bounds)) -> (Quat, Bounds) {
    if bounds.is_empty() {
        return (frame, bounds);
    }
    let (size, centre, axes) = (bounds.size(), frame * bounds.centre(), Vec3::AXES.map(|axis| frame * axis));
    let outward = centre.with_y(0.0).normalize_or_zero();
    let (out, up) = (outward + 0.3 * Vec3::Y, Vec3::Y + 0.3 * outward);
    let longest = size.max_position();
    let mut others = [(longest + 1) % 3, (longest + 2) % 3];
    others.sort_by(|&a, &b| axes[a].dot(up).abs().total_cmp(&axes[b].dot(up).abs()));

    let [y, z] =
        [(longest, out), (others[1], up)].map(|(axis, toward)| axes[axis] * axes[axis].dot(toward).signum());
    let turned = Quat::from_mat3(&Mat3::from_cols(y.cross(z), y, z)).normalize();
    let (centre, half) =
        (turned.inverse() * centre, Vec3::new(size[others[0]], size[longest], size[others[1]]) / 2.0);
    (turned, Bounds { min: centre - half, max: centre + half })
}

/// One for each group that has anything in it.
fn describe(
    specimen: &Specimen,
    grouping: &Grouping,
    boxes: &[(Quat, Bounds)],
    tables: &[Coverage],
) -> Vec<Spray> {
    #[derive(Clone, Copy, Default)]
    struct Sums {
        area: f32,
        wood: f32,
        /// Weighted by how exposed each piece is, since the darkest are mostly hidden.
        shade: Vec2,
        hue: Vec3,
    }
    let (plant, mut sums) = (&specimen.plant, vec![Sums::default(); boxes.len()]);
    let mut add = |group: u32, look: u16, place: Vec3, area: f32, is_wood: bool, painted_shade: f32| {
        let Some(sums) = sums.get_mut(group as usize) else { return };
        let paint = &plant.paints[usize::from(look)];
        // Textures have no colour here, so each gets a made-up one that only tells it from the others.
        let texture = crate::base::random::Key::new(crate::mesh::layer_index(paint.layer, 8).into());
        sums.area += area;
        sums.wood += if is_wood { area } else { 0.0 };
        let shade = specimen.shade_at(place) * painted_shade;
        sums.shade += area * shade.powi(3) * Vec2::new(shade, 1.0);
        sums.hue +=
            area * (paint.tint.normalize_or_zero() + Vec3::from([0, 1, 2].map(|n| texture.child(n).unit())));
    };
    for (segment, &group) in plant.skeleton.segments.iter().zip(&grouping.segments) {
        add(group, segment.look, segment.start, 6.0 * segment.radius_at(0.5) * segment.length, true, 1.0);
    }
    for (leaf, &group) in plant.skeleton.leaves.iter().zip(&grouping.leaves) {
        let surface = plant.surface(leaf.look);
        let centre = leaf.position + leaf.rotation() * surface.centre * leaf.size();
        add(group, leaf.look, centre, surface.area * leaf.size().powi(2), false, 1.0);
    }
    for (polygon, &group) in plant.skeleton.polygons.iter().zip(&grouping.polygons) {
        let outline = plant.skeleton.outline(polygon);
        let area = 2.0 * crate::mesh::area_vector(outline).length();
        add(group, polygon.look, outline.first().copied().unwrap_or_default(), area, false, 1.0);
    }
    let model = &plant.skeleton.model;
    for (piece, &group) in model.pieces.iter().zip(&grouping.pieces) {
        let area = model.area_m2(piece) * if piece.is_wood { 1.0 } else { 2.0 };
        let colour = model.vertices[model.triangles_of(piece)[0][0] as usize].colour;
        add(group, piece.look, piece.bounds.centre(), area, piece.is_wood, colour.max_element().max(0.02));
    }
    let spray = |(group, sums): (usize, Sums)| {
        let (size, coverage) =
            (padded_size(boxes[group].1).map(f32::log2), tables[group].along_axes().max(Vec3::splat(-8.0)));
        let parts = [size, coverage, 4.0 * sums.hue / sums.area, boxes[group].0.inverse() * (1.5 * Vec3::Y)]
            .map(Vec3::into);
        let parts: &[f32] = <[[f32; 3]]>::as_flattened(&parts);
        let features =
            std::array::from_fn(|index| parts.get(index).copied().unwrap_or(4.0 * sums.wood / sums.area));
        Spray { group, features, shade: sums.shade.x / sums.shade.y }
    };
    sums.into_iter().enumerate().filter(|(_, sums)| sums.area > 0.0).map(spray).collect()
}

/// Weighted by area.
fn typical_of(sprays: &[Spray], most: usize) -> Vec<&Spray> {
    let weight = |features: &Features| (features[0] + features[1] + features[5]).exp2();
    let items: Vec<_> = sprays.iter().map(|spray| (spray.features, weight(&spray.features))).collect();
    clustering::typical_of(&items, most).into_iter().map(|index| &sprays[index]).collect()
}

fn highest_of<'a>(sprays: &'a [Spray], boxes: &[(Quat, Bounds)]) -> impl Iterator<Item = &'a Spray> {
    let height_m = |spray: &Spray| (boxes[spray.group].0 * boxes[spray.group].1.centre()).y;
    let mut by_height: Vec<&Spray> = sprays.iter().collect();
    by_height.sort_by(|a, b| height_m(b).total_cmp(&height_m(a)));
    by_height.into_iter().take(TOP_SPRAYS)
}
