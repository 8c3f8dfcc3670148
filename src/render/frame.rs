//! One frame, from top to bottom.

use glam::{UVec2, Vec4};
use wgpu::BindingResource;

use super::bindings::uniforms::{Frame, View};
use super::cull::phases::{self, ALL_AT_ONCE, CullPhase};
use super::cull::{Culling, Viewer};
use super::lighting::cascades::ShadowInputs;
use super::settings::Lod;
use super::trees::Purpose;
use super::{Renderer, Shot, Submitted};
use crate::gpu::{Attachments, Buffer, Recorder, Slot};

/// Trees smaller than this are specks, unless supersampling would make one thread's share too long.
const SPECK_PX: f32 = 26.0;
const MAX_SPECK_SAMPLES: f32 = 64.0;

/// The depth pyramid and the specks each cost a pass over every pixel, which fewer plants do not repay.
const MIN_IN_A_CROWD: usize = 1000;

/// See `shaders/render/bindings/globals.inc.wgsl`.
pub const WORLD_SLOTS: [Slot; 11] = [
    Slot::Uniform,
    Slot::Uniform,
    Slot::Sampler,
    Slot::Sampler,
    Slot::FilteredArray,
    Slot::Filtered,
    Slot::Filtered,
    Slot::Unfiltered,
    Slot::Filtered,
    Slot::Filtered,
    Slot::Filtered,
];

impl Renderer {
    /// Adds one frame to the film. `picture_height` is that of the picture it will become.
    pub(super) fn record(
        &mut self,
        recorder: &mut Recorder,
        shot: &Shot,
        picture_height: u32,
        is_still: bool,
    ) -> Submitted {
        let stale_cascades = self.shadows.take_stale(&self.shadow_inputs(shot), is_still);
        let view = self.camera_view(shot, self.targets.size, picture_height);
        let (frame, view_buffer) = (self.frame_uniform(shot), self.gpu.uniform("view", &view));
        let world = self.bind_world(&frame, &view_buffer);
        let (resident, targets) = (&self.streamer.resident, &self.targets);
        let gbuffer = Attachments {
            colours: &[&targets.albedo.view, &targets.normal.view],
            depth: Some(&targets.depth.view),
            ..Attachments::default()
        };
        let altitude_m = shot.camera.position.y - self.world.terrain.height_at(shot.camera.position);
        let tests_occlusion = self.settings.occlusion_culling && self.is_crowded();
        let phases = phases::choose(tests_occlusion, altitude_m, resident.batch_count());
        let mut tally = Submitted::default();

        for (index, view) in stale_cascades {
            tally.draw_calls += self.draw_cascade(recorder, &frame, index, &view);
        }

        let cull_phase = |recorder: &mut Recorder, phase, tests_occlusion: bool| {
            let culling = Culling {
                tests_occlusion: tests_occlusion.into(),
                keeps_count: 1,
                tints_levels: self.tints_levels.into(),
                ..Culling::of(phase)
            };
            self.cull(recorder, "cull", [&frame, &view_buffer], culling);
        };
        cull_phase(recorder, &phases[0], false);
        tally.draw_calls +=
            self.draw_phase(recorder, &phases[0], Attachments { clear: true, ..gbuffer }, &world);

        if let Some(grass) = self.grass.as_ref().filter(|_| altitude_m < self.preset.grass_reach_m()) {
            let [repeating, clamped] = self.samplers();
            grass.place(
                recorder,
                [&frame, &view_buffer],
                [
                    repeating,
                    clamped,
                    self.ground.heights.binding(),
                    self.ground.map.binding(),
                    self.ground.noise.binding(),
                ],
            );
            grass.draw(&mut begin(recorder, "grass", gbuffer, &world), &self.trees.quad_indices);
            tally.draw_calls += 1;
        }
        if let Some(terrain) = &self.terrain {
            let mut pass = begin(recorder, "terrain", gbuffer, &world);
            tally.terrain_triangles = terrain.draw(&mut pass, &self.world, &view, self.preset.terrain_reach);
            tally.draw_calls += 1;
        }

        for phase in &phases[1..] {
            if tests_occlusion {
                self.hiz.build(recorder, targets);
            }
            cull_phase(recorder, phase, tests_occlusion);
            tally.draw_calls += self.draw_phase(recorder, phase, gbuffer, &world);
        }
        if view.speck_px > 0.0 {
            self.splats.splat(recorder, [&frame, &view_buffer], &self.culler, &self.streamer, targets);
            tally.draw_calls +=
                self.splats.resolve(&mut begin(recorder, "specks", gbuffer, &world), &self.streamer, targets);
        }

        tally.draw_calls +=
            1 + self.lighting.light(recorder, &world, targets, &self.shadows.maps, &self.trees.quad_indices);
        self.taa.accumulate(recorder, &mut self.targets, (&view, &view_buffer), is_still);
        tally
    }

    /// Culls as a frame would, without occlusion and without drawing, to learn what it will want.
    pub(super) fn cull_only(&self, recorder: &mut Recorder, shot: &Shot, size: UVec2, all_round: bool) {
        let (frame, lighting) = (self.frame_uniform(shot), self.shadow_inputs(shot));
        let cascades = (0..self.shadows.count()).map(|index| self.shadows.view_for(index, &lighting));
        let view = self.camera_view(shot, size, size.y);
        for view in cascades.chain([if all_round { View { planes: [Vec4::W; 6], ..view } } else { view }]) {
            let view = self.gpu.uniform("view", &view);
            self.cull(recorder, "cull", [&frame, &view], Culling::of(&ALL_AT_ONCE));
        }
    }

    fn is_crowded(&self) -> bool {
        self.world.tree_count() >= MIN_IN_A_CROWD
    }

    /// A plant on show goes through every level that it would in a forest.
    pub(super) fn draws_specks(&self) -> bool {
        self.settings.lod == Lod::Auto && (self.is_crowded() || self.world.is_showcase)
    }

    fn draw_phase(
        &self,
        recorder: &mut Recorder,
        phase: &CullPhase,
        gbuffer: Attachments<'_>,
        world: &wgpu::BindGroup,
    ) -> u32 {
        let (resident, mut calls) = (&self.streamer.resident, 0);
        if !phase.near_px.is_empty() {
            let mut pass = begin(recorder, "near trees", gbuffer, world);
            calls += self.trees.draw_near(&mut pass, Purpose::GBuffer, &self.culler, resident);
        }
        if !phase.far_px.is_empty() {
            let mut pass = begin(recorder, "impostors", Attachments { clear: false, ..gbuffer }, world);
            calls += self.trees.draw_far(&mut pass, Purpose::GBuffer, &self.culler, resident);
        }
        calls
    }

    fn draw_cascade(&self, recorder: &mut Recorder, frame: &Buffer, index: usize, view: &View) -> u32 {
        let (view, map) = (self.gpu.uniform("cascade", view), self.shadows.maps.plane(0, index as u32));
        self.cull(recorder, "shadows", [frame, &view], Culling::of(&ALL_AT_ONCE));
        let attachments = Attachments { depth: Some(&map), clear: true, ..Attachments::default() };
        let mut pass = begin(recorder, "shadows", attachments, &self.bind_world(frame, &view));
        self.trees.draw_near(&mut pass, Purpose::Shadows, &self.culler, &self.streamer.resident)
            + self.trees.draw_far(&mut pass, Purpose::Shadows, &self.culler, &self.streamer.resident)
    }

    fn cull(
        &self,
        recorder: &mut Recorder,
        name: &'static str,
        [frame, view]: [&Buffer; 2],
        culling: Culling,
    ) {
        let viewer = Viewer { frame, view, hiz: self.targets.hiz.binding() };
        self.culler.run(recorder, name, viewer, &self.streamer.resident, culling);
    }

    fn shadow_inputs(&self, shot: &Shot) -> ShadowInputs {
        ShadowInputs {
            eye: shot.camera.position,
            toward_sun: self.daylight.direction,
            time_s: shot.time_s,
            wind: self.world.sky.wind,
            revision: self.streamer.revision,
        }
    }

    fn camera_view(&self, shot: &Shot, size: UVec2, picture_height: u32) -> View {
        let view = View::perspective(&shot.camera, size, picture_height, self.taa.jitter_px());
        let speck_px = SPECK_PX.min(MAX_SPECK_SAMPLES * picture_height as f32 / size.y as f32);
        View {
            planes: if self.settings.frustum_culling { view.planes } else { [Vec4::W; 6] },
            wind: self.world.sky.wind,
            lod_bias: self.preset.lod_bias,
            dither_phase: self.taa.dither_phase(),
            speck_px: if self.draws_specks() { speck_px } else { 0.0 },
            ..view
        }
    }

    fn frame_uniform(&self, shot: &Shot) -> Buffer {
        // Plants that are laid over someone else's picture have to keep its exposure.
        let shelter =
            if self.settings.plants_only { 0.0 } else { self.canopy.shelter_at(shot.camera.position) };
        let (world, light) = (&self.world, self.daylight.adapted_to(shelter));
        let mut frame = Frame {
            sun_direction: light.direction,
            time_s: shot.time_s,
            sun_light: light.sun_light,
            variety: f32::from(!world.is_showcase),
            sky_light: light.sky_light,
            water_m: world.water_m.unwrap_or(-1e6),
            ground_light: light.ground_light,
            snow_m: world.snow_m.unwrap_or(1e6),
            zenith: light.zenith,
            clouds: world.sky.clouds,
            horizon: light.horizon,
            haze_per_m: 1.0 / world.sky.visibility,
            glow: light.glow,
            view_distance_m: world.view_distance_m,
            terrain_size_m: world.terrain.size_m,
            terrain_cells: world.terrain.cells as f32,
            terrain_mirrors: world.terrain.mirrors.into(),
            datum_m: self.canopy.datum_m,
            ..Frame::default()
        };
        self.shadows.describe(&mut frame, shot.camera.position);
        self.gpu.uniform("frame", &frame)
    }

    fn samplers(&self) -> [BindingResource<'_>; 2] {
        [&self.streamer.materials.sampler, &self.clamped].map(BindingResource::Sampler)
    }

    fn bind_world(&self, frame: &Buffer, view: &Buffer) -> wgpu::BindGroup {
        let (streamer, ground) = (&self.streamer, &self.ground);
        let textures = [
            &streamer.materials.texture,
            &streamer.atlas.colour,
            &streamer.atlas.normal_depth,
            &ground.heights,
            &ground.map,
            &ground.noise,
            &self.canopy_map,
        ];
        let resources = [
            &[frame.binding(), view.binding()][..],
            &self.samplers(),
            &textures.map(|texture| texture.binding()),
        ]
        .concat();
        self.gpu.bind(&self.world_layout, &resources)
    }
}

fn begin<'a>(
    recorder: &'a mut Recorder,
    name: &'static str,
    attachments: Attachments<'_>,
    world: &wgpu::BindGroup,
) -> wgpu::RenderPass<'a> {
    let mut pass = recorder.render(name, attachments);
    pass.set_bind_group(0, world, &[]);
    pass
}
