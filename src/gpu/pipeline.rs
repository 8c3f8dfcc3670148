//! Compute and render pipelines without the boilerplate.

use std::sync::{Arc, Mutex};

use wgpu::ComputePass;

use super::bindings::{Layout, Named};
use super::cache::Cache;
use super::reflect::{Reflection, reflect};
use super::{Buffer, Gpu, Shader};
use crate::base::sync::locked;

pub struct ShaderModule {
    #[cfg(feature = "app")]
    pub source: String,
    pub raw: wgpu::ShaderModule,
    pub reflection: Reflection,
}

/// A pipeline that is replaced in place when its shader is reloaded.
#[derive(Clone)]
pub struct Reloadable<T>(Arc<Mutex<T>>);

impl<T: Clone> Reloadable<T> {
    fn new(pipeline: T) -> Self {
        Self(Arc::new(Mutex::new(pipeline)))
    }

    pub fn current(&self) -> T {
        locked(&self.0).clone()
    }

    #[cfg(feature = "app")]
    pub(super) fn replace(&self, pipeline: T) {
        *locked(&self.0) = pipeline;
    }
}

pub type RasterPipeline = Reloadable<wgpu::RenderPipeline>;

#[derive(Default)]
pub struct Caches {
    pub modules: Cache<Shader, Arc<ShaderModule>>,
    pub layouts: Cache<Vec<wgpu::BindGroupLayoutEntry>, wgpu::BindGroupLayout>,
    pub kernels: Cache<(Shader, wgpu::BindGroupLayout), Reloadable<wgpu::ComputePipeline>>,
    pub rasters: Cache<Raster, RasterPipeline>,
}

impl ShaderModule {
    pub(super) fn compile(gpu: &Gpu, shader: &Shader, source: String) -> Result<Self, String> {
        let reflection = reflect(&source)?;
        let descriptor = wgpu::ShaderModuleDescriptor {
            label: Some(shader.path),
            source: wgpu::ShaderSource::Wgsl((&source).into()),
        };
        Ok(Self {
            raw: gpu.device.create_shader_module(descriptor),
            #[cfg(feature = "app")]
            source,
            reflection,
        })
    }
}

impl Gpu {
    /// A shader with a fault comes back empty, and the next [`check`](Self::check) reports the fault.
    pub(super) fn shader_module(&self, shader: &Shader) -> Arc<ShaderModule> {
        self.caches.modules.get(shader, || {
            let source = shader.source(self.shader_folder.as_deref()).map_err(|error| error.to_string());
            let module =
                source.and_then(|source| ShaderModule::compile(self, shader, source)).or_else(|fault| {
                    self.fail(format!("cannot compile {}: {fault}", shader.path));
                    ShaderModule::compile(self, shader, String::new())
                });
            Arc::new(module.expect("an empty shader has no faults"))
        })
    }

    fn pipeline_layout(&self, groups: &[wgpu::BindGroupLayout]) -> wgpu::PipelineLayout {
        let groups: Vec<_> = groups.iter().map(Some).collect();
        self.device.create_pipeline_layout(&wgpu::PipelineLayoutDescriptor {
            bind_group_layouts: &groups,
            ..Default::default()
        })
    }
}

/// A compute shader whose entry point is `main` and whose bindings are all in group 0.
pub struct Kernel {
    layout: Layout,
    pipeline: Reloadable<wgpu::ComputePipeline>,
}

impl Kernel {
    pub fn new(gpu: &Gpu, shader: &Shader) -> Self {
        let (layout, module) = (Layout::new(gpu, &[*shader], 0), gpu.shader_module(shader));
        let key = (*shader, layout.raw.clone());
        Self {
            layout,
            pipeline: gpu.caches.kernels.get(&key, || Reloadable::new(Self::compile(gpu, &key, &module))),
        }
    }

    pub(super) fn compile(
        gpu: &Gpu,
        (shader, layout): &(Shader, wgpu::BindGroupLayout),
        module: &ShaderModule,
    ) -> wgpu::ComputePipeline {
        gpu.device.create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
            label: Some(shader.path),
            layout: Some(&gpu.pipeline_layout(std::slice::from_ref(layout))),
            module: &module.raw,
            entry_point: Some("main"),
            compilation_options: Default::default(),
            cache: None,
        })
    }

    pub fn run(&self, pass: &mut ComputePass<'_>, resources: &[Named<'_>], [x, y]: [u32; 2]) {
        if x > 0 {
            self.bind(pass, resources);
            pass.dispatch_workgroups(x, y, 1);
        }
    }

    pub fn run_indirect(
        &self,
        pass: &mut ComputePass<'_>,
        resources: &[Named<'_>],
        groups: &Buffer,
        offset: u64,
    ) {
        self.bind(pass, resources);
        pass.dispatch_workgroups_indirect(groups, offset);
    }

    fn bind(&self, pass: &mut ComputePass<'_>, resources: &[Named<'_>]) {
        pass.set_pipeline(&self.pipeline.current());
        pass.set_bind_group(0, &self.layout.bind(resources), &[]);
    }
}

/// Describes a render pipeline. The whole description is the cache's key, so no field can be left out of it.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Raster {
    pub shader: Shader,
    pub layouts: Vec<wgpu::BindGroupLayout>,
    pub vertex: &'static str,
    pub fragment: &'static str,
    pub vertex_layout: Option<wgpu::VertexBufferLayout<'static>>,
    pub targets: Vec<wgpu::TextureFormat>,
    pub blend: Option<wgpu::BlendState>,
    pub depth_format: wgpu::TextureFormat,
    /// The depth test, and whether to write depth.
    pub depth: Option<(wgpu::CompareFunction, bool)>,
    pub cull_back: bool,
    pub topology: wgpu::PrimitiveTopology,
    pub samples: u32,
    /// Values for the fragment shader's `override` constants.
    pub overrides: Vec<(&'static str, u32)>,
}

impl Raster {
    pub fn new(shader: Shader, layouts: &[&Layout], targets: &[wgpu::TextureFormat]) -> Self {
        Self {
            shader,
            layouts: layouts.iter().map(|layout| layout.raw.clone()).collect(),
            topology: wgpu::PrimitiveTopology::TriangleList,
            vertex: "vertex",
            fragment: "fragment",
            vertex_layout: None,
            targets: targets.into(),
            blend: None,
            depth_format: wgpu::TextureFormat::Depth32Float,
            depth: None,
            cull_back: false,
            samples: 1,
            overrides: Vec::new(),
        }
    }

    pub fn build(&self, gpu: &Gpu) -> RasterPipeline {
        gpu.caches.rasters.get(self, || Reloadable::new(self.compile(gpu, &gpu.shader_module(&self.shader))))
    }

    pub(super) fn compile(
        &self,
        gpu: &Gpu,
        ShaderModule { raw: module, .. }: &ShaderModule,
    ) -> wgpu::RenderPipeline {
        let target = |&format| {
            Some(wgpu::ColorTargetState { format, blend: self.blend, write_mask: wgpu::ColorWrites::ALL })
        };
        let targets: Vec<_> = self.targets.iter().map(target).collect();
        let constants: Vec<_> =
            self.overrides.iter().map(|&(name, value)| (name, f64::from(value))).collect();
        let buffers: Vec<_> = self.vertex_layout.iter().cloned().map(Some).collect();
        gpu.device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
            label: Some(&format!("{} {}", self.shader.path, self.fragment)),
            layout: Some(&gpu.pipeline_layout(&self.layouts)),
            vertex: wgpu::VertexState {
                module,
                entry_point: Some(self.vertex),
                compilation_options: Default::default(),
                buffers: &buffers,
            },
            fragment: Some(wgpu::FragmentState {
                module,
                entry_point: Some(self.fragment),
                compilation_options: wgpu::PipelineCompilationOptions {
                    constants: &constants,
                    ..Default::default()
                },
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
            multisample: wgpu::MultisampleState { count: self.samples, ..Default::default() },
            multiview_mask: None,
            cache: None,
        })
    }
}
