//! Hot reloading: recompiles the shaders whose files have changed, and swaps their pipelines in place.

use std::collections::HashMap;
use std::sync::Arc;

use super::pipeline::{Kernel, ShaderModule};
use super::{Gpu, Shader};
use crate::base::error::{Error, Result};

impl Gpu {
    /// Whether shaders are read from a folder, and so can change.
    pub fn reloads_shaders(&self) -> bool {
        self.shader_folder.is_some()
    }

    /// Returns the paths of the shaders that changed. If any has a fault, all stay as they were.
    pub fn reload_shaders(&self) -> Result<Vec<&'static str>> {
        let (modules, kernels, rasters) = self.catch_errors(|| {
            let modules = self.compile_changed()?;
            let kernels = self.caches.kernels.entries().into_iter().filter_map(|(key, pipeline)| {
                Some((pipeline, Kernel::compile(self, &key, modules.get(&key.0)?)))
            });
            let rasters = self.caches.rasters.entries().into_iter().filter_map(|(raster, pipeline)| {
                Some((pipeline, raster.compile(self, modules.get(&raster.shader)?)))
            });
            let (kernels, rasters): (Vec<_>, Vec<_>) = (kernels.collect(), rasters.collect());
            Ok((modules, kernels, rasters))
        })?;
        kernels.into_iter().for_each(|(pipeline, fresh)| pipeline.replace(fresh));
        rasters.into_iter().for_each(|(pipeline, fresh)| pipeline.replace(fresh));
        let paths = modules.keys().map(|shader| shader.path).collect();
        modules.into_iter().for_each(|(shader, module)| self.caches.modules.set(shader, Arc::new(module)));
        Ok(paths)
    }

    fn compile_changed(&self) -> Result<HashMap<Shader, ShaderModule>> {
        let mut changed = HashMap::new();
        for (shader, old) in self.caches.modules.entries() {
            let source = shader.source(self.shader_folder.as_deref())?;
            if source == old.source {
                continue;
            }
            let fault = |fault: String| Error::Gpu(format!("cannot compile {}: {fault}", shader.path));
            let module = ShaderModule::compile(self, &shader, source).map_err(fault)?;
            let names = |module: &ShaderModule| -> Vec<_> {
                let declarations = module.reflection.declarations.iter();
                let mut names: Vec<_> =
                    declarations.map(|it| (it.group, it.binding, it.name.clone())).collect();
                names.sort();
                names
            };
            // Bind groups were made for the old names, and would silently feed the wrong variables.
            if names(&module) != names(&old) {
                return Err(fault("its bindings have changed, which needs a restart".into()));
            }
            changed.insert(shader, module);
        }
        Ok(changed)
    }
}
