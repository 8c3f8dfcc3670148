//! The terrain and the water of a plot, as meshes.

use glam::{IVec2, UVec2, Vec2, Vec3, Vec3Swizzles};
use serde_json::{Value, json};

use super::PaintGround;
use crate::base::error::Result;
use crate::base::png::compact_png_bytes;
use crate::export::formats::gltf::Document;
use crate::export::model::Corner;
use crate::world::{Heightfield, Plot, World, on_triangles};

const MOST_QUADS: f32 = 512.0;
const TEXTURE_SIDE: f32 = 2048.0;
const WATER_COLOUR: [f32; 4] = [0.02, 0.06, 0.08, 0.85];

/// The terrain's own quads that cover a plot, or every second, fourth and so on if those are too many.
pub struct Grid {
    plot: Plot,
    quads: UVec2,
    heights: Vec<f32>,
}

impl Grid {
    pub fn new(terrain: &Heightfield, plot: Plot) -> Self {
        let (plot, half_m) = (plot.within(terrain.size_m), terrain.size_m / 2.0);
        let mut quad_m = terrain.cell_m() / terrain.steps() as f32;
        while (plot.size() / quad_m).max_element() > MOST_QUADS + 0.5 {
            quad_m *= 2.0;
        }
        let first = ((plot.low + half_m) / quad_m + 1e-3).floor();
        let quads = (((plot.high + half_m) / quad_m - 1e-3).ceil() - first).max(Vec2::ONE);
        let plot = Plot { low: first * quad_m - half_m, high: (first + quads) * quad_m - half_m };
        let mut grid = Self { plot, quads: quads.as_uvec2(), heights: Vec::new() };
        grid.heights = grid.corners().map(|corner| terrain.ground_at(grid.point_of(corner))).collect();
        grid
    }

    fn corners(&self) -> impl Iterator<Item = IVec2> + use<> {
        let quads = self.quads.as_ivec2();
        (0..=quads.y).flat_map(move |z| (0..=quads.x).map(move |x| IVec2::new(x, z)))
    }

    fn quad_m(&self) -> Vec2 {
        self.plot.size() / self.quads.as_vec2()
    }

    fn point_of(&self, corner: IVec2) -> Vec2 {
        self.plot.low + corner.as_vec2() * self.quad_m()
    }

    fn height_of(&self, corner: IVec2) -> f32 {
        let corner = corner.clamp(IVec2::ZERO, self.quads.as_ivec2()).as_uvec2();
        self.heights[(corner.y * (self.quads.x + 1) + corner.x) as usize]
    }

    pub fn height_at(&self, point: Vec3) -> f32 {
        on_triangles((point.xz() - self.plot.low) / self.quad_m(), |corner| self.height_of(corner)).0
    }

    fn add_mesh(&self, document: &mut Document, name: &str, material: Value) -> usize {
        let corner = |corner: IVec2| {
            let rises = IVec2::AXES.map(|step| self.height_of(corner + step) - self.height_of(corner - step));
            Corner {
                position: self.point_of(corner).extend(self.height_of(corner)).xzy(),
                normal: (-Vec2::from(rises) / self.quad_m()).extend(2.0).xzy().normalize(),
                uv: corner.as_vec2() / self.quads.as_vec2(),
                ..bytemuck::Zeroable::zeroed()
            }
        };
        let (corners, row): (Vec<Corner>, _) = (self.corners().map(corner).collect(), self.quads.x + 1);
        let firsts = (0..row * self.quads.y).filter(|first| first % row < self.quads.x);
        let indices: Vec<u32> =
            firsts.flat_map(|first| [0, row + 1, 1, 0, row, row + 1].map(|n| first + n)).collect();
        let material = document.own_material(material);
        let primitive = document.plain_primitive(&corners, &indices, material);
        let mesh = document.mesh(name, vec![primitive]);
        document.node(json!({ "name": name, "mesh": mesh }))
    }
}

/// Returns the new nodes.
pub fn add(
    document: &mut Document,
    world: &World,
    grid: &Grid,
    paint: PaintGround<'_>,
) -> Result<Vec<usize>> {
    let size = grid.plot.size() / grid.plot.size().max_element() * TEXTURE_SIDE;
    let picture = paint(grid.plot, size.ceil().as_uvec2().map(u32::next_power_of_two))?;
    let texture = document.texture(&compact_png_bytes(&picture)?, true);
    let surface = json!({ "baseColorTexture": texture, "metallicFactor": 0 });
    let mut nodes = vec![grid.add_mesh(
        document,
        "terrain",
        json!({ "name": "ground", "pbrMetallicRoughness": surface }),
    )];

    if let Some(water_m) =
        world.water_m.filter(|&water_m| grid.heights.iter().any(|&height| height < water_m))
    {
        let surface = json!({ "baseColorFactor": WATER_COLOUR, "metallicFactor": 0, "roughnessFactor": 0.1 });
        let material = json!({ "name": "water", "alphaMode": "BLEND", "pbrMetallicRoughness": surface });
        let sheet = Grid { plot: grid.plot, quads: UVec2::ONE, heights: vec![water_m; 4] };
        nodes.push(sheet.add_mesh(document, "water", material));
    }
    Ok(nodes)
}
