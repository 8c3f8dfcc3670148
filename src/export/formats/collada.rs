//! COLLADA 1.4.1.

use std::fmt::Write;

use super::{Sidecars, joined};
use crate::base::error::Result;
use crate::export::model::{Material, Model, Primitive};

/// The schema requires dates. A fixed one makes the output reproducible.
const DATE: &str = "2000-01-01T00:00:00Z";

pub fn write(model: &Model, level: usize, sidecars: &mut Sidecars<'_>) -> Result<String> {
    let [mut images, mut effects, mut materials, mut geometries, mut instances] =
        [const { String::new() }; 5];
    for (index, primitive) in model.levels[level].primitives.iter().enumerate() {
        let material = &primitive.material;
        if let Some(file) = sidecars.add_picture(index, "colour", material.texture.as_ref())? {
            let _ = writeln!(images, r#"<image id="image{index}"><init_from>{file}</init_from></image>"#);
        }
        effects += &effect(index, material);
        let _ = writeln!(
            materials,
            r##"<material id="material{index}"><instance_effect url="#effect{index}"/></material>"##
        );
        geometries += &geometry(index, primitive);
        let _ = writeln!(
            instances,
            r##"<instance_geometry url="#part{index}"><bind_material><technique_common>
<instance_material symbol="paint" target="#material{index}"><bind_vertex_input semantic="uv" input_semantic="TEXCOORD" input_set="0"/></instance_material>
</technique_common></bind_material></instance_geometry>"##
        );
    }
    // COLLADA does not allow an empty library.
    let images =
        if images.is_empty() { images } else { format!("<library_images>\n{images}</library_images>\n") };
    let name = model.level_name(level);
    Ok(format!(
        r##"<?xml version="1.0" encoding="utf-8"?>
<COLLADA xmlns="http://www.collada.org/2005/11/COLLADASchema" version="1.4.1">
<asset><contributor><authoring_tool>Wildwood</authoring_tool></contributor>
<created>{DATE}</created><modified>{DATE}</modified><unit name="meter" meter="1"/><up_axis>Y_UP</up_axis></asset>
{images}<library_effects>
{effects}</library_effects>
<library_materials>
{materials}</library_materials>
<library_geometries>
{geometries}</library_geometries>
<library_visual_scenes><visual_scene id="scene"><node id="plant" name="_{name}">
{instances}</node></visual_scene></library_visual_scenes>
<scene><instance_visual_scene url="#scene"/></scene>
</COLLADA>
"##
    ))
}

fn effect(index: usize, material: &Material) -> String {
    let (mut parameters, mut paint) =
        (String::new(), format!("<color>{} 1</color>", joined(material.colour.to_array(), " ")));
    let mut cut_out = String::new();
    if material.texture.is_some() {
        parameters = format!(
            r#"<newparam sid="surface{index}"><surface type="2D"><init_from>image{index}</init_from></surface></newparam>
<newparam sid="sampler{index}"><sampler2D><source>surface{index}</source></sampler2D></newparam>"#
        );
        paint = format!(r#"<texture texture="sampler{index}" texcoord="uv"/>"#);
        if material.is_foliage() {
            cut_out = format!(r#"<transparent opaque="A_ONE">{paint}</transparent>"#);
        }
    }
    let sides = u8::from(material.is_foliage());
    format!(
        r#"<effect id="effect{index}"><profile_COMMON>{parameters}
<technique sid="common"><lambert><diffuse>{paint}</diffuse>{cut_out}</lambert></technique>
<extra><technique profile="GOOGLEEARTH"><double_sided>{sides}</double_sided></technique></extra>
</profile_COMMON></effect>
"#
    )
}

fn geometry(index: usize, Primitive { corners, triangles, .. }: &Primitive) -> String {
    let source = |kind: &str, names: &[&str], values: String| {
        let (id, count, stride) = (format!("{kind}{index}"), corners.len(), names.len());
        let parameters =
            joined(names.iter().map(|name| format!(r#"<param name="{name}" type="float"/>"#)), "");
        format!(
            r##"<source id="{id}"><float_array id="{id}-array" count="{}">{values}</float_array>
<technique_common><accessor source="#{id}-array" count="{count}" stride="{stride}">{parameters}</accessor></technique_common></source>"##,
            count * stride
        )
    };
    let positions = source(
        "positions",
        &["X", "Y", "Z"],
        joined(corners.iter().flat_map(|corner| corner.position.to_array()), " "),
    );
    let normals = source(
        "normals",
        &["X", "Y", "Z"],
        joined(corners.iter().flat_map(|corner| corner.normal.to_array()), " "),
    );
    let uvs = source(
        "uvs",
        &["S", "T"],
        joined(corners.iter().flat_map(|corner| [corner.uv.x, 1.0 - corner.uv.y]), " "),
    );
    format!(
        r##"<geometry id="part{index}"><mesh>
{positions}
{normals}
{uvs}
<vertices id="vertices{index}"><input semantic="POSITION" source="#positions{index}"/></vertices>
<triangles material="paint" count="{}"><input semantic="VERTEX" source="#vertices{index}" offset="0"/>
<input semantic="NORMAL" source="#normals{index}" offset="0"/><input semantic="TEXCOORD" source="#uvs{index}" offset="0" set="0"/>
<p>{}</p></triangles>
</mesh></geometry>
"##,
        triangles.len(),
        joined(triangles.as_flattened(), " ")
    )
}
