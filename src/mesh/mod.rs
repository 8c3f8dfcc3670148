//! Compute meshing. The CPU plans where each tube, leaf and polygon goes in the buffers
//! ([`Plan`]); shaders work out every vertex ([`Mesher`]).

mod age;
mod crown_ao;
#[cfg(feature = "export")]
mod fetch;
mod hugging;
mod materials;
mod mesher;
mod meshlets;
mod model_plan;
mod outline;
mod plan;
mod planner;
mod shadow_area;
mod simplification;
mod specimen;
#[cfg(test)]
mod tests;
mod texture_repeats;
mod tubes;
mod vertex;

#[cfg(feature = "export")]
pub use fetch::CpuMesh;
pub use hugging::Silhouette;
pub use materials::{Materials, PaintedLayers, layer_index};
pub use mesher::{Mesh, Mesher};
pub use meshlets::{MESHLET_QUADS, Meshlets, QUAD_COUNT_SHIFT};
pub use outline::area_vector;
#[cfg(feature = "export")]
pub use plan::Part;
pub use plan::Plan;
pub use simplification::Simplification;
pub use specimen::Specimen;
pub use vertex::{VERTEX_CONSTANTS, Vertex};

#[cfg(test)]
pub use {age::SHADERS as AGE_SHADERS, mesher::tests::SHADERS};

/// A grammar's plant, for tests of any later stage.
#[cfg(test)]
pub fn specimen_for_tests(grammar: &str) -> Specimen {
    let species =
        crate::species::Species::parse(crate::base::source::Source::new("test.lsys", grammar)).unwrap();
    Specimen::new(species.grow(&Default::default()).unwrap(), 0)
}
