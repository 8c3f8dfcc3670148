//! Compute and render pipelines without the boilerplate. Bindings are numbered in the order given.

use wgpu::{BindingResource, BindingType, ComputePass, TextureSampleType, TextureViewDimension};

use super::{Buffer, Gpu, Shader};

/// Wide dispatches wrap into rows of this many groups; see `linear_index` in `common/dispatch.inc.wgsl`.
pub const GROUPS_PER_ROW: u32 = 1024;
pub const GROUP_SIZE: u32 = 64;

/// Enough workgroups for one thread per item.
pub fn groups_for(items: usize) -> [u32; 2] {
    let groups = items.div_ceil(GROUP_SIZE as usize) as u32;
    let rows = groups.div_ceil(GROUPS_PER_ROW).max(1);
    [groups.div_ceil(rows), rows]
}

/// A compute shader whose entry point is `main` and whose bindings are all in group 0.
pub struct Kernel {
    device: wgpu::Device,
    pipeline: wgpu::ComputePipeline,
}

impl Kernel {
    pub fn new(gpu: &Gpu, shader: &Shader) -> Self {
        let build = || {
            gpu.device.create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
                label: Some(shader.path),
                layout: None,
                module: &shader.compile(gpu),
                entry_point: Some("main"),
                compilation_options: Default::default(),
                cache: None,
            })
        };
        Self { device: gpu.device.clone(), pipeline: gpu.caches.kernels.get(shader.path.into(), build) }
    }

    pub fn run(&self, pass: &mut ComputePass<'_>, resources: &[BindingResource<'_>], [x, y]: [u32; 2]) {
        if x > 0 {
            self.bind(pass, resources);
            pass.dispatch_workgroups(x, y, 1);
        }
    }

    pub fn run_indirect(
        &self,
        pass: &mut ComputePass<'_>,
        resources: &[BindingResource<'_>],
        groups: &Buffer,
        offset: u64,
    ) {
        self.bind(pass, resources);
        pass.dispatch_workgroups_indirect(groups, offset);
    }

    fn bind(&self, pass: &mut ComputePass<'_>, resources: &[BindingResource<'_>]) {
        pass.set_pipeline(&self.pipeline);
        pass.set_bind_group(
            0,
            &bind_group(&self.device, &self.pipeline.get_bind_group_layout(0), resources),
            &[],
        );
    }
}

fn bind_group(
    device: &wgpu::Device,
    layout: &wgpu::BindGroupLayout,
    resources: &[BindingResource<'_>],
) -> wgpu::BindGroup {
    let entries: Vec<_> = (0..)
        .zip(resources)
        .map(|(binding, resource)| wgpu::BindGroupEntry { binding, resource: resource.clone() })
        .collect();
    device.create_bind_group(&wgpu::BindGroupDescriptor { label: None, layout, entries: &entries })
}

/// One binding of a render pipeline.
#[derive(Debug, Clone, Copy)]
pub enum Slot {
    Uniform,
    Storage,
    Filtered,
    FilteredArray,
    Unfiltered,
    DepthArray,
    Sampler,
    Comparison,
}

impl Slot {
    fn binding_type(self) -> BindingType {
        let buffer = |ty| BindingType::Buffer { ty, has_dynamic_offset: false, min_binding_size: None };
        let texture = |sample_type, view_dimension| BindingType::Texture {
            sample_type,
            view_dimension,
            multisampled: false,
        };
        match self {
            Self::Uniform => buffer(wgpu::BufferBindingType::Uniform),
            Self::Storage => buffer(wgpu::BufferBindingType::Storage { read_only: true }),
            Self::Filtered => {
                texture(TextureSampleType::Float { filterable: true }, TextureViewDimension::D2)
            }
            Self::FilteredArray => {
                texture(TextureSampleType::Float { filterable: true }, TextureViewDimension::D2Array)
            }
            Self::Unfiltered => {
                texture(TextureSampleType::Float { filterable: false }, TextureViewDimension::D2)
            }
            Self::DepthArray => texture(TextureSampleType::Depth, TextureViewDimension::D2Array),
            Self::Sampler => BindingType::Sampler(wgpu::SamplerBindingType::Filtering),
            Self::Comparison => BindingType::Sampler(wgpu::SamplerBindingType::Comparison),
        }
    }
}

/// A render pipeline. The shader, entry points, targets and depth test identify it.
#[derive(Clone, Copy)]
pub struct Raster<'a> {
    pub shader: Shader,
    pub layouts: &'a [&'a wgpu::BindGroupLayout],
    pub vertex: &'a str,
    pub fragment: &'a str,
    pub vertex_layout: Option<&'a wgpu::VertexBufferLayout<'a>>,
    pub targets: &'a [wgpu::TextureFormat],
    pub blend: Option<wgpu::BlendState>,
    pub depth_format: wgpu::TextureFormat,
    /// The depth test, and whether to write depth.
    pub depth: Option<(wgpu::CompareFunction, bool)>,
    pub cull_back: bool,
    pub topology: wgpu::PrimitiveTopology,
}

impl<'a> Raster<'a> {
    pub fn new(
        shader: Shader,
        layouts: &'a [&'a wgpu::BindGroupLayout],
        targets: &'a [wgpu::TextureFormat],
    ) -> Self {
        Self {
            shader,
            layouts,
            topology: wgpu::PrimitiveTopology::TriangleList,
            vertex: "vertex",
            fragment: "fragment",
            vertex_layout: None,
            targets,
            blend: None,
            depth_format: wgpu::TextureFormat::Depth32Float,
            depth: None,
            cull_back: false,
        }
    }

    pub fn build(self, gpu: &Gpu) -> wgpu::RenderPipeline {
        let key = format!(
            "{:?}",
            (self.shader.path, self.vertex, self.fragment, self.targets, self.depth, self.depth_format)
        );
        gpu.caches.rasters.get(key, || self.compile(gpu))
    }

    fn compile(self, gpu: &Gpu) -> wgpu::RenderPipeline {
        let module = &self.shader.compile(gpu);
        let layouts: Vec<_> = self.layouts.iter().copied().map(Some).collect();
        let layout = gpu.device.create_pipeline_layout(&wgpu::PipelineLayoutDescriptor {
            bind_group_layouts: &layouts,
            ..Default::default()
        });
        let target = |&format| {
            Some(wgpu::ColorTargetState { format, blend: self.blend, write_mask: wgpu::ColorWrites::ALL })
        };
        let targets: Vec<_> = self.targets.iter().map(target).collect();
        let buffers: Vec<_> = self.vertex_layout.into_iter().cloned().map(Some).collect();
        gpu.device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
            label: Some(self.fragment),
            layout: Some(&layout),
            vertex: wgpu::VertexState {
                module,
                entry_point: Some(self.vertex),
                compilation_options: Default::default(),
                buffers: &buffers,
            },
            fragment: Some(wgpu::FragmentState {
                module,
                entry_point: Some(self.fragment),
                compilation_options: Default::default(),
                targets: &targets,
            }),
            primitive: wgpu::PrimitiveState {
                topology: self.topology,
                cull_mode: self.cull_back.then_some(wgpu::Face::Back),
                ..Default::default()
            },
            depth_stencil: self.depth.map(|(compare, write)| wgpu::DepthStencilState {
                format: self.depth_format,
                depth_write_enabled: Some(write),
                depth_compare: Some(compare),
                stencil: Default::default(),
                bias: Default::default(),
            }),
            multisample: Default::default(),
            multiview_mask: None,
            cache: None,
        })
    }
}

impl Gpu {
    pub fn layout(&self, label: &str, slots: &[Slot]) -> wgpu::BindGroupLayout {
        let entry = |(binding, slot): (u32, &Slot)| wgpu::BindGroupLayoutEntry {
            binding,
            visibility: wgpu::ShaderStages::VERTEX_FRAGMENT,
            ty: slot.binding_type(),
            count: None,
        };
        let entries: Vec<_> = (0..).zip(slots).map(entry).collect();
        self.device.create_bind_group_layout(&wgpu::BindGroupLayoutDescriptor {
            label: Some(label),
            entries: &entries,
        })
    }

    pub fn bind(&self, layout: &wgpu::BindGroupLayout, resources: &[BindingResource<'_>]) -> wgpu::BindGroup {
        bind_group(&self.device, layout, resources)
    }
}
