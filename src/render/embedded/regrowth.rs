//! Keeps the canopy map in step with the trees and the sun, by growing a new one on a worker.

use std::sync::Arc;

use glam::Vec3;

use super::Garden;
use crate::base::background::Background;
use crate::base::error::Result;
use crate::render::Renderer;
use crate::render::cull::phases::typical_tree_m;
use crate::render::lighting::canopy::{Canopy, Woods};
use crate::world::{Instance, World};

/// While frames are being drawn, a canopy serves for at least this many updates. Otherwise one moving
/// tree would keep a core busy.
const SHORTEST_LIFE: u32 = 120;

pub struct Regrowth {
    pub is_stale: bool,
    scene: Option<Arc<World>>,
    age: u32,
    /// With the size of its typical tree.
    growing: Background<Result<(Canopy, f32)>>,
}

impl Regrowth {
    pub fn new(scene: Option<Arc<World>>) -> Self {
        Self { is_stale: true, scene, age: SHORTEST_LIFE, growing: Background::nothing() }
    }

    pub fn is_pending(&self) -> bool {
        self.is_stale || self.growing.is_pending()
    }

    pub fn advance(&mut self, renderer: &mut Renderer, garden: &Garden, is_loading: bool) -> Result<()> {
        if let Some(grown) = self.growing.take(false) {
            (renderer.canopy, renderer.typical_tree_m) = grown?;
            (renderer.world, self.age) = (renderer.canopy.world.clone(), 0);
        }
        self.age = self.age.saturating_add(1);
        if !self.is_stale || self.growing.is_pending() || (self.age < SHORTEST_LIFE && !is_loading) {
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
        self.is_stale = false;
        Ok(())
    }
}
