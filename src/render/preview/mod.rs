//! One plant alone, for its portrait or for the studio.

#[cfg(feature = "app")]
mod debug_lines;
mod framing;

use std::sync::Arc;

#[cfg(feature = "app")]
pub use debug_lines::{LineEnd, Lines};
#[cfg(feature = "app")]
pub use framing::lone_plant;
pub use framing::{Framing, framed_plant};

use super::{Renderer, Settings};
use crate::base::error::Result;
use crate::gpu::Gpu;
#[cfg(feature = "app")]
use crate::mesh::{Mesh, Meshlets, Specimen};
use crate::world::World;

/// A renderer for a world from [`lone_plant`] or [`framed_plant`].
pub struct PlantPreview {
    pub renderer: Renderer,
}

impl PlantPreview {
    pub fn new(gpu: &Gpu, world: Arc<World>, settings: Settings) -> Result<Self> {
        let settings = Settings {
            grass: false,
            variation: false,
            canopy_shade: false,
            fits_shadows: true,
            // Allows specks, so that a lone plant has the same levels as one in a forest.
            min_trees_for_specks: 0,
            converges_when_still: true,
            ..settings
        };
        Renderer::new(gpu, world, settings).map(|renderer| Self { renderer })
    }

    #[cfg(feature = "app")]
    pub fn specimen(&self) -> &Specimen {
        &self.renderer.streamer.first_variants[0].specimen
    }

    /// Waits for the materials, so that `replace_mesh` never has to.
    #[cfg(feature = "app")]
    pub fn paint_materials(&mut self) {
        self.renderer.streamer.receive_materials(true);
    }

    /// Draws this in place of the plant's full mesh.
    #[cfg(feature = "app")]
    pub fn replace_mesh(&mut self, mesh: &Mesh, meshlets: &Meshlets) -> Result<()> {
        self.renderer.viewer.taa.reset_history();
        self.renderer.streamer.install_mesh(mesh, meshlets)
    }
}
