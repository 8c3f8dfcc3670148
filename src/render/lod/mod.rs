//! Levels of detail (LOD): which one a tree takes, and streaming them onto the GPU.

mod build_job;
pub mod geometry_pool;
pub mod levels;
pub mod palette;
mod residency;
mod streamer;

pub use build_job::{Kinds, VariantGeometry};
#[cfg(test)]
pub use residency::{GpuPlanting, GpuVariant};
pub use streamer::LodStreamer;
