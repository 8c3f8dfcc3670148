//! Copies GPU data to the CPU, without waiting unless asked to.

use std::sync::{Arc, OnceLock};

use bytemuck::Pod;
#[cfg(feature = "export")]
use image::RgbaImage;

use super::Gpu;
#[cfg(feature = "export")]
use super::Texture;
use super::errors::DEVICE_LOST;
#[cfg(feature = "export")]
use super::resource::extent;
use crate::base::error::{Error, Result};
use crate::base::platform::threads;

pub struct Readback {
    staging: wgpu::Buffer,
    mapped: Arc<OnceLock<bool>>,
}

/// Counts a mapping as failed if wgpu drops its callback without calling it. Otherwise a failed
/// submission would leave [`Readback::wait`] waiting for ever.
struct MapOutcome(Arc<OnceLock<bool>>);

impl MapOutcome {
    fn report(self, is_mapped: bool) {
        let _ = self.0.set(is_mapped);
    }
}

impl Drop for MapOutcome {
    fn drop(&mut self) {
        let _ = self.0.set(false);
    }
}

impl Readback {
    pub fn request(gpu: &Gpu, encoder: &mut wgpu::CommandEncoder, source: &wgpu::Buffer, bytes: u64) -> Self {
        Self::after(gpu, encoder, bytes, |encoder, staging| {
            encoder.copy_buffer_to_buffer(source, 0, staging, 0, bytes)
        })
    }

    fn after(
        gpu: &Gpu,
        encoder: &mut wgpu::CommandEncoder,
        size: u64,
        copy: impl FnOnce(&mut wgpu::CommandEncoder, &wgpu::Buffer),
    ) -> Self {
        let usage = wgpu::BufferUsages::MAP_READ | wgpu::BufferUsages::COPY_DST;
        let staging = gpu.device.create_buffer(&wgpu::BufferDescriptor {
            label: Some("readback"),
            size,
            usage,
            mapped_at_creation: false,
        });
        copy(encoder, &staging);
        let mapped = Arc::new(OnceLock::new());
        let outcome = MapOutcome(mapped.clone());
        encoder.map_buffer_on_submit(&staging, wgpu::MapMode::Read, .., move |result| {
            outcome.report(result.is_ok())
        });
        Self { staging, mapped }
    }

    /// `None` until the GPU has finished and the device has been polled.
    pub fn try_read<T: Pod>(&self) -> Result<Option<Vec<T>>> {
        self.mapped.get().map(|&is_mapped| self.read(is_mapped)).transpose()
    }

    pub fn wait<T: Pod>(&self, gpu: &Gpu) -> Result<Vec<T>> {
        gpu.wait()?;
        // Another thread's poll may have taken the callback, and be about to run it.
        self.read(*threads::wait_for_gpu(&self.mapped)?)
    }

    fn read<T: Pod>(&self, is_mapped: bool) -> Result<Vec<T>> {
        let bytes = is_mapped.then(|| self.staging.get_mapped_range(..).ok()).flatten();
        let bytes = bytes
            .ok_or_else(|| Error::Gpu(format!("a result could not be read back; perhaps {DEVICE_LOST}")))?;
        Ok(bytemuck::pod_collect_to_vec(&bytes))
    }
}

#[cfg(feature = "export")]
impl Gpu {
    fn read_now<T: Pod>(
        &self,
        request: impl FnOnce(&mut wgpu::CommandEncoder) -> Readback,
    ) -> Result<Vec<T>> {
        let mut encoder = self.device.create_command_encoder(&Default::default());
        let readback = request(&mut encoder);
        self.submit(encoder);
        readback.wait(self)
    }

    pub fn read_buffer<T: Pod>(&self, buffer: &wgpu::Buffer, count: usize) -> Result<Vec<T>> {
        if count == 0 {
            return Ok(Vec::new());
        }
        self.read_now(|encoder| Readback::request(self, encoder, buffer, (count * size_of::<T>()) as u64))
    }

    /// One mip of a texture with four bytes to a texel.
    pub fn read_picture(&self, texture: &Texture, mip: u32) -> Result<RgbaImage> {
        let (size, texels) = (texture.shape.mip_size(mip), self.read_texels::<[u8; 4]>(texture, mip)?);
        Ok(RgbaImage::from_fn(size.x, size.y, |x, y| image::Rgba(texels[(y * size.x + x) as usize])))
    }

    pub fn read_texels<T: Pod>(&self, texture: &Texture, mip: u32) -> Result<Vec<T>> {
        let size = texture.shape.mip_size(mip);
        let row_bytes = (size_of::<T>() as u32 * size.x).next_multiple_of(wgpu::COPY_BYTES_PER_ROW_ALIGNMENT);
        let layout = wgpu::TexelCopyBufferLayout { bytes_per_row: Some(row_bytes), ..Default::default() };
        let padded: Vec<T> = self.read_now(|encoder| {
            Readback::after(self, encoder, u64::from(row_bytes) * u64::from(size.y), |encoder, buffer| {
                encoder.copy_texture_to_buffer(
                    texture.place(mip, 0),
                    wgpu::TexelCopyBufferInfo { buffer, layout },
                    extent(size),
                );
            })
        })?;
        Ok(padded
            .chunks(row_bytes as usize / size_of::<T>())
            .flat_map(|row| &row[..size.x as usize])
            .copied()
            .collect())
    }
}
