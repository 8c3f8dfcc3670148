//! Cascaded shadow maps. Each cascade is centred on the grid cell that holds the eye, whichever way the
//! eye looks. So it is redrawn only when the eye moves to another cell.

use glam::{UVec2, Vec3};

use crate::gpu::{Gpu, Texture, TextureShape};
use crate::impostor::Hull;
use crate::render::bindings::uniforms::{Frame, View};
use crate::render::settings::Preset;
use crate::render::shaders::CASCADES;

const CELL_IN_RADII: f32 = 0.25;
/// The share of its radius that a cascade covers round the eye, which may be half a cell's diagonal
/// from its centre.
const REACH_IN_RADII: f32 = 0.78;
/// How far toward the sun a tree may stand and still cast into a cascade.
const CASTER_REACH_M: f32 = 300.0;
/// Coarse levels hardly show in a shadow, so casters count as this share of their size in the map.
const CASTER_LOD_BIAS: f32 = 0.5;
/// While new levels are streaming in, a cascade is redrawn this often to include them.
const FRAMES_BETWEEN_REFRESHES: u64 = 12;
/// See `leaf_shade_m` in the shaders. A map fitted to one plant scales it by its own radius instead.
const LEAF_SHADE_M: f32 = 1.2;
const LEAF_SHADE_IN_RADII: f32 = 0.125;
const FITTED_SIDE: u32 = 2048;

/// All that a cascade's picture depends on.
#[derive(Debug, Clone, Copy, PartialEq)]
struct Contents {
    centre: Vec3,
    toward_sun: Vec3,
    /// The time, if the trees sway in this cascade.
    sway_s: Option<f32>,
    revision: u64,
}

struct Cascade {
    radius_m: f32,
    view: View,
    drawn: Option<Contents>,
    drawn_at: u64,
}

pub struct ShadowCascades {
    pub maps: Texture,
    cascades: Vec<Cascade>,
    /// Set when a single cascade is fitted round one plant.
    fixed_centre: Option<Vec3>,
    sways: bool,
    clock: u64,
}

/// What one frame's shadows depend on.
#[derive(Debug, Clone, Copy)]
pub struct ShadowInputs {
    pub eye: Vec3,
    pub toward_sun: Vec3,
    pub time_s: f32,
    pub wind: f32,
    pub revision: u64,
}

impl ShadowCascades {
    /// With `fitted_to`, there is one cascade, which holds that hull.
    pub fn new(gpu: &Gpu, preset: &Preset, enabled: bool, fitted_to: Option<&Hull>) -> Self {
        let (radii, side) = match fitted_to {
            _ if !enabled => (Vec::new(), 1),
            Some(hull) => (vec![1.15 * hull.radius().hypot(hull.half_height())], FITTED_SIDE),
            None => (preset.cascade_radii_m.to_vec(), preset.shadow_side),
        };
        let shape = TextureShape {
            layers: Some(radii.len().max(1) as u32),
            ..TextureShape::flat(UVec2::splat(side), wgpu::TextureFormat::Depth32Float)
        };
        Self {
            maps: gpu.texture("shadow maps", shape, wgpu::TextureUsages::RENDER_ATTACHMENT),
            cascades: radii
                .into_iter()
                .map(|radius_m| Cascade { radius_m, view: View::default(), drawn: None, drawn_at: 0 })
                .collect(),
            fixed_centre: fitted_to.map(|hull| hull.centre),
            sways: preset.sways_shadows || fitted_to.is_some(),
            clock: 0,
        }
    }

    fn wanted(&self, index: usize, inputs: &ShadowInputs) -> Contents {
        let cell_m = CELL_IN_RADII * self.cascades[index].radius_m;
        Contents {
            centre: self.fixed_centre.unwrap_or((inputs.eye / cell_m).round() * cell_m),
            toward_sun: inputs.toward_sun,
            sway_s: (self.sways && index == 0 && inputs.wind > 0.0).then_some(inputs.time_s),
            revision: inputs.revision,
        }
    }

    pub fn view_for(&self, index: usize, inputs: &ShadowInputs) -> View {
        let Contents { centre, toward_sun, sway_s, .. } = self.wanted(index, inputs);
        let reach_m = if self.fixed_centre.is_some() { 0.0 } else { CASTER_REACH_M };
        let view = View::parallel(
            centre,
            self.cascades[index].radius_m,
            toward_sun,
            reach_m,
            self.maps.shape.size.x,
        );
        View { lod_bias: CASTER_LOD_BIAS, wind: sway_s.map_or(0.0, |_| inputs.wind), ..view }
    }

    pub fn count(&self) -> usize {
        self.cascades.len()
    }

    /// Makes the next frame redraw every cascade.
    pub fn invalidate(&mut self) {
        self.cascades.iter_mut().for_each(|cascade| cascade.drawn = None);
    }

    /// Returns the cascades to draw now, and marks them as drawn. Cascades that are out of date but
    /// still usable are redrawn one a frame, to avoid a hitch, unless `all_at_once` is set.
    pub fn take_stale(&mut self, inputs: &ShadowInputs, all_at_once: bool) -> Vec<(usize, View)> {
        self.clock += 1;
        let (mut now, mut soon) = (Vec::new(), Vec::new());
        for (index, cascade) in self.cascades.iter().enumerate() {
            let wanted = self.wanted(index, inputs);
            let still_serves = |drawn: &Contents| {
                !all_at_once
                    && (drawn.toward_sun, drawn.sway_s) == (wanted.toward_sun, wanted.sway_s)
                    && drawn.centre.distance(inputs.eye) < 0.5 * cascade.radius_m
            };
            match cascade.drawn {
                Some(drawn) if drawn == wanted => {}
                Some(drawn) if still_serves(&drawn) => {
                    let is_due = drawn.centre != wanted.centre
                        || self.clock >= cascade.drawn_at + FRAMES_BETWEEN_REFRESHES;
                    soon.extend(is_due.then_some(index));
                }
                _ => now.push(index),
            }
        }
        now.extend(soon.into_iter().min_by_key(|&index| self.cascades[index].drawn_at));
        let mut take = |index: usize| {
            let (drawn, view) = (Some(self.wanted(index, inputs)), self.view_for(index, inputs));
            self.cascades[index] =
                Cascade { view: view.clone(), drawn, drawn_at: self.clock, ..self.cascades[index] };
            (index, view)
        };
        now.into_iter().map(&mut take).collect()
    }

    /// Fills in the shadow fields of the frame's uniform.
    pub fn describe(&self, frame: &mut Frame, eye: Vec3) {
        frame.cascade_centre = self.fixed_centre.unwrap_or(eye);
        frame.leaf_shade_m = match self.cascades.first().filter(|_| self.fixed_centre.is_some()) {
            Some(cascade) => LEAF_SHADE_IN_RADII * cascade.radius_m,
            None => LEAF_SHADE_M,
        };
        frame.shadow_strength = f32::from(!self.cascades.is_empty());
        for index in 0..CASCADES {
            let Some(cascade) = self.cascades.get(index).or(self.cascades.last()) else { return };
            frame.shadow_from_world[index] = cascade.view.clip_from_world;
            frame.cascade_texel_m[index] = 1.0 / cascade.view.px_per_m;
            frame.cascade_reach_m[index] =
                if self.fixed_centre.is_some() { f32::MAX } else { REACH_IN_RADII * cascade.radius_m };
        }
    }
}
