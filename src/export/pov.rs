//! POV-Ray 3.7. Its world is left-handed, so Z is negated.

use std::fmt::Write;

use glam::Vec3;

use super::model::{Model, Primitive};
use super::{SCENE_FOV_DEG, Sidecars, framing, joined};
use crate::base::error::Result;
use crate::skeleton::Segment;

/// What the branches are made of. Foliage is always a mesh.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
pub enum WoodForm {
    Mesh,
    Sweeps,
    Cylinders,
}

/// POV-Ray refuses a shape with no size.
const MIN_M: f32 = 1e-4;
/// POV-Ray gives a whole sweep one bounding box, so a long one is slow to trace.
const MAX_SWEEP_SEGMENTS: usize = 8;
const WOOD_FINISH: &str = "finish { ambient 0.3 diffuse 0.9 }";
const FOLIAGE_FINISH: &str = "finish { ambient 0.3 diffuse 0.75, 0.25 }";

fn vector(point: Vec3) -> String {
    format!("<{},{},{}>", point.x, point.y, -point.z)
}

fn colour(linear: Vec3) -> String {
    format!("pigment {{ rgb <{}> }}", joined(linear.to_array(), ","))
}

pub fn write(
    model: &mut Model<'_>,
    sidecars: &mut Sidecars<'_>,
    form: WoodForm,
    is_scene: bool,
) -> Result<String> {
    let name = format!("Plant_{}", model.name);
    let mut text = if is_scene {
        "#version 3.7;\nglobal_settings { assumed_gamma 1 max_trace_level 40 }\n".into()
    } else {
        String::new()
    };
    let _ = writeln!(text, "#declare {name} = union {{");
    if form != WoodForm::Mesh {
        add_solid_wood(&mut text, model, form);
    }
    for primitive in &model.levels[0] {
        let material = &model.materials[primitive.material];
        if form == WoodForm::Mesh || material.is_foliage {
            let picture = sidecars.add_picture(primitive.material, "colour", material.texture.as_ref())?;
            let pigment = picture.map_or(colour(material.colour), |file| {
                format!("uv_mapping pigment {{ image_map {{ png \"{file}\" interpolate 2 }} }}")
            });
            let finish = if material.is_foliage { FOLIAGE_FINISH } else { WOOD_FINISH };
            let _ = writeln!(text, "mesh2 {{\n{}texture {{ {pigment} {finish} }}\n}}", mesh(primitive));
        }
    }
    text += "}\n";
    if is_scene {
        let (centre, distance) = framing(model);
        let _ = write!(
            text,
            "object {{ {name} }}
camera {{ location {} direction z * {} right x * image_width / image_height look_at {} }}
light_source {{ {} rgb 1.3 }}
light_source {{ {} rgb <0.3,0.35,0.45> shadowless }}
background {{ rgb <0.45,0.62,0.9> }}
plane {{ y, 0 {} }}
",
            vector(centre + Vec3::Z * distance),
            0.5 / (SCENE_FOV_DEG.to_radians() / 2.0).tan(),
            vector(centre),
            vector(Vec3::new(30.0, 40.0, 30.0) * distance),
            vector(Vec3::new(-30.0, 20.0, 30.0) * distance),
            colour(Vec3::new(0.14, 0.2, 0.07)),
        );
    }
    Ok(text)
}

fn mesh(Primitive { corners, triangles, .. }: &Primitive) -> String {
    let list =
        |name: &str, items: Vec<String>| format!("{name} {{ {},\n{} }}\n", items.len(), items.join(",\n"));
    list("vertex_vectors", corners.iter().map(|corner| vector(corner.position)).collect())
        + &list("normal_vectors", corners.iter().map(|corner| vector(corner.normal)).collect())
        + &list(
            "uv_vectors",
            corners.iter().map(|corner| format!("<{},{}>", corner.uv.x, 1.0 - corner.uv.y)).collect(),
        )
        + &list(
            "face_indices",
            triangles.iter().map(|triangle| format!("<{}>", joined(triangle, ","))).collect(),
        )
}

fn add_solid_wood(text: &mut String, model: &mut Model<'_>, form: WoodForm) {
    let skeleton = &model.specimen.plant.skeleton;
    let continuations = skeleton.continuations();
    let ends = |segment: &Segment| {
        let radii = segment.radii().map(|radius| radius.max(MIN_M));
        [format!("{},{}", vector(segment.start), radii[0]), format!("{},{}", vector(segment.end()), radii[1])]
    };
    for first in (0..skeleton.segments.len()).filter(|&index| !skeleton.segments[index].continues_parent()) {
        let run = std::iter::successors(Some(first), |&index| continuations[index].map(|next| next as usize));
        let run: Vec<_> =
            run.map(|index| &skeleton.segments[index]).filter(|segment| segment.length > MIN_M).collect();
        for piece in run.chunk_by(|a, b| a.look == b.look).flat_map(|piece| piece.chunks(MAX_SWEEP_SEGMENTS))
        {
            let material = model.material_for(piece[0].look, false);
            let texture = format!("texture {{ {} {WOOD_FINISH} }}", colour(model.materials[material].colour));
            if form == WoodForm::Sweeps {
                let points = joined(piece.iter().map(|segment| ends(segment)[1].clone()), ", ");
                let _ = writeln!(
                    text,
                    "sphere_sweep {{ linear_spline {}, {}, {points} {texture} }}",
                    piece.len() + 1,
                    ends(piece[0])[0]
                );
                continue;
            }
            for segment in piece {
                let ([start, end], [radius, end_radius]) = (ends(segment), segment.radii());
                let _ = if radius == end_radius {
                    writeln!(text, "cylinder {{ {}, {end} {texture} }}", vector(segment.start))
                } else {
                    writeln!(text, "cone {{ {start}, {end} {texture} }}")
                };
                let _ = writeln!(text, "sphere {{ {end} {texture} }}");
            }
        }
    }
}
