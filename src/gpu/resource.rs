//! Buffers and textures that count their own memory.

use bytemuck::Pod;
use glam::UVec2;
use wgpu::{BindingResource, BufferUsages, TextureFormat, TextureUsages};

use super::allocations::{Handle, Tracked};
use super::{Gpu, Resource};

/// An empty array still has to hold one element to be bound.
const MIN_BUFFER_BYTES: u64 = 256;

pub struct Buffer {
    raw: wgpu::Buffer,
    _tracked: Tracked,
}

impl std::ops::Deref for Buffer {
    type Target = wgpu::Buffer;

    fn deref(&self) -> &wgpu::Buffer {
        &self.raw
    }
}

impl Resource for Buffer {
    fn binding(&self) -> BindingResource<'_> {
        self.raw.as_entire_binding()
    }
}

#[derive(Debug, Clone, Copy)]
pub struct TextureShape {
    pub size: UVec2,
    pub format: TextureFormat,
    pub mips: u32,
    /// `Some` makes it an array texture, even with one layer.
    pub layers: Option<u32>,
}

impl TextureShape {
    pub fn flat(size: UVec2, format: TextureFormat) -> Self {
        Self { size, format, mips: 1, layers: None }
    }

    pub fn mip_size(&self, mip: u32) -> UVec2 {
        (self.size >> mip).max(UVec2::ONE)
    }

    pub fn texel_bytes(&self) -> u32 {
        self.format.block_copy_size(None).unwrap_or(4)
    }

    pub fn bytes(&self) -> u64 {
        let texels: u64 = (0..self.mips).map(|mip| self.mip_size(mip).as_u64vec2().element_product()).sum();
        texels * u64::from(self.texel_bytes() * self.layers.unwrap_or(1))
    }
}

pub struct Texture {
    pub raw: wgpu::Texture,
    pub view: wgpu::TextureView,
    pub shape: TextureShape,
    _tracked: Tracked,
}

/// How a sampler filters a texture that is seen smaller than its size.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Filter {
    /// Within the nearest mip.
    Bilinear,
    /// Trilinear, with up to this many taps along a surface that slants away. 1 is plain trilinear.
    Anisotropic(u16),
}

impl Filter {
    /// Hardware filters almost for free. A software driver pays for every tap.
    pub fn for_adapter(kind: wgpu::DeviceType) -> Self {
        if kind == wgpu::DeviceType::Cpu { Self::Bilinear } else { Self::Anisotropic(8) }
    }
}

pub(super) fn uniform_bytes<T: encase::ShaderType + encase::internal::WriteInto>(value: &T) -> Vec<u8> {
    let mut bytes = encase::UniformBuffer::new(Vec::<u8>::new());
    bytes.write(value).expect("a Vec grows to fit");
    bytes.into_inner()
}

pub(super) fn extent(size: UVec2) -> wgpu::Extent3d {
    wgpu::Extent3d { width: size.x, height: size.y, depth_or_array_layers: 1 }
}

impl Resource for Texture {
    fn binding(&self) -> BindingResource<'_> {
        self.view.binding()
    }
}

impl Texture {
    /// One mip of one layer.
    pub fn plane(&self, mip: u32, layer: u32) -> wgpu::TextureView {
        self.raw.create_view(&wgpu::TextureViewDescriptor {
            dimension: Some(wgpu::TextureViewDimension::D2),
            base_mip_level: mip,
            mip_level_count: Some(1),
            base_array_layer: layer,
            array_layer_count: Some(1),
            ..Default::default()
        })
    }

    pub(super) fn place(&self, mip: u32, layer: u32) -> wgpu::TexelCopyTextureInfo<'_> {
        wgpu::TexelCopyTextureInfo {
            mip_level: mip,
            origin: wgpu::Origin3d { x: 0, y: 0, z: layer },
            ..self.raw.as_image_copy()
        }
    }

    /// Copies every mip into the corner of a texture that is no smaller.
    pub fn copy_into(&self, larger: &Self, encoder: &mut wgpu::CommandEncoder) {
        for mip in 0..self.shape.mips {
            encoder.copy_texture_to_texture(
                self.place(mip, 0),
                larger.place(mip, 0),
                extent(self.shape.mip_size(mip)),
            );
        }
    }
}

impl Gpu {
    /// A zeroed storage buffer of `count` elements, with any further uses.
    pub fn buffer<T>(&self, label: &str, count: usize, usage: BufferUsages) -> Buffer {
        let size = ((count * size_of::<T>()) as u64).max(MIN_BUFFER_BYTES);
        let usage = usage | BufferUsages::STORAGE | BufferUsages::COPY_DST | BufferUsages::COPY_SRC;
        let descriptor =
            wgpu::BufferDescriptor { label: Some(label), size, usage, mapped_at_creation: false };
        let raw = self.device.create_buffer(&descriptor);
        Buffer { _tracked: self.allocations.track(Handle::Buffer(raw.clone()), size), raw }
    }

    pub fn upload_as<T: Pod>(&self, label: &str, items: &[T], usage: BufferUsages) -> Buffer {
        let buffer = self.buffer::<T>(label, items.len(), usage);
        self.write(&buffer, 0, items);
        buffer
    }

    pub fn upload<T: Pod>(&self, label: &str, items: &[T]) -> Buffer {
        self.upload_as(label, items, BufferUsages::empty())
    }

    pub fn write<T: Pod>(&self, buffer: &Buffer, first: usize, items: &[T]) {
        if !items.is_empty() {
            self.queue.write_buffer(buffer, (first * size_of::<T>()) as u64, bytemuck::cast_slice(items));
        }
    }

    /// For a value that outlives a frame. [`Recorder::uniform`](super::Recorder::uniform) is for the rest.
    pub fn uniform<T: encase::ShaderType + encase::internal::WriteInto>(
        &self,
        label: &str,
        value: &T,
    ) -> Buffer {
        self.upload_as(label, &uniform_bytes(value), BufferUsages::UNIFORM)
    }

    /// A texture that can be sampled and copied, with any further uses.
    pub fn texture(&self, label: &str, shape: TextureShape, usage: TextureUsages) -> Texture {
        let copying = if shape.format.block_copy_size(None).is_none() {
            TextureUsages::empty()
        } else {
            TextureUsages::COPY_DST | TextureUsages::COPY_SRC
        };
        let raw = self.device.create_texture(&wgpu::TextureDescriptor {
            label: Some(label),
            size: wgpu::Extent3d { depth_or_array_layers: shape.layers.unwrap_or(1), ..extent(shape.size) },
            mip_level_count: shape.mips,
            sample_count: 1,
            dimension: wgpu::TextureDimension::D2,
            format: shape.format,
            usage: usage | TextureUsages::TEXTURE_BINDING | copying,
            view_formats: &[],
        });
        let dimension = shape.layers.map(|_| wgpu::TextureViewDimension::D2Array);
        let view = raw.create_view(&wgpu::TextureViewDescriptor { dimension, ..Default::default() });
        Texture {
            _tracked: self.allocations.track(Handle::Texture(raw.clone()), shape.bytes()),
            raw,
            view,
            shape,
        }
    }

    pub fn render_target(&self, label: &str, size: UVec2, format: TextureFormat) -> Texture {
        self.texture(label, TextureShape::flat(size, format), TextureUsages::RENDER_ATTACHMENT)
    }

    pub fn write_texels<T: Pod>(&self, texture: &Texture, mip: u32, layer: u32, texels: &[T]) {
        let size = texture.shape.mip_size(mip);
        let layout = wgpu::TexelCopyBufferLayout {
            bytes_per_row: Some(size.x * texture.shape.texel_bytes()),
            ..Default::default()
        };
        self.queue.write_texture(
            texture.place(mip, layer),
            bytemuck::cast_slice(texels),
            layout,
            extent(size),
        );
    }

    pub fn write_rectangle<T: Pod>(&self, texture: &Texture, origin: UVec2, size: UVec2, texels: &[T]) {
        let layout = wgpu::TexelCopyBufferLayout {
            bytes_per_row: Some(size.x * texture.shape.texel_bytes()),
            ..Default::default()
        };
        let place = wgpu::TexelCopyTextureInfo {
            origin: wgpu::Origin3d { x: origin.x, y: origin.y, z: 0 },
            ..texture.place(0, 0)
        };
        self.queue.write_texture(place, bytemuck::cast_slice(texels), layout, extent(size));
    }

    pub fn upload_texture<T: Pod>(
        &self,
        label: &str,
        size: UVec2,
        format: TextureFormat,
        texels: &[T],
    ) -> Texture {
        let texture = self.texture(label, TextureShape::flat(size, format), TextureUsages::empty());
        self.write_texels(&texture, 0, 0, texels);
        texture
    }

    pub fn sampler(&self, address: wgpu::AddressMode, filter: Filter) -> wgpu::Sampler {
        self.sampler_down_to(32.0, address, filter)
    }

    pub fn sampler_down_to(
        &self,
        coarsest_mip: f32,
        address: wgpu::AddressMode,
        filter: Filter,
    ) -> wgpu::Sampler {
        let (mipmap_filter, anisotropy_clamp) = match filter {
            Filter::Bilinear => (wgpu::MipmapFilterMode::Nearest, 1),
            Filter::Anisotropic(taps) => (wgpu::MipmapFilterMode::Linear, taps),
        };
        self.device.create_sampler(&wgpu::SamplerDescriptor {
            address_mode_u: address,
            address_mode_v: address,
            mipmap_filter,
            anisotropy_clamp,
            lod_max_clamp: coarsest_mip,
            ..bilinear()
        })
    }

    pub fn comparison_sampler(
        &self,
        address: wgpu::AddressMode,
        compare: wgpu::CompareFunction,
    ) -> wgpu::Sampler {
        self.device.create_sampler(&wgpu::SamplerDescriptor {
            address_mode_u: address,
            address_mode_v: address,
            compare: Some(compare),
            ..bilinear()
        })
    }
}

fn bilinear() -> wgpu::SamplerDescriptor<'static> {
    let linear = wgpu::FilterMode::Linear;
    wgpu::SamplerDescriptor { mag_filter: linear, min_filter: linear, ..Default::default() }
}
