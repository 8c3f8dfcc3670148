//! The panels that show the plant.

pub mod atlas_view;
pub mod generations;
mod inspector;
pub mod viewport;
