//! The canopy map, which gives the shadows of land and trees out to the horizon in one texture read.
//!
//! One layer covers the whole terrain. On a large one that is too coarse to show a tree, so a second and
//! finer layer follows the eye. It lies below the first in the same texture.

mod crowns;
mod layer;
mod region;

use std::sync::Arc;

use glam::{UVec2, Vec2, Vec3, Vec3Swizzles, Vec4};

pub use layer::CanopyLayer;

use crate::base::background::Background;
use crate::base::colour::byte_from_unit;
use crate::gpu::{Gpu, Texture, TextureShape};
use crate::render::bindings::uniforms::Frame;
use crate::render::lod::VariantGeometry;
use crate::render::terrain::maps::GroundMap;
use crate::world::{Planting, World};
use layer::{COARSEST_CROWN_TEXEL_M, Shade};
use region::Region;

const TEXEL_M: f32 = 1.5;
const MAX_SIDE: u32 = 2048;
/// Where a tree would not show in it anyway.
const COARSE_SIDE: u32 = 1536;
/// Litter blows about, so its map is blurred by this much, and can be coarse.
const LITTER_REACH_M: f32 = 5.0;
const LITTER_SIDE: u32 = 512;
const NEAR_SIDE: u32 = 1024;
const NEAR_TEXEL_M: f32 = 2.0;
/// The near layer moves in steps of this length, and is read up to the second distance from the eye.
const NEAR_STEP_M: f32 = 384.0;
const NEAR_REACH_M: f32 = 700.0;

type Shaded = (CanopyLayer, Shade);

/// What a canopy is made from.
pub struct Woods {
    pub world: Arc<World>,
    /// Plantings that follow the world's own.
    pub added: Vec<Planting>,
    /// Crowns take their shape from the first variant of each planting. With none, the canopy is empty.
    pub first_variants: Vec<Arc<VariantGeometry>>,
}

impl Woods {
    pub fn plantings(&self) -> impl Iterator<Item = (&Planting, &Arc<VariantGeometry>)> {
        self.world.plantings.iter().chain(&self.added).zip(&self.first_variants)
    }
}

pub struct Canopy {
    gpu: Gpu,
    pub world: Arc<World>,
    woods: Arc<Woods>,
    pub toward_sun: Vec3,
    pub texture: Texture,
    whole: Arc<Shaded>,
    near: Option<Shaded>,
    /// The first frames are drawn with an empty canopy.
    growing_whole: Background<(Shaded, GroundMap)>,
    growing_near: Background<Shaded>,
    pub has_near: bool,
    /// See `Frame`.
    foliage_colour: Vec3,
    crown_clearness: f32,
}

fn whole_region(world: &World, most: u32) -> Region {
    let size_m = world.terrain.size_m;
    let longer = ((size_m.max_element() / TEXEL_M) as u32).clamp(16, most);
    let size = (size_m / size_m.max_element() * longer as f32).round().as_uvec2().max(UVec2::ONE);
    Region { low: -size_m / 2.0, texel_m: size_m / size.as_vec2(), size }
}

/// See [`TerrainMaps::floor`](crate::render::terrain::maps::TerrainMaps::floor).
fn floor_map(woods: &Woods, region: Region) -> (UVec2, Vec<[u8; 4]>) {
    let region = region.at_most(LITTER_SIDE.min(region.size.max_element().div_ceil(2)));
    let (reach_m, (sums, weights)) = (LITTER_REACH_M.max(region.texel_m.x), crowns::litter(woods, &region));
    let mean = sums.iter().sum::<Vec4>() / weights.iter().sum::<f32>().max(1e-9);
    let texel = |(sum, weight): (Vec4, f32)| {
        let litter = ((sum + 0.01 * mean) / (weight + 0.01)).max(Vec4::ZERO);
        litter.truncate().powf(0.5).extend(litter.w).to_array().map(byte_from_unit)
    };
    let blurred = region.spread(&sums, reach_m).into_iter().zip(region.spread(&weights, reach_m));
    (region.size, blurred.map(texel).collect())
}

fn shaded_whole(layer: CanopyLayer, toward_sun: Vec3) -> Shaded {
    let shade = layer.shade(toward_sun, |_| f32::MIN);
    (layer, shade)
}

fn near_shade(world: &World, near: &CanopyLayer, (whole, shade): &Shaded) -> Shade {
    near.shade(shade.toward_sun, |point| {
        world.terrain.surface_at(point).0 + whole.land_shadow_depth_m(shade, point)
    })
}

impl Canopy {
    /// Unless it `grows`, it stays empty.
    pub fn new(gpu: &Gpu, woods: Woods, grows: bool, toward_sun: Vec3) -> Self {
        let (world, woods) = (woods.world.clone(), Arc::new(woods));
        let is_coarse = whole_region(&world, MAX_SIDE).texel_m.x > COARSEST_CROWN_TEXEL_M;
        let (region, planted) =
            (whole_region(&world, if is_coarse { COARSE_SIDE } else { MAX_SIDE }), woods.clone());
        let grow = move || {
            let whole = shaded_whole(CanopyLayer::new(&planted, region), toward_sun);
            let ground = GroundMap {
                floor: floor_map(&planted, region),
                ..GroundMap::new(&planted.world.terrain, Some(&whole.0))
            };
            (whole, ground)
        };
        let bare = Woods { world: world.clone(), added: Vec::new(), first_variants: Vec::new() };
        let empty = shaded_whole(CanopyLayer::new(&bare, whole_region(&world, 16)), toward_sun);
        let (foliage_colour, crown_clearness) = crowns::colour_and_clearness(&woods);
        Self {
            foliage_colour,
            crown_clearness,
            gpu: gpu.clone(),
            texture: upload(gpu, &empty, false),
            has_near: is_coarse && grows && !woods.first_variants.is_empty(),
            world,
            woods,
            toward_sun,
            whole: empty.into(),
            near: None,
            growing_whole: if grows { Background::new(grow) } else { Background::nothing() },
            growing_near: Background::nothing(),
        }
    }

    fn whole(&self) -> &CanopyLayer {
        &self.whole.0
    }

    #[cfg(feature = "cli")]
    pub fn start(&mut self) {
        self.growing_whole.start();
    }

    pub fn is_pending(&self) -> bool {
        self.growing_whole.is_pending() || self.growing_near.is_pending()
    }

    pub fn set_sun(&mut self, toward_sun: Vec3) {
        self.toward_sun = toward_sun;
        let layer = self.whole.0.clone();
        self.show_whole(shaded_whole(layer, toward_sun));
    }

    fn show_whole(&mut self, whole: Shaded) {
        self.whole = if whole.1.toward_sun == self.toward_sun {
            whole
        } else {
            shaded_whole(whole.0, self.toward_sun)
        }
        .into();
        self.texture = upload(&self.gpu, &self.whole, self.has_near);
        if let Some(near) = self.near.take() {
            self.show_near(near);
        }
    }

    fn show_near(&mut self, (layer, shade): Shaded) {
        let shade = if shade.toward_sun == self.toward_sun {
            shade
        } else {
            near_shade(&self.world, &layer, &self.whole)
        };
        self.gpu.write_rectangle(&self.texture, UVec2::Y * self.near_row(), layer.region.size, &shade.texels);
        self.near = Some((layer, shade));
    }

    fn near_row(&self) -> u32 {
        self.texture.shape.size.y.saturating_sub(NEAR_SIDE)
    }

    /// How far the eye is from the near layer's edge.
    fn room_m(&self, eye: Vec3) -> f32 {
        self.near.as_ref().map_or(0.0, |(layer, _)| {
            (eye.xz() - layer.region.low).min(layer.region.high() - eye.xz()).min_element()
        })
    }

    /// Takes in what the workers have finished, and moves the near layer after the eye. With `waits`, the
    /// result depends on nothing but the eye. Returns the ground's map, once, when the canopy has grown.
    pub fn advance(&mut self, eye: Option<Vec3>, waits: bool) -> Option<GroundMap> {
        let ground = self.growing_whole.take(waits).map(|(whole, ground)| {
            self.show_whole(whole);
            ground
        });
        if let Some(near) = self.growing_near.take(waits) {
            self.show_near(near);
        }
        let is_low =
            |eye: &Vec3| eye.y - self.world.terrain.height_at(*eye) < NEAR_REACH_M && eye.length() < 1e7;
        if waits && eye.is_some_and(|eye| !is_low(&eye)) {
            self.near = None;
        }
        if let Some(eye) = eye.filter(|eye| self.has_near && !self.is_pending() && is_low(eye)) {
            let low = (eye.xz() / NEAR_STEP_M).round() * NEAR_STEP_M - NEAR_SIDE as f32 * NEAR_TEXEL_M / 2.0;
            let region = Region { low, texel_m: Vec2::splat(NEAR_TEXEL_M), size: UVec2::splat(NEAR_SIDE) };
            let is_current = self.near.as_ref().is_some_and(|(layer, _)| layer.region == region);
            if !is_current && (waits || self.room_m(eye) < NEAR_REACH_M + 50.0) {
                let (woods, whole) = (self.woods.clone(), self.whole.clone());
                self.growing_near = Background::new(move || {
                    let layer = CanopyLayer::new(&woods, region);
                    let shade = near_shade(&woods.world, &layer, &whole);
                    (layer, shade)
                });
                self.growing_near.take(waits).into_iter().for_each(|near| self.show_near(near));
            }
        }
        ground
    }

    pub fn shelter_at(&self, eye: Vec3) -> f32 {
        self.near
            .as_ref()
            .filter(|_| self.room_m(eye) > 50.0)
            .map_or(self.whole(), |near| &near.0)
            .shelter_at(eye)
    }

    /// Fills in the canopy's fields of the frame's uniform.
    pub fn describe(&self, frame: &mut Frame, eye: Vec3) {
        (frame.foliage_colour, frame.crown_clearness) = (self.foliage_colour, self.crown_clearness);
        let size = self.texture.shape.size.as_vec2();
        let uv_from_world = |Region { low, texel_m, .. }: Region, row: u32| {
            let (scale, offset) = ((texel_m * size).recip(), (Vec2::Y * row as f32 - low / texel_m) / size);
            Vec4::new(scale.x, scale.y, offset.x, offset.y)
        };
        (frame.canopy_uv, frame.canopy_datum_m) =
            (uv_from_world(self.whole().region, 0), self.whole().datum_m);
        if let Some((near, _)) = &self.near {
            (frame.near_canopy_uv, frame.near_canopy_datum_m) =
                (uv_from_world(near.region, self.near_row()), near.datum_m);
            frame.near_canopy_m = self.room_m(eye).min(NEAR_REACH_M);
        }
    }
}

fn upload(gpu: &Gpu, (layer, shade): &Shaded, has_near: bool) -> Texture {
    let own = layer.region.size;
    // The last row and column are repeated, so that filtering there reads nothing of the rest.
    let size = if has_near { UVec2::new((own.x + 1).max(NEAR_SIDE), own.y + 1 + NEAR_SIDE) } else { own };
    let texture = gpu.texture(
        "canopy map",
        TextureShape::flat(size, wgpu::TextureFormat::Rgba16Float),
        wgpu::TextureUsages::empty(),
    );
    gpu.write_rectangle(&texture, UVec2::ZERO, own, &shade.texels);
    if has_near {
        let rows = || shade.texels.chunks_exact(own.x as usize);
        let column: Vec<_> = rows().chain(rows().last()).filter_map(|row| row.last().copied()).collect();
        gpu.write_rectangle(&texture, UVec2::X * own.x, UVec2::new(1, own.y + 1), &column);
        gpu.write_rectangle(&texture, UVec2::Y * own.y, own.with_y(1), rows().last().unwrap_or_default());
    }
    texture
}
