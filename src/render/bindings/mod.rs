//! What every pass of a frame shares: uniforms, resources and render targets.

pub mod globals;
pub mod targets;
pub mod uniforms;
mod views;
