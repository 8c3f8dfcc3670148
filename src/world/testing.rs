//! Builds small worlds for the tests.

use super::{Scene, World};
use crate::base::error::Result;
use crate::base::source::Source;
use crate::base::testing::Folder;

pub fn world_in(folder: &Folder, scene: &str) -> Result<World> {
    World::new(&Scene::parse(&Source { folder: folder.path(""), ..Source::new("test.toml", scene) })?)
}

pub fn world(scene: &str) -> Result<World> {
    World::new(&Scene::parse(&Source::new("test.toml", scene))?)
}
