//! Levels of detail (LOD): which one a tree takes, and streaming them onto the GPU.

mod batches;
mod build_job;
pub mod levels;
mod residency;
mod streamer;

#[cfg(test)]
pub use batches::Batch;
pub use batches::{Draws, Part};
pub use build_job::{LodKey, VariantGeometry};
pub use residency::ResidentLods;
#[cfg(test)]
pub use residency::{GpuPlanting, GpuVariant};
pub use streamer::LodStreamer;
