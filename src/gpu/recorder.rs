//! Records passes, and times each by its name.

use bytemuck::Pod;
use glam::UVec2;
use web_time::Instant;

#[cfg(feature = "export")]
use super::TextureShape;
use super::allocations::Recording;
use super::arena::{Arena, Transient};
use super::resource::uniform_bytes;
use super::timestamps::{PassTime, Queries, Timing, Timings};
use super::{Buffer, Gpu};

/// What a render pass draws into. Clearing is to zero, which is far away in reversed depth.
#[derive(Clone, Copy, Default)]
pub struct Attachments<'a> {
    pub colours: &'a [&'a wgpu::TextureView],
    pub depth: Option<&'a wgpu::TextureView>,
    pub clear_colours: bool,
    pub clear_depth: bool,
    /// The origin and size of the rectangle to draw in, if not all.
    pub viewport: Option<(UVec2, UVec2)>,
}

pub struct Recorder {
    gpu: Gpu,
    pub encoder: wgpu::CommandEncoder,
    arena: Arena,
    timing: Timing,
    passes: Vec<PassTime>,
    queries: Queries,
    started: Instant,
    /// Whether someone else submits the encoder.
    is_borrowed: bool,
    _recording: Recording,
}

impl Recorder {
    pub fn new(gpu: &Gpu, timing: Timing) -> Self {
        Self {
            gpu: gpu.clone(),
            encoder: gpu.device.create_command_encoder(&Default::default()),
            arena: Arena::default(),
            timing,
            passes: Vec::new(),
            queries: Queries::default(),
            started: Instant::now(),
            is_borrowed: false,
            _recording: gpu.allocations.begin_recording(),
        }
    }

    /// Records into someone else's encoder, which they submit.
    pub fn within<T>(gpu: &Gpu, encoder: &mut wgpu::CommandEncoder, work: impl FnOnce(&mut Self) -> T) -> T {
        let mut recorder = Self { is_borrowed: true, ..Self::new(gpu, Timing::Off) };
        std::mem::swap(encoder, &mut recorder.encoder);
        let outcome = work(&mut recorder);
        std::mem::swap(encoder, &mut recorder.encoder);
        recorder.arena.upload(gpu);
        let pool = gpu.arena_chunks.clone();
        encoder.on_submitted_work_done(move || recorder.arena.release(&pool));
        outcome
    }

    /// A uniform for this recorder's passes.
    pub fn uniform<T: encase::ShaderType + encase::internal::WriteInto>(&mut self, value: &T) -> Transient {
        self.arena.push(&self.gpu, &uniform_bytes(value))
    }

    /// Vertices or instances for this recorder's passes.
    pub fn vertices<T: Pod>(&mut self, items: &[T]) -> Transient {
        self.arena.push(&self.gpu, bytemuck::cast_slice(items))
    }

    /// Unlike [`Gpu::write`], this takes effect after the commands that are already recorded.
    pub fn write<T: Pod>(&mut self, buffer: &Buffer, first: usize, items: &[T]) {
        let (source, offset) = (self.gpu.upload("staging", items), first * size_of::<T>());
        self.encoder.copy_buffer_to_buffer(&source, 0, buffer, offset as u64, size_of_val(items) as u64);
    }

    pub fn compute(&mut self, name: &'static str) -> wgpu::ComputePass<'_> {
        let queries = self.begin(name);
        let timestamp_writes = queries.as_ref().map(|(query_set, first)| wgpu::ComputePassTimestampWrites {
            query_set,
            beginning_of_pass_write_index: Some(*first),
            end_of_pass_write_index: Some(first + 1),
        });
        self.encoder.begin_compute_pass(&wgpu::ComputePassDescriptor { label: Some(name), timestamp_writes })
    }

    pub fn render(&mut self, name: &'static str, attachments: Attachments<'_>) -> wgpu::RenderPass<'_> {
        fn operations<T: Default>(clear: bool) -> wgpu::Operations<T> {
            let load = if clear { wgpu::LoadOp::Clear(T::default()) } else { wgpu::LoadOp::Load };
            wgpu::Operations { load, store: wgpu::StoreOp::Store }
        }
        let Attachments { colours, depth, clear_colours, clear_depth, viewport } = attachments;
        let queries = self.begin(name);
        let colour = |&view| {
            let ops = operations(clear_colours);
            Some(wgpu::RenderPassColorAttachment { view, depth_slice: None, resolve_target: None, ops })
        };
        let mut pass = self.encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
            label: Some(name),
            color_attachments: &colours.iter().map(colour).collect::<Vec<_>>(),
            depth_stencil_attachment: depth.map(|view| wgpu::RenderPassDepthStencilAttachment {
                view,
                depth_ops: Some(operations(clear_depth)),
                stencil_ops: None,
            }),
            timestamp_writes: queries.as_ref().map(|(query_set, first)| wgpu::RenderPassTimestampWrites {
                query_set,
                beginning_of_pass_write_index: Some(*first),
                end_of_pass_write_index: Some(first + 1),
            }),
            ..Default::default()
        });
        if let Some((origin, size)) = viewport {
            pass.set_viewport(origin.x as f32, origin.y as f32, size.x as f32, size.y as f32, 0.0, 1.0);
            pass.set_scissor_rect(origin.x, origin.y, size.x, size.y);
        }
        pass
    }

    /// Returns the pass's query set and its first query, if it is to write timestamps.
    fn begin(&mut self, name: &'static str) -> Option<(wgpu::QuerySet, u32)> {
        match self.timing {
            Timing::Off => return None,
            Timing::Wall => self.wait_for_last_pass(),
            Timing::Timestamps => {}
        }
        self.passes.push(PassTime { name, start_ms: self.elapsed_ms(), duration_ms: 0.0 });
        if self.timing == Timing::Wall {
            return None;
        }
        let queries = self.queries.next_pass(&self.gpu);
        if queries.is_none() {
            // Times for only some of the passes would mislead.
            self.timing = Timing::Off;
        }
        queries
    }

    fn elapsed_ms(&self) -> f64 {
        self.started.elapsed().as_secs_f64() * 1e3
    }

    fn wait_for_last_pass(&mut self) {
        self.flush();
        // A failure is kept by the device, and reported by the caller's next check.
        let _ = self.gpu.wait();
        let now_ms = self.elapsed_ms();
        if let Some(pass) = self.passes.last_mut() {
            pass.duration_ms = now_ms - pass.start_ms;
        }
    }

    /// Submits what has been recorded so far, and goes on recording. Drivers reset a GPU that spends
    /// about two seconds on one submission, so long work is flushed in parts.
    pub fn flush(&mut self) {
        if self.is_borrowed {
            return;
        }
        let next = self.gpu.device.create_command_encoder(&Default::default());
        self.arena.upload(&self.gpu);
        self.gpu.submit(std::mem::replace(&mut self.encoder, next));
    }

    pub fn submit(mut self) -> Timings {
        match self.timing {
            Timing::Off => self.passes.clear(),
            Timing::Wall => self.wait_for_last_pass(),
            Timing::Timestamps => {}
        }
        let Self { gpu, mut encoder, mut arena, passes, queries, started, .. } = self;
        let ticks = queries.resolve(&gpu, &mut encoder);
        arena.upload(&gpu);
        gpu.submit(encoder);
        arena.release(&gpu.arena_chunks);
        Timings { passes, ticks, ns_per_tick: gpu.queue.get_timestamp_period().into(), started }
    }
}

#[cfg(feature = "export")]
impl Timing {
    /// Timestamps if they work, or else wall time. Some drivers offer timestamps and return only zeros,
    /// so the first call times a trial pass and waits for it.
    pub fn best(gpu: &Gpu) -> Self {
        let trial = || {
            let shape = TextureShape::flat(UVec2::splat(256), wgpu::TextureFormat::Rgba8Unorm);
            let target = gpu.texture("timestamp trial", shape, wgpu::TextureUsages::RENDER_ATTACHMENT);
            let mut recorder = Recorder::new(gpu, Self::without_waiting(gpu));
            for _ in 0..2 {
                recorder.render(
                    "trial",
                    Attachments { colours: &[&target.view], clear_colours: true, ..Default::default() },
                );
            }
            recorder.submit().wait(gpu).is_ok_and(|passes| !passes.is_empty())
        };
        if *gpu.query_pool.works.get_or_init(trial) { Self::Timestamps } else { Self::Wall }
    }
}
