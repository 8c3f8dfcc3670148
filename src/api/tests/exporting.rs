//! Meshes, atlases and files as data.

use std::collections::HashMap;
use std::path::Path;

use glam::{Vec2, Vec3};

use crate::api::*;
use crate::gpu::for_tests;
use crate::{ChainForm, Error};

fn exporter() -> Exporter {
    Exporter::new(&for_tests().device, &for_tests().queue).unwrap()
}

fn grown(name: &str) -> Plant {
    Species::load(name).unwrap().grow(&Growth::from_seed(1)).unwrap()
}

fn triangles(mesh: &Mesh) -> impl Iterator<Item = [Vertex; 3]> {
    mesh.indices
        .as_chunks()
        .0
        .iter()
        .map(|triangle: &[u32; 3]| triangle.map(|corner| mesh.vertices[corner as usize]))
}

#[test]
fn a_chain_runs_down_from_its_budget_to_upright_quads_with_dilated_textures() {
    let options = ExportOptions::default().triangles(2000).texture_size(512).levels(ChainForm::Nodes);
    let levels = exporter().levels(&grown("hazel"), &options).unwrap();
    let counts: Vec<usize> =
        levels.iter().map(|level| level.meshes.iter().flat_map(triangles).count()).collect();
    assert!((1900..=2000).contains(&counts[0]) && counts.is_sorted_by(|a, b| a >= &(3 * b)), "{counts:?}");
    assert!(levels.is_sorted_by(|finer, coarser| finer.min_screen_height > coarser.min_screen_height));

    let last = &levels[levels.len() - 1];
    assert!(
        last.min_screen_height == 0.0 && last.meshes[0].vertices.iter().all(|it| it.normal[1].abs() < 1e-3)
    );
    for cards in levels.iter().filter_map(|level| level.meshes.last()) {
        let texture = cards.material.texture.as_ref().unwrap();
        let mean_green = |is_covered: bool| {
            let texels = texture.bytes.chunks(4).filter(|texel| (texel[3] > 127) == is_covered);
            texels.clone().map(|texel| f32::from(texel[1])).sum::<f32>() / texels.count() as f32
        };
        assert!(texture.size[0] <= 512 && (mean_green(false) / mean_green(true) - 1.0).abs() < 0.15);
        assert!(texture.bytes.chunks(4).all(|texel| texel[..3] != [0; 3]));
    }
}

#[test]
fn a_trunk_is_closed_and_faces_outward_and_its_tangents_follow_its_texture() {
    let pole = Species::from_grammar("axiom: !(1)F(4)").unwrap().grow(&Growth::from_seed(1)).unwrap();
    let levels = exporter().levels(&pole, &ExportOptions::default()).unwrap();
    let mut edges = HashMap::new();
    for corners in triangles(&levels[0].meshes[0]) {
        let ([a, b, c], [u, v, w]) =
            (corners.map(|it| Vec3::from(it.position)), corners.map(|it| Vec2::from(it.uv)));
        let (face, uv_area) = ((b - a).cross(c - a), (v - u).perp_dot(w - u));
        if face.length() < 1e-6 {
            continue;
        }
        assert!(face.dot(a - 2.0 * Vec3::Y) > 0.0 && uv_area != 0.0, "{corners:?}");
        let [x, y, z, sign] = corners[0].tangent;
        let (tangent, normal) = (Vec3::new(x, y, z), Vec3::from(corners[0].normal));
        let (along_u, along_v) =
            ((b - a) * (w - u).y - (c - a) * (v - u).y, (c - a) * (v - u).x - (b - a) * (w - u).x);
        // The bitangent points up the image, where v falls.
        assert!(
            tangent.dot(along_u / uv_area) > 0.0 && sign * normal.cross(tangent).dot(along_v / uv_area) < 0.0
        );
        let [a, b, c] = [a, b, c].map(|point| (point * 1e3).round().as_ivec3());
        [(a, b), (b, c), (c, a)].into_iter().for_each(|edge| *edges.entry(edge).or_insert(0) += 1);
    }
    assert!(edges.iter().all(|(&(from, to), count)| edges.get(&(to, from)) == Some(count)));
}

#[test]
fn files_and_atlases_come_as_bytes() {
    let (exporter, fern) = (exporter(), grown("fern"));
    let options = ExportOptions::default().triangles(100).levels(ChainForm::Files);
    let files = exporter.files(&fern, Path::new("none/fern.glb"), &options).unwrap();
    assert_eq!((files[0].0.to_str(), &files[0].1[..4]), (Some("none/fern_LOD0.glb"), &b"glTF"[..]));
    assert!(matches!(
        exporter.files(&fern, Path::new("a.glb"), &options.triangles(5)),
        Err(Error::Invalid(_))
    ));

    let atlas = exporter.atlas(&fern).unwrap();
    let layout: serde_json::Value = serde_json::from_str(&atlas.layout).unwrap();
    assert_eq!(layout["size"], serde_json::json!(atlas.colour[0].size));
    assert_eq!(atlas.normal[4].size, atlas.colour[0].size.map(|side| side / 16));
    assert!(atlas.colour[0].bytes.chunks(4).any(|texel| texel[3] == 255 && texel[1] > texel[2]));

    let files = exporter.atlas_files(&fern, Path::new("")).unwrap();
    let ktx =
        ktx2::Reader::new(&files.iter().find(|file| file.0.ends_with("colour.ktx2")).unwrap().1[..]).unwrap();
    assert_eq!((ktx.header().format, ktx.levels().len()), (Some(ktx2::Format::R8G8B8A8_SRGB), 5));
    for (level, mip) in ktx.levels().zip(&atlas.colour) {
        let mut bytes = Vec::with_capacity(mip.bytes.len());
        ruzstd::decoding::FrameDecoder::new().decode_all_to_vec(level.data, &mut bytes).unwrap();
        assert!(bytes == mip.bytes);
    }
}
