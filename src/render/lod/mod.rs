//! Levels of detail (LOD): which one a tree takes, and streaming them onto the GPU.

mod build_job;
pub mod levels;
mod residency;
mod streamer;

pub use build_job::Grown;
pub use residency::{Batch, Draws, Stock};
#[cfg(test)]
pub use residency::{Planting, Variant};
pub use streamer::Nursery;
