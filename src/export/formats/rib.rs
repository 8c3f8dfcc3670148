//! RenderMan RIB, version 3.2 of the interface, with its textures and one shader.

use std::fmt::Write;

use image::RgbaImage;

use super::{SCENE_FOV_DEG, Sidecars, framing, joined};
use crate::base::error::{Error, Result};
use crate::export::model::{Material, Model};

/// No standard shader reads opacity from a texture. A renderer finds this one by its file's name.
const SHADER_NAME: &str = "wildwood";
const SHADER: &str = r#"/* Matte, with colour and opacity from an sRGB texture. Light passes through leaves. */
surface wildwood(string texturename = ""; float masked = 0)
{
    color paint = color texture(texturename);
    normal facing = faceforward(normalize(N), I);
    setcomp(paint, 0, pow(comp(paint, 0), 2.2));
    setcomp(paint, 1, pow(comp(paint, 1), 2.2));
    setcomp(paint, 2, pow(comp(paint, 2), 2.2));
    Oi = Os * (1 - masked + masked * float texture(texturename[3]));
    Ci = Oi * Cs * paint * (ambient() + diffuse(facing) + 0.3 * masked * diffuse(-facing));
}
"#;

pub fn write(model: &Model, level: usize, sidecars: &mut Sidecars<'_>) -> Result<String> {
    let (mut textures, mut shapes) = (String::new(), String::new());
    for (index, primitive) in model.levels[level].primitives.iter().enumerate() {
        let (corners, material) = (|| primitive.corners.iter(), &primitive.material);
        let _ = writeln!(
            shapes,
            "AttributeBegin\n{}\nPointsPolygons [{}]\n[{}]\n\"P\" [{}]\n\"N\" [{}]\n\"st\" [{}]\n\"Cs\" [{}]\nAttributeEnd",
            surface(index, material, sidecars, &mut textures)?,
            joined(primitive.triangles.iter().map(|_| 3), " "),
            joined(primitive.triangles.as_flattened(), " "),
            joined(corners().flat_map(|corner| corner.position.to_array()), " "),
            joined(corners().flat_map(|corner| corner.normal.to_array()), " "),
            joined(corners().flat_map(|corner| corner.uv.to_array()), " "),
            joined(corners().flat_map(|corner| (corner.shade * material.factor()).to_array()), " "),
        );
    }
    let shader_path = sidecars.beside.with_file_name(format!("{SHADER_NAME}.sl"));
    if !textures.is_empty() && sidecars.files.iter().all(|(path, _)| *path != shader_path) {
        sidecars.files.push((shader_path, SHADER.into()));
    }
    let ((centre, distance), name) = (framing(model), model.level_name(level));
    // The camera looks along +Z in a left-handed space, so the world is mirrored in Z.
    Ok(format!(
        r#"##RenderMan RIB
version 3.03
{textures}Display "{name}.tif" "file" "rgba"
Format 1024 1024 1
Exposure 1 2.2
Projection "perspective" "fov" [{SCENE_FOV_DEG}]
Translate 0 0 {distance}
Scale 1 1 -1
Translate {}
WorldBegin
LightSource "ambientlight" 1 "intensity" [0.3]
LightSource "distantlight" 2 "intensity" [1.2] "from" [3 4 3] "to" [0 0 0]
Attribute "identifier" "string name" ["{name}"]
Sides 2
{shapes}WorldEnd
"#,
        joined((-centre).to_array(), " ")
    ))
}

/// Returns the material's `Surface` request, and adds to `textures` the request that prepares its texture.
fn surface(
    index: usize,
    material: &Material,
    sidecars: &mut Sidecars<'_>,
    textures: &mut String,
) -> Result<String> {
    let Some(picture) = &material.texture else { return Ok(r#"Surface "matte""#.into()) };
    let file = sidecars.add(&format!("-{index}-colour.tif"), tiff_bytes(picture)?);
    let texture = sidecars.name(&format!("-{index}-colour.tex"));
    let (wrap, masked) = if material.is_foliage() { ("clamp", 1) } else { ("periodic", 0) };
    let _ = writeln!(textures, r#"MakeTexture "{file}" "{texture}" "{wrap}" "{wrap}" "box" 1 1"#);
    Ok(format!(r#"Surface "{SHADER_NAME}" "string texturename" ["{texture}"] "float masked" [{masked}]"#))
}

/// TIFF is the one format that every RenderMan renderer reads.
fn tiff_bytes(picture: &RgbaImage) -> Result<Vec<u8>> {
    let mut bytes = std::io::Cursor::new(Vec::new());
    picture
        .write_to(&mut bytes, image::ImageFormat::Tiff)
        .map_err(|error| Error::Invalid(format!("cannot encode a TIFF: {error}")))?;
    Ok(bytes.into_inner())
}
