//! Deferred lighting: lights the G-buffer, fills in the sky, and blends water and shafts of light over both.

mod atmosphere;
pub mod canopy;
pub mod cascades;
mod clipmap;
pub mod clouds;
pub mod sky;

use wgpu::{BlendComponent, BlendFactor, BlendState, CompareFunction};

use super::bindings::globals::Globals;
use super::bindings::targets::HDR_FORMAT;
use super::settings::Settings;
use super::shaders;
use super::viewer::Viewer;
use crate::gpu::{Attachments, Gpu, Layout, Named, Raster, RasterPipeline, Recorder, Shader};
use crate::world::World;

/// How high the eye is. From further up there is less to see, so the lighting leaves it out.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Altitude {
    /// Near enough to the ground to see contact shadows, and shadows that sway.
    Close,
    Low,
    /// Above the reach of the shadow cascades.
    High,
}

pub struct DeferredLighting {
    layout: Layout,
    /// For each [`Altitude`].
    surfaces: [RasterPipeline; 3],
    sky: Option<RasterPipeline>,
    water: Option<RasterPipeline>,
    shafts: Option<RasterPipeline>,
}

/// The full-screen triangle lies on the far plane, so the depth test alone tells sky from surface.
fn full_screen(shader: Shader, fragment: &'static str, test: CompareFunction, layouts: &[&Layout]) -> Raster {
    Raster { fragment, depth: Some((test, false)), ..Raster::new(shader, layouts, &[HDR_FORMAT]) }
}

/// See `shaders/render/lighting/pixel.inc.wgsl` for the overrides.
fn for_each_altitude(
    gpu: &Gpu,
    raster: &Raster,
    shifts_shadows: bool,
    contact_taps: u32,
) -> [RasterPipeline; 3] {
    [Altitude::Close, Altitude::Low, Altitude::High].map(|altitude| {
        let (mut raster, is_close) = (raster.clone(), altitude == Altitude::Close);
        raster.overrides.extend([
            ("READS_CASCADES", u32::from(altitude != Altitude::High)),
            ("SHIFTS_SHADOWS", u32::from(is_close && shifts_shadows)),
            ("CONTACT_TAPS", if is_close { contact_taps } else { 0 }),
        ]);
        raster.build(gpu)
    })
}

impl DeferredLighting {
    /// With another program's fog and shadows, and no sky.
    pub fn embedded(gpu: &Gpu, globals_layout: &Layout) -> Self {
        let layout = Layout::new(gpu, &[shaders::EMBEDDED_LIGHTING], 1);
        let layouts = [globals_layout, &layout];
        let raster = Raster {
            overrides: vec![("HAS_NEAR_CANOPY", 1)],
            ..full_screen(shaders::EMBEDDED_LIGHTING, "fragment", CompareFunction::Less, &layouts)
        };
        Self {
            surfaces: for_each_altitude(gpu, &raster, true, 0),
            sky: None,
            water: None,
            shafts: None,
            layout,
        }
    }

    pub fn new(
        gpu: &Gpu,
        globals_layout: &Layout,
        world: &World,
        settings: &Settings,
        has_near_canopy: bool,
    ) -> Self {
        let layout = Layout::new(gpu, &[shaders::DEFERRED, shaders::WATER, shaders::SHAFTS], 1);
        let raster = |shader, fragment, test| full_screen(shader, fragment, test, &[globals_layout, &layout]);
        let (preset, has_land) = (settings.quality.preset(), !settings.plants_only);
        let surfaces = Raster {
            overrides: vec![
                ("HAS_NEAR_CANOPY", has_near_canopy.into()),
                ("HAS_SNOW", (world.snow_cover > 0.0).into()),
            ],
            ..raster(shaders::DEFERRED, "surfaces", CompareFunction::Less)
        };
        let shifts_shadows = !preset.redraws_shadows && !settings.fits_shadows;
        let blended = |shader, test, blend| {
            Raster { blend: Some(blend), ..raster(shader, "fragment", test) }.build(gpu)
        };
        let add = BlendComponent { dst_factor: BlendFactor::One, ..BlendComponent::REPLACE };
        Self {
            surfaces: for_each_altitude(
                gpu,
                &surfaces,
                shifts_shadows,
                if settings.fits_shadows { 0 } else { preset.contact_taps },
            ),
            sky: has_land.then(|| raster(shaders::DEFERRED, "sky", CompareFunction::Equal).build(gpu)),
            water: (has_land && world.water_m.is_some())
                .then(|| raster(shaders::WATER, "fragment", CompareFunction::Greater).build(gpu)),
            shafts: (has_land && !settings.fits_shadows && preset.has_shafts && settings.shadows).then(
                || blended(shaders::SHAFTS, CompareFunction::Always, BlendState { color: add, alpha: add }),
            ),
            layout,
        }
    }

    pub fn has_water(&self) -> bool {
        self.water.is_some()
    }

    /// Returns the number of draw calls.
    pub fn draw(
        &self,
        recorder: &mut Recorder,
        globals: &Globals<'_>,
        (Viewer { targets, shadows, .. }, altitude): (&Viewer, Altitude),
        more_inputs: &[Named<'_>],
    ) -> u32 {
        targets.depth.copy_into(&targets.depth_copy, &mut recorder.encoder);
        let inputs: [Named<'_>; 7] = [
            ("albedos", &targets.albedo),
            ("normals", &targets.normal),
            ("motions", &targets.motion),
            ("depths", &targets.depth_copy),
            ("lit", &targets.light_copy),
            ("shadow_maps", &shadows.maps),
            ("shadow_sampler", &shadows.sampler),
        ];
        let inputs = self.layout.bind(&globals.with(&[&inputs, more_inputs].concat()));
        let steps = [
            ("light", Some(&self.surfaces[altitude as usize])),
            ("sky", self.sky.as_ref()),
            ("water", self.water.as_ref()),
            ("shafts", self.shafts.as_ref().filter(|_| altitude == Altitude::Close)),
        ];
        let mut calls = 0;
        for (name, pipeline) in steps {
            let Some(pipeline) = pipeline else { continue };
            if name == "water" {
                targets.light.copy_into(&targets.light_copy, &mut recorder.encoder);
            }
            let attachments = Attachments {
                colours: &[&targets.light.view],
                depth: Some(&targets.depth.view),
                clear_colours: calls == 0,
                ..Attachments::default()
            };
            let mut pass = globals.begin(recorder, name, attachments);
            pass.set_pipeline(&pipeline.current());
            pass.set_bind_group(1, &inputs, &[]);
            pass.draw(0..3, 0..1);
            calls += 1;
        }
        calls
    }
}
