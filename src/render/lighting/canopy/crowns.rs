//! Draws the trees' crowns into a grid, as seen from above.

use std::f32::consts::PI;

use glam::{UVec2, Vec3, Vec3Swizzles, Vec4};
use rayon::prelude::*;

use super::Woods;
use super::region::Region;
use crate::base::platform::checkpoint_at;
use crate::render::lod::VariantGeometry;
use crate::species::Foliage;
use crate::world::{Instance, Planting};

/// Lower plants are undergrowth, and make no canopy.
const LOWEST_CROWN_M: f32 = 3.0;
/// The opaque part of a crown has about this share of its bounding hull's radius.
const OPAQUE_SHARE: f32 = 0.78;
/// A solid crown's shadow is about this many times its area from above.
const SHADOW_OVER_AREA: f32 = 2.0;

/// A planting's crowns: domes that fall from the top to where the hull is widest.
struct Dome {
    height_m: f32,
    radius_m: f32,
    fall: f32,
    roundness: f32,
    /// The size of each variant, beside the first.
    sizes: Vec<f32>,
    /// See [`Specimen::shadow_m2`](crate::mesh::Specimen::shadow_m2).
    shadow_m2: f32,
    foliage: Foliage,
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
            shadow_m2: first.shadow_m2,
            foliage: planting.species.foliage(planting.growth.season),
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

    fn area_m2(&self) -> f32 {
        PI * self.radius_m * self.radius_m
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
            for tile in
                tiles.par_iter().map(|&tile| stratum.trees_in(&world.terrain, tile)).collect::<Vec<_>>()
            {
                domes.iter().zip(tile).for_each(|((dome, _), trees)| dome.draw(&trees, region, &mut heights));
            }
        }
    }
    heights
}

/// For each texel, the sum over its crowns of what `each` gives at a scale of 1, for a square metre of
/// ground. `each` also gets the tree's scale, and is taken to grow with its square.
fn sums(woods: &Woods, region: &Region, each: impl Fn(&Dome, f32) -> Vec4 + Sync) -> Vec<Vec4> {
    let (world, domes) = (&woods.world, domes(woods));
    let members = world.strata.iter().flat_map(|stratum| &stratum.members);
    let tall = members.filter_map(|member| {
        let (dome, scale) = (domes.get(member.planting)?, member.scales[0].midpoint(member.scales[1]));
        (scale * dome.height_m > LOWEST_CROWN_M).then(|| (member, each(dome, scale) * scale * scale))
    });
    let tall: Vec<_> = tall.collect();
    let expected = |index: usize| {
        checkpoint_at(index);
        let point = region.centre_of(region.texel_of(index));
        tall.iter().map(|(member, each)| each * member.density_at(&world.terrain, point)).sum::<Vec4>()
    };
    let mut sums: Vec<_> = (0..region.texel_count()).into_par_iter().map(expected).collect();
    for (dome, (planting, _)) in domes.iter().zip(woods.plantings()) {
        let trees = planting.trees.iter().filter_map(|tree| Some((tree.position.xz(), dome.scale_of(tree)?)));
        for (point, scale) in trees.filter(|(point, _)| region.holds(*point)) {
            sums[region.index_of(region.texel_at(point))] +=
                each(dome, scale) * scale * scale / region.texel_m.element_product();
        }
    }
    sums
}

/// For each texel: how many times over the crowns cover it, and that times their mean height; then the same
/// for their shadows, with the height of their tops.
pub fn means(woods: &Woods, region: &Region) -> Vec<Vec4> {
    sums(woods, region, |dome, scale| {
        let (area, top_m) = (dome.area_m2(), scale * dome.height_m);
        Vec4::new(area, area * top_m * (1.0 - 0.5 * dome.fall), dome.shadow_m2, dome.shadow_m2 * top_m)
    })
}

/// For each texel: the colour of what falls on it, and the share that is needles. Both are multiplied by a
/// weight, which the second list holds.
pub fn litter(woods: &Woods, region: &Region) -> (Vec<Vec4>, Vec<f32>) {
    let each = |dome: &Dome, _| dome.foliage.litter.extend(dome.foliage.is_needles.into()) * dome.area_m2();
    let weights =
        sums(woods, region, |dome, _| Vec4::splat(dome.area_m2())).iter().map(|sum| sum.x).collect();
    (sums(woods, region, each), weights)
}

/// The mean colour of the leaves overhead, and the share of sunlight that the barest kind of crown lets through.
pub fn colour_and_clearness(woods: &Woods) -> (Vec3, f32) {
    const BARE_CROWN: Vec3 = Vec3::new(0.09, 0.07, 0.05);
    let (mut sum, mut clearness) = (Vec4::new(0.07, 0.14, 0.03, 1.0), 0.0f32);
    for (dome, (planting, first)) in
        domes(woods).iter().zip(woods.plantings()).filter(|it| it.0.height_m > LOWEST_CROWN_M)
    {
        let has_leaves = first.translucency > 0.0;
        let colour =
            if has_leaves { dome.foliage.colour * (0.4 + 2.0 * first.translucency) } else { BARE_CROWN };
        sum += colour.extend(1.0) * dome.shadow_m2 * planting.tree_count() as f32;
        clearness = clearness.max(1.0 - dome.shadow_m2 / (SHADOW_OVER_AREA * dome.area_m2()));
    }
    (sum.truncate() / sum.w, clearness)
}
