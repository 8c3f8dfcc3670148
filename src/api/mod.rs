//! The public library: thin wrappers, so that everything behind them is free to change.

mod camera;
#[cfg(feature = "export")]
mod export;
mod forest;
mod plant;
mod scene;
mod targets;
mod trees;
mod view;
mod weather;

pub use camera::Camera;
#[cfg(feature = "export")]
pub use export::{Atlas, ExportOptions, Exporter, Image, Level, Material, Mesh, Vertex};
pub use forest::Forest;
pub use plant::{Growth, Leaf, Plant, Segment, Species};
pub use scene::{Scene, Viewpoint};
pub use targets::{ShadowMaps, Target};
pub use trees::{Pose, TreeId};
pub use view::View;
pub use weather::Fog;

#[cfg(test)]
mod tests;
