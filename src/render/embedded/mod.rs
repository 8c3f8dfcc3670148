//! The renderer inside another program, which owns the device, the ground, the sky and the frame.

mod arrivals;
pub mod composite;
mod garden;
pub mod lighting;
mod regrowth;
pub mod shadows;

use std::time::Duration;

use glam::{UVec2, Vec3};

pub use super::cull::grove::TreeKey;
pub use super::shaders::CALLERS_CASCADES;
pub use garden::Garden;

use super::bindings::uniforms::EVERYWHERE;
use super::cull::grove::Changes;
use super::cull::grove::upload::Patcher;
use super::cull::paging::Vantage;
use super::frame::Recorded;
use super::lighting::DeferredLighting;
use super::post::taa::Output;
use super::realtime::shaded_size;
use super::viewer::Viewer;
use super::{Quality, Renderer, Settings, Shot};
use crate::base::error::Result;
use crate::gpu::{Gpu, Recorder, Timing};
use crate::world::{Camera, World};
use arrivals::Arrivals;
use lighting::{CallersLighting, Fog, Weather};
use regrowth::{Need, Regrowth};
use shadows::CallersShadows;

/// Any turn of the sun redraws every shadow map, so it turns in steps of this many radians.
const SUN_STEP: f32 = 0.003;
/// The canopy follows the sun on a worker. If it is further behind than this, the frame waits for it.
const MOST_CANOPY_LAG: f32 = 0.1;
/// Before the first frame, levels are chosen for a picture of this size.
const USUAL_SIZE: UVec2 = UVec2::new(1280, 720);

/// One camera's history and shadow maps.
pub struct EmbeddedView {
    viewer: Viewer,
    quality: Quality,
    /// The renderer's `edits` and `shadow_resets` when this view was last drawn.
    seen: (u64, u64),
}

impl EmbeddedView {
    pub fn forget_history(&mut self) {
        self.viewer.taa.reset_history();
    }
}

pub struct Frame<'a> {
    pub shot: Shot,
    pub size: UVec2,
    pub scale: f32,
    pub shadows: Option<&'a CallersShadows<'a>>,
}

pub struct Embedded {
    /// Set if an error has left its tables half written.
    pub is_broken: bool,
    renderer: Renderer,
    scene_trees: u64,
    patcher: Patcher,
    arrivals: Arrivals,
    regrowth: Regrowth,
    fog: Fog,
    /// The last frame that was recorded since the last update, and whether its feedback has been taken.
    drawn: Option<(Recorded, bool)>,
    loading_size: UVec2,
    /// Whether trees were added that no culling pass has reported on.
    has_new_trees: bool,
    /// Counts the updates that changed trees. The balls hold those that the last one changed.
    edits: u64,
    edited_balls: Vec<(Vec3, f32)>,
    shadow_resets: u64,
}

const EVERYTHING: (Vec3, f32) = (Vec3::ZERO, 1e9);

impl Embedded {
    pub fn new(gpu: &Gpu, garden: &mut Garden, memory_bytes: u64) -> Result<Self> {
        let world = garden.scene.clone().unwrap_or_else(|| World::under(std::iter::empty()).into());
        let settings =
            Settings { plants_only: true, canopy_shade: false, memory_bytes, ..Settings::default() };
        let mut renderer = Renderer::new(gpu, world, settings)?;
        renderer.lighting = DeferredLighting::embedded(gpu, &renderer.globals_layout);
        garden.grove.forget_rows();
        Ok(Self {
            is_broken: false,
            scene_trees: renderer.tree_count,
            patcher: Patcher::new(gpu),
            arrivals: Arrivals::new(&renderer),
            regrowth: Regrowth::new(garden.scene.clone()),
            renderer,
            fog: Fog::default(),
            drawn: None,
            loading_size: USUAL_SIZE,
            has_new_trees: false,
            edits: 0,
            edited_balls: Vec::new(),
            shadow_resets: 0,
        })
    }

    pub fn configure(&mut self, weather: &Weather, quality: Quality) {
        let renderer = &mut self.renderer;
        let toward_sun = renderer.daylight.direction;
        (renderer.daylight, renderer.wind, self.fog) = (weather.daylight, weather.wind, weather.fog);
        if toward_sun.distance(weather.daylight.direction) < SUN_STEP {
            renderer.daylight.direction = toward_sun;
        } else {
            self.regrowth.ask(Need::Stale);
        }
        if renderer.canopy.toward_sun.distance(renderer.daylight.direction) > MOST_CANOPY_LAG {
            renderer.canopy.set_sun(renderer.daylight.direction);
        }
        if renderer.settings.quality != quality {
            (renderer.settings.quality, renderer.preset) = (quality, quality.preset());
            self.renderer.viewer = self.new_view().viewer;
        }
    }

    pub fn new_view(&self) -> EmbeddedView {
        let Renderer { gpu, globals_layout, settings, .. } = &self.renderer;
        EmbeddedView {
            viewer: Viewer::new(gpu, globals_layout, settings, None),
            quality: settings.quality,
            seen: (0, 0),
        }
    }

    /// Returns how many things are still to be built.
    pub fn update(&mut self, garden: &mut Garden, eye: Vec3, budget: Duration) -> Result<usize> {
        let drawn = self.drawn.take();
        let mut recorder = Recorder::new(&self.renderer.gpu, Timing::Off);
        let changes = garden.grove.upload(
            &self.patcher,
            &mut recorder,
            &mut self.renderer.culler.forest,
            self.arrivals.numbering,
        );
        match drawn {
            Some((recorded, false)) => self.renderer.submit_with_feedback(recorder, recorded),
            _ => drop(recorder.submit()),
        }
        (self.is_broken, self.has_new_trees) = (changes.is_err(), self.has_new_trees && drawn.is_none());
        self.take_in(garden, changes?);
        let arriving = garden.plantings.len() - self.arrivals.numbering.count;
        if !budget.is_zero() {
            self.arrivals.advance(&mut self.renderer, garden).inspect_err(|_| self.is_broken = true)?;
        }
        if drawn.is_none() {
            self.look_all_round(eye)?;
        }
        if !budget.is_zero() && arriving == 0 {
            self.regrowth.advance(&mut self.renderer, garden, drawn.is_none())?;
        }
        let pages = self.renderer.pages.revision;
        self.renderer.update(budget)?;
        let has_unseen_trees = self.has_new_trees || self.renderer.pages.revision != pages;
        let others = usize::from(has_unseen_trees) + usize::from(self.regrowth.is_pending(drawn.is_none()));
        Ok(self.renderer.pending_levels() + arriving + others)
    }

    fn take_in(&mut self, garden: &Garden, changes: Changes) {
        if changes.trees.is_empty() && !changes.has_more {
            return;
        }
        let (renderer, numbering) = (&mut self.renderer, self.arrivals.numbering);
        let resident = &mut renderer.streamer.resident;
        for (index, &scale) in garden.grove.largest_scales[..numbering.count].iter().enumerate() {
            resident.allow_scale(numbering.first_planting + index, scale);
        }
        let ball = |&(planting, foot): &(usize, Vec3)| {
            let bounds = resident.planting(numbering.first_planting + planting);
            let half_height = (bounds.top_m - bounds.bottom_m) / 2.0;
            (foot + Vec3::Y * (bounds.bottom_m + half_height), bounds.radius_m.hypot(half_height))
        };
        self.edited_balls =
            if changes.has_more { vec![EVERYTHING] } else { changes.trees.iter().map(ball).collect() };
        renderer.tree_count = self.scene_trees + garden.grove.len() as u64;
        renderer.highest_added_foot_m = garden.grove.highest_foot_m;
        self.has_new_trees |= changes.has_new_trees;
        self.regrowth.ask(if changes.has_new_trees { Need::Incomplete } else { Need::Stale });
        self.edits += 1;
    }

    /// For loading screens: requests the levels that a camera at `eye` would need, whichever way it looked.
    fn look_all_round(&mut self, eye: Vec3) -> Result<()> {
        let (renderer, size) = (&mut self.renderer, self.loading_size);
        let shot = Shot { camera: Camera::looking_at(eye, eye - Vec3::Z, 50.0), time_s: 0.0 };
        renderer.follow(&shot, Vantage { planes: EVERYWHERE, ..renderer.vantage(&shot, size, size) });
        // Nobody is watching, so the next frame may as well draw all its shadows.
        self.shadow_resets += u64::from(std::mem::take(&mut self.has_new_trees));
        renderer.read_requests_blocking(&shot, size, true)
    }

    /// Leaves the picture in the view.
    pub fn render(
        &mut self,
        recorder: &mut Recorder,
        view: &mut EmbeddedView,
        frame: &Frame<'_>,
    ) -> Result<()> {
        if view.quality != self.renderer.settings.quality {
            *view = self.new_view();
        }
        let (renderer, &Frame { ref shot, size, scale, shadows }) = (&mut self.renderer, frame);
        renderer.check_size(size)?;
        let now = (self.edits, self.shadow_resets + renderer.realtime.overflows);
        match std::mem::replace(&mut view.seen, now) {
            (_, resets) if resets != now.1 => view.viewer.shadows.invalidate(),
            (edits, _) if edits + 1 == now.0 => view.viewer.shadows.mark_changed(&self.edited_balls),
            (edits, _) if edits != now.0 => view.viewer.shadows.mark_changed(&[EVERYTHING]),
            _ => {}
        }
        if self.drawn.is_none() {
            renderer.follow(shot, renderer.vantage(shot, shaded_size(size, scale), size));
            self.loading_size = size.max(USUAL_SIZE);
        }

        let callers = recorder.uniform(&CallersLighting::new(self.fog, shadows));
        let maps = shadows.map_or_else(|| view.viewer.shadows.maps.view.clone(), CallersShadows::all_layers);
        std::mem::swap(&mut renderer.viewer, &mut view.viewer);
        let recorded = renderer.record_live(
            recorder,
            shot,
            Output { size, display: None },
            scale,
            &[("callers", &callers), ("callers_maps", &maps)],
        );
        std::mem::swap(&mut renderer.viewer, &mut view.viewer);
        self.drawn = Some((recorded?, false));
        Ok(())
    }

    /// For a recorder of our own. Its feedback then arrives a frame sooner.
    pub fn submit(&mut self, recorder: Recorder) {
        if let Some((recorded, is_reported)) = &mut self.drawn {
            self.renderer.submit_with_feedback(recorder, *recorded);
            *is_reported = true;
        }
    }
}
