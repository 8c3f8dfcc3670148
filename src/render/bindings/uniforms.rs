//! The two uniforms that every pass reads. `shaders/render/bindings/uniforms.inc.wgsl` explains the fields.

use encase::ShaderType;
use glam::camera::rh::{proj, view};
use glam::{Mat4, UVec2, Vec2, Vec3, Vec4};

use crate::render::shaders::CASCADES;
use crate::world::Camera;

pub const NEAR_M: f32 = 0.05;
/// Frustum planes that cull nothing.
pub const EVERYWHERE: [Vec4; 6] = [Vec4::W; 6];

#[derive(Debug, Clone, Default, ShaderType)]
pub struct Frame {
    pub shadow_from_world: [Mat4; CASCADES],
    pub cascade_reach_m: Vec4,
    pub cascade_texel_m: Vec4,
    pub cascade_centre: Vec3,
    pub shadow_strength: f32,
    pub sun_direction: Vec3,
    pub time_s: f32,
    pub sun_light: Vec3,
    pub variety: f32,
    pub sky_light: Vec3,
    pub water_m: f32,
    pub ground_light: Vec3,
    pub snow_m: f32,
    pub sky_tilt: Vec3,
    pub clouds: f32,
    pub foliage_colour: Vec3,
    pub haze_per_m: f32,
    pub cloud_origin: Vec2,
    pub cloud_shade: f32,
    pub view_distance_m: f32,
    pub terrain_size_m: Vec2,
    pub terrain_cells: Vec2,
    pub canopy_uv: Vec4,
    pub near_canopy_uv: Vec4,
    pub canopy_datum_m: f32,
    pub near_canopy_datum_m: f32,
    pub near_canopy_m: f32,
    pub terrain_steps: f32,
    pub terrain_mirrors: u32,
    pub cover_off_map: f32,
    pub haze_floor_m: f32,
    pub leaf_shade_m: f32,
    pub previous_time_s: f32,
    pub first_normal_mip: u32,
    pub exposure: f32,
    pub fill: f32,
    pub shade_lift: f32,
    pub crown_clearness: f32,
    pub shadow_shift: f32,
    pub snow_cover: f32,
    pub withering: f32,
    pub fresh_litter: f32,
}

#[derive(Debug, Clone, Default, ShaderType)]
pub struct View {
    pub clip_from_local: Mat4,
    pub planes: [Vec4; 6],
    pub eye: Vec3,
    pub px_per_m: f32,
    pub forward: Vec3,
    pub is_parallel: u32,
    pub ray_centre: Vec3,
    pub depth_scale: f32,
    pub ray_right: Vec3,
    pub wind: f32,
    pub ray_up: Vec3,
    pub lod_bias: f32,
    pub size: Vec2,
    pub dither_origin: Vec2,
    pub dither_phase: Vec2,
    pub speck_px: f32,
    pub group_px: f32,
    pub log2_scale: f32,
    pub origin: Vec3,
    pub wind_direction: Vec2,
}

impl View {
    /// `size` is that of the render targets. Levels are chosen for the finished picture, which has
    /// `picture_size`. `jitter_px` shifts the picture by part of a pixel, for TAA.
    pub fn perspective(camera: &Camera, size: UVec2, picture_size: UVec2, jitter_px: Vec2) -> Self {
        let (size, half_height) = (size.as_vec2(), (camera.fov_deg.to_radians() / 2.0).tan());
        let (right, up) = (camera.right(), camera.right().cross(camera.forward));
        let (aspect, picture_height) =
            (camera.pixel_aspect * picture_size.x as f32 / picture_size.y as f32, picture_size.y as f32);
        let shift = camera.lens_shift + Vec2::new(2.0, -2.0) * jitter_px / size;
        let projection =
            proj::directx::perspective_infinite_reverse(camera.fov_deg.to_radians(), aspect, NEAR_M);
        let clip_from_local = Mat4::from_translation(shift.extend(0.0))
            * projection
            * view::look_to_mat4(camera.remainder, camera.forward, up);
        let (ray_right, ray_up) = (right * half_height * aspect, up * half_height);
        Self {
            clip_from_local,
            planes: planes_of(clip_from_local)
                .map(|plane| plane.with_w(plane.w - plane.truncate().dot(camera.position))),
            origin: camera.position,
            eye: camera.position,
            px_per_m: picture_height / 2.0 / half_height,
            forward: camera.forward,
            ray_centre: camera.forward - shift.x * ray_right - shift.y * ray_up,
            depth_scale: NEAR_M,
            ray_right,
            ray_up,
            size,
            log2_scale: (size.y / picture_height).log2(),
            ..Self::default()
        }
    }

    /// Projects a point that is measured from the eye, with no jitter, lens shift or depth. It has no
    /// translation in it, so it stays exact far from the origin.
    pub fn steady_clip_from_ray(&self) -> Mat4 {
        let [x, y] = [self.ray_right, self.ray_up].map(|ray| (ray / ray.length_squared()).extend(0.0));
        Mat4::from_cols(x, y, Vec4::ZERO, self.forward.extend(0.0)).transpose()
    }

    pub fn sees_box(&self, low: Vec3, high: Vec3) -> bool {
        box_is_inside(&self.planes, low, high)
    }

    #[cfg(feature = "app")]
    pub fn clip_from_world(&self) -> Mat4 {
        self.clip_from_local * Mat4::from_translation(-self.origin)
    }
}

/// Whether any of the box may be inside all the planes.
pub fn box_is_inside(planes: &[Vec4; 6], low: Vec3, high: Vec3) -> bool {
    let farthest_inside = |plane: &Vec4| Vec3::select(plane.truncate().cmpgt(Vec3::ZERO), high, low);
    planes.iter().all(|plane| plane.dot(farthest_inside(plane).extend(1.0)) >= 0.0)
}

/// Gribb and Hartmann's extraction. The far plane is at infinity, and culls nothing.
pub fn planes_of(clip_from_world: Mat4) -> [Vec4; 6] {
    let [x, y, z, w] = [0, 1, 2, 3].map(|row| clip_from_world.row(row));
    [w + x, w - x, w + y, w - y, w - z, z].map(|plane| plane / plane.truncate().length().max(1e-12))
}
