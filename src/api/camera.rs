use glam::{Mat3, Mat4, UVec2, Vec2, Vec3, Vec4};

use crate::base::error::{Error, Result};
use crate::world;

/// A pixel may show this many times more of the view one way than the other.
const MOST_STRETCH: f32 = 2.0;

/// Your own camera, as column-major matrices.
#[derive(Debug, Clone, Copy)]
pub struct Camera {
    view_from_world: Mat4,
    clip_from_view: Mat4,
}

impl Camera {
    /// The view is right-handed and looks along -Z. The projection is a perspective with depth from 0
    /// to 1, in either direction. It may be off-centre.
    pub fn new(view_from_world: [[f32; 4]; 4], clip_from_view: [[f32; 4]; 4]) -> Self {
        Self {
            view_from_world: Mat4::from_cols_array_2d(&view_from_world),
            clip_from_view: Mat4::from_cols_array_2d(&clip_from_view),
        }
    }

    /// Returns the camera for a picture of this size, and the projection of a view that is in metres.
    pub(super) fn pose(&self, size: UVec2) -> Result<(world::Camera, Mat4)> {
        let refuse = |why: &str| Err(Error::Invalid(format!("the camera's {why}")));
        let (world_from_view, clip) = (self.view_from_world.inverse(), self.clip_from_view);
        let unit_m = world_from_view.z_axis.length();
        let axes = Mat3::from_mat4(world_from_view) / unit_m;
        if !world_from_view.is_finite() || !(axes.transpose() * axes).abs_diff_eq(Mat3::IDENTITY, 0.01) {
            return refuse("view must be invertible, and must not stretch or shear");
        }
        let is_skewed = [clip.x_axis.y, clip.y_axis.x, clip.w_axis.x, clip.w_axis.y] != [0.0; 4];
        if !clip.is_finite() || clip.row(3) != Vec4::NEG_Z || is_skewed || clip.w_axis.z == 0.0 {
            return refuse("projection must be a right-handed perspective");
        }
        if axes.determinant() < 0.0 || clip.x_axis.x <= 0.0 || clip.y_axis.y <= 0.0 {
            return refuse("view and projection must not mirror the picture");
        }
        let pixel_aspect = clip.y_axis.y / clip.x_axis.x * size.y as f32 / size.x as f32;
        if pixel_aspect.max(pixel_aspect.recip()) > MOST_STRETCH {
            return refuse("projection is far from the proportions of the target");
        }
        let camera = world::Camera {
            position: world_from_view.w_axis.truncate(),
            remainder: Vec3::ZERO,
            forward: -axes.z_axis,
            up: axes.y_axis.normalize(),
            fov_deg: 2.0 * clip.y_axis.y.recip().atan().to_degrees(),
            lens_shift: -Vec2::new(clip.z_axis.x, clip.z_axis.y),
            pixel_aspect,
        };
        Ok((camera, Mat4 { w_axis: clip.w_axis * unit_m, ..clip }))
    }
}
