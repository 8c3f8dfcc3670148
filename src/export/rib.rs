//! RenderMan RIB, using only the standard shaders of version 3.2 of the interface.

use std::fmt::Write;

use super::model::Model;
use super::{SCENE_FOV_DEG, framing, joined};

pub fn write(model: &Model<'_>) -> String {
    let ((centre, distance), name) = (framing(model), &model.name);
    // The camera looks along +Z in a left-handed space, so the world is mirrored in Z.
    let mut text = format!(
        r#"##RenderMan RIB
version 3.03
Display "{name}.tif" "file" "rgba"
Format 1024 1024 1
Projection "perspective" "fov" [{SCENE_FOV_DEG}]
Translate 0 0 {distance}
Scale 1 1 -1
Translate {}
WorldBegin
LightSource "ambientlight" 1 "intensity" [0.3]
LightSource "distantlight" 2 "intensity" [1.2] "from" [3 4 3] "to" [0 0 0]
Attribute "identifier" "string name" ["{name}"]
Surface "matte"
Sides 2
"#,
        joined((-centre).to_array(), " ")
    );
    for primitive in &model.levels[0] {
        let corners = || primitive.corners.iter();
        let _ = writeln!(
            text,
            "AttributeBegin\nColor [{}]\nPointsPolygons [{}]\n[{}]\n\"P\" [{}]\n\"N\" [{}]\n\"st\" [{}]\nAttributeEnd",
            joined(model.materials[primitive.material].colour.to_array(), " "),
            joined(primitive.triangles.iter().map(|_| 3), " "),
            joined(primitive.triangles.as_flattened(), " "),
            joined(corners().flat_map(|corner| corner.position.to_array()), " "),
            joined(corners().flat_map(|corner| corner.normal.to_array()), " "),
            joined(corners().flat_map(|corner| corner.uv.to_array()), " "),
        );
    }
    text + "WorldEnd\n"
}
