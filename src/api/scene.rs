use std::sync::Arc;
use std::time::Duration;

use glam::Vec2;

use crate::base::error::Result;
use crate::world::{self, World};

/// A scene file, with its terrain made and its plants placed. Clones are cheap.
///
/// [`Forest::set_scene`](crate::Forest::set_scene) draws the plants. You draw the ground, from
/// [`height_at`](Self::height_at).
#[derive(Clone)]
pub struct Scene(pub(super) Arc<World>);

/// A place to look from, with Y up.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Viewpoint {
    /// The eye.
    pub position: [f32; 3],
    /// A unit vector.
    pub forward: [f32; 3],
    /// The vertical field of view.
    pub fov_radians: f32,
}

impl Viewpoint {
    fn of(camera: world::Camera) -> Self {
        Self {
            position: camera.position.into(),
            forward: camera.forward.into(),
            fov_radians: camera.fov_deg.to_radians(),
        }
    }
}

impl Scene {
    /// The names that [`Scene::load`] knows without a file.
    pub fn builtin_names() -> impl Iterator<Item = &'static str> {
        world::Scene::builtin_names()
    }

    /// Loads a built-in scene by name, or a scene file or an elevation map by its path. It needs no GPU.
    pub fn load(name_or_path: &str) -> Result<Self> {
        Ok(Self(World::new(&world::Scene::load(name_or_path)?)?.into()))
    }

    /// Problems that did not stop it loading.
    pub fn warnings(&self) -> &[String] {
        &self.0.warnings
    }

    /// The species and the number of plants of each planting. Those of `per_hectare` are estimates.
    pub fn plantings(&self) -> impl Iterator<Item = (&str, u64)> {
        self.0.listed_plantings().map(|planting| (planting.name.as_str(), planting.tree_count()))
    }

    /// One of its cameras. Every scene has `ground` and `aerial`.
    pub fn viewpoint(&self, name: &str) -> Result<Viewpoint> {
        self.0.camera(Some(name)).map(Viewpoint::of)
    }

    /// Where its flight path is after this time. It stays at the end.
    pub fn flight_at(&self, time: Duration) -> Viewpoint {
        Viewpoint::of(self.0.path.camera_at(time.as_secs_f32(), |point| self.0.floor_at(point)))
    }

    /// The terrain's size along X and Z. Its centre is the origin.
    pub fn size(&self) -> [f32; 2] {
        self.0.terrain.size_m.into()
    }

    /// The height of the ground that the plants stand on.
    pub fn height_at(&self, x: f32, z: f32) -> f32 {
        self.0.terrain.ground_at(Vec2::new(x, z))
    }

    /// The height of the water, if there is any.
    pub fn water_level(&self) -> Option<f32> {
        self.0.water_m
    }
}

/// Scenes are equal if one is a clone of the other.
impl PartialEq for Scene {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

impl std::fmt::Debug for Scene {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.debug_struct("Scene").field("size", &self.size()).field("plants", &self.0.tree_count()).finish()
    }
}
