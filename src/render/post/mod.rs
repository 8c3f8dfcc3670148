//! Post-processing: temporal anti-aliasing (TAA), then tone mapping.

pub mod taa;
