//! Draws a [`World`]. `frame.rs` is the place to start reading.

mod bindings;
mod cull;
mod frame;
mod lighting;
mod lod;
mod offline;
mod post;
mod preview;
mod realtime;
mod settings;
mod shaders;
mod terrain;
#[cfg(test)]
mod tests;
mod trees;

use std::sync::Arc;

use glam::UVec2;

pub use lod::levels::LEVEL_NAMES;
pub use post::taa::{CallersDepth, Target};
pub use preview::debug_lines::{LineEnd, Lines};
pub use preview::framing::{Framing, showcase};
pub use realtime::{Statistics, baking_budget};
pub use settings::{Lod, Quality, Settings};

use crate::base::error::{Error, Result};
use crate::gpu::{Gpu, Texture, Timing};
use crate::mesh::{Mesh, Specimen};
use crate::world::{Camera, World};
use bindings::targets;
use cull::hiz;
use lighting::{canopy, cascades, sky};
use post::taa;
use preview::framing;
use terrain::{grass, maps};
use trees::splats;

/// Where the eye is, and when.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Shot {
    pub camera: Camera,
    pub time_s: f32,
}

impl Shot {
    pub fn on_path(world: &World, time_s: f32) -> Self {
        Self { camera: world.path.camera_at(time_s, |point| world.floor_at(point)), time_s }
    }
}

/// What the CPU knows about a frame that it has recorded.
#[derive(Debug, Clone, Copy, Default)]
struct Submitted {
    draw_calls: u32,
    terrain_triangles: u64,
}

pub struct Renderer {
    /// Shows each tree's level as a colour.
    pub tints_levels: bool,
    pub timing: Timing,
    gpu: Gpu,
    world: Arc<World>,
    settings: Settings,
    preset: settings::Preset,
    daylight: sky::Daylight,
    streamer: lod::LodStreamer,
    canopy: canopy::Canopy,
    ground: maps::TerrainMaps,
    canopy_map: Texture,
    clamped: wgpu::Sampler,
    world_layout: wgpu::BindGroupLayout,
    targets: targets::Targets,
    culler: cull::Culler,
    shadows: cascades::ShadowCascades,
    trees: trees::TreePass,
    grass: Option<grass::Grass>,
    terrain: Option<terrain::Terrain>,
    hiz: hiz::HiZ,
    splats: splats::Splats,
    lighting: lighting::DeferredLighting,
    taa: taa::Taa,
    realtime: realtime::Realtime,
}

impl Renderer {
    pub fn new(gpu: &Gpu, world: Arc<World>, settings: Settings) -> Result<Self> {
        let (preset, daylight) = (settings.quality.preset(), sky::Daylight::at(world.sky.hour));
        let streamer = lod::LodStreamer::new(gpu, &world, &settings)?;
        let canopy = canopy::Canopy::new(&world, &streamer.first_variants);
        let layout = gpu.layout("world", &frame::WORLD_SLOTS);
        let has_land = !settings.plants_only;
        let showcase = streamer
            .first_variants
            .first()
            .filter(|_| world.is_showcase)
            .map(|first| framing::shadow_ball(first));
        let renderer = Self {
            tints_levels: false,
            timing: Timing::Off,
            gpu: gpu.clone(),
            ground: maps::TerrainMaps::new(gpu, &world.terrain, &canopy),
            canopy_map: canopy.canopy_map(gpu, daylight.direction),
            clamped: gpu.sampler(wgpu::AddressMode::ClampToEdge, wgpu::MipmapFilterMode::Nearest, None),
            targets: targets::Targets::new(gpu, UVec2::ONE, false),
            culler: cull::Culler::new(gpu, &world),
            shadows: cascades::ShadowCascades::new(gpu, &preset, settings.shadows, showcase),
            trees: trees::TreePass::new(gpu, &layout, &streamer.resident),
            grass: (has_land && !world.is_showcase).then(|| grass::Grass::new(gpu, &layout, &preset)),
            terrain: has_land.then(|| terrain::Terrain::new(gpu, &layout, &world)),
            hiz: hiz::HiZ::new(gpu),
            splats: splats::Splats::new(gpu, &layout),
            lighting: lighting::DeferredLighting::new(
                gpu,
                &layout,
                has_land,
                has_land && world.water_m.is_some(),
            ),
            taa: taa::Taa::new(gpu),
            realtime: realtime::Realtime::new(gpu),
            world_layout: layout,
            world,
            settings,
            preset,
            daylight,
            streamer,
            canopy,
        };
        gpu.check().map(|()| renderer)
    }

    /// The first variant of the first planting: the plant on show, if there is one.
    pub fn first_specimen(&self) -> Option<&Specimen> {
        self.streamer.first_variants.first().map(|first| &first.specimen)
    }

    /// Draws this in place of that plant's full mesh.
    pub fn replace_first_mesh(&mut self, mesh: Mesh) {
        self.streamer.replace_first_mesh(mesh);
        self.taa.reset_history();
    }

    pub fn set_hour(&mut self, hour: f32) {
        self.daylight = sky::Daylight::at(hour);
        self.canopy_map = self.canopy.canopy_map(&self.gpu, self.daylight.direction);
    }

    /// Whether this GPU can hold the targets for a frame of this size.
    fn can_draw(&self, size: UVec2) -> bool {
        size.max_element() <= self.gpu.largest_texture_side()
            && 8 * size.as_u64vec2().element_product() <= self.gpu.largest_binding()
    }

    pub fn resize(&mut self, size: UVec2) -> Result<()> {
        if !self.can_draw(size) {
            let (side, pixels) = (self.gpu.largest_texture_side(), self.gpu.largest_binding() / 8);
            return Err(Error::Limit(format!(
                "a picture of {}x{} is too large; this GPU's limit is {side} pixels a side and {pixels} in all",
                size.x, size.y
            )));
        }
        if self.targets.size != size {
            self.targets = targets::Targets::new(&self.gpu, size, self.draws_specks());
            self.taa.reset_history();
        }
        Ok(())
    }
}
