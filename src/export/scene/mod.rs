//! Writes a scene: as a list of its plants, or as glTF with its ground and cameras.

mod ground;
mod plant_list;
mod plants;

use std::path::Path;

use glam::{Mat3, Quat, UVec2};
use image::RgbaImage;
use serde_json::json;

pub use plant_list::write_plant_list;
pub use plants::Planted;

use super::formats::gltf::Document;
use crate::base::error::{Error, Result};
use crate::base::limits::{HOW_TO_RAISE, raised};
use crate::base::output::write_atomically;
use crate::gpu::Gpu;
use crate::world::{Camera, Plot, World};

#[derive(Debug, Clone, Copy)]
pub struct SceneOptions {
    pub plot: Plot,
    /// For each plant.
    pub triangles: u32,
    /// `None` chooses by the number of different plants.
    pub texture_side: Option<u32>,
    pub wind_weights: bool,
    /// Whether copies use `EXT_mesh_gpu_instancing`, in place of a node each.
    pub instancing: bool,
}

/// Gives the ground's colour over a plot, as a picture of this size with north at the top.
pub type PaintGround<'a> = &'a mut dyn FnMut(Plot, UVec2) -> Result<RgbaImage>;

fn check_count(world: &World, plot: Plot, usual_limit: usize, what: &str) -> Result<()> {
    let (count, room, limit) = (world.estimate_in(plot), world.tiled_candidates(plot), raised(usual_limit));
    // Tiles take time even where nothing grows.
    if count > limit as u64 || room > 50.0 * limit as f32 {
        return Err(Error::Limit(format!(
            "the scene has about {count} plants, on room for {:.0}; {what} is limited to {limit}. Pick a smaller --region or lower `per_hectare`; {HOW_TO_RAISE}",
            room.max(count as f32)
        )));
    }
    Ok(())
}

fn add_camera(document: &mut Document, name: &str, camera: &Camera, far_m: f32) -> usize {
    let right = camera.right();
    let rotation = Quat::from_mat3(&Mat3::from_cols(right, right.cross(camera.forward), -camera.forward));
    let lens = json!({ "yfov": camera.fov_deg.to_radians(), "znear": 0.1, "zfar": far_m });
    document.cameras.push(json!({ "name": name, "type": "perspective", "perspective": lens }));
    let index = document.cameras.len() - 1;
    document.node(json!({ "name": name, "camera": index, "translation": camera.position, "rotation": rotation.normalize() }))
}

/// Returns its warnings.
pub fn write_gltf(
    gpu: &Gpu,
    planted: &Planted<'_>,
    path: &Path,
    paint: PaintGround<'_>,
    progress: &(dyn Fn(String) + Sync),
) -> Result<Vec<String>> {
    let (world, mut document, mut warnings) = (planted.world, Document::default(), Vec::new());
    let mut roots = planted.add_to(&mut document, gpu, progress, &mut warnings)?;
    progress("painting the ground".into());
    roots.extend(ground::add(&mut document, world, &planted.grid, paint)?);
    let far_m = world.view_distance_m.max(1.0);
    roots.extend(world.cameras.iter().map(|(name, camera)| add_camera(&mut document, name, camera, far_m)));
    progress(format!("writing {}", path.display()));
    let is_binary = path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("glb"));
    write_atomically(path, &document.finish(&roots, is_binary)?).map(|()| warnings)
}
