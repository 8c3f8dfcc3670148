//! Chooses the adapter.

use crate::base::error::{Error, Result};

pub const NO_ADAPTER: &str = "no graphics adapter was found";
pub const INSTALL_A_DRIVER: &str = "Install your GPU's Vulkan, Metal or DirectX 12 driver, or on Linux Mesa's \
    software one (Debian: `apt-get install mesa-vulkan-drivers`)";

/// Follows `WGPU_ADAPTER_NAME`, with an error where wgpu's own helper would panic.
pub fn choose_adapter(
    instance: &wgpu::Instance,
    surface: Option<&wgpu::Surface<'_>>,
) -> Result<wgpu::Adapter> {
    let no_adapter = || Error::Gpu(format!("{NO_ADAPTER}. {INSTALL_A_DRIVER}"));
    if let Ok(wanted) = std::env::var("WGPU_ADAPTER_NAME") {
        let adapters = pollster::block_on(instance.enumerate_adapters(wgpu::Backends::all()));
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
    pollster::block_on(instance.request_adapter(&options)).map_err(|_| no_adapter())
}
