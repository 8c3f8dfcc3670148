//! Opens a device of our own.

use std::sync::Arc;

use super::errors::{DEVICE_LOST, describe};
use super::{Gpu, INSTALL_A_DRIVER};
use crate::base::error::{Error, Result};
use crate::base::sync::locked;

pub const NO_ADAPTER: &str = "no graphics adapter was found";

/// Follows `WGPU_ADAPTER_NAME`, with an error where wgpu's own helper would panic.
pub async fn choose_adapter(
    instance: &wgpu::Instance,
    surface: Option<&wgpu::Surface<'_>>,
) -> Result<wgpu::Adapter> {
    let no_adapter = || Error::Gpu(format!("{NO_ADAPTER}. {INSTALL_A_DRIVER}"));
    if let Ok(wanted) = std::env::var("WGPU_ADAPTER_NAME") {
        let adapters = instance.enumerate_adapters(wgpu::Backends::all()).await;
        let names: Vec<String> = adapters.iter().map(|adapter| adapter.get_info().name).collect();
        return match names.iter().position(|name| name.to_lowercase().contains(&wanted.to_lowercase())) {
            Some(index) => Ok(adapters[index].clone()),
            None if names.is_empty() => Err(no_adapter()),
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
    instance.request_adapter(&options).await.map_err(|_| no_adapter())
}

impl Gpu {
    pub fn headless() -> Result<Self> {
        let instance = wgpu::Instance::new(wgpu::InstanceDescriptor::new_without_display_handle_from_env());
        pollster::block_on(async { Self::open(&choose_adapter(&instance, None).await?).await })
    }

    /// WebGPU's default limits are enough. Timestamps and larger buffers are taken if offered.
    pub async fn open(adapter: &wgpu::Adapter) -> Result<Self> {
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
        let (device, queue) = adapter.request_device(&descriptor).await.map_err(|error| {
            Error::Gpu(format!("cannot open {} ({:?}): {error}. {INSTALL_A_DRIVER}", info.name, info.backend))
        })?;
        let gpu = Self::borrowed(&device, &queue)?;
        gpu.listen_for_errors();
        Ok(gpu)
    }

    /// For a device of our own: keeps its first error for [`check`](Self::check).
    fn listen_for_errors(&self) {
        let first_error = self.first_error.clone();
        self.device.on_uncaptured_error(Arc::new(move |error| {
            locked(&first_error).get_or_insert(describe(error));
        }));
        let first_error = self.first_error.clone();
        // A loss is reported after the errors that it causes, and explains them, so it replaces them.
        self.device.set_device_lost_callback(move |_, cause| {
            *locked(&first_error) =
                Some(format!("{DEVICE_LOST}: {cause}").trim_end_matches([':', ' ']).into());
        });
    }
}
