//! glTF 2.0: walks the scene's nodes, and gathers their meshes in the scene's own space.

mod document;
mod materials;

use std::path::Path;

use glam::{DMat3, DMat4, DQuat, DVec2, DVec3, Mat4, Quat, Vec3};
use gltf_json::mesh::{Mode, Primitive, Semantic};
use gltf_json::validation::Checked;
use gltf_json::{Index, Node, Root, Skin};

use super::levels::Levels;
use super::{Model, ModelVertex};
use crate::base::error::{Error, Result};
use document::{Document, damaged};
use materials::Materials;

const INSTANCING: &str = "EXT_mesh_gpu_instancing";
/// The extensions that are read, or that cannot change a matt plant's shape or colour.
const HANDLED: &str = "EXT_mesh_gpu_instancing EXT_texture_webp KHR_mesh_quantization KHR_texture_transform \
    KHR_materials_pbrSpecularGlossiness KHR_lights_punctual KHR_materials_unlit KHR_materials_specular KHR_materials_ior \
    KHR_materials_sheen KHR_materials_clearcoat KHR_materials_emissive_strength KHR_materials_diffuse_transmission \
    KHR_xmp_json_ld MSFT_lod";
/// Bounds the work for a file that places a mesh without end.
const MAX_PLACED_MESHES: usize = 1_000_000;

fn is_handled(extension: &&String) -> bool {
    HANDLED.split_whitespace().any(|known| known == *extension)
}

fn check(root: &Root) -> Result<()> {
    if !root.asset.version.starts_with('2') {
        return Err(damaged(format!("its version is {:.20}", root.asset.version)));
    }
    root.extensions_required.iter().find(|it| !is_handled(it)).map_or(Ok(()), |extension| {
        Err(Error::Invalid(format!(
            "it needs the extension {extension:.60}, which is not read; export the model without it, and uncompressed"
        )))
    })
}

pub fn read(bytes: &[u8], folder: &Path) -> Result<Model> {
    let document = Document::new(bytes, folder, check)?;
    let (root, mut model, mut materials) = (&document.root, Model::default(), Materials::default());
    for extension in root.extensions_used.iter().filter(|it| !is_handled(it)).take(20) {
        model.warn(format!("the extension {extension:.60} is not read"));
    }
    let levels =
        Levels::new(root.nodes.iter().filter_map(|node| Some((node.name.as_deref()?, node.mesh.is_some()))));
    let mut open: Vec<_> =
        top_nodes(&document)?.into_iter().rev().map(|node| (node, DMat4::IDENTITY)).collect();
    let (mut is_visited, mut placed) = (vec![false; root.nodes.len()], 0);
    let (mut transforms, mut meshes) = (vec![DMat4::IDENTITY; root.nodes.len()], Vec::new());
    while let Some((index, parent)) = open.pop() {
        let node = document.get(index)?;
        if std::mem::replace(&mut is_visited[index.value()], true) {
            return Err(damaged(format!("node {index} has two parents, or is its own ancestor")));
        }
        if let Some(reason) = node.name.as_ref().and_then(|name| levels.reason_to_skip(name)) {
            model.warn(reason.into());
            continue;
        }
        let transform = parent * local_transform(node);
        open.extend(node.children.iter().flatten().rev().map(|&child| (child, transform)));
        transforms[index.value()] = transform;
        meshes.extend(node.mesh.map(|mesh| (node, mesh, transform)));
    }
    for (node, mesh, transform) in meshes {
        // A skinned mesh is placed by its joints, and not by its node.
        let transform = node.skin.map_or(Ok(transform), |skin| rest_pose(&document, skin, &transforms))?;
        let (primitives, instances) = (&document.get(mesh)?.primitives, instances(&document, node)?);
        placed += instances.len() * primitives.len().max(1);
        if placed > MAX_PLACED_MESHES {
            return Err(Error::Limit(format!("it places over {MAX_PLACED_MESHES} meshes")));
        }
        for instance in instances {
            for primitive in primitives {
                add_primitive(&document, primitive, transform * instance, &mut materials, &mut model)?;
            }
        }
    }
    Ok(model)
}

/// Those of the file's own scene, or of its first. With no scene, all that have no parent.
fn top_nodes(document: &Document<'_>) -> Result<Vec<Index<Node>>> {
    let root = &document.root;
    if let Some(scene) = root.scene.map(|scene| document.get(scene)).transpose()?.or(root.scenes.first()) {
        return Ok(scene.nodes.clone());
    }
    let children = root.nodes.iter().flat_map(|node| node.children.iter().flatten());
    let children: std::collections::HashSet<usize> = children.map(Index::value).collect();
    Ok((0..root.nodes.len())
        .filter(|node| !children.contains(node))
        .map(|node| Index::new(node as u32))
        .collect())
}

fn local_transform(node: &Node) -> DMat4 {
    let parts = || {
        let rotation = node.rotation.map_or(Quat::IDENTITY, |it| Quat::from_array(it.0).normalize());
        Mat4::from_scale_rotation_translation(
            node.scale.map_or(Vec3::ONE, Vec3::from),
            rotation,
            node.translation.unwrap_or_default().into(),
        )
    };
    node.matrix.as_ref().map_or_else(parts, Mat4::from_cols_array).as_dmat4()
}

/// At rest, every joint of a skin moves the mesh in the same way, so the first stands for all.
fn rest_pose(document: &Document<'_>, skin: Index<Skin>, transforms: &[DMat4]) -> Result<DMat4> {
    let skin = document.get(skin)?;
    let joint = skin.joints.first().and_then(|joint| transforms.get(joint.value()));
    let binds = skin.inverse_bind_matrices.map_or(Ok(Vec::new()), |it| document.read::<16>(it))?;
    Ok(*joint.unwrap_or(&DMat4::IDENTITY) * binds.first().map_or(DMat4::IDENTITY, DMat4::from_cols_array))
}

fn instances(document: &Document<'_>, node: &Node) -> Result<Vec<DMat4>> {
    let Some(extension) = node.extensions.as_ref().and_then(|it| it.others.get(INSTANCING)) else {
        return Ok(vec![DMat4::IDENTITY]);
    };
    let accessor = |name: &str| extension["attributes"][name].as_u64().map(|index| Index::new(index as u32));
    let read = |name: &str| accessor(name).map_or(Ok(Vec::new()), |index| document.read::<3>(index));
    let (places, scales) = (read("TRANSLATION")?, read("SCALE")?);
    let turns = accessor("ROTATION").map_or(Ok(Vec::new()), |index| document.read::<4>(index))?;
    let instance = |index: usize| {
        let turn = turns.get(index).map_or(DQuat::IDENTITY, |&turn| DQuat::from_array(turn).normalize());
        let [scale, place] = [(&scales, 1.0), (&places, 0.0)]
            .map(|(all, usual)| all.get(index).map_or(DVec3::splat(usual), |&it| it.into()));
        DMat4::from_scale_rotation_translation(scale, turn, place)
    };
    Ok((0..places.len().max(scales.len()).max(turns.len()).min(MAX_PLACED_MESHES + 1))
        .map(instance)
        .collect())
}

fn add_primitive(
    document: &Document<'_>,
    primitive: &Primitive,
    transform: DMat4,
    materials: &mut Materials,
    model: &mut Model,
) -> Result<()> {
    let attribute = |semantic| primitive.attributes.get(&Checked::Valid(semantic)).copied();
    let (Checked::Valid(mode @ (Mode::Triangles | Mode::TriangleStrip | Mode::TriangleFan)), Some(positions)) =
        (primitive.mode, attribute(Semantic::Positions))
    else {
        model.warn("its points and lines are not drawn".into());
        return Ok(());
    };
    let (material, mapping) = materials.get(document, primitive.material, model)?;
    let positions = document.read::<3>(positions)?;
    for (semantic, &index) in &primitive.attributes {
        if document.get(index)?.count.0 != positions.len() as u64 {
            return Err(damaged(format!(
                "a mesh's {} and its POSITION differ in length",
                semantic.to_string()
            )));
        }
    }
    let [normals, colours] = [Semantic::Normals, Semantic::Colors(0)]
        .map(|it| attribute(it).map_or(Ok(Vec::new()), |it| document.read::<3>(it)));
    let (normals, colours) = (normals?, colours?);
    let uvs =
        attribute(Semantic::TexCoords(mapping.set)).map_or(Ok(Vec::new()), |it| document.read::<2>(it))?;
    if uvs.is_empty() && model.materials[usize::from(material)].needs_uvs() {
        model.warn("some meshes have a texture and no texture coordinates".into());
    }
    let for_normals = DMat3::from_mat4(transform).inverse().transpose();
    let vertex = |(index, &position): (usize, &[f64; 3])| ModelVertex {
        position: transform.transform_point3(position.into()).as_vec3(),
        normal: normals
            .get(index)
            .map_or(Vec3::ZERO, |&it| (for_normals * DVec3::from(it)).normalize_or_zero().as_vec3()),
        uv: mapping
            .transform
            .transform_point2(uvs.get(index).map_or(DVec2::splat(0.5), |&it| it.into()).as_vec2()),
        colour: colours.get(index).map_or(Vec3::ONE, |&it| DVec3::from(it).as_vec3()),
    };

    let indices: Vec<u32> = match primitive.indices {
        Some(indices) => document.read::<1>(indices)?.into_iter().map(|[index]| index as u32).collect(),
        None => (0..positions.len() as u32).collect(),
    };
    let mut triangles: Vec<[u32; 3]> = match mode {
        Mode::TriangleStrip => {
            indices.windows(3).enumerate().map(|(at, it)| [it[0], it[1 + at % 2], it[2 - at % 2]]).collect()
        }
        Mode::TriangleFan => indices.windows(2).skip(1).map(|it| [indices[0], it[0], it[1]]).collect(),
        _ => indices.as_chunks().0.to_vec(),
    };
    // A mirrored node turns its triangles inside out.
    if transform.determinant() < 0.0 {
        triangles.iter_mut().for_each(|corners| corners.swap(1, 2));
    }
    model.add_mesh(positions.iter().enumerate().map(vertex).collect(), triangles, material)
}
