//! Fits a leaf's card to what its texture shows, so that fewer empty pixels are rasterised.

use glam::{Mat2, Vec2};

use crate::species::texture::Texture;

const DIRECTIONS: usize = 32;
/// Coarse mips spread a little past the outline. In texture coordinates.
const MARGIN: f32 = 0.015;
/// How far outside its card a corner may lie, in widths of the card.
const MAX_OVERHANG: f32 = 0.45;

/// The corners of a quad, in the space where the card's first corner is (0, 0), its second (1, 0) and
/// its last (0, 1).
pub type Hug = [Vec2; 4];
pub const WHOLE_CARD: Hug = [Vec2::ZERO, Vec2::X, Vec2::ONE, Vec2::Y];
/// It winds the other way, which also turns the normals round.
pub const BACK_OF_CARD: Hug = [Vec2::ZERO, Vec2::Y, Vec2::ONE, Vec2::X];

/// The first and last texel of each row that is not wholly clear, in texture coordinates.
#[derive(Debug, Clone, Default)]
pub struct Silhouette(Vec<[Vec2; 2]>);

/// The points with `dot(normal, point) <= reach`.
#[derive(Clone, Copy)]
struct HalfPlane {
    normal: Vec2,
    reach: f32,
    /// A side that the card shares with another, which it must not cross.
    is_fixed: bool,
}

impl Silhouette {
    pub fn of(texture: &Texture) -> Self {
        let side = texture.side();
        let ends = |(y, row): (usize, &[glam::Vec4])| {
            let is_seen = |texel: &glam::Vec4| texel.w > 0.02;
            let ends = [row.iter().position(is_seen)?, row.iter().rposition(is_seen)?];
            Some(ends.map(|x| (Vec2::new(x as f32, y as f32) + 0.5) / side as f32))
        };
        Self(texture.texels.chunks_exact(side as usize).enumerate().filter_map(ends).collect())
    }

    /// A small quad that holds all that shows on a card with these texture coordinates.
    pub fn hug(&self, uvs: [Vec2; 4]) -> Hug {
        let (low, high) = (uvs[0].min(uvs[2]), uvs[0].max(uvs[2]));
        let rows = self.0.iter().filter(|[left, right]| {
            (low.y..=high.y).contains(&left.y) && left.x <= high.x && right.x >= low.x
        });
        let points: Vec<Vec2> = rows.flatten().map(|point| point.clamp(low, high)).collect();
        let side = |index: usize| {
            let normal = Vec2::from_angle(std::f32::consts::TAU * index as f32 / DIRECTIONS as f32);
            let of_card = normal.dot(low).max(normal.dot(high));
            let is_outer = of_card > normal.max_element().round() - 1e-3;
            let is_fixed = index.is_multiple_of(DIRECTIONS / 4) && !is_outer;
            let of_points = points.iter().map(|&point| normal.dot(point)).fold(f32::MIN, f32::max) + MARGIN;
            HalfPlane { normal, reach: if is_fixed { of_points.min(of_card) } else { of_points }, is_fixed }
        };
        let card_from_uv = Mat2::from_cols(uvs[1] - uvs[0], uvs[3] - uvs[0]).inverse();
        let quad = (!points.is_empty()).then(|| smallest_quad((0..DIRECTIONS).map(side).collect())).flatten();
        let hug = quad.map(|quad| quad.map(|uv| card_from_uv * (uv - uvs[0])));
        // It must wind as the card does.
        let hug = hug.map(|[a, b, c, d]| if area(&[a, b, c, d]) > 0.0 { [a, b, c, d] } else { [a, d, c, b] });
        let is_near =
            |hug: &Hug| hug.iter().all(|corner| (corner - 0.5).abs().max_element() < 0.5 + MAX_OVERHANG);
        hug.filter(|hug| area(hug) < 0.95 && is_near(hug)).unwrap_or(WHOLE_CARD)
    }
}

fn meeting(a: HalfPlane, b: HalfPlane) -> Vec2 {
    (b.reach * a.normal.perp() - a.reach * b.normal.perp()) / a.normal.perp_dot(b.normal)
}

fn area(corners: &[Vec2]) -> f32 {
    (0..corners.len()).map(|n| corners[n].perp_dot(corners[(n + 1) % corners.len()])).sum::<f32>() / 2.0
}

/// Tries every four of the sides, which are in order round the outline.
fn smallest_quad(sides: Vec<HalfPlane>) -> Option<[Vec2; 4]> {
    let (count, fixed) = (sides.len(), sides.iter().filter(|side| side.is_fixed).count());
    let pairs = (0..count).flat_map(|a| (a + 1..count).map(move |b| (a, b)));
    let fours =
        pairs.flat_map(|(a, b)| (b + 1..count).flat_map(move |c| (c + 1..count).map(move |d| [a, b, c, d])));
    let quads = fours.map(|four| four.map(|index| sides[index])).filter_map(|four| {
        let is_closed = (0..4).all(|n| four[n].normal.perp_dot(four[(n + 1) % 4].normal) > 0.1);
        let has_fixed = four.iter().filter(|side| side.is_fixed).count() == fixed;
        let corners: [Vec2; 4] = std::array::from_fn(|n| meeting(four[n], four[(n + 1) % 4]));
        // A side that the others cut off would turn the quad into a bow tie.
        let is_convex = (0..4).all(|n| (corners[n] - corners[(n + 3) % 4]).dot(four[n].normal.perp()) >= 0.0);
        (is_closed && has_fixed && is_convex).then_some(corners)
    });
    quads.min_by(|a, b| area(a).total_cmp(&area(b)))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::species::Species;
    use crate::species::texture::SIDE;

    #[test]
    fn a_hugging_quad_is_smaller_and_loses_no_texel() {
        let textures =
            Species::load("benches/scenes/plants/spruce.tree", env!("CARGO_MANIFEST_DIR").as_ref())
                .unwrap()
                .textures(Default::default());
        let needles = textures.iter().find(|texture| texture.texels[0].w == 0.0).unwrap();
        for [left, right] in [[0.0, 1.0], [0.0, 0.5], [0.5, 1.0]] {
            let uvs = [[left, 0.0], [left, 1.0], [right, 1.0], [right, 0.0]].map(Vec2::from);
            let hug = Silhouette::of(needles).hug(uvs);
            assert!(area(&hug) < 0.72, "{hug:?}");
            assert!(left == 0.0 || hug.iter().all(|corner| corner.y > -1e-4), "it crosses the fold: {hug:?}");
            for (index, _) in (0u32..).zip(&needles.texels).filter(|(_, texel)| texel.w > 0.02) {
                let uv = (Vec2::new((index % SIDE) as f32, (index / SIDE) as f32) + 0.5) / SIDE as f32;
                let place = Vec2::new(uv.y, (uv.x - left) / (right - left));
                let is_inside = (0..4).all(|n| (hug[(n + 1) % 4] - hug[n]).perp_dot(place - hug[n]) >= 0.0);
                assert!(is_inside || !(0.0..=1.0).contains(&place.y), "{uv} is cut off");
            }
        }
    }
}
