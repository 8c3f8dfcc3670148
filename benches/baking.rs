//! The compute baker beside the usual method, one render pass for each view. Both draw the same mesh
//! into the same views, with four samples to a texel and the back faces of wood culled.
//! Only ours also makes mips and dilates.

use glam::{Mat4, UVec2, Vec4};
use wgpu::{TextureFormat, TextureUsages};

use crate::gpu::{Filter, Gpu, Recorder, Resource, Timing, declarations};
use crate::impostor::{Atlas, Bake, Baker, Hull, NormalDetail, Octahedral, Sheet};
use crate::mesh::{Materials, Mesh, Mesher, VERTEX_CONSTANTS, Vertex};
use crate::{Outcome, time_in_turn};

const SAMPLES: u32 = 4;
const COLOUR: TextureFormat = TextureFormat::Rgba8Unorm;

pub fn baking() -> Outcome {
    let gpu = Gpu::headless()?;
    println!("{}", gpu.name());
    for name in ["honda", "spruce", "oak"] {
        let (specimen, materials) = crate::meshing::specimen(&gpu, name)?;
        let hull = Hull::new(&specimen);
        let tile = Octahedral::tile_within(&hull, Octahedral::DEFAULT_VIEWS, Octahedral::DEFAULT_BYTES);
        let Octahedral { sheet, source } = Octahedral::new(&specimen, &hull, Octahedral::DEFAULT_VIEWS, tile);
        let (baker, mut atlas) =
            (Baker::new(&gpu), Atlas::new(&gpu, Atlas::WIDTH, u64::MAX, NormalDetail::Full));
        let by_compute = || {
            let mut recorder = Recorder::new(&gpu, Timing::Off);
            let mesh = Mesher::new(&gpu).build(&mut recorder, &specimen, &source)?;
            let region = atlas.allocate(&mut recorder, sheet.size).ok_or("the atlas is full")?;
            baker.finish(
                &mut recorder,
                &mut Bake::new(sheet.clone(), mesh, region.origin),
                &materials,
                &atlas,
            );
            atlas.free(region);
            Ok(recorder.submit().wait(&gpu).map(drop)?)
        };
        let usual = RenderPasses::new(&gpu, tile, sheet.size);
        let by_passes = || {
            let mut recorder = Recorder::new(&gpu, Timing::Off);
            let mesh = Mesher::new(&gpu).build(&mut recorder, &specimen, &source)?;
            usual.bake(&gpu, &mut recorder, &sheet, &mesh, &materials);
            Ok(recorder.submit().wait(&gpu).map(drop)?)
        };
        let [compute, passes] = time_in_turn(7, by_compute, by_passes)?;
        let (views, ratio) = (sheet.tiles.len(), passes.median / compute.median);
        println!(
            "{name}, {} triangles, {views} views of {tile}: compute {compute}, render passes {passes}; {ratio:.1} times as fast",
            source.index_count / 3
        );
    }
    Ok(())
}

fn bind_group_layout(gpu: &Gpu) -> wgpu::BindGroupLayout {
    let types = [
        wgpu::BindingType::Buffer {
            ty: wgpu::BufferBindingType::Uniform,
            has_dynamic_offset: false,
            min_binding_size: None,
        },
        wgpu::BindingType::Texture {
            sample_type: wgpu::TextureSampleType::Float { filterable: true },
            view_dimension: wgpu::TextureViewDimension::D2Array,
            multisampled: false,
        },
        wgpu::BindingType::Sampler(wgpu::SamplerBindingType::Filtering),
    ];
    let visibility = wgpu::ShaderStages::VERTEX_FRAGMENT;
    let entries: Vec<_> = (0..)
        .zip(types)
        .map(|(binding, ty)| wgpu::BindGroupLayoutEntry { binding, visibility, ty, count: None })
        .collect();
    gpu.device.create_bind_group_layout(&wgpu::BindGroupLayoutDescriptor { label: None, entries: &entries })
}

struct RenderPasses {
    layout: wgpu::BindGroupLayout,
    wood: wgpu::RenderPipeline,
    foliage: wgpu::RenderPipeline,
    sampler: wgpu::Sampler,
    depth: wgpu::TextureView,
    /// For colour and for normal: the samples, their mean, and the atlas.
    targets: [[wgpu::TextureView; 3]; 2],
}

impl RenderPasses {
    fn new(gpu: &Gpu, tile: UVec2, sheet: UVec2) -> Self {
        let texture = |size: UVec2, format, sample_count| {
            let copies = if sample_count == 1 {
                TextureUsages::COPY_SRC | TextureUsages::COPY_DST
            } else {
                TextureUsages::empty()
            };
            let size = wgpu::Extent3d { width: size.x, height: size.y, depth_or_array_layers: 1 };
            let (dimension, usage) = (wgpu::TextureDimension::D2, TextureUsages::RENDER_ATTACHMENT | copies);
            let shape = wgpu::TextureDescriptor {
                label: None,
                size,
                mip_level_count: 1,
                sample_count,
                dimension,
                format,
                usage,
                view_formats: &[],
            };
            gpu.device.create_texture(&shape).create_view(&Default::default())
        };
        let source = declarations(VERTEX_CONSTANTS)
            + include_str!("../shaders/mesh/vertex.inc.wgsl")
            + include_str!("baking.wgsl");
        let source = wgpu::ShaderSource::Wgsl(source.into());
        let module = &gpu.device.create_shader_module(wgpu::ShaderModuleDescriptor { label: None, source });
        let layout = bind_group_layout(gpu);
        let pipeline = |fragment, cull_mode| {
            gpu.device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
                label: None,
                layout: Some(&gpu.device.create_pipeline_layout(&wgpu::PipelineLayoutDescriptor {
                    bind_group_layouts: &[Some(&layout)],
                    ..Default::default()
                })),
                vertex: wgpu::VertexState {
                    module,
                    entry_point: None,
                    compilation_options: Default::default(),
                    buffers: &[Some(VERTICES)],
                },
                fragment: Some(wgpu::FragmentState {
                    module,
                    entry_point: Some(fragment),
                    compilation_options: Default::default(),
                    targets: &[Some(COLOUR.into()), Some(COLOUR.into())],
                }),
                primitive: wgpu::PrimitiveState { cull_mode, ..Default::default() },
                depth_stencil: Some(wgpu::DepthStencilState {
                    format: TextureFormat::Depth32Float,
                    depth_write_enabled: Some(true),
                    depth_compare: Some(wgpu::CompareFunction::Greater),
                    stencil: Default::default(),
                    bias: Default::default(),
                }),
                multisample: wgpu::MultisampleState { count: SAMPLES, ..Default::default() },
                multiview_mask: None,
                cache: None,
            })
        };
        let targets = [(); 2]
            .map(|()| [texture(tile, COLOUR, SAMPLES), texture(tile, COLOUR, 1), texture(sheet, COLOUR, 1)]);
        // Wood has no alpha test, which lets the GPU reject its hidden fragments early.
        let (wood, foliage) = (pipeline("wood", Some(wgpu::Face::Back)), pipeline("foliage", None));
        let sampler = gpu.sampler(wgpu::AddressMode::Repeat, Filter::Bilinear);
        Self {
            layout,
            wood,
            foliage,
            sampler,
            depth: texture(tile, TextureFormat::Depth32Float, SAMPLES),
            targets,
        }
    }

    fn bake(&self, gpu: &Gpu, recorder: &mut Recorder, sheet: &Sheet, mesh: &Mesh, materials: &Materials) {
        fn cleared<T: Default>() -> wgpu::Operations<T> {
            wgpu::Operations { load: wgpu::LoadOp::Clear(T::default()), store: wgpu::StoreOp::Discard }
        }
        for tile in &sheet.tiles {
            let [x, y, z] = tile.axes.map(|axis| axis.extend(-axis.dot(tile.centre)) / axis.length_squared());
            let matrix = recorder.uniform(&Mat4::from_cols(x, y, (z + Vec4::W) / 2.0, Vec4::W).transpose());
            let attachments = self.targets.each_ref().map(|[samples, mean, _]| {
                Some(wgpu::RenderPassColorAttachment {
                    view: samples,
                    depth_slice: None,
                    resolve_target: Some(mean),
                    ops: cleared(),
                })
            });
            let mut pass = recorder.encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
                color_attachments: &attachments,
                depth_stencil_attachment: Some(wgpu::RenderPassDepthStencilAttachment {
                    view: &self.depth,
                    depth_ops: Some(cleared()),
                    stencil_ops: None,
                }),
                ..Default::default()
            });
            let resources = [matrix.binding(), materials.texture.binding(), self.sampler.binding()];
            let entries: Vec<_> = (0..)
                .zip(resources)
                .map(|(binding, resource)| wgpu::BindGroupEntry { binding, resource })
                .collect();
            let group = wgpu::BindGroupDescriptor { label: None, layout: &self.layout, entries: &entries };
            pass.set_bind_group(0, &gpu.device.create_bind_group(&group), &[]);
            pass.set_vertex_buffer(0, mesh.vertices.slice(..));
            pass.set_index_buffer(mesh.indices.slice(..), wgpu::IndexFormat::Uint32);
            for (pipeline, indices) in
                [(&self.wood, &mesh.parts[0].wood), (&self.foliage, &mesh.parts[0].foliage)]
            {
                pass.set_pipeline(pipeline);
                pass.draw_indexed(indices.clone(), 0, 0..1);
            }
            drop(pass);
            for [mean, atlas] in self.targets.iter().map(|[_, mean, atlas]| [mean.texture(), atlas.texture()])
            {
                let place = wgpu::TexelCopyTextureInfo {
                    origin: wgpu::Origin3d { x: tile.origin.x, y: tile.origin.y, z: 0 },
                    ..atlas.as_image_copy()
                };
                recorder.encoder.copy_texture_to_texture(mean.as_image_copy(), place, mean.size());
            }
        }
    }
}

const VERTICES: wgpu::VertexBufferLayout<'static> = wgpu::VertexBufferLayout {
    array_stride: size_of::<Vertex>() as u64,
    step_mode: wgpu::VertexStepMode::Vertex,
    attributes: &wgpu::vertex_attr_array![0 => Float32x3, 1 => Snorm8x4, 2 => Uint32x2],
};
