//! What belongs to one camera. Several can take turns with one renderer.

use glam::{UVec2, Vec3};

use super::bindings::targets::Targets;
use super::lighting::cascades::ShadowCascades;
use super::post::taa::Taa;
use super::{Settings, Shot};
use crate::gpu::{Gpu, Layout};
use crate::impostor::Hull;

pub struct Viewer {
    pub targets: Targets,
    pub shadows: ShadowCascades,
    pub taa: Taa,
    /// The last frame's shot and size, and its streamer revision and sun.
    pub last_drawn: Option<((Shot, UVec2), (u64, Vec3))>,
}

impl Viewer {
    /// With `fitted_to`, one shadow map holds that hull.
    pub fn new(gpu: &Gpu, globals_layout: &Layout, settings: &Settings, fitted_to: Option<&Hull>) -> Self {
        Self {
            targets: Targets::new(gpu, UVec2::ONE, false, false),
            shadows: ShadowCascades::new(
                gpu,
                globals_layout,
                &settings.quality.preset(),
                settings.shadows,
                fitted_to,
            ),
            taa: Taa::new(gpu, settings.plants_only || settings.converges_when_still),
            last_drawn: None,
        }
    }
}
