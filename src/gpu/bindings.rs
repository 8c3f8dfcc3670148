//! Bind groups, filled in by the names that the shaders declare.

use std::collections::BTreeMap;

use wgpu::{BindingResource, BindingType, BufferBindingType, ShaderStages, TextureSampleType};

use super::{Gpu, Shader};

/// Anything that a shader can bind.
pub trait Resource {
    fn binding(&self) -> BindingResource<'_>;
}

impl Resource for wgpu::TextureView {
    fn binding(&self) -> BindingResource<'_> {
        BindingResource::TextureView(self)
    }
}

impl Resource for wgpu::Sampler {
    fn binding(&self) -> BindingResource<'_> {
        BindingResource::Sampler(self)
    }
}

/// A resource, under the name of the shader variable that it is for.
pub type Named<'a> = (&'static str, &'a dyn Resource);

/// The layout of one bind group, read from the shaders that use it.
#[derive(Clone)]
pub struct Layout {
    gpu: Gpu,
    pub raw: wgpu::BindGroupLayout,
    label: &'static str,
    names: Vec<(u32, String)>,
}

impl Layout {
    /// Holds everything that any of the shaders declares in this group.
    pub fn new(gpu: &Gpu, shaders: &[Shader], group: u32) -> Self {
        const FILTERABLE: TextureSampleType = TextureSampleType::Float { filterable: true };
        let mut slots = BTreeMap::new();
        for shader in shaders {
            let module = gpu.shader_module(shader);
            for declared in module.reflection.declarations.iter().filter(|declared| declared.group == group) {
                let entry = wgpu::BindGroupLayoutEntry {
                    binding: declared.binding,
                    visibility: visibility(declared.ty, module.reflection.is_compute),
                    ty: declared.ty,
                    count: None,
                };
                let (name, shared) = slots.entry(declared.binding).or_insert((declared.name.clone(), entry));
                if *name != declared.name {
                    gpu.fail(format!(
                        "{} binds `{}` where another shader has `{name}`",
                        shader.path, declared.name
                    ));
                }
                if matches!(entry.ty, BindingType::Texture { sample_type: FILTERABLE, .. }) {
                    *shared = entry;
                }
            }
        }
        let entries: Vec<_> = slots.values().map(|slot| slot.1).collect();
        let raw = gpu.caches.layouts.get(&entries, || {
            gpu.device
                .create_bind_group_layout(&wgpu::BindGroupLayoutDescriptor { label: None, entries: &entries })
        });
        let names = slots.into_iter().map(|(binding, (name, _))| (binding, name)).collect();
        Self { gpu: gpu.clone(), raw, label: shaders[0].path, names }
    }

    /// Order does not matter, and resources that the shaders do not declare are ignored. So several
    /// passes can share one list.
    pub fn bind(&self, resources: &[Named<'_>]) -> wgpu::BindGroup {
        let mut entries = Vec::with_capacity(self.names.len());
        for (binding, name) in &self.names {
            match resources.iter().find(|named| named.0 == name) {
                Some((_, resource)) => {
                    entries.push(wgpu::BindGroupEntry { binding: *binding, resource: resource.binding() });
                }
                None => self
                    .gpu
                    .fail(format!("{} declares `{name}`, but its pass binds no such name", self.label)),
            }
        }
        let descriptor =
            wgpu::BindGroupDescriptor { label: Some(self.label), layout: &self.raw, entries: &entries };
        self.gpu.device.create_bind_group(&descriptor)
    }
}

fn visibility(ty: BindingType, is_compute: bool) -> ShaderStages {
    match ty {
        _ if is_compute => ShaderStages::COMPUTE,
        // WebGPU lets no vertex shader write to a buffer.
        BindingType::Buffer { ty: BufferBindingType::Storage { read_only: false }, .. } => {
            ShaderStages::FRAGMENT
        }
        _ => ShaderStages::VERTEX_FRAGMENT,
    }
}
