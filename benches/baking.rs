//! The compute baker beside the usual method, one render pass for each view. Both draw the same
//! mesh into the same views with four samples to a texel. Only ours also makes mips and dilates.

use glam::{Mat4, UVec2, Vec4};
use wgpu::{TextureFormat, TextureUsages};

use crate::gpu::{Gpu, Recorder, Slot, Timing};
use crate::impostor::{Atlas, Bake, Baker, Hull, Octahedral, Sheet};
use crate::mesh::{Materials, Mesh, Mesher, Vertex};
use crate::{Outcome, time};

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
        let (baker, mut atlas) = (Baker::new(&gpu), Atlas::new(&gpu, Atlas::WIDTH, u64::MAX));
        let compute = time(3, || {
            let mut recorder = Recorder::new(&gpu, Timing::Off);
            let mesh = Mesher::new(&gpu).build(&mut recorder, &specimen, &source)?;
            let region = atlas.allocate(&mut recorder, sheet.size).ok_or("the atlas is full")?;
            baker.advance(
                &mut recorder,
                &mut Bake::new(sheet.clone(), mesh, region.origin),
                &materials,
                &atlas,
                &mut { f64::INFINITY },
            );
            atlas.free(region);
            Ok::<_, Box<dyn std::error::Error>>(recorder.submit().wait(&gpu)?)
        })?;
        let usual = RenderPasses::new(&gpu, tile, sheet.size);
        let passes = time(3, || {
            let mut recorder = Recorder::new(&gpu, Timing::Off);
            let mesh = Mesher::new(&gpu).build(&mut recorder, &specimen, &source)?;
            usual.bake(&gpu, &mut recorder.encoder, &sheet, &mesh, &materials);
            recorder.submit().wait(&gpu)
        })?;
        let (views, ratio) = (sheet.tiles.len(), passes.median / compute.median);
        println!(
            "{name}, {} triangles, {views} views of {tile}: compute {compute}, render passes {passes}; {ratio:.1} times as fast",
            source.index_count / 3
        );
    }
    Ok(())
}

struct RenderPasses {
    layout: wgpu::BindGroupLayout,
    pipeline: wgpu::RenderPipeline,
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
        let source = wgpu::ShaderSource::Wgsl(
            concat!(include_str!("../shaders/mesh/vertex.inc.wgsl"), include_str!("baking.wgsl")).into(),
        );
        let module = &gpu.device.create_shader_module(wgpu::ShaderModuleDescriptor { label: None, source });
        let layout = gpu.layout("view", &[Slot::Uniform, Slot::FilteredArray, Slot::Sampler]);
        let pipeline = gpu.device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
            label: None,
            layout: Some(&gpu.device.create_pipeline_layout(&wgpu::PipelineLayoutDescriptor {
                bind_group_layouts: &[Some(&layout)],
                ..Default::default()
            })),
            vertex: wgpu::VertexState {
                module,
                entry_point: None,
                compilation_options: Default::default(),
                buffers: &[Some(Vertex::LAYOUT)],
            },
            fragment: Some(wgpu::FragmentState {
                module,
                entry_point: None,
                compilation_options: Default::default(),
                targets: &[Some(COLOUR.into()), Some(COLOUR.into())],
            }),
            primitive: Default::default(),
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
        });
        let targets = [(); 2]
            .map(|()| [texture(tile, COLOUR, SAMPLES), texture(tile, COLOUR, 1), texture(sheet, COLOUR, 1)]);
        Self { layout, pipeline, depth: texture(tile, TextureFormat::Depth32Float, SAMPLES), targets }
    }

    fn bake(
        &self,
        gpu: &Gpu,
        encoder: &mut wgpu::CommandEncoder,
        sheet: &Sheet,
        mesh: &Mesh,
        materials: &Materials,
    ) {
        fn cleared<T: Default>() -> wgpu::Operations<T> {
            wgpu::Operations { load: wgpu::LoadOp::Clear(T::default()), store: wgpu::StoreOp::Discard }
        }
        for tile in &sheet.tiles {
            let [x, y, z] = tile.axes.map(|axis| axis.extend(-axis.dot(tile.centre)) / axis.length_squared());
            let matrix =
                gpu.uniform("view", &Mat4::from_cols(x, y, (z + Vec4::W) / 2.0, Vec4::W).transpose());
            let attachments = self.targets.each_ref().map(|[samples, mean, _]| {
                Some(wgpu::RenderPassColorAttachment {
                    view: samples,
                    depth_slice: None,
                    resolve_target: Some(mean),
                    ops: cleared(),
                })
            });
            let mut pass = encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
                color_attachments: &attachments,
                depth_stencil_attachment: Some(wgpu::RenderPassDepthStencilAttachment {
                    view: &self.depth,
                    depth_ops: Some(cleared()),
                    stencil_ops: None,
                }),
                ..Default::default()
            });
            pass.set_pipeline(&self.pipeline);
            pass.set_bind_group(
                0,
                &gpu.bind(
                    &self.layout,
                    &[
                        matrix.binding(),
                        materials.texture.binding(),
                        wgpu::BindingResource::Sampler(&materials.sampler),
                    ],
                ),
                &[],
            );
            pass.set_vertex_buffer(0, mesh.vertices.slice(..));
            pass.set_index_buffer(mesh.indices.slice(..), wgpu::IndexFormat::Uint32);
            pass.draw_indexed(0..mesh.parts[0].foliage.end, 0, 0..1);
            drop(pass);
            for [mean, atlas] in self.targets.iter().map(|[_, mean, atlas]| [mean.texture(), atlas.texture()])
            {
                let place = wgpu::TexelCopyTextureInfo {
                    origin: wgpu::Origin3d { x: tile.origin.x, y: tile.origin.y, z: 0 },
                    ..atlas.as_image_copy()
                };
                encoder.copy_texture_to_texture(mean.as_image_copy(), place, mean.size());
            }
        }
    }
}
