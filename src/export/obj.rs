//! Wavefront OBJ, with its MTL file and textures.

use std::fmt::Write;

use super::model::Model;
use super::{Sidecars, joined};
use crate::base::error::Result;

pub fn write(model: &Model<'_>, sidecars: &mut Sidecars<'_>) -> Result<String> {
    let library = materials(model, sidecars)?;
    let mut text = format!("mtllib {}\no {}\n", sidecars.add(".mtl", library.into_bytes()), model.name);
    let mut first = 1;
    for primitive in &model.levels[0] {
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
        let _ = writeln!(text, "usemtl material{}", primitive.material);
        for [a, b, c] in
            primitive.triangles.iter().map(|triangle| triangle.map(|corner| first + corner as usize))
        {
            let _ = writeln!(text, "f {a}/{a}/{a} {b}/{b}/{b} {c}/{c}/{c}");
        }
        first += primitive.corners.len();
    }
    Ok(text)
}

fn materials(model: &Model<'_>, sidecars: &mut Sidecars<'_>) -> Result<String> {
    let mut text = String::new();
    for (index, material) in model.materials.iter().enumerate() {
        let colour = if material.texture.is_some() { glam::Vec3::ONE } else { material.colour };
        let _ = writeln!(
            text,
            "newmtl material{index}\nKd {}\nKs 0 0 0\nillum 1",
            joined(colour.to_array(), " ")
        );
        if let Some(file) = sidecars.add_picture(index, "colour", material.texture.as_ref())? {
            let _ = writeln!(text, "map_Kd {file}");
            if material.is_foliage {
                let _ = writeln!(text, "map_d {file}");
            }
        }
        if let Some(file) = sidecars.add_picture(index, "normal", material.normals.as_ref())? {
            let _ = writeln!(text, "norm {file}");
        }
    }
    Ok(text)
}
