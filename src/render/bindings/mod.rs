//! What every pass of a frame shares: uniforms and render targets.

pub mod targets;
pub mod uniforms;
