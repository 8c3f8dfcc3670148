//! POV-Ray 3.7. Its world is left-handed, so Z is negated.

use std::fmt::Write;

use glam::Vec3;

use super::{SCENE_FOV_DEG, Sidecars, framing, joined};
use crate::base::error::Result;
use crate::export::model::{Model, Primitive, Stem};
use crate::skeleton::Segment;

/// What the branches are made of. Foliage is always a mesh.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum WoodForm {
    /// Triangles
    Mesh,
    /// Sphere sweeps
    Sweeps,
    /// A cone or cylinder for each segment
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
    model: &Model,
    level: usize,
    sidecars: &mut Sidecars<'_>,
    form: WoodForm,
    is_scene: bool,
) -> Result<String> {
    let name = format!("Plant_{}", model.level_name(level));
    let mut text = if is_scene {
        "#version 3.7;\nglobal_settings { assumed_gamma 1 max_trace_level 40 }\n".into()
    } else {
        String::new()
    };
    let _ = writeln!(text, "#declare {name} = union {{");
    model.stems.iter().for_each(|stem| add_stem(&mut text, stem, form));
    for (index, primitive) in model.levels[level].primitives.iter().enumerate() {
        let material = &primitive.material;
        if form == WoodForm::Mesh || material.is_foliage() {
            let picture = sidecars.add_picture(index, "colour", material.texture.as_ref())?;
            let pigment = picture.map_or(colour(material.colour), |file| {
                format!("uv_mapping pigment {{ image_map {{ png \"{file}\" interpolate 2 }} }}")
            });
            let finish = if material.is_foliage() { FOLIAGE_FINISH } else { WOOD_FINISH };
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

fn add_stem(text: &mut String, stem: &Stem, form: WoodForm) {
    let ends = |segment: &Segment| {
        let radii = segment.radii().map(|radius| radius.max(MIN_M));
        [format!("{},{}", vector(segment.start), radii[0]), format!("{},{}", vector(segment.end()), radii[1])]
    };
    let texture = format!("texture {{ {} {WOOD_FINISH} }}", colour(stem.colour));
    let segments: Vec<_> = stem.segments.iter().filter(|segment| segment.length > MIN_M).collect();
    if form == WoodForm::Sweeps {
        for piece in segments.chunks(MAX_SWEEP_SEGMENTS) {
            let points = joined(piece.iter().map(|segment| ends(segment)[1].clone()), ", ");
            let (count, first) = (piece.len() + 1, &ends(piece[0])[0]);
            let _ = writeln!(text, "sphere_sweep {{ linear_spline {count}, {first}, {points} {texture} }}");
        }
        return;
    }
    for segment in segments {
        let ([start, end], [radius, end_radius]) = (ends(segment), segment.radii());
        let _ = if radius == end_radius {
            writeln!(text, "cylinder {{ {}, {end} {texture} }}", vector(segment.start))
        } else {
            writeln!(text, "cone {{ {start}, {end} {texture} }}")
        };
        let _ = writeln!(text, "sphere {{ {end} {texture} }}");
    }
}
