use std::collections::HashMap;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Duration;

use glam::Vec3;

use super::{Plant, Scene, View};
use crate::base::error::{Error, Result, check_range};
use crate::gpu::Gpu;
use crate::render::embedded::lighting::{Daylight, Weather};
use crate::render::embedded::{Embedded, Garden};
use crate::render::{Quality, Settings, Wind};
use crate::world::Sky;

/// Plants that are drawn into your own targets, on your own device. You draw the ground and sky.
///
/// Each frame, change what you like, call [`update`](Self::update), and then either
/// [`draw`](Self::draw), or [`render`](Self::render) and [`composite`](Self::composite) each [`View`].
///
/// A GPU error comes back as [`Error::Gpu`], and the next `update` builds the forest again. Only an
/// error in your own encoder reaches your device's error handler.
pub struct Forest {
    pub(super) gpu: Gpu,
    /// Tells its trees from another forest's.
    pub(super) serial: u64,
    pub(super) garden: Garden,
    /// Each plant and its index in the garden, by its address.
    pub(super) plants: HashMap<usize, (Plant, usize)>,
    pub(super) weather: Weather,
    pub(super) quality: Quality,
    pub(super) time_s: f32,
    memory_bytes: u64,
    /// With a serial number of its own. None until `update` builds it, and again after an error.
    pub(super) renderer: Option<(u64, Embedded)>,
    /// The one that `draw` uses.
    pub(super) own_view: View,
}

fn next_serial() -> u64 {
    static COUNT: AtomicU64 = AtomicU64::new(0);
    COUNT.fetch_add(1, Ordering::Relaxed)
}

impl Forest {
    /// The device needs WebGPU's default limits, and no features.
    pub fn new(device: &wgpu::Device, queue: &wgpu::Queue) -> Result<Self> {
        let Sky { hour, wind, .. } = Sky::default();
        Ok(Self {
            gpu: Gpu::borrowed(device, queue)?,
            serial: next_serial(),
            garden: Garden::default(),
            plants: HashMap::new(),
            weather: Weather {
                daylight: Daylight::at(hour),
                fog: Default::default(),
                wind: Wind::usual(wind),
            },
            quality: Quality::default(),
            time_s: 0.0,
            memory_bytes: Settings::default().memory_bytes,
            renderer: None,
            own_view: View::new(),
        })
    }

    /// Shows a scene's plants beside the trees that you add, in place of any earlier scene's. It also
    /// takes the scene's hour and wind. The next [`update`](Self::update) starts the forest afresh.
    pub fn set_scene(&mut self, scene: Option<&Scene>) -> Result<()> {
        self.garden.set_scene(scene.map(|scene| scene.0.clone()))?;
        if let Some(Sky { hour, wind, .. }) = scene.map(|scene| scene.0.sky) {
            (self.weather.daylight, self.weather.wind) = (Daylight::at(hour), Wind::usual(wind));
        }
        self.renderer = None;
        Ok(())
    }

    /// Sets how much detail and how sharp a shadow the trees get. The default is medium.
    pub fn set_quality(&mut self, quality: Quality) {
        self.quality = quality;
    }

    /// Sets how much GPU memory meshes and impostors may take: at least 16 MiB, and by default 512.
    /// After a change, the next [`update`](Self::update) starts the forest afresh.
    pub fn set_memory_budget(&mut self, bytes: u64) -> Result<()> {
        check_range("memory budget", bytes, 16 << 20..=1 << 40)?;
        if std::mem::replace(&mut self.memory_bytes, bytes) != bytes {
            self.renderer = None;
        }
        Ok(())
    }

    /// The size of all the forest's buffers and textures, those of its views included.
    pub fn gpu_bytes(&self) -> u64 {
        self.gpu.allocated_bytes()
    }

    /// Sends the changes to the trees, and spends about `budget` of GPU time on meshes and impostors,
    /// most visible first. Returns how many things are still to build.
    ///
    /// It builds what the last frames wanted. If none was drawn since the last call, as on a loading
    /// screen, it builds what can be seen from `eye` in any direction, and waits for the GPU. With a
    /// budget of zero nothing is built, and the count does not fall. The first call compiles the shaders.
    pub fn update(&mut self, eye: [f32; 3], budget: Duration) -> Result<usize> {
        if !Vec3::from(eye).is_finite() {
            return Err(Error::Invalid(format!("`eye` is {eye:?}, but must be finite")));
        }
        let pending =
            self.on_gpu(|Self { gpu, garden, renderer, weather, quality, memory_bytes, .. }| {
                let (_, renderer) = match renderer {
                    Some(renderer) => renderer,
                    empty => empty.insert((next_serial(), Embedded::new(gpu, garden, *memory_bytes)?)),
                };
                renderer.configure(weather, *quality);
                renderer.update(garden, eye.into(), budget)
            });
        self.renderer.take_if(|(_, renderer)| renderer.is_broken);
        pending
    }

    /// Runs work that uses the caller's device, and returns its GPU errors.
    pub(super) fn on_gpu<T>(&mut self, work: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let gpu = self.gpu.clone();
        let outcome = gpu.catch_errors(|| work(self).and_then(|value| gpu.check().map(|()| value)));
        if matches!(outcome, Err(Error::Gpu(_))) {
            // Any buffer or cached pipeline may now be invalid, so the next `update` starts afresh.
            (self.renderer, self.gpu) = (None, Gpu::borrowed(&gpu.device, &gpu.queue)?);
        }
        outcome
    }
}
