//! The packed vertex that the mesher writes.

use bytemuck::{Pod, Zeroable};
use glam::{UVec2, Vec2, Vec3};

use crate::gpu::Constant;

const UV_STEPS: f32 = 512.0;
/// The rest of the word holds v.
const U_BITS: u32 = 12;
const TINT_STEPS_PER_STOP: f32 = 20.0;
const TINT_OF_ONE: f32 = 150.0;

/// For any shader that includes `mesh/vertex.inc.wgsl`.
pub const VERTEX_CONSTANTS: &[Constant] = &[
    Constant::F32("UV_STEPS", UV_STEPS),
    Constant::U32("U_BITS", U_BITS),
    Constant::F32("TINT_STEPS_PER_STOP", TINT_STEPS_PER_STOP),
    Constant::F32("TINT_OF_ONE", TINT_OF_ONE),
];
const MAX_UV_STEPS: UVec2 = UVec2::new((1 << U_BITS) - 1, u32::MAX >> U_BITS);

/// See `shaders/mesh/vertex.inc.wgsl` for the packing.
#[derive(Debug, Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Vertex {
    pub position: Vec3,
    pub normal: [i8; 4],
    pub uv: u32,
    pub paint: u32,
}

impl Vertex {
    pub fn normal(&self) -> Vec3 {
        Vec3::from([0, 1, 2].map(|axis| f32::from(self.normal[axis]))).normalize_or(Vec3::Y)
    }

    pub fn flutter(&self) -> f32 {
        f32::from(self.normal[3]) / 127.0
    }

    pub fn uv(&self) -> Vec2 {
        UVec2::new(self.uv & MAX_UV_STEPS.x, self.uv >> U_BITS).as_vec2() / UV_STEPS
    }

    pub fn tint(&self) -> Vec3 {
        let stops = |channel: usize| {
            (f32::from(self.paint.to_le_bytes()[channel]) - TINT_OF_ONE) / TINT_STEPS_PER_STOP
        };
        Vec3::from([0, 1, 2].map(|channel| stops(channel).exp2()))
    }

    /// A new vertex with this one's tint and texture layer.
    pub fn moved(&self, position: Vec3, normal: Vec3, uv: Vec2) -> Self {
        let steps = (uv * UV_STEPS + 0.5).as_uvec2().min(MAX_UV_STEPS);
        let normal = normal.extend(0.0).to_array().map(|part| (127.0 * part).round() as i8);
        Self { position, normal, uv: steps.x | steps.y << U_BITS, paint: self.paint }
    }
}
