//! Compute baking. [`Sections`] and [`Octahedral`] lay views of a plant out on a [`Sheet`]; the
//! [`Baker`] draws a mesh into those views in the [`Atlas`]. Nothing is read back.

mod atlas;
mod baker;
mod boxes;
#[cfg(feature = "export")]
mod builder;
mod card;
mod coverage;
mod grid_allocator;
mod octahedral;
mod sections;
mod sheet;
mod sprays;
#[cfg(test)]
mod tests;

#[cfg(feature = "export")]
pub use atlas::Pictures;
pub use atlas::{Atlas, NormalDetail, Region};
pub use baker::{Bake, Baker};
#[cfg(feature = "export")]
pub use builder::{AtlasBuilder, AtlasOptions, BakedLevel, BakedSet};
pub use card::SectionCard;
pub use coverage::STEPS_PER_DOUBLING as COVERAGE_STEPS_PER_DOUBLING;
pub use octahedral::{Hull, Octahedral};
pub use sections::Sections;
pub use sheet::{Sheet, Tile};
pub use sprays::Sprays;

#[cfg(test)]
pub use baker::tests::SHADERS;

use crate::mesh::{Simplification, Specimen};

/// How the mesh is simplified for baking. Thinning leaves smaller than a few texels saves most of the
/// triangles and does not show. It is limited, because the enlarged leaves that remain would widen the crown.
pub fn source_simplification(specimen: &Specimen, texel_m: f32) -> Simplification {
    Simplification { pixel_m: texel_m.min(specimen.size_m() / 140.0), leaf_px: 3.5 }
}
