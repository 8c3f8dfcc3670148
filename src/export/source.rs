//! The plant that is being exported, and how its meshes become primitives with materials.

use std::collections::HashMap;
use std::sync::{Arc, Mutex};

use glam::{Vec3, Vec4};
use image::RgbaImage;

use super::model::{Corner, Material, Primitive, Stem};
use crate::base::colour::{byte_from_unit, bytes_from_linear};
use crate::base::error::Result;
use crate::base::sync::locked;
use crate::gpu::Gpu;
use crate::mesh::{CpuMesh, Materials, Plan, Specimen};
use crate::species::texture::{self, Texture};
use crate::species::{Layer, Plant};

/// Tints are quantised to this step, in sRGB bytes, so that similar ones share a material.
const COLOUR_STEP: u8 = 6;
const MAX_TEXTURED_MATERIALS: usize = 96;
/// Below 0.5, so that thin needles do not vanish in an engine's mipmaps.
const ALPHA_CUTOFF: f32 = 0.35;

/// The texture layer, the quantised tint, and whether it is foliage.
type MaterialKey = (Option<u32>, [u8; 3], bool);

pub struct Source<'a> {
    pub gpu: &'a Gpu,
    pub specimen: Specimen,
    pub materials: &'a Materials,
    textures: &'a [Texture],
    made: Mutex<HashMap<MaterialKey, Arc<Material>>>,
}

impl<'a> Source<'a> {
    /// `materials` holds `textures` and no other species'.
    pub fn new(gpu: &'a Gpu, plant: Plant, textures: &'a [Texture], materials: &'a Materials) -> Self {
        let specimen = Specimen::new(plant, Materials::FIRST_OWN_LAYER);
        Self { gpu, specimen, materials, textures, made: Mutex::default() }
    }

    fn material(&self, look: u16, is_foliage: bool) -> Arc<Material> {
        let Plant { paints, skeleton, .. } = &self.specimen.plant;
        let paint = paints[usize::from(look)];
        let layer = match paint.layer {
            Layer::Own(layer) => Some(layer),
            Layer::Blade => Some(u32::MAX),
            Layer::Plain => None,
        };
        let colour = bytes_from_linear(paint.tint / 4.0).map(|byte| byte / COLOUR_STEP);
        let mut made = locked(&self.made);
        // Past the limit, materials are untextured: a colour per leaf must not mean thousands of images.
        let has_room = made.len() < MAX_TEXTURED_MATERIALS;
        let make = || {
            let own =
                |offset: u32| layer.and_then(|layer| self.textures.get(layer.checked_add(offset)? as usize));
            let blade = (paint.layer == Layer::Blade).then(texture::blade);
            let source = own(0).or(blade.as_ref());
            let tinted = |texel: Vec4| {
                let [red, green, blue] = bytes_from_linear(texel.truncate() * paint.tint);
                [red, green, blue, byte_from_unit(texel.w)]
            };
            Arc::new(Material {
                colour: (paint.tint * source.map_or(Vec3::splat(0.95), Texture::mean_colour)).min(Vec3::ONE),
                texture: source.filter(|_| has_room).map(|source| picture(source, tinted)),
                normals: own(1)
                    .filter(|_| has_room && (!is_foliage || paint.has_leaf_normals))
                    .map(|normals| picture(normals, |texel| texel.to_array().map(byte_from_unit))),
                translucency: paint.translucency,
                cutoff: is_foliage.then_some(ALPHA_CUTOFF),
                is_double_sided: is_foliage
                    || skeleton.model.pieces.iter().any(|it| it.look == look && it.needs_back),
            })
        };
        made.entry((layer, colour, is_foliage)).or_insert_with(make).clone()
    }

    /// Meshes a plan of one part.
    pub fn mesh(&self, plan: &Plan) -> Result<Vec<Primitive>> {
        let mut mesh = CpuMesh::fetch(self.gpu, &self.specimen, plan)?;
        mesh.close_feet(plan, 0);
        Ok(self.primitives(&mesh))
    }

    pub fn primitives(&self, mesh: &CpuMesh) -> Vec<Primitive> {
        let mut primitives: Vec<Primitive> = Vec::new();
        for (indices, is_foliage) in [(&mesh.wood, false), (&mesh.foliage, true)] {
            let (mut primitive_of, mut renumbered) = (HashMap::new(), HashMap::new());
            for triangle in indices.as_chunks::<3>().0 {
                let look = mesh.looks[triangle[0] as usize];
                let place = *primitive_of.entry(look).or_insert_with(|| {
                    let material = self.material(look, is_foliage);
                    let known = primitives.iter().position(|it| Arc::ptr_eq(&it.material, &material));
                    known.unwrap_or_else(|| {
                        primitives.push(Primitive { material, ..Primitive::default() });
                        primitives.len() - 1
                    })
                });
                let (Primitive { corners, triangles, .. }, tint) =
                    (&mut primitives[place], self.specimen.plant.paints[usize::from(look)].tint);
                triangles.push(triangle.map(|index| {
                    *renumbered.entry((place, index)).or_insert_with(|| {
                        let vertex = mesh.vertices[index as usize];
                        corners.push(Corner {
                            position: vertex.position,
                            normal: vertex.normal(),
                            uv: mesh.uvs[index as usize],
                            shade: (vertex.tint() / tint).min(Vec3::ONE),
                            flutter: vertex.flutter(),
                        });
                        corners.len() as u32 - 1
                    })
                }));
            }
        }
        primitives
    }

    pub fn stems(&self) -> Vec<Stem> {
        let skeleton = &self.specimen.plant.skeleton;
        let (continuations, mut stems) = (skeleton.continuations(), Vec::new());
        for first in (0..skeleton.segments.len()).filter(|&at| !skeleton.segments[at].continues_parent()) {
            let run = std::iter::successors(Some(first), |&at| continuations[at].map(|next| next as usize));
            let run: Vec<_> = run.map(|at| skeleton.segments[at]).collect();
            stems.extend(run.chunk_by(|a, b| a.look == b.look).map(|segments| Stem {
                colour: self.material(segments[0].look, false).colour,
                segments: segments.into(),
            }));
        }
        stems
    }
}

fn picture(texture: &Texture, encode: impl Fn(Vec4) -> [u8; 4]) -> RgbaImage {
    let side = texture.side();
    RgbaImage::from_fn(side, side, |x, y| image::Rgba(encode(texture.texels[(y * side + x) as usize])))
}
