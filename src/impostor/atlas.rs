//! The one pair of textures that holds every sheet (the baked tiles of one level). It grows downward as
//! sheets are added.

use glam::{UVec2, Vec3};
use guillotiere::{AllocId, AllocatorOptions, AtlasAllocator, size2};
use image::RgbaImage;

use crate::base::colour::{byte_from_unit, bytes_from_linear};
use crate::base::error::Result;
use crate::gpu::{Gpu, Recorder, Texture, TextureShape};

/// Regions start and end on whole texels of the smallest mip.
pub const ALIGNMENT: u32 = 1 << (Atlas::MIPS - 1);
const GROWTH_ROWS: u32 = 128;
/// However small the budget, the atlas may grow tall enough for one usual sheet.
const MIN_STEPS: u64 = 8;

#[derive(Debug)]
pub struct Region {
    pub origin: UVec2,
    id: AllocId,
}

/// See `docs/atlas.md`.
pub struct Pictures {
    pub colour: RgbaImage,
    pub normal: RgbaImage,
    pub foliage: RgbaImage,
}

pub struct Atlas {
    gpu: Gpu,
    /// See `Texel` in `shaders/impostor/tile.inc.wgsl` for what the two hold.
    pub colour: Texture,
    pub normal_depth: Texture,
    allocator: AtlasAllocator,
    largest_height: u32,
}

impl Atlas {
    pub const MIPS: u32 = 5;
    /// Sheets are no wider. An atlas with a large budget is twice this.
    pub const WIDTH: u32 = 4096;

    pub fn bytes_for(size: UVec2) -> u64 {
        2 * shape(size).bytes()
    }

    /// An empty atlas that may grow to about `budget_bytes`.
    pub fn new(gpu: &Gpu, width: u32, budget_bytes: u64) -> Self {
        let steps = budget_bytes / Self::bytes_for(UVec2::new(width, GROWTH_ROWS));
        let largest_height =
            (steps.max(MIN_STEPS) * u64::from(GROWTH_ROWS)).min(gpu.largest_texture_side().into()) as u32;
        let options =
            AllocatorOptions { alignment: size2(ALIGNMENT as i32, ALIGNMENT as i32), ..Default::default() };
        let [colour, normal_depth] = textures(gpu, UVec2::new(width, ALIGNMENT));
        let allocator = AtlasAllocator::with_options(size2(width as i32, ALIGNMENT as i32), &options);
        Self { gpu: gpu.clone(), colour, normal_depth, allocator, largest_height }
    }

    pub fn size(&self) -> UVec2 {
        self.colour.shape.size
    }

    /// `None` when it is full and may grow no further.
    pub fn allocate(&mut self, recorder: &mut Recorder, size: UVec2) -> Option<Region> {
        let allocation = loop {
            let height = self.allocator.size().height as u32;
            match self.allocator.allocate(size2(size.x as i32, size.y as i32)) {
                Some(allocation) => break allocation,
                None if height == self.largest_height => return None,
                None => {
                    let taller =
                        (height + height / 16 + 1).next_multiple_of(GROWTH_ROWS).min(self.largest_height);
                    self.allocator.grow(size2(self.size().x as i32, taller as i32));
                }
            }
        };
        if allocation.rectangle.max.y as u32 > self.size().y {
            let [colour, normal_depth] =
                textures(&self.gpu, self.size().with_y(self.allocator.size().height as u32));
            self.colour.copy_into(&colour, &mut recorder.encoder);
            self.normal_depth.copy_into(&normal_depth, &mut recorder.encoder);
            (self.colour, self.normal_depth) = (colour, normal_depth);
        }
        let corner = allocation.rectangle.min;
        Some(Region { origin: UVec2::new(corner.x as u32, corner.y as u32), id: allocation.id })
    }

    /// One mip, unpacked into pictures that other programs can filter.
    pub fn read(&self, gpu: &Gpu, mip: u32) -> Result<Pictures> {
        let (mut colour, mut normal) =
            (gpu.read_picture(&self.colour, mip)?, gpu.read_picture(&self.normal_depth, mip)?);
        let srgb: Vec<u8> =
            (0..=255).map(|root| bytes_from_linear(Vec3::splat(root as f32 / 255.0).powf(2.0))[0]).collect();
        colour
            .pixels_mut()
            .flat_map(|texel| &mut texel.0[..3])
            .for_each(|root| *root = srgb[usize::from(*root)]);
        let mut foliage = normal.clone();
        for (normal, foliage) in normal.pixels_mut().zip(foliage.pixels_mut()) {
            let share = byte_from_unit(f32::from(normal[2] & 7) / 7.0);
            foliage.0 = [share, share, share, u8::MAX];
            normal[2] = byte_from_unit(0.5 + 0.5 * f32::from(normal[2] >> 3) / 31.0);
        }
        Ok(Pictures { colour, normal, foliage })
    }

    pub fn free(&mut self, region: Region) {
        self.allocator.deallocate(region.id);
    }
}

fn shape(size: UVec2) -> TextureShape {
    TextureShape { mips: Atlas::MIPS, ..TextureShape::flat(size, wgpu::TextureFormat::Rgba8Unorm) }
}

fn textures(gpu: &Gpu, size: UVec2) -> [Texture; 2] {
    ["atlas colour", "atlas normal and depth"]
        .map(|label| gpu.texture(label, shape(size), wgpu::TextureUsages::STORAGE_BINDING))
}
