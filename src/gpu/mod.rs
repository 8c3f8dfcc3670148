//! The device and what every pass needs of it. Knows nothing of trees.

#[cfg(feature = "export")]
mod adapter;
mod allocations;
mod arena;
mod bindings;
mod cache;
mod dispatch;
mod errors;
#[cfg(test)]
pub mod layout_check;
mod pipeline;
mod readback;
mod recorder;
mod reflect;
#[cfg(feature = "app")]
mod reload;
mod resource;
mod rows;
mod shader;
#[cfg(test)]
mod tests;
mod timestamps;
#[cfg(test)]
pub mod twin;

use std::path::{Path, PathBuf};
use std::sync::atomic::Ordering;
use std::sync::{Arc, Mutex, OnceLock, PoisonError, RwLock};

#[cfg(feature = "cli")]
pub use adapter::NO_ADAPTER;
#[cfg(feature = "app")]
pub use adapter::choose_adapter;
pub use arena::Transient;
pub use bindings::{Layout, Named, Resource};
pub use dispatch::{GROUP_SIZE, groups_for};
#[cfg(feature = "cli")]
pub use errors::OUT_OF_MEMORY;
pub use pipeline::{Kernel, Raster, RasterPipeline};
pub use readback::Readback;
pub use recorder::{Attachments, Recorder};
pub use resource::{Buffer, Filter, Texture, TextureShape};
pub use rows::Rows;
#[cfg(test)]
#[allow(unused_imports, reason = "only the benches use it")]
pub use shader::declarations;
pub use shader::{Constant, Shader};
#[cfg(feature = "cli")]
pub use timestamps::total_by_name;
pub use timestamps::{PassTime, Timing, Timings};

use crate::base::error::{Error, Result};
use crate::base::platform::threads;

pub const INSTALL_A_DRIVER: &str = "Install your GPU's Vulkan, Metal or DirectX 12 driver, or on Linux Mesa's \
    software one (Debian: `apt-get install mesa-vulkan-drivers`)";
/// Names a folder to read shaders from, in place of the embedded ones.
const SHADER_FOLDER_VARIABLE: &str = "WILDWOOD_SHADERS";

/// A cheap handle: clones share the device.
#[derive(Clone)]
pub struct Gpu {
    pub device: wgpu::Device,
    /// Submit through [`Gpu::submit`], never through this.
    pub queue: wgpu::Queue,
    pub info: Arc<wgpu::AdapterInfo>,
    shader_folder: Option<Arc<Path>>,
    first_error: Arc<Mutex<Option<String>>>,
    /// Held for reading to submit, and for writing to configure a surface.
    submissions: Arc<RwLock<()>>,
    allocations: Arc<allocations::Allocations>,
    caches: Arc<pipeline::Caches>,
    arena_chunks: Arc<arena::ChunkPool>,
    query_pool: Arc<timestamps::QueryPool>,
}

impl Gpu {
    /// Someone else's device, whose own error handlers stay in place. Wrap all work on it in
    /// [`catch_errors`](Self::catch_errors).
    pub fn borrowed(device: &wgpu::Device, queue: &wgpu::Queue) -> Result<Self> {
        let (limits, needed) = (device.limits(), wgpu::Limits::default());
        if limits.max_storage_buffers_per_shader_stage < needed.max_storage_buffers_per_shader_stage
            || limits.max_texture_dimension_2d < needed.max_texture_dimension_2d
        {
            return Err(Error::Gpu(
                "the device needs WebGPU's default limits, not the downlevel ones".into(),
            ));
        }
        let shader_folder =
            std::env::var_os(SHADER_FOLDER_VARIABLE).filter(|name| !name.is_empty()).map(PathBuf::from);
        if let Some(folder) = shader_folder.as_ref().filter(|folder| !folder.is_dir()) {
            log::warn!("{SHADER_FOLDER_VARIABLE} names {}, which is not a folder", folder.display());
        }
        Ok(Self {
            device: device.clone(),
            queue: queue.clone(),
            info: device.adapter_info().into(),
            shader_folder: shader_folder.map(Arc::from),
            first_error: Arc::default(),
            submissions: Arc::default(),
            allocations: Arc::default(),
            caches: Arc::default(),
            arena_chunks: Arc::default(),
            query_pool: Arc::default(),
        })
    }

    #[cfg(test)]
    pub fn with_shader_folder(self, folder: &Path) -> Self {
        Self { shader_folder: Some(folder.into()), ..self }
    }

    pub fn submit(&self, encoder: wgpu::CommandEncoder) {
        let commands = encoder.finish();
        let _shared = self.submissions.read().unwrap_or_else(PoisonError::into_inner);
        self.queue.submit([commands]);
    }

    /// Holds back every other thread's submissions while `work` runs. `Surface::configure` needs
    /// this: it waits for the GPU to be idle, and fails if more work arrives meanwhile.
    #[cfg(feature = "app")]
    pub fn without_submissions<T>(&self, work: impl FnOnce() -> T) -> T {
        let _alone = self.submissions.write().unwrap_or_else(PoisonError::into_inner);
        work()
    }

    /// Blocks until all submitted work is done.
    pub fn wait(&self) -> Result<()> {
        // A browser's device cannot be polled: it calls back by itself.
        if self.info.backend == wgpu::Backend::BrowserWebGpu {
            let done = Arc::new(OnceLock::new());
            let theirs = done.clone();
            self.queue.on_submitted_work_done(move || _ = theirs.set(()));
            threads::wait_for_gpu(&done)?;
        }
        self.poll(wgpu::PollType::wait_indefinitely())
    }

    /// Completes the readbacks that the GPU has finished.
    pub fn poll_nonblocking(&self) -> Result<()> {
        self.poll(wgpu::PollType::Poll)
    }

    fn poll(&self, kind: wgpu::PollType) -> Result<()> {
        self.check()?;
        self.poll_device(kind)?;
        self.check()
    }

    #[cfg(feature = "cli")]
    pub fn name(&self) -> String {
        format!("{} ({:?}, {})", self.info.name, self.info.backend, self.info.driver_info)
    }

    pub fn is_software(&self) -> bool {
        self.info.device_type == wgpu::DeviceType::Cpu
    }

    pub fn is_opengl(&self) -> bool {
        self.info.backend == wgpu::Backend::Gl
    }

    pub fn largest_binding(&self) -> u64 {
        self.device.limits().max_storage_buffer_binding_size
    }

    pub fn largest_texture_side(&self) -> u32 {
        self.device.limits().max_texture_dimension_2d
    }

    /// The size of all live buffers and textures.
    pub fn allocated_bytes(&self) -> u64 {
        self.allocations.live_bytes.load(Ordering::Relaxed)
    }

    /// How many buffers and textures have ever been made, apart from those that readbacks are copied into.
    #[cfg(test)]
    pub fn allocation_count(&self) -> u64 {
        self.allocations.count.load(Ordering::Relaxed)
    }
}

/// One device for all tests. With no adapter they fail rather than skip.
#[cfg(test)]
pub fn for_tests() -> &'static Gpu {
    static GPU: OnceLock<Gpu> = OnceLock::new();
    GPU.get_or_init(|| Gpu::headless().unwrap())
}
