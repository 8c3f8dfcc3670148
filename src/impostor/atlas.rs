//! The one pair of textures that holds every sheet (the baked tiles of one level). It grows downward as
//! sheets are added.

use glam::UVec2;
#[cfg(feature = "export")]
use glam::Vec3;
#[cfg(feature = "export")]
use image::RgbaImage;

use super::grid_allocator::GridAllocator;
#[cfg(feature = "export")]
use crate::base::colour::{byte_from_unit, bytes_from_linear};
#[cfg(feature = "export")]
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
    size: UVec2,
}

/// The size of the normal and depth texture beside the colour's. Its value is the first mip that it holds.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum NormalDetail {
    Full = 0,
    /// As with the chroma of a video, the eye hardly misses it. This saves three eighths of the atlas.
    Half = 1,
}

impl NormalDetail {
    /// Of both textures, with their mips.
    pub fn bytes_for(self, size: UVec2) -> u64 {
        shapes(size, self).iter().map(TextureShape::bytes).sum()
    }
}

/// See `docs/atlas.md`.
#[cfg(feature = "export")]
pub struct Pictures {
    pub colour: RgbaImage,
    pub normal: RgbaImage,
    pub foliage: RgbaImage,
}

#[cfg(feature = "export")]
impl Pictures {
    /// The part of this size at the top left.
    pub fn cropped(self, size: UVec2) -> Self {
        let [colour, normal, foliage] = [self.colour, self.normal, self.foliage]
            .map(|picture| image::imageops::crop_imm(&picture, 0, 0, size.x, size.y).to_image());
        Self { colour, normal, foliage }
    }
}

pub struct Atlas {
    gpu: Gpu,
    /// See `Texel` in `shaders/impostor/tile.inc.wgsl` for what the two hold.
    pub colour: Texture,
    pub normal_depth: Texture,
    pub normal_detail: NormalDetail,
    allocator: GridAllocator,
    largest_height: u32,
}

impl Atlas {
    pub const MIPS: u32 = 5;
    /// Sheets are no wider. An atlas with a large budget is twice this.
    pub const WIDTH: u32 = 4096;
    /// Any atlas may grow this tall, whatever its budget.
    pub const MIN_HEIGHT: u32 = MIN_STEPS as u32 * GROWTH_ROWS;

    pub fn bytes_for(size: UVec2) -> u64 {
        NormalDetail::Full.bytes_for(size)
    }

    /// A narrow atlas wastes less along its ragged bottom edge. So it is widened only if it could not
    /// hold three quarters of the budget, which meshes share.
    pub fn width_for(gpu: &Gpu, budget_bytes: u64, normal_detail: NormalDetail) -> u32 {
        let narrow_bytes = normal_detail.bytes_for(UVec2::new(Self::WIDTH, gpu.largest_texture_side()));
        if narrow_bytes < budget_bytes / 4 * 3 { 2 * Self::WIDTH } else { Self::WIDTH }
    }

    /// An empty atlas that may grow to about `budget_bytes`.
    pub fn new(gpu: &Gpu, width: u32, budget_bytes: u64, normal_detail: NormalDetail) -> Self {
        let steps = budget_bytes / normal_detail.bytes_for(UVec2::new(width, GROWTH_ROWS));
        let largest_height =
            steps.max(MIN_STEPS).saturating_mul(GROWTH_ROWS.into()).min(gpu.largest_texture_side().into())
                as u32;
        let [colour, normal_depth] = textures(gpu, UVec2::new(width, ALIGNMENT), normal_detail);
        let allocator = GridAllocator::new(UVec2::new(width, largest_height) / ALIGNMENT);
        Self { gpu: gpu.clone(), colour, normal_depth, normal_detail, allocator, largest_height }
    }

    pub fn size(&self) -> UVec2 {
        self.colour.shape.size
    }

    /// `None` when it is full and may grow no further.
    pub fn allocate(&mut self, recorder: &mut Recorder, size: UVec2) -> Option<Region> {
        let origin = self.allocator.allocate(size / ALIGNMENT)? * ALIGNMENT;
        let UVec2 { x: width, y: height } = self.size();
        if origin.y + size.y > height {
            let taller = (origin.y + size.y).max(height + height / 64).next_multiple_of(GROWTH_ROWS);
            let [colour, normal_depth] =
                textures(&self.gpu, UVec2::new(width, taller.min(self.largest_height)), self.normal_detail);
            self.colour.copy_into(&colour, &mut recorder.encoder);
            self.normal_depth.copy_into(&normal_depth, &mut recorder.encoder);
            (self.colour, self.normal_depth) = (colour, normal_depth);
        }
        Some(Region { origin, size })
    }

    /// One mip of an atlas with full normal detail, unpacked into pictures that other programs can filter.
    #[cfg(feature = "export")]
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
        self.allocator.free(region.origin / ALIGNMENT, region.size / ALIGNMENT);
    }
}

fn shapes(size: UVec2, normal_detail: NormalDetail) -> [TextureShape; 2] {
    [0, normal_detail as u32].map(|first_mip| TextureShape {
        mips: Atlas::MIPS - first_mip,
        ..TextureShape::flat(size >> first_mip, wgpu::TextureFormat::Rgba8Unorm)
    })
}

fn textures(gpu: &Gpu, size: UVec2, normal_detail: NormalDetail) -> [Texture; 2] {
    shapes(size, normal_detail).map(|shape| gpu.texture("atlas", shape, wgpu::TextureUsages::STORAGE_BINDING))
}
