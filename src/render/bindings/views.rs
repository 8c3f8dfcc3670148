//! Fills in the `Frame` and `View` uniforms for a shot.

use glam::UVec2;

use super::uniforms::{EVERYWHERE, Frame, View};
use crate::render::cull::paging::Vantage;
use crate::render::lighting::Altitude;
use crate::render::lighting::cascades::ShadowInputs;
use crate::render::lighting::sky::Adaptation;
use crate::render::settings::{CROWD, Lod};
use crate::render::shaders::CLOSE_M;
use crate::render::{Renderer, Shot};

/// Trees smaller than this many pixels are drawn as specks. Upscaling hides their faults, and raises
/// the limit toward the second size.
const SPECK_PX: [f32; 2] = [26.0, 40.0];
/// Trees smaller than this cover less than a pixel, and are drawn in groups. Upscaling raises it too.
const GROUP_PX: [f32; 2] = [2.5, 4.0];
/// One thread draws a whole speck or group, so supersampling must not make their trees taller than this.
const MAX_SPECK_SAMPLES: f32 = 64.0;
const MAX_GROUPED_SAMPLES: f32 = 8.0;
const CLOUD_SHADE: f32 = 0.88;

impl Renderer {
    pub(in crate::render) fn tests_occlusion(&self) -> bool {
        self.settings.occlusion_culling && self.tree_count >= CROWD as u64
    }

    pub(in crate::render) fn draws_specks(&self) -> bool {
        self.settings.lod == Lod::Auto && self.tree_count >= self.settings.min_trees_for_specks as u64
    }

    /// A forest that is planted by tile has groups under any `Lod`, since its far trees do not exist.
    pub(in crate::render) fn draws_far_trees(&self) -> bool {
        self.draws_specks() || !self.world.strata.is_empty()
    }

    pub(in crate::render) fn shadow_inputs(&self, shot: &Shot) -> ShadowInputs {
        ShadowInputs {
            eye: shot.camera.position,
            toward_sun: self.daylight.direction,
            time_s: shot.time_s,
            wind: self.wind,
            revision: self.streamer.caster_revision + self.pages.caster_revision,
            clearance_m: shot.camera.position.y
                - self.pages.highest_foot_m.max(self.highest_added_foot_m)
                - self.streamer.resident.tallest_m(),
        }
    }

    pub(in crate::render) fn altitude(&self, shot: &Shot) -> Altitude {
        let eye = shot.camera.position;
        match eye.y - self.world.terrain.height_at(eye) {
            _ if !self.viewer.shadows.are_read(self.shadow_inputs(shot).clearance_m)
                && self.settings.shadows =>
            {
                Altitude::High
            }
            height_m if height_m < CLOSE_M => Altitude::Close,
            _ => Altitude::Low,
        }
    }

    pub(in crate::render) fn camera_view(&self, shot: &Shot, size: UVec2, picture_size: UVec2) -> View {
        let view = View::perspective(&shot.camera, size, picture_size, self.sampling.jitter_px);
        let px_per_sample = picture_size.y as f32 / size.y as f32;
        let limit = |[native, largest]: [f32; 2]| (native * px_per_sample).clamp(native, largest);
        let speck_px = limit(SPECK_PX).min(MAX_SPECK_SAMPLES * px_per_sample);
        let group_px = limit(GROUP_PX).min(MAX_GROUPED_SAMPLES * px_per_sample);
        View {
            planes: if self.settings.frustum_culling { view.planes } else { EVERYWHERE },
            wind: self.wind.strength,
            wind_direction: self.wind.direction,
            lod_bias: self.preset.lod_bias,
            dither_phase: self.sampling.dither_phase,
            speck_px: if self.draws_specks() { speck_px } else { 0.0 },
            group_px: if self.draws_specks() && self.settings.groups { group_px } else { 0.0 },
            ..view
        }
    }

    pub(in crate::render) fn vantage(&self, shot: &Shot, size: UVec2, picture_size: UVec2) -> Vantage {
        let group_px = self.camera_view(shot, size, picture_size).group_px.max(GROUP_PX[0]);
        // With no jitter, so that it is the same for every sample of a still.
        let View { eye, planes, px_per_m, .. } =
            View::perspective(&shot.camera, size, picture_size, glam::Vec2::ZERO);
        Vantage { eye, planes, group_distance: px_per_m / group_px }
    }

    pub(in crate::render) fn adaptation(&self, shot: &Shot) -> Adaptation {
        // Plants that are drawn over a caller's picture must match its exposure, and a lone one shades nothing.
        if self.settings.plants_only || self.settings.fits_shadows || !self.settings.adapts {
            Adaptation::NONE
        } else {
            let shelter = self.canopy.shelter_at(shot.camera.position);
            Adaptation::new(shelter, self.daylight.direction.y, self.world.snow_cover)
        }
    }

    pub(in crate::render) fn frame_uniform(&self, shot: &Shot) -> Frame {
        let (world, light, Adaptation { exposure, fill, shade_lift }) =
            (&self.world, self.daylight, self.adaptation(shot));
        let mut frame = Frame {
            sun_direction: light.direction,
            time_s: shot.time_s,
            previous_time_s: self.sampling.previous_time_s.unwrap_or(shot.time_s),
            sun_light: light.sun_light * exposure,
            variety: f32::from(self.settings.variation),
            sky_light: light.sky_light * exposure,
            water_m: world.water_m.unwrap_or(-1e6),
            ground_light: light.ground_light * exposure,
            snow_m: world.snow_m.unwrap_or(1e6),
            sky_tilt: light.sky_tilt * exposure,
            clouds: world.sky.clouds,
            cloud_origin: self.cloud_origin,
            haze_per_m: 1.0 / world.sky.visibility,
            cloud_shade: if self.settings.fits_shadows { 0.0 } else { CLOUD_SHADE },
            view_distance_m: world.view_distance_m,
            terrain_size_m: world.terrain.size_m,
            terrain_cells: world.terrain.cells.as_vec2(),
            terrain_steps: world.terrain.steps() as f32,
            terrain_mirrors: world.terrain.mirrors.into(),
            cover_off_map: f32::from(!world.has_tree_lists && world.photo.is_none()),
            // A sea bed is no floor for the air.
            haze_floor_m: world.terrain.range_m[0].max(world.water_m.unwrap_or(0.0).min(0.0)),
            first_normal_mip: self.streamer.atlas.normal_detail as u32,
            exposure,
            fill,
            shade_lift,
            snow_cover: world.snow_cover,
            withering: world.season.withering(),
            fresh_litter: world.season.fresh_litter(),
            ..Frame::default()
        };
        self.viewer.shadows.describe(&mut frame, shot.camera.position);
        self.canopy.describe(&mut frame, shot.camera.position);
        frame
    }
}
