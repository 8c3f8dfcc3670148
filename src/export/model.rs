//! The format-independent model that the exporters write: detail levels made of triangle lists,
//! each list with one material.

use std::sync::Arc;

use glam::{Vec2, Vec3, Vec3Swizzles};
use image::RgbaImage;

use crate::skeleton::{Bounds, Segment};

/// Switch sizes are shares of a screen this many pixels tall.
const SCREEN_PX: f32 = 1080.0;

#[derive(Debug, Clone, Default, PartialEq)]
pub struct Material {
    /// The linear colour. With a texture, its mean colour.
    pub colour: Vec3,
    pub texture: Option<RgbaImage>,
    /// A normal map whose green channel points up the image.
    pub normals: Option<RgbaImage>,
    /// For foliage, which is alpha-masked: texels with less alpha are not drawn.
    pub cutoff: Option<f32>,
    pub is_double_sided: bool,
    /// For foliage: the share of its light that passes through it.
    pub translucency: f32,
}

impl Material {
    pub fn is_foliage(&self) -> bool {
        self.cutoff.is_some()
    }

    /// What multiplies the texture, if there is one.
    pub fn factor(&self) -> Vec3 {
        if self.texture.is_some() { Vec3::ONE } else { self.colour }
    }
}

#[derive(Debug, Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
pub struct Corner {
    pub position: Vec3,
    pub normal: Vec3,
    /// Texture coordinates, with the origin at the image's top left.
    pub uv: Vec2,
    /// The vertex colour, which multiplies the material: the crown's self-shading and each leaf's own tint.
    pub shade: Vec3,
    pub flutter: f32,
}

#[derive(Debug, Clone, Default)]
pub struct Primitive {
    pub material: Arc<Material>,
    pub corners: Vec<Corner>,
    pub triangles: Vec<[u32; 3]>,
}

#[derive(Debug, Clone, Default)]
pub struct Level {
    /// No two have the same material.
    pub primitives: Vec<Primitive>,
    /// The tallest that the plant should be on screen when this level takes over from a finer one.
    pub made_for_px: f32,
}

impl Level {
    pub fn triangle_count(&self) -> usize {
        self.primitives.iter().map(|primitive| primitive.triangles.len()).sum()
    }
}

/// A run of segments of one colour, for formats that have shapes other than triangles.
#[derive(Debug, Clone)]
pub struct Stem {
    pub segments: Vec<Segment>,
    pub colour: Vec3,
}

#[derive(Debug, Clone)]
pub struct Model {
    /// Only letters, digits and `_`, so that no format needs it escaped.
    pub name: String,
    pub bounds: Bounds,
    /// Finest first.
    pub levels: Vec<Level>,
    /// Empty unless sweeps or cylinders were asked for.
    pub stems: Vec<Stem>,
}

impl Model {
    /// How far a corner moves with the trunk, with its branch and as a leaf, each from 0 to 1.
    pub fn wind_weights(&self, corner: &Corner) -> Vec3 {
        let Bounds { min, max } = self.bounds;
        let rise = corner.position.y.max(0.0) / max.y.max(1e-6);
        let reach = corner.position.xz().length() / min.abs().max(max).xz().max_element().max(1e-6);
        Vec3::new(rise * rise, reach, corner.flutter).clamp(Vec3::ZERO, Vec3::ONE)
    }

    /// A level serves until the plant is less than this share of the screen's height.
    pub fn min_screen_height(&self, level: usize) -> f32 {
        self.levels.get(level + 1).map_or(0.0, |next| next.made_for_px / SCREEN_PX)
    }

    pub fn level_name(&self, level: usize) -> String {
        if self.levels.len() > 1 { format!("{}_LOD{level}", self.name) } else { self.name.clone() }
    }
}

pub fn plain_name(name: &str) -> String {
    name.chars().take(32).map(|c| if c.is_ascii_alphanumeric() { c } else { '_' }).collect()
}
