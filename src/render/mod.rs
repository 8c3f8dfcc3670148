//! Draws a [`World`]. Start reading at `frame.rs`; the folders follow the stages of a frame.

mod bindings;
#[cfg(feature = "cli")]
mod counts;
mod cull;
pub mod embedded;
mod far;
mod frame;
mod lighting;
mod lod;
#[cfg(feature = "cli")]
mod offline;
mod post;
#[cfg(feature = "cli")]
mod preview;
mod realtime;
mod settings;
mod shaders;
#[cfg(feature = "cli")]
mod standalone;
mod terrain;
#[cfg(test)]
mod tests;
mod trees;
mod viewer;

use std::sync::Arc;

use glam::{UVec2, Vec2};

#[cfg(feature = "cli")]
pub use lod::levels::LEVEL_NAMES;
#[cfg(feature = "cli")]
pub use offline::OVER_MEMORY_BUDGET;
pub use post::Target;
#[cfg(feature = "app")]
pub use preview::lone_plant;
#[cfg(feature = "cli")]
pub use preview::{Framing, PlantPreview, framed_plant};
#[cfg(feature = "app")]
pub use preview::{LineEnd, Lines};
#[cfg(feature = "cli")]
pub use settings::Lod;
pub use settings::{Quality, Settings};
#[cfg(feature = "cli")]
pub use standalone::{Statistics, baking_budget};
#[cfg(feature = "cli")]
pub use trees::overdraw::FOLIAGE_KINDS;

use crate::base::error::{Error, Result};
use crate::gpu::{Gpu, INSTALL_A_DRIVER, Layout, Texture, Timing};
use crate::world::{Camera, World};
use bindings::globals::Samplers;
use bindings::targets::Targets;
use cull::paging::Pages;
use cull::{Culler, phases};
use far::FarTrees;
use lighting::DeferredLighting;
use lighting::canopy::{Canopy, Woods};
use lighting::sky::{Daylight, Luminary};
use lod::LodStreamer;
use post::sampling::Sampling;
use realtime::Realtime;
use settings::Preset;
use terrain::Terrain;
use terrain::grass::Grass;
use terrain::maps::TerrainMaps;
use trees::TreePass;
use viewer::Viewer;

/// A camera at a moment in time.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Shot {
    pub camera: Camera,
    pub time_s: f32,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Wind {
    /// 0 is calm and 1 a fresh breeze.
    pub strength: f32,
    /// The way that it blows, along X and Z.
    pub direction: Vec2,
}

impl Wind {
    pub fn usual(strength: f32) -> Self {
        Self { strength, direction: Vec2::new(0.86, 0.51) }
    }
}

pub struct Renderer {
    /// Shows each tree's level as a colour.
    pub tints_levels: bool,
    pub timing: Timing,
    gpu: Gpu,
    world: Arc<World>,
    settings: Settings,
    preset: Preset,
    daylight: Daylight,
    sky_map: Texture,
    cloud_origin: Vec2,
    wind: Wind,
    streamer: LodStreamer,
    tree_count: u64,
    typical_tree_m: f32,
    highest_added_foot_m: f32,
    canopy: Canopy,
    terrain_maps: TerrainMaps,
    samplers: Samplers,
    globals_layout: Layout,
    viewer: Viewer,
    culler: Culler,
    pages: Pages,
    trees: TreePass,
    grass: Option<Grass>,
    terrain: Option<Terrain>,
    far_trees: FarTrees,
    lighting: DeferredLighting,
    /// That of the frame being drawn.
    sampling: Sampling,
    realtime: Realtime,
}

impl Renderer {
    pub fn new(gpu: &Gpu, world: Arc<World>, settings: Settings) -> Result<Self> {
        // wgpu's OpenGL backend cannot copy depth, nor bind an array of one layer. It would draw a wrong picture.
        if gpu.is_opengl() {
            let name = &gpu.info.name;
            return Err(Error::Gpu(format!(
                "Wildwood cannot draw with OpenGL, which {name} was opened with. {INSTALL_A_DRIVER}, and leave WGPU_BACKEND unset"
            )));
        }
        let (preset, luminary) = (settings.quality.preset(), Luminary::at(world.sky.hour));
        let daylight = Daylight::new(luminary, world.sky.clouds, world.snow_cover);
        let streamer = LodStreamer::new(gpu, &world, &settings)?;
        let woods = Woods {
            world: world.clone(),
            added: Vec::new(),
            first_variants: streamer.first_variants.clone(),
        };
        let typical_tree_m = phases::typical_tree_m(woods.plantings());
        let canopy = Canopy::new(gpu, woods, settings.canopy_shade, daylight.direction);
        let mut culler = Culler::new(gpu, &world);
        let sizes_m: Vec<f32> = streamer.first_variants.iter().map(|first| first.specimen.size_m()).collect();
        let pages = Pages::new(world.clone(), &sizes_m, &mut culler.forest);
        let has_leaf_normals = world.plantings.iter().any(|planting| planting.species.has_leaf_normals());
        let globals = Layout::new(gpu, shaders::WITH_GLOBALS, 0);
        let has_land = !settings.plants_only;
        let fitted_hull =
            streamer.first_variants.first().filter(|_| settings.fits_shadows).map(|first| &first.hull);
        let renderer = Self {
            tints_levels: false,
            timing: Timing::Off,
            gpu: gpu.clone(),
            sky_map: luminary.sky_map(gpu),
            cloud_origin: lighting::clouds::cloud_origin(&world),
            wind: Wind::usual(world.sky.wind),
            tree_count: world.tree_count(),
            typical_tree_m,
            highest_added_foot_m: f32::MIN,
            terrain_maps: TerrainMaps::new(gpu, &world, has_land),
            samplers: Samplers::new(gpu, &settings, streamer.materials.side()),
            viewer: Viewer::new(gpu, &globals, &settings, fitted_hull),
            culler,
            pages,
            trees: TreePass::new(gpu, &globals, has_leaf_normals),
            grass: (has_land && settings.grass)
                .then(|| Grass::new(gpu, &globals, &preset, terrain::is_mapped(&world))),
            terrain: has_land.then(|| Terrain::new(gpu, &globals, &world)),
            far_trees: FarTrees::new(gpu, &globals, !world.strata.is_empty()),
            lighting: DeferredLighting::new(gpu, &globals, &world, &settings, canopy.has_near),
            sampling: Sampling::default(),
            realtime: Realtime::new(gpu),
            globals_layout: globals,
            world,
            settings,
            preset,
            daylight,
            streamer,
            canopy,
        };
        gpu.check().map(|()| renderer)
    }

    /// Takes in the canopy and the ground's textures as the workers finish them.
    fn advance_land(&mut self, eye: Option<glam::Vec3>, waits: bool) {
        self.terrain_maps.layers.advance(&self.gpu, waits);
        if let Some(ground) = self.canopy.advance(eye, waits) {
            self.terrain_maps.set_map(&self.gpu, &ground);
        }
    }

    /// Whether this GPU can hold the targets for a frame of this size.
    fn can_draw(&self, size: UVec2) -> bool {
        size.max_element() <= self.gpu.largest_texture_side()
            && 8 * size.as_u64vec2().element_product() <= self.gpu.largest_binding()
    }

    pub fn check_size(&self, size: UVec2) -> Result<()> {
        if !self.can_draw(size) {
            let (side, pixels) = (self.gpu.largest_texture_side(), self.gpu.largest_binding() / 8);
            return Err(Error::Limit(format!(
                "a picture of {}x{} is too large; this GPU's limit is {side} pixels a side and {pixels} in all",
                size.x, size.y
            )));
        }
        Ok(())
    }

    /// Sets the size that frames are shaded at.
    fn resize(&mut self, size: UVec2) -> Result<()> {
        self.check_size(size)?;
        if (self.viewer.targets.size, self.viewer.targets.has_specks) != (size, self.draws_far_trees()) {
            self.viewer.targets =
                Targets::new(&self.gpu, size, self.draws_far_trees(), self.lighting.has_water());
        }
        Ok(())
    }
}
