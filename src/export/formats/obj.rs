//! Wavefront OBJ, with its MTL file and textures.

use std::fmt::Write;

use image::RgbaImage;

use super::{Sidecars, joined};
use crate::base::error::Result;
use crate::export::model::{Model, Primitive};

pub fn write(model: &Model, level: usize, sidecars: &mut Sidecars<'_>) -> Result<String> {
    let (primitives, name) = (&model.levels[level].primitives, model.level_name(level));
    let library = materials(primitives, sidecars)?;
    let mut text = format!("mtllib {}\no {name}\n", sidecars.add(".mtl", library.into_bytes()));
    let mut first = 1;
    for (index, primitive) in primitives.iter().enumerate() {
        for corner in &primitive.corners {
            let (position, normal) = (joined(corner.position.to_array(), " "), corner.normal);
            let _ = writeln!(
                text,
                "v {position}\nvt {} {}\nvn {:.3} {:.3} {:.3}",
                corner.uv.x,
                1.0 - corner.uv.y,
                normal.x,
                normal.y,
                normal.z
            );
        }
        let _ = writeln!(text, "usemtl material{index}");
        let mut triangles = primitive.triangles.clone();
        if primitive.material.is_foliage() {
            // Readers blend a mask and do not sort. From the inside out, clear texels hide the least.
            let reach =
                |corner: u32| primitive.corners[corner as usize].position.distance(model.bounds.centre());
            triangles.sort_by_cached_key(|triangle| reach(triangle[0]).to_bits());
        }
        for [a, b, c] in triangles.iter().map(|triangle| triangle.map(|corner| first + corner as usize)) {
            let _ = writeln!(text, "f {a}/{a}/{a} {b}/{b}/{b} {c}/{c}/{c}");
        }
        first += primitive.corners.len();
    }
    Ok(text)
}

fn materials(primitives: &[Primitive], sidecars: &mut Sidecars<'_>) -> Result<String> {
    let mut text = String::new();
    for (index, Primitive { material, .. }) in primitives.iter().enumerate() {
        let _ = writeln!(
            text,
            "newmtl material{index}\nKd {}\nKs 0 0 0\nillum 1",
            joined(material.factor().to_array(), " ")
        );
        if let Some(file) = sidecars.add_picture(index, "colour", material.texture.as_ref())? {
            let _ = writeln!(text, "map_Kd {file}");
        }
        let mask = material.texture.as_ref().filter(|_| material.is_foliage()).map(mask_of);
        if let Some(file) = sidecars.add_picture(index, "mask", mask.as_ref())? {
            let _ = writeln!(text, "map_d {file}");
        }
        if let Some(file) = sidecars.add_picture(index, "normal", material.normals.as_ref())? {
            let _ = writeln!(text, "norm {file}");
        }
    }
    Ok(text)
}

/// three.js reads `map_d` from its grey, and Blender from its alpha, so both hold the mask.
fn mask_of(texture: &RgbaImage) -> RgbaImage {
    RgbaImage::from_fn(texture.width(), texture.height(), |x, y| [texture[(x, y)][3]; 4].into())
}
