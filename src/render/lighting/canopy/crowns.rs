//! Draws the trees' crowns into a grid, as seen from above.

use std::f32::consts::PI;

use glam::{UVec2, Vec2, Vec3Swizzles};
use rayon::prelude::*;

use super::Woods;
use super::layer::Region;
use crate::render::lod::VariantGeometry;
use crate::world::{Instance, Planting};

/// Lower plants are undergrowth, and make no canopy.
const LOWEST_CROWN_M: f32 = 3.0;
/// The opaque part of a crown has about this share of its bounding hull's radius.
const OPAQUE_SHARE: f32 = 0.78;

/// A planting's crowns: domes that fall from the top to where the hull is widest.
struct Dome {
    height_m: f32,
    radius_m: f32,
    fall: f32,
    roundness: f32,
    /// The size of each variant, beside the first.
    sizes: Vec<f32>,
}

impl Dome {
    fn new(planting: &Planting, first: &VariantGeometry) -> Self {
        let (hull, height_m) = (&first.hull, first.hull.centre.y + first.hull.half_height());
        // Only the first, oldest variant has been grown so far. The others' sizes are estimated from their ages.
        let age = |variant: u32| {
            planting.age_of(variant).map_or(1.0, |age| age.min(first.specimen.plant.figures.final_age))
        };
        Self {
            height_m,
            radius_m: OPAQUE_SHARE * hull.radius(),
            fall: ((hull.heights[3] - hull.heights[2]) / height_m).max(0.3),
            roundness: 1.0 + hull.radii[3] / hull.radius() * 1.5,
            sizes: (0..planting.variants).map(|variant| age(variant) / age(0)).collect(),
        }
    }

    /// `None` for undergrowth.
    fn scale_of(&self, tree: &Instance) -> Option<f32> {
        Some(tree.scale * self.sizes[usize::from(tree.variant)])
            .filter(|scale| scale * self.height_m > LOWEST_CROWN_M)
    }

    fn draw(&self, trees: &[Instance], region: &Region, heights: &mut [f32]) {
        for (point, scale) in trees.iter().filter_map(|tree| Some((tree.position.xz(), self.scale_of(tree)?)))
        {
            let radius_m = (self.radius_m * scale).min(16.0 * region.texel_m.x);
            let (low, high) = (region.texel_at(point - radius_m), region.texel_at(point + radius_m));
            for texel in (low.y..=high.y).flat_map(|z| (low.x..=high.x).map(move |x| UVec2::new(x, z))) {
                let out = region.centre_of(texel).distance(point) / radius_m;
                if out < 1.0 {
                    let height = &mut heights[region.index_of(texel)];
                    *height =
                        height.max(scale * self.height_m * (1.0 - self.fall * out.powf(self.roundness)));
                }
            }
        }
    }

    /// A crown's area, and that times its height.
    fn area_and_volume(&self, scale: f32) -> [f32; 2] {
        let area = PI * (self.radius_m * scale).powi(2);
        [area, area * scale * self.height_m * (1.0 - 0.5 * self.fall)]
    }
}

fn domes(woods: &Woods) -> Vec<Dome> {
    woods.plantings().map(|(planting, first)| Dome::new(planting, first)).collect()
}

/// For texels that are smaller than a crown: the height of the crowns over each.
pub fn heights(woods: &Woods, region: &Region) -> Vec<f32> {
    let (world, domes, mut heights) = (&woods.world, domes(woods), vec![0.0; region.texel_count()]);
    domes
        .iter()
        .zip(woods.plantings())
        .for_each(|(dome, (planting, _))| dome.draw(&planting.trees, region, &mut heights));
    for stratum in &world.strata {
        let domes: Vec<_> =
            stratum.members.iter().map(|member| (&domes[member.planting], member.scales[1])).collect();
        if domes.iter().all(|(dome, scale)| dome.height_m * scale <= LOWEST_CROWN_M) {
            continue;
        }
        for tiles in stratum.tiles_over(&world.terrain, region.low, region.high()).chunks(64) {
            for tile in tiles.par_iter().map(|&tile| stratum.tile(&world.terrain, tile)).collect::<Vec<_>>() {
                domes.iter().zip(tile).for_each(|((dome, _), trees)| dome.draw(&trees, region, &mut heights));
            }
        }
    }
    heights
}

/// For larger texels: how many times over the crowns cover each, and their mean height.
pub fn means(woods: &Woods, region: &Region) -> (Vec<f32>, Vec<f32>) {
    let (world, domes) = (&woods.world, domes(woods));
    let members = world.strata.iter().flat_map(|stratum| &stratum.members);
    let tall = members.filter_map(|member| {
        let (dome, scale) = (&domes[member.planting], member.scales[0].midpoint(member.scales[1]));
        (scale * dome.height_m > LOWEST_CROWN_M).then(|| (member, Vec2::from(dome.area_and_volume(scale))))
    });
    let tall: Vec<_> = tall.collect();
    let expected = |index: usize| {
        let point = region.centre_of(region.texel_of(index));
        tall.iter().map(|(member, each)| each * member.density_at(&world.terrain, point)).sum::<Vec2>()
    };
    let mut sums: Vec<_> = (0..region.texel_count()).into_par_iter().map(expected).collect();
    for (dome, (planting, _)) in domes.iter().zip(woods.plantings()) {
        for (point, scale) in
            planting.trees.iter().filter_map(|tree| Some((tree.position.xz(), dome.scale_of(tree)?)))
        {
            sums[region.index_of(region.texel_at(point))] +=
                Vec2::from(dome.area_and_volume(scale)) / region.texel_m.element_product();
        }
    }
    sums.into_iter().map(|sum| (sum.x, sum.y / sum.x.max(1e-9))).unzip()
}
