//! A section or a spray as the renderer reads it.

use bytemuck::{Pod, Zeroable};
use glam::{Quat, UVec2, Vec3};

use super::Tile;
use super::boxes::padded_size;
use super::coverage::Coverage;
use crate::skeleton::Bounds;

/// See `shaders/render/trees/sections.wgsl` for the fields.
#[derive(Debug, Clone, Copy, PartialEq, Pod, Zeroable)]
#[repr(C)]
pub struct SectionCard {
    pub centre: Vec3,
    pub texels: u32,
    pub x_axis: Vec3,
    pub x_tile: u32,
    pub y_axis: Vec3,
    pub y_tile: u32,
    pub z_axis: Vec3,
    pub z_tile: u32,
    pub coverage: [u8; 16],
    pub number: u32,
    pub count: u32,
    pub shade: f32,
    padding: u32,
}

impl SectionCard {
    /// Two quads, which show the two views that face the eye best.
    pub const TRIANGLES: u32 = 4;

    /// A card for this box, that shows `views` along its three axes. They may have been baked from
    /// another group, whose coverage is `of_views`.
    pub fn new(
        (frame, bounds): (Quat, Bounds),
        own: &Coverage,
        views: &[Tile; 3],
        of_views: &Coverage,
    ) -> Self {
        let [x_axis, y_axis, z_axis] = Vec3::AXES.map(|axis| frame * (axis * padded_size(bounds) / 2.0));
        let [x_tile, y_tile, z_tile] = views.map(|view| pack_origin(view.origin));
        Self {
            centre: frame * bounds.centre(),
            texels: views[2].size.x | views[2].size.y << 10 | views[0].size.y << 20,
            x_axis,
            x_tile,
            y_axis,
            y_tile,
            z_axis,
            z_tile,
            coverage: own.pack(of_views),
            shade: 1.0,
            ..Self::zeroed()
        }
    }

    /// The same card, with its sheet moved to this place in the atlas.
    pub fn moved_to(self, sheet_origin: UVec2) -> Self {
        let [x_tile, y_tile, z_tile] =
            [self.x_tile, self.y_tile, self.z_tile].map(|tile| tile + pack_origin(sheet_origin));
        Self { x_tile, y_tile, z_tile, ..self }
    }

    /// Of a box on the plant that holds its quads, however they turn and grow.
    pub fn half_extent(&self) -> Vec3 {
        let axes = [self.x_axis, self.y_axis, self.z_axis];
        let of_ellipsoid = axes.map(|axis| axis * axis).iter().sum::<Vec3>().map(f32::sqrt);
        1.6 * of_ellipsoid + 0.3 * of_ellipsoid.max_element()
    }
}

fn pack_origin(origin: UVec2) -> u32 {
    origin.x | origin.y << 16
}
