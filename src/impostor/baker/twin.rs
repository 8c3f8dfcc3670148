//! The compute rasteriser against a plain CPU twin, which tests every sample in each triangle's box.

use glam::{DVec2, DVec3, Vec2};

use super::*;
use crate::base::source::Source;
use crate::gpu::twin::hash_unit;
use crate::gpu::{Timing, for_tests};
use crate::impostor::{Hull, Octahedral, Sections, Tile};
use crate::mesh::{Mesher, Plan, Specimen, Vertex};
use crate::species::Species;
use crate::species::texture::SIDE;
use crate::species::texture::{Texture, shared_layers};

/// The alpha of each layer and mip, in the bytes that the GPU has.
struct Alphas(Vec<Vec<Vec<u8>>>);

impl Alphas {
    fn new(own_layers: Vec<Texture>) -> Self {
        let mips = |layer| {
            let chain = std::iter::successors(Some(layer), |finer: &Texture| Some(finer.halved()));
            chain
                .take(SIDE.ilog2() as usize + 1)
                .map(|mip| mip.srgb_bytes().iter().map(|texel| texel[3]).collect())
                .collect()
        };
        Self(shared_layers().into_iter().chain(own_layers).map(mips).collect())
    }

    /// The nearest texel, repeating.
    fn sample(&self, layer: usize, uv: Vec2, mip: f32) -> f32 {
        let mip = ((mip + 0.5) as u32).min(SIDE.ilog2());
        let texel = (uv * (SIDE >> mip) as f32).as_uvec2() % (SIDE >> mip);
        f32::from(self.0[layer][mip as usize][(texel.y * (SIDE >> mip) + texel.x) as usize]) / 255.0
    }
}

/// For each of the tile's samples, the nearest triangle and its depth from 0 to 1.
fn rasterise(
    tile: &Tile,
    triangles: &[[Vertex; 3]],
    wood_count: usize,
    alphas: &Alphas,
) -> Vec<Option<(u32, f64)>> {
    let size = tile.size * SAMPLES_PER_SIDE;
    let project = |vertex: Vertex| {
        let offset = (vertex.position - tile.centre).as_dvec3();
        let place =
            DVec3::from(tile.axes.map(|axis| offset.dot(axis.as_dvec3()) / axis.as_dvec3().length_squared()));
        (0.5 + DVec3::new(0.5, -0.5, 0.5) * place) * size.as_dvec2().extend(1.0)
    };
    let mut samples = vec![None; size.element_product() as usize];
    for (id, corners) in (0u32..).zip(triangles) {
        let (points, uvs) = (corners.map(project), corners.map(|vertex| vertex.uv()));
        let [a, b, c] = points.map(DVec3::truncate);
        let area = (b - a).perp_dot(c - a);
        // Y runs down, so a front face has a negative area.
        if area.abs() < 1e-6 || ((id as usize) < wood_count && area > 0.0) {
            continue;
        }
        let texels = (uvs[1] - uvs[0]).perp_dot(uvs[2] - uvs[0]).abs() * (SIDE * SIDE) as f32;
        let mip = 0.5 * (texels / area.abs() as f32).max(1.0).log2();
        let (low, high) = (a.min(b).min(c).as_uvec2(), (a.max(b).max(c).as_uvec2() + 1).min(size));
        for (x, y) in (low.y..high.y).flat_map(|y| (low.x..high.x).map(move |x| (x, y))) {
            let point = DVec2::new(
                f64::from(x) + 0.05 + 0.9 * (0.618_034 * f64::from(y)).fract(),
                f64::from(y) + 0.5,
            );
            let weights =
                [(b, c), (c, a), (a, b)].map(|(from, to)| (from - point).perp_dot(to - point) / area);
            if weights.iter().any(|&weight| weight < 0.0) {
                continue;
            }
            let uv = (0..3).map(|n| uvs[n] * weights[n] as f32).sum();
            let depth = (0..3).map(|n| points[n].z * weights[n]).sum::<f64>().clamp(0.0, 1.0);
            let threshold = hash_unit(id.wrapping_mul(0x9e37_79b9).wrapping_add((y << 12) + x));
            let sample: &mut Option<(u32, f64)> = &mut samples[(y * size.x + x) as usize];
            if alphas.sample((corners[0].paint >> 24) as usize, uv, mip) > threshold
                && sample.is_none_or(|nearest| depth >= nearest.1)
            {
                *sample = Some((id, depth));
            }
        }
    }
    samples
}

fn assert_matches_twin(species: &Species, lay_out: fn(&Specimen) -> (Sheet, Plan)) {
    let (gpu, textures) = (for_tests(), species.textures(Default::default()));
    let materials = Materials::new(gpu, vec![textures.clone()]).unwrap();
    let specimen = Specimen::new(species.grow(&Default::default()).unwrap(), Materials::FIRST_OWN_LAYER);
    let (sheet, plan) = lay_out(&specimen);
    let (baker, mut recorder) = (Baker::new(gpu), Recorder::new(gpu, Timing::Off));
    let mut bake =
        Bake::new(sheet, Mesher::new(gpu).build(&mut recorder, &specimen, &plan).unwrap(), UVec2::ZERO);
    let layout = bake.take_slice(&mut { f64::INFINITY });
    let (scratch, rows) = (baker.scratch(&layout), layout.tiles.clone());
    let samples = baker.sample_buffer(layout.texel_count());
    baker.draw(&mut recorder, layout, &scratch, &samples, &bake.source, &materials);
    recorder.submit();

    let samples_per_texel = SAMPLES_PER_SIDE.pow(2) as usize;
    let samples: Vec<[u32; 2]> =
        gpu.read_buffer(&samples, samples_per_texel * scratch.texel_count as usize).unwrap();
    let texels: Vec<Texel> = gpu.read_buffer(&scratch.texels, scratch.texel_count as usize).unwrap();
    let vertices: Vec<Vertex> = gpu.read_buffer(&bake.source.vertices, plan.vertex_count as usize).unwrap();
    let indices: Vec<[u32; 3]> =
        gpu.read_buffer(&bake.source.indices, plan.index_count as usize / 3).unwrap();
    let triangles: Vec<_> =
        indices.iter().map(|corners| corners.map(|index| vertices[index as usize])).collect();

    let (alphas, mut covered, mut wrong) = (Alphas::new(textures), 0, 0);
    for (tile, row) in bake.sheet.tiles.iter().zip(rows) {
        let part = &plan.parts[tile.part];
        let own = &triangles[part.wood.start as usize / 3..part.foliage.end as usize / 3];
        let found = &samples[samples_per_texel * row.first_texel as usize..];
        for (index, wanted) in (0..).zip(rasterise(tile, own, part.wood.len() / 3, &alphas)) {
            let sample = UVec2::new(index % (2 * tile.size.x), index / (2 * tile.size.x));
            let [colour, normal] = found[(4 * (sample.y / 2 * tile.size.x + sample.x / 2)
                + 2 * (sample.y % 2)
                + sample.x % 2) as usize];
            let found = (colour != 0).then_some((colour >> (32 - SAMPLE_DEPTH_BITS), normal >> 19 & 1 == 1));
            let depth_steps = f64::from((1u32 << SAMPLE_DEPTH_BITS) - 1);
            let agrees = match (wanted, found) {
                (Some((id, depth)), Some((steps, is_foliage))) => {
                    is_foliage == (id as usize >= part.wood.len() / 3)
                        && (depth * depth_steps - f64::from(steps)).abs() < 2.0
                }
                (wanted, found) => wanted.is_none() && found.is_none(),
            };
            (covered, wrong) = (covered + usize::from(wanted.is_some()), wrong + usize::from(!agrees));
        }
    }
    println!("{}: {wrong} of {covered} samples differ", species.name());
    // A sample on an edge, or with an alpha right at its threshold, may go either way.
    assert!(
        covered > 5000 && wrong * 200 < covered,
        "{}: {wrong} of {covered} samples differ",
        species.name()
    );
    let resolved: f32 = texels.iter().map(|texel| (texel[0] >> 24) as f32 / 255.0).sum();
    assert!(
        (resolved * samples_per_texel as f32 / covered as f32 - 1.0).abs() < 0.01,
        "{resolved} texels for {covered} samples"
    );
}

fn impostor(specimen: &Specimen) -> (Sheet, Plan) {
    let hull = Hull::new(specimen);
    let Octahedral { sheet, source } =
        Octahedral::new(specimen, &hull, 3, Octahedral::tile_with_side(&hull, 96));
    (sheet, source)
}

#[test]
fn small_triangles_and_cut_outs_are_drawn_as_the_twin_draws_them() {
    let load = |name| Species::load(name, "".as_ref()).unwrap();
    assert_matches_twin(&load("spruce"), impostor);
    assert_matches_twin(&load("honda"), |specimen| {
        let Sections { sheet, source, .. } = Sections::new(specimen, 1, 200.0);
        (sheet, source)
    });
}

#[test]
fn triangles_large_enough_for_a_workgroup_are_too() {
    let grammar = "axiom: !(1)F(3)[&(40){f(4)+f(3)+f(4)+f(3)}]/(100)^(30)F(2)~(leaf,4)";
    assert_matches_twin(&Species::parse(Source::new("large.lsys", grammar)).unwrap(), impostor);
}
