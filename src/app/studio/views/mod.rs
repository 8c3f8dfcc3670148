//! The panels that show the plant.

pub mod atlas_view;
pub mod generations;
pub mod viewport;
