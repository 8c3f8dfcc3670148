//! The format-independent model that the exporters write: detail levels made of triangle lists,
//! each list with one material.

use std::collections::HashMap;

use glam::{UVec2, Vec2, Vec3, Vec3Swizzles, Vec4};
use image::RgbaImage;

use crate::base::colour::{byte_from_unit, bytes_from_linear};
use crate::base::error::Result;
use crate::gpu::Gpu;
use crate::impostor::{BakedSet, Tile};
use crate::mesh::{CpuMesh, Specimen};
use crate::species::Layer;
use crate::species::texture::{self, Texture};

/// Tints are quantised to this step, in sRGB bytes, so that similar ones share a material.
const COLOUR_STEP: u8 = 6;
const MAX_TEXTURED_MATERIALS: usize = 96;

pub struct Material {
    /// The linear colour. With a texture, its mean colour.
    pub colour: Vec3,
    pub texture: Option<RgbaImage>,
    /// A normal map whose green channel points up the image.
    pub normals: Option<RgbaImage>,
    /// Whether it is alpha-masked.
    pub is_foliage: bool,
    pub is_double_sided: bool,
}

#[derive(Clone, Copy)]
pub struct Corner {
    pub position: Vec3,
    pub normal: Vec3,
    /// Texture coordinates, with the origin at the image's top left.
    pub uv: Vec2,
    /// The vertex colour, which multiplies the material: the crown's self-shading and each leaf's own tint.
    pub shade: Vec3,
    pub flutter: f32,
}

#[derive(Default)]
pub struct Primitive {
    pub material: usize,
    pub corners: Vec<Corner>,
    pub triangles: Vec<[u32; 3]>,
}

pub struct Model<'a> {
    /// Only letters, digits and `_`, so that no format needs it escaped.
    pub name: String,
    pub specimen: &'a Specimen,
    pub materials: Vec<Material>,
    /// The detail levels, finest first.
    pub levels: Vec<Vec<Primitive>>,
    textures: &'a [Texture],
    material_of: HashMap<(Option<u32>, [u8; 3], bool), usize>,
}

impl<'a> Model<'a> {
    pub fn new(name: String, specimen: &'a Specimen, textures: &'a [Texture]) -> Self {
        Self {
            name,
            specimen,
            materials: Vec::new(),
            levels: Vec::new(),
            textures,
            material_of: HashMap::new(),
        }
    }

    /// How far a corner moves with the trunk, with its branch and as a leaf, each from 0 to 1.
    pub fn wind_weights(&self, corner: &Corner) -> Vec3 {
        let bounds = self.specimen.bounds;
        let rise = corner.position.y.max(0.0) / bounds.max.y.max(1e-6);
        let reach =
            corner.position.xz().length() / bounds.min.abs().max(bounds.max).xz().max_element().max(1e-6);
        Vec3::new(rise * rise, reach, corner.flutter).clamp(Vec3::ZERO, Vec3::ONE)
    }

    pub fn material_for(&mut self, look: u16, is_foliage: bool) -> usize {
        let paint = self.specimen.plant.paints[usize::from(look)];
        let layer = match paint.layer {
            Layer::Own(layer) => Some(layer),
            Layer::Blade => Some(u32::MAX),
            Layer::Plain => None,
        };
        let colour = bytes_from_linear(paint.tint / 4.0).map(|byte| byte / COLOUR_STEP);
        // Past the limit, materials are untextured: a colour per leaf must not mean thousands of images.
        let has_room = self.materials.len() < MAX_TEXTURED_MATERIALS;
        *self.material_of.entry((layer, colour, is_foliage)).or_insert_with(|| {
            let own =
                |offset: u32| layer.and_then(|layer| self.textures.get(layer.checked_add(offset)? as usize));
            let blade = (paint.layer == Layer::Blade).then(texture::blade);
            let source = own(0).or(blade.as_ref());
            let tinted = |texel: Vec4| {
                let [red, green, blue] = bytes_from_linear(texel.truncate() * paint.tint);
                [red, green, blue, byte_from_unit(texel.w)]
            };
            self.materials.push(Material {
                colour: (paint.tint * source.map_or(Vec3::splat(0.95), Texture::mean_colour)).min(Vec3::ONE),
                texture: source.filter(|_| has_room).map(|source| picture(source, tinted)),
                normals: own(1)
                    .filter(|_| has_room && (!is_foliage || paint.has_leaf_normals))
                    .map(|normals| picture(normals, |texel| texel.to_array().map(byte_from_unit))),
                is_foliage,
                is_double_sided: is_foliage
                    || self
                        .specimen
                        .plant
                        .skeleton
                        .model
                        .pieces
                        .iter()
                        .any(|it| it.look == look && it.needs_back),
            });
            self.materials.len() - 1
        })
    }

    pub fn add_level(&mut self, mesh: &CpuMesh) {
        let mut primitives: Vec<Primitive> = Vec::new();
        for (indices, is_foliage) in [(&mesh.wood, false), (&mesh.foliage, true)] {
            let (mut primitive_of, mut renumbered) = (HashMap::new(), HashMap::new());
            for triangle in indices.chunks_exact(3) {
                let look = mesh.looks[triangle[0] as usize];
                let place = *primitive_of.entry(look).or_insert_with(|| {
                    let material = self.material_for(look, is_foliage);
                    primitives.iter().position(|primitive| primitive.material == material).unwrap_or_else(
                        || {
                            primitives.push(Primitive { material, ..Primitive::default() });
                            primitives.len() - 1
                        },
                    )
                });
                let (Primitive { corners, triangles, .. }, tint) =
                    (&mut primitives[place], self.specimen.plant.paints[usize::from(look)].tint);
                triangles.push([0, 1, 2].map(|n| {
                    *renumbered.entry((place, triangle[n])).or_insert_with(|| {
                        let vertex = mesh.vertices[triangle[n] as usize];
                        let shade = (vertex.tint() / tint).min(Vec3::ONE);
                        corners.push(Corner {
                            position: vertex.position,
                            normal: vertex.normal(),
                            uv: vertex.uv(),
                            shade,
                            flutter: vertex.flutter(),
                        });
                        corners.len() as u32 - 1
                    })
                }));
            }
        }
        self.levels.push(primitives);
    }

    /// Adds a static quad for each of these tiles of a baked level to the level that was added last.
    pub fn add_billboards(&mut self, gpu: &Gpu, set: &BakedSet, level: usize, tiles: &[Tile]) -> Result<()> {
        let (origin, size) = (set.levels[level].origin, set.levels[level].sheet.size);
        let cut = |whole: &RgbaImage| {
            image::imageops::crop_imm(whole, origin.x, origin.y, size.x, size.y).to_image()
        };
        let pictures = set.atlas.read(gpu, 0)?;
        let mut normals = cut(&pictures.normal);
        normals.pixels_mut().for_each(|texel| texel[3] = u8::MAX);
        let texture = cut(&pictures.colour);
        let sum: Vec4 = texture
            .pixels()
            .map(|texel| {
                crate::base::colour::linear_from_bytes([texel[0], texel[1], texel[2]]).extend(1.0)
                    * f32::from(texel[3])
            })
            .sum();

        let mut quads = Primitive { material: self.materials.len(), ..Primitive::default() };
        for tile in tiles {
            let first = quads.corners.len() as u32;
            quads
                .triangles
                .extend([[0, 2, 3], [0, 3, 1]].map(|triangle| triangle.map(|corner| first + corner)));
            quads.corners.extend([UVec2::ZERO, UVec2::X, UVec2::Y, UVec2::ONE].map(|place| {
                let side = 2.0 * place.as_vec2() - 1.0;
                let uv = (tile.origin + place * tile.size).as_vec2() / size.as_vec2();
                let position = tile.centre + side.x * tile.axes[0] - side.y * tile.axes[1];
                Corner {
                    position,
                    normal: tile.axes[2].normalize_or(Vec3::Y),
                    uv,
                    shade: Vec3::ONE,
                    flutter: 0.0,
                }
            }));
        }
        if let Some(level) = self.levels.last_mut().filter(|_| !tiles.is_empty()) {
            level.push(quads);
            self.materials.push(Material {
                colour: sum.truncate() / sum.w.max(1.0),
                texture: Some(texture),
                normals: Some(normals),
                is_foliage: true,
                is_double_sided: true,
            });
        }
        Ok(())
    }
}

fn picture(texture: &Texture, encode: impl Fn(Vec4) -> [u8; 4]) -> RgbaImage {
    let side = texture.side();
    RgbaImage::from_fn(side, side, |x, y| image::Rgba(encode(texture.texels[(y * side + x) as usize])))
}
