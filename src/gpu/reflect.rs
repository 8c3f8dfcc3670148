//! Reads a shader's bindings from its source, so that Rust never repeats their numbers or types.

use wgpu::naga::valid::{Capabilities, ValidationFlags, Validator};
use wgpu::naga::{self, AddressSpace, ImageClass, ScalarKind, StorageAccess, StorageFormat, TypeInner};
use wgpu::{BindingType, BufferBindingType, SamplerBindingType, TextureSampleType, TextureViewDimension};

/// One `@group(..) @binding(..) var name` of a shader.
#[derive(Debug, Clone, PartialEq)]
pub struct Declaration {
    pub name: String,
    pub group: u32,
    pub binding: u32,
    pub ty: BindingType,
}

pub struct Reflection {
    pub declarations: Vec<Declaration>,
    pub is_compute: bool,
}

/// An error quotes the line at fault.
pub fn reflect(source: &str) -> Result<Reflection, String> {
    let module = naga::front::wgsl::parse_str(source).map_err(|error| error.emit_to_string(source))?;
    // wgpu validates the shader itself. This run only finds out which textures are sampled.
    let info = Validator::new(ValidationFlags::empty(), Capabilities::all())
        .validate(&module)
        .map_err(|error| error.emit_to_string(source))?;
    let mut declarations = Vec::new();
    for (handle, global) in module.global_variables.iter() {
        let (Some(name), Some(place)) = (global.name.clone(), global.binding) else { continue };
        let is_sampled = (0..module.entry_points.len())
            .any(|entry| info.get_entry_point(entry).sampling_set.iter().any(|pair| pair.image == handle));
        let ty = binding_type(global.space, &module.types[global.ty].inner, is_sampled)
            .ok_or_else(|| format!("`{name}` has a type of binding that src/gpu/reflect.rs does not know"))?;
        declarations.push(Declaration { name, group: place.group, binding: place.binding, ty });
    }
    let is_compute = module.entry_points.iter().any(|entry| entry.stage == naga::ShaderStage::Compute);
    Ok(Reflection { declarations, is_compute })
}

fn binding_type(space: AddressSpace, ty: &TypeInner, is_sampled: bool) -> Option<BindingType> {
    let buffer = |ty| BindingType::Buffer { ty, has_dynamic_offset: false, min_binding_size: None };
    Some(match (space, ty) {
        (AddressSpace::Uniform, _) => buffer(BufferBindingType::Uniform),
        (AddressSpace::Storage { access }, _) => {
            buffer(BufferBindingType::Storage { read_only: !access.contains(StorageAccess::STORE) })
        }
        (_, TypeInner::Sampler { comparison: true }) => BindingType::Sampler(SamplerBindingType::Comparison),
        (_, TypeInner::Sampler { .. }) => BindingType::Sampler(SamplerBindingType::Filtering),
        (_, &TypeInner::Image { dim: naga::ImageDimension::D2, arrayed, class }) => {
            let view_dimension =
                if arrayed { TextureViewDimension::D2Array } else { TextureViewDimension::D2 };
            texture_type(class, view_dimension, is_sampled)?
        }
        _ => return None,
    })
}

fn texture_type(
    class: ImageClass,
    view_dimension: TextureViewDimension,
    is_sampled: bool,
) -> Option<BindingType> {
    let texture = |sample_type| BindingType::Texture { sample_type, view_dimension, multisampled: false };
    let storage = |format| BindingType::StorageTexture {
        access: wgpu::StorageTextureAccess::WriteOnly,
        format,
        view_dimension,
    };
    Some(match class {
        // A texture that is only loaded may have a format that cannot be filtered, such as R32Float.
        ImageClass::Sampled { kind: ScalarKind::Float, multi: false } => {
            texture(TextureSampleType::Float { filterable: is_sampled })
        }
        ImageClass::Sampled { kind: ScalarKind::Sint, multi: false } => texture(TextureSampleType::Sint),
        ImageClass::Sampled { kind: ScalarKind::Uint, multi: false } => texture(TextureSampleType::Uint),
        ImageClass::Depth { multi: false } => texture(TextureSampleType::Depth),
        ImageClass::Storage { format: StorageFormat::R32Float, .. } => storage(wgpu::TextureFormat::R32Float),
        ImageClass::Storage { format: StorageFormat::Rgba32Uint, .. } => {
            storage(wgpu::TextureFormat::Rgba32Uint)
        }
        ImageClass::Storage { format: StorageFormat::Rgba8Unorm, .. } => {
            storage(wgpu::TextureFormat::Rgba8Unorm)
        }
        _ => return None,
    })
}
