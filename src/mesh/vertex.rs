//! The packed vertex that the mesher writes.

use bytemuck::{Pod, Zeroable};
use glam::{UVec2, Vec2, Vec3};

use crate::gpu::Constant;
use crate::model::ModelVertex;

const UV_STEPS: f32 = 512.0;
/// The rest of the word holds v.
const U_BITS: u32 = 12;
/// A model's textures are larger and repeat less. With this bit set, `uv` has finer steps, and three
/// more bits for u.
const FINE_UV: u32 = 1 << 31;
const FINE_UV_STEPS: f32 = 4096.0;
const FINE_U_BITS: u32 = 15;
/// A fine `uv` holds over this many repeats.
pub(super) const FINE_REPEATS: f32 = 7.0;
const TINT_STEPS_PER_STOP: f32 = 20.0;
const TINT_OF_ONE: f32 = 150.0;

/// For any shader that includes `mesh/vertex.inc.wgsl`.
pub const VERTEX_CONSTANTS: &[Constant] = &[
    Constant::F32("UV_STEPS", UV_STEPS),
    Constant::U32("U_BITS", U_BITS),
    Constant::U32("FINE_UV", FINE_UV),
    Constant::F32("FINE_UV_STEPS", FINE_UV_STEPS),
    Constant::U32("FINE_U_BITS", FINE_U_BITS),
    Constant::F32("TINT_STEPS_PER_STOP", TINT_STEPS_PER_STOP),
    Constant::F32("TINT_OF_ONE", TINT_OF_ONE),
];

fn pack_uv(uv: Vec2, steps: f32, u_bits: u32) -> u32 {
    let steps = (uv * steps + 0.5).as_uvec2().min(UVec2::new((1 << u_bits) - 1, !FINE_UV >> u_bits));
    steps.x | steps.y << u_bits
}

fn pack_normal(normal: Vec3, flutter: f32) -> [i8; 4] {
    normal.extend(flutter).to_array().map(|part| (127.0 * part).round() as i8)
}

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
    /// Its colour is the tint.
    pub(super) fn of_model(vertex: ModelVertex, layer: u32, flutter: f32, has_leaf_normals: bool) -> Self {
        let steps = |tint: f32| (tint.max(1e-6).log2() * TINT_STEPS_PER_STOP + TINT_OF_ONE + 0.5) as u8;
        let [red, green, blue] = vertex.colour.to_array().map(steps);
        Self {
            position: vertex.position,
            normal: pack_normal(vertex.normal, if has_leaf_normals { -flutter.max(0.01) } else { flutter }),
            uv: FINE_UV | pack_uv(vertex.uv, FINE_UV_STEPS, FINE_U_BITS),
            paint: u32::from_le_bytes([red, green, blue, layer as u8]),
        }
    }

    #[cfg(feature = "export")]
    pub fn normal(&self) -> Vec3 {
        Vec3::from([0, 1, 2].map(|axis| f32::from(self.normal[axis]))).normalize_or(Vec3::Y)
    }

    #[cfg(feature = "export")]
    pub fn flutter(&self) -> f32 {
        f32::from(self.normal[3]).abs() / 127.0
    }

    #[cfg(feature = "export")]
    pub fn uv(&self) -> Vec2 {
        let (steps, u_bits) =
            if self.uv >= FINE_UV { (FINE_UV_STEPS, FINE_U_BITS) } else { (UV_STEPS, U_BITS) };
        UVec2::new(self.uv % (1 << u_bits), (self.uv & !FINE_UV) >> u_bits).as_vec2() / steps
    }

    #[cfg(feature = "export")]
    pub fn tint(&self) -> Vec3 {
        let stops = |channel: usize| {
            (f32::from(self.paint.to_le_bytes()[channel]) - TINT_OF_ONE) / TINT_STEPS_PER_STOP
        };
        Vec3::from([0, 1, 2].map(|channel| stops(channel).exp2()))
    }

    #[cfg(feature = "export")]
    pub fn layer(&self) -> u8 {
        self.paint.to_le_bytes()[3]
    }

    #[cfg(feature = "export")]
    pub fn darkened(self, stops: f32) -> Self {
        let mut paint = self.paint.to_le_bytes();
        paint[..3]
            .iter_mut()
            .for_each(|tint| *tint = tint.saturating_sub((stops * TINT_STEPS_PER_STOP) as u8));
        Self { paint: u32::from_le_bytes(paint), ..self }
    }

    /// A new vertex with this one's tint and texture layer.
    #[cfg(feature = "export")]
    pub fn moved(&self, position: Vec3, normal: Vec3, uv: Vec2) -> Self {
        Self {
            position,
            normal: pack_normal(normal, 0.0),
            uv: pack_uv(uv, UV_STEPS, U_BITS),
            paint: self.paint,
        }
    }
}
