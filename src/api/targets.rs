use glam::{Mat4, UVec2, Vec3, Vec4};
use wgpu::{TextureUsages, TextureView};

use crate::base::error::{Error, Result, check_range};
use crate::render;
use crate::render::embedded::CALLERS_CASCADES;
use crate::render::embedded::composite::CallersTarget;
use crate::render::embedded::shadows::CallersShadows;

/// A shadow map may look this many degrees off the sun's rays.
const MOST_SUN_ERROR_DEG: f32 = 2.0;

/// Your colour and depth attachments: views of whole textures, with one size and one sample count.
///
/// Float, 16-bit and sRGB formats are given linear light. The rest are encoded as sRGB.
#[derive(Debug, Clone, Copy)]
pub struct Target<'a> {
    colour: &'a TextureView,
    depth: &'a TextureView,
    origin: UVec2,
    tone_maps: bool,
}

impl<'a> Target<'a> {
    /// It takes the forest's light as it is, for you to tone-map.
    pub fn new(colour: &'a TextureView, depth: &'a TextureView) -> Self {
        Self { colour, depth, origin: UVec2::ZERO, tone_maps: false }
    }

    /// Has Wildwood tone-map the light.
    pub fn tone_mapped(self) -> Self {
        Self { tone_maps: true, ..self }
    }

    /// Sets the top left pixel of a viewport. Its size is the one that the view was rendered at.
    pub fn at(self, origin: [u32; 2]) -> Self {
        Self { origin: origin.into(), ..self }
    }

    pub(super) fn size(&self) -> UVec2 {
        UVec2::new(self.colour.texture().width(), self.colour.texture().height())
    }

    pub(super) fn checked(
        self,
        device: &wgpu::Device,
        size: UVec2,
        clip_from_view: Mat4,
    ) -> Result<CallersTarget<'a>> {
        let [colour, depth] = [self.colour, self.depth].map(TextureView::texture);
        let (format, Self { origin, tone_maps, .. }) = (colour.format(), self);
        let flags = format.guaranteed_format_features(device.features()).flags;
        let faults = [
            (
                !(colour.usage() & depth.usage()).contains(TextureUsages::RENDER_ATTACHMENT),
                "must be render attachments",
            ),
            (
                !flags.contains(wgpu::TextureFormatFeatureFlags::BLENDABLE) || !format.has_color_aspect(),
                "need a colour format that can be blended",
            ),
            (!depth.format().has_depth_aspect(), "need a depth format"),
            (
                (colour.width(), colour.height(), colour.sample_count())
                    != (depth.width(), depth.height(), depth.sample_count()),
                "must have one size and one sample count",
            ),
            (origin.saturating_add(size).cmpgt(self.size()).any(), "are too small for the view's picture"),
        ];
        if let Some((_, fault)) = faults.into_iter().find(|(is_so, _)| *is_so) {
            return Err(Error::Invalid(format!("the targets {fault}")));
        }
        let colour = render::Target { view: self.colour, format, size };
        Ok(CallersTarget { colour, depth: self.depth, origin, clip_from_view, tone_maps })
    }
}

/// Your shadow maps for the sun: up to four layers of one depth texture.
#[derive(Debug, Clone, Copy)]
pub struct ShadowMaps<'a> {
    texture: &'a wgpu::Texture,
    cascades: &'a [(u32, [[f32; 4]; 4])],
}

impl<'a> ShadowMaps<'a> {
    /// Each cascade is a layer and its column-major `clip_from_world`, finest first. That is an orthographic
    /// view along the sun's rays, with depth from 0 to 1 in either direction.
    pub fn new(texture: &'a wgpu::Texture, cascades: &'a [(u32, [[f32; 4]; 4])]) -> Self {
        Self { texture, cascades }
    }

    pub(super) fn checked(self, usage: TextureUsages, toward_sun: Vec3) -> Result<CallersShadows<'a>> {
        let Self { texture, cascades } = self;
        if !texture.format().has_depth_aspect()
            || texture.sample_count() != 1
            || !texture.usage().contains(usage)
        {
            return Err(Error::Invalid(format!(
                "the shadow maps must be a single-sampled depth texture with {usage:?}"
            )));
        }
        check_range("number of cascades", cascades.len(), 0..=CALLERS_CASCADES)?;
        let check = |(layer, matrix): &(u32, [[f32; 4]; 4])| {
            check_range("shadow map's layer", *layer, 0..=texture.depth_or_array_layers() - 1)?;
            let clip_from_world = Mat4::from_cols_array_2d(matrix);
            let along = clip_from_world.as_dmat4().inverse().z_axis.truncate().normalize().as_vec3();
            let is_parallel =
                clip_from_world.is_finite() && clip_from_world.row(3).abs_diff_eq(Vec4::W, 1e-5);
            if is_parallel && along.dot(toward_sun).abs() > MOST_SUN_ERROR_DEG.to_radians().cos() {
                return Ok((*layer, clip_from_world));
            }
            Err(Error::Invalid(format!(
                "shadow map {layer} is not an orthographic view along the sun's rays; give `set_sun` the same direction"
            )))
        };
        Ok(CallersShadows { texture, maps: cascades.iter().map(check).collect::<Result<_>>()? })
    }
}
