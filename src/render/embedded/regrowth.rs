//! Keeps the canopy map in step with the trees and the sun, by growing a new one on a worker.

use std::sync::Arc;
use std::time::Duration;

use web_time::Instant;

use glam::Vec3;

use super::Garden;
use crate::base::background::Background;
use crate::base::error::Result;
use crate::render::Renderer;
use crate::render::cull::phases::typical_tree_m;
use crate::render::lighting::canopy::{Canopy, Woods};
use crate::world::{Instance, World};

/// While frames are being drawn, a canopy serves at least this long. Otherwise one moving tree would keep
/// a core busy.
const SHORTEST_LIFE: Duration = Duration::from_secs(2);

/// How much a new canopy is needed.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Need {
    None,
    /// Trees or the sun have moved. That may never stop, so it does not count as pending.
    Stale,
    /// It lacks trees.
    Incomplete,
}

pub struct Regrowth {
    scene: Option<Arc<World>>,
    /// That which no worker has started on, and that which the worker is meeting.
    needs: [Need; 2],
    last_grown: Option<Instant>,
    /// With the size of its typical tree.
    growing: Background<Result<(Canopy, f32)>>,
}

impl Regrowth {
    pub fn new(scene: Option<Arc<World>>) -> Self {
        Self {
            scene,
            needs: [Need::Incomplete, Need::None],
            last_grown: None,
            growing: Background::nothing(),
        }
    }

    pub fn ask(&mut self, need: Need) {
        self.needs[0] = self.needs[0].max(need);
    }

    pub fn is_pending(&self, is_loading: bool) -> bool {
        self.needs.iter().any(|&need| need == Need::Incomplete || (need == Need::Stale && is_loading))
    }

    pub fn advance(&mut self, renderer: &mut Renderer, garden: &Garden, is_loading: bool) -> Result<()> {
        if let Some(grown) = self.growing.take(false) {
            (renderer.canopy, renderer.typical_tree_m) = grown?;
            renderer.world = renderer.canopy.world.clone();
            (self.needs[1], self.last_grown) = (Need::None, Some(Instant::now()));
        }
        let is_young = self.last_grown.is_some_and(|time| time.elapsed() < SHORTEST_LIFE);
        if self.needs[0] == Need::None || self.growing.is_pending() || (is_young && !is_loading) {
            return Ok(());
        }
        let (gpu, scene, clusters) = (renderer.gpu.clone(), self.scene.clone(), garden.grove.snapshot());
        let (mut added, first_variants) =
            (garden.plantings.clone(), renderer.streamer.first_variants.clone());
        let (toward_sun, eye) = (renderer.daylight.direction, renderer.realtime.eye);
        self.growing = Background::new(move || {
            for (planting, members) in clusters {
                let trees = members.iter().map(|it| Instance {
                    position: it.position,
                    scale: it.scale,
                    yaw: 0,
                    variant: 0,
                });
                added[planting].trees.extend(trees);
            }
            let feet =
                added.iter().flat_map(|planting| &planting.trees).map(|tree| -> Vec3 { tree.position });
            let world = scene.unwrap_or_else(|| World::under(feet).into());
            let woods = Woods { world, added, first_variants };
            let tree_m = typical_tree_m(woods.plantings());
            gpu.catch_errors(|| {
                let mut canopy = Canopy::new(&gpu, woods, true, toward_sun);
                canopy.advance(eye, true);
                Ok((canopy, tree_m))
            })
        });
        self.growing.start();
        self.needs = [Need::None, self.needs[0]];
        Ok(())
    }
}
