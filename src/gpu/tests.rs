use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use wgpu::{BufferUsages, TextureFormat};

use super::timestamps::{MAX_SETS, pass_times};
use super::*;

const ADD: Shader = Shader { path: "add.wgsl", constants: &[] };
const ADD_SOURCE: &str = "@group(0) @binding(5) var<uniform> amount: u32;
@group(0) @binding(2) var<storage, read_write> total: u32;
@compute @workgroup_size(1) fn main() {
    total += amount;
}";

/// A device of its own, which reads `add.wgsl` from a folder.
struct Adder {
    gpu: Gpu,
    kernel: Kernel,
    folder: tempfile::TempDir,
}

impl Adder {
    fn new(source: &str) -> Self {
        let folder = tempfile::tempdir().unwrap();
        std::fs::write(folder.path().join(ADD.path), source).unwrap();
        let gpu = Gpu::headless().unwrap().with_shader_folder(folder.path());
        Self { kernel: Kernel::new(&gpu, &ADD), gpu, folder }
    }

    fn sum(&self, amounts: impl IntoIterator<Item = u32>) -> Result<u32> {
        let total = self.gpu.buffer::<u32>("total", 1, BufferUsages::empty());
        let mut recorder = Recorder::new(&self.gpu, Timing::Off);
        for (index, amount) in amounts.into_iter().enumerate() {
            let amount = recorder.uniform(&amount);
            self.kernel.run(&mut recorder.compute("add"), &[("amount", &amount), ("total", &total)], [1, 1]);
            if index % 100 == 99 {
                recorder.flush();
            }
        }
        recorder.submit();
        Ok(self.gpu.read_buffer(&total, 1)?[0])
    }

    fn reload(&self, source: &str) -> Result<Vec<&str>> {
        std::fs::write(self.folder.path().join(ADD.path), source).unwrap();
        self.gpu.reload_shaders()
    }
}

#[test]
fn every_uniform_keeps_its_value_across_chunks_and_flushes_and_chunks_are_reused() {
    let adder = Adder::new(ADD_SOURCE);
    assert_eq!(adder.sum(1..=1000).unwrap(), 500_500);
    let before = adder.gpu.allocation_count();
    assert_eq!(adder.sum((1..=1000).map(|n| 2 * n)).unwrap(), 1_001_000);
    assert_eq!(adder.gpu.allocation_count(), before + 1, "only `total` is new");
}

#[test]
fn a_binding_that_the_pass_lacks_is_named() {
    let error = Adder::new(&ADD_SOURCE.replace("amount", "step_size")).sum([1]).unwrap_err().to_string();
    assert!(error.contains("add.wgsl declares `step_size`"), "{error}");
}

#[test]
fn a_shader_that_does_not_compile_is_an_error_with_its_file_and_line() {
    for (source, said) in [
        (ADD_SOURCE.replace("+= amount", "+= amuont"), "add.wgsl:4"),
        (format!("#include \"none.wgsl\"\n{ADD_SOURCE}"), "add.wgsl:1: there is no shader file none.wgsl"),
    ] {
        let error = Adder::new(&source).sum([1]).unwrap_err().to_string();
        assert!(error.contains(said), "{error}");
    }
}

#[test]
fn an_edited_shader_is_swapped_in_and_a_broken_one_is_not() {
    let adder = Adder::new(ADD_SOURCE);
    assert_eq!((adder.reload(ADD_SOURCE).unwrap(), adder.sum([3]).unwrap()), (vec![], 3));
    let doubling = ADD_SOURCE.replace("+= amount", "+= 2u * amount");
    assert_eq!((adder.reload(&doubling).unwrap(), adder.sum([3]).unwrap()), (vec![ADD.path], 6));
    for (broken, said) in [
        (ADD_SOURCE.replace("+= amount", "+= "), "add.wgsl:4"),
        (ADD_SOURCE.replace("fn main", "fn other"), "main"),
        (ADD_SOURCE.replace("amount", "step_size"), "needs a restart"),
    ] {
        let error = adder.reload(&broken).unwrap_err().to_string();
        assert!(error.contains(said), "{error}");
        assert_eq!(adder.sum([3]).unwrap(), 6);
    }
}

#[test]
fn pipelines_that_differ_in_blend_layout_or_culling_are_cached_apart() {
    const LINES: Shader = Shader { path: "render/preview/debug_lines.wgsl", constants: &[] };
    const ENDS: [wgpu::VertexAttribute; 2] = wgpu::vertex_attr_array![0 => Float32x3, 1 => Unorm8x4];
    let gpu = for_tests();
    let ends = |array_stride| {
        Some(wgpu::VertexBufferLayout {
            array_stride,
            step_mode: wgpu::VertexStepMode::Vertex,
            attributes: &ENDS,
        })
    };
    let layouts = [0, 1].map(|group| Layout::new(gpu, &[LINES], group));
    let plain = Raster {
        vertex_layout: ends(16),
        ..Raster::new(LINES, &[&layouts[0]], &[TextureFormat::Rgba8Unorm])
    };
    let others = [
        Raster { blend: Some(wgpu::BlendState::ALPHA_BLENDING), ..plain.clone() },
        Raster { layouts: layouts.map(|layout| layout.raw).into(), ..plain.clone() },
        Raster { vertex_layout: ends(32), ..plain.clone() },
        Raster { cull_back: true, ..plain.clone() },
        Raster { topology: wgpu::PrimitiveTopology::LineList, ..plain.clone() },
    ];
    let pipeline = plain.build(gpu).current();
    assert!(others.iter().all(|other| other.build(gpu).current() != pipeline));
    assert!(plain.build(gpu).current() == pipeline && gpu.check().is_ok());
}

#[test]
fn timestamps_that_cannot_be_true_are_rejected() {
    let durations = |ticks: [[u64; 2]; 2]| {
        let times = pass_times(["first", "second"].into_iter(), &ticks, 1e6, Duration::from_millis(100))?;
        Some(times.iter().map(|time| time.duration_ms.round()).collect::<Vec<_>>())
    };
    assert_eq!(durations([[1000, 1004], [1005, 1010]]), Some(vec![4.0, 6.0]));
    // Passes overlap on a tile-based GPU.
    assert_eq!(durations([[1000, 1009], [1002, 1007]]), Some(vec![9.0, 0.0]));
    for bad in [
        [[0, 0], [0, 0]],
        [[0, 40], [41, 50]],
        [[1000, 1004], [1005, 0]],
        [[1000, 1004], [1010, 1005]],
        [[1000, 1004], [900, 905]],
        [[1000, 1004], [1005, u64::MAX]],
        [[1000, 1000], [1000, 1000]],
    ] {
        assert_eq!(durations(bad), None, "{bad:?}");
    }
}

#[test]
fn query_sets_are_reused_and_never_exceed_metals_limit() {
    let gpu = Gpu::headless().unwrap();
    if Timing::best(&gpu) != Timing::Timestamps {
        return assert!(gpu.query_pool.set_count() <= 1);
    }
    let time_passes = |count: usize| {
        let mut recorder = Recorder::new(&gpu, Timing::Timestamps);
        (0..count).for_each(|_| drop(recorder.compute("nothing")));
        recorder.submit()
    };
    for _ in 0..40 {
        time_passes(3).wait(&gpu).unwrap();
    }
    assert_eq!(gpu.query_pool.set_count(), 1);

    let unread: Vec<_> = (0..40).map(|_| time_passes(3)).collect();
    assert!(gpu.query_pool.set_count() == MAX_SETS && MAX_SETS < 32);
    assert_eq!(unread[39].wait(&gpu).unwrap(), []);
    drop(unread);
    assert_eq!(time_passes(2500).wait(&gpu).unwrap().len(), 2500);
}

/// This is the check that `Surface::configure` makes.
#[test]
fn the_queue_runs_empty_while_other_threads_keep_submitting() {
    let (adder, is_done) = (Adder::new(ADD_SOURCE), AtomicBool::new(false));
    let Adder { gpu, kernel, .. } = &adder;
    let total = gpu.buffer::<u32>("total", 1, BufferUsages::empty());
    let statuses: Vec<_> = std::thread::scope(|scope| {
        scope.spawn(|| {
            while !is_done.load(Ordering::Relaxed) {
                let mut recorder = Recorder::new(gpu, Timing::Off);
                let amount = recorder.uniform(&1u32);
                kernel.run(
                    &mut recorder.compute("add"),
                    &[("amount", &amount), ("total", &total)],
                    [2000, 10],
                );
                recorder.submit();
                std::thread::sleep(Duration::from_micros(200));
            }
        });
        let drain = |_| {
            std::thread::sleep(Duration::from_millis(2));
            gpu.without_submissions(|| gpu.device.poll(wgpu::PollType::wait_indefinitely()))
        };
        let statuses = (0..50).map(drain).collect();
        is_done.store(true, Ordering::Relaxed);
        statuses
    });
    assert!(statuses.iter().all(|status| matches!(status, Ok(wgpu::PollStatus::QueueEmpty))), "{statuses:?}");
}
