//! The device and what every pass needs of it. Knows nothing of trees.

mod cache;
#[cfg(test)]
pub mod layout_check;
mod pipeline;
mod readback;
mod recorder;
mod resource;
mod shader;

use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex, PoisonError};

pub use pipeline::{GROUP_SIZE, GROUPS_PER_ROW, Kernel, Raster, Slot, groups_for};
pub use readback::Readback;
pub use recorder::{Attachments, PassTime, Recorder, Timing, Timings, total_by_name};
pub use resource::{Buffer, Texture, TextureShape, view};
pub use shader::{Constant, Shader};

use crate::base::error::{Error, Result};

const NO_ADAPTER: &str = "no graphics adapter was found. Install your GPU's Vulkan, Metal or DirectX 12 \
    driver, or on Linux Mesa's software one (Debian: `apt-get install mesa-vulkan-drivers`). \
    `wildwood grow` and `wildwood check` need none";

/// A cheap handle: clones share the device.
#[derive(Clone)]
pub struct Gpu {
    pub device: wgpu::Device,
    pub queue: wgpu::Queue,
    pub info: wgpu::AdapterInfo,
    first_error: Arc<Mutex<Option<String>>>,
    allocated_bytes: Arc<AtomicU64>,
    caches: Arc<cache::Caches>,
}

impl Gpu {
    pub fn headless() -> Result<Self> {
        let instance = wgpu::Instance::new(wgpu::InstanceDescriptor::new_without_display_handle_from_env());
        Self::open(&choose_adapter(&instance, None)?)
    }

    /// WebGPU's default limits are enough. Timestamps and larger buffers are taken if offered.
    pub fn open(adapter: &wgpu::Adapter) -> Result<Self> {
        let (info, offered) = (adapter.get_info(), adapter.limits());
        let descriptor = wgpu::DeviceDescriptor {
            required_features: adapter.features() & wgpu::Features::TIMESTAMP_QUERY,
            required_limits: wgpu::Limits {
                max_buffer_size: offered.max_buffer_size,
                max_storage_buffer_binding_size: offered.max_storage_buffer_binding_size,
                ..wgpu::Limits::default().using_resolution(offered)
            },
            ..Default::default()
        };
        let (device, queue) = pollster::block_on(adapter.request_device(&descriptor))
            .map_err(|error| Error::Gpu(format!("cannot open {}: {error}", info.name)))?;
        let first_error = Arc::new(Mutex::new(None));
        let errors = first_error.clone();
        device.on_uncaptured_error(Arc::new(move |error| keep_first(&errors, describe(error))));
        let errors = first_error.clone();
        // A loss is reported after the errors that it causes, and explains them.
        device.set_device_lost_callback(move |_, cause| {
            let message = format!("the GPU device was lost: {cause}");
            *errors.lock().unwrap_or_else(PoisonError::into_inner) =
                Some(message.trim_end_matches([':', ' ']).into());
        });
        Ok(Self { device, queue, info, first_error, allocated_bytes: Arc::default(), caches: Arc::default() })
    }

    /// Someone else's device, whose own error handlers stay in place.
    pub fn borrowed(device: &wgpu::Device, queue: &wgpu::Queue) -> Result<Self> {
        let (limits, needed) = (device.limits(), wgpu::Limits::default());
        if limits.max_storage_buffers_per_shader_stage < needed.max_storage_buffers_per_shader_stage
            || limits.max_texture_dimension_2d < needed.max_texture_dimension_2d
        {
            return Err(Error::Gpu(
                "the device needs WebGPU's default limits, not the downlevel ones".into(),
            ));
        }
        let (first_error, allocated_bytes, caches) = Default::default();
        Ok(Self {
            device: device.clone(),
            queue: queue.clone(),
            info: device.adapter_info(),
            first_error,
            allocated_bytes,
            caches,
        })
    }

    /// wgpu reports errors on the side; this turns the first into a result.
    pub fn check(&self) -> Result<()> {
        let error = || self.first_error.lock().unwrap_or_else(PoisonError::into_inner).clone();
        if error().is_some() {
            // Only a poll delivers the news of a lost device.
            drop(self.device.poll(wgpu::PollType::wait_indefinitely()));
        }
        error().map_or(Ok(()), |message| Err(Error::Gpu(message)))
    }

    #[cfg(test)]
    pub fn report(&self, error: wgpu::Error) {
        keep_first(&self.first_error, describe(error));
    }

    /// Blocks until all submitted work is done.
    pub fn wait(&self) -> Result<()> {
        self.poll(wgpu::PollType::wait_indefinitely())
    }

    /// Delivers the readbacks that are done, without blocking.
    pub fn poll_nonblocking(&self) -> Result<()> {
        self.poll(wgpu::PollType::Poll)
    }

    fn poll(&self, kind: wgpu::PollType) -> Result<()> {
        self.check()?;
        self.device.poll(kind).map_err(|error| Error::Gpu(format!("the GPU stopped answering: {error}")))?;
        self.check()
    }

    pub fn name(&self) -> String {
        format!("{} ({:?}, {})", self.info.name, self.info.backend, self.info.driver_info)
    }

    pub fn is_software(&self) -> bool {
        self.info.device_type == wgpu::DeviceType::Cpu
    }

    pub fn largest_binding(&self) -> u64 {
        self.device.limits().max_storage_buffer_binding_size
    }

    pub fn largest_texture_side(&self) -> u32 {
        self.device.limits().max_texture_dimension_2d
    }

    /// The size of all live buffers and textures.
    pub fn allocated_bytes(&self) -> u64 {
        self.allocated_bytes.load(Ordering::Relaxed)
    }
}

fn describe(error: wgpu::Error) -> String {
    match error {
        wgpu::Error::OutOfMemory { .. } => {
            "the GPU is out of memory; try a smaller --size or --memory, or a lower --quality".into()
        }
        other => format!("the GPU refused a command: {other}"),
    }
}

fn keep_first(slot: &Mutex<Option<String>>, message: String) {
    if let Ok(mut slot) = slot.lock() {
        slot.get_or_insert(message);
    }
}

/// Follows `WGPU_ADAPTER_NAME`, with an error where wgpu's own helper would panic.
pub fn choose_adapter(
    instance: &wgpu::Instance,
    surface: Option<&wgpu::Surface<'_>>,
) -> Result<wgpu::Adapter> {
    if let Ok(wanted) = std::env::var("WGPU_ADAPTER_NAME") {
        let adapters = pollster::block_on(instance.enumerate_adapters(wgpu::Backends::all()));
        let names: Vec<String> = adapters.iter().map(|adapter| adapter.get_info().name).collect();
        return match names.iter().position(|name| name.to_lowercase().contains(&wanted.to_lowercase())) {
            Some(index) => Ok(adapters[index].clone()),
            None if names.is_empty() => Err(Error::Gpu(NO_ADAPTER.into())),
            None => Err(Error::Gpu(format!(
                "no adapter matches WGPU_ADAPTER_NAME={wanted}; found {}",
                names.join(", ")
            ))),
        };
    }
    let options = wgpu::RequestAdapterOptions {
        power_preference: wgpu::PowerPreference::from_env().unwrap_or(wgpu::PowerPreference::HighPerformance),
        compatible_surface: surface,
        ..Default::default()
    };
    pollster::block_on(instance.request_adapter(&options)).map_err(|_| Error::Gpu(NO_ADAPTER.into()))
}

/// One device for all tests. With no adapter they fail rather than skip.
#[cfg(test)]
pub fn for_tests() -> &'static Gpu {
    static GPU: std::sync::OnceLock<Gpu> = std::sync::OnceLock::new();
    GPU.get_or_init(|| Gpu::headless().unwrap())
}
