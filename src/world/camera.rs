//! Cameras and the flight path.

use glam::Vec3;

use super::Heightfield;
use super::scene::{PathSpec, Scene, Viewpoint};
use crate::base::math::catmull_rom_weights;

const EYE_HEIGHT_M: f32 = 1.7;

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Camera {
    pub position: Vec3,
    /// A unit vector.
    pub forward: Vec3,
    /// The approximate up direction. It need not be perpendicular to `forward`.
    pub up: Vec3,
    /// The vertical field of view.
    pub fov_deg: f32,
}

impl Camera {
    pub fn looking_at(position: Vec3, target: Vec3, fov_deg: f32) -> Self {
        Self { position, forward: (target - position).normalize_or(Vec3::NEG_Z), up: Vec3::Y, fov_deg }
    }

    pub fn right(&self) -> Vec3 {
        self.forward.cross(self.up).normalize_or(Vec3::X)
    }
}

fn resolve(view: &Viewpoint, floor: impl Fn(Vec3) -> f32) -> Camera {
    let lift = Vec3::Y * if view.above_ground { floor(view.position) } else { 0.0 };
    Camera::looking_at(view.position + lift, view.look_at + lift, view.fov)
}

/// The scene's cameras, with the one named `default` first. Generated `aerial` and `ground` cameras
/// follow, unless the scene defines its own.
pub(super) fn resolve_all(
    scene: &Scene,
    terrain: &Heightfield,
    floor: impl Fn(Vec3) -> f32,
) -> Vec<(String, Camera)> {
    let size = terrain.size_m;
    let over = |position: Vec3, look_at: Vec3| Viewpoint {
        position,
        look_at,
        above_ground: true,
        ..Viewpoint::default()
    };
    let stand_ins = [
        ("aerial", over(Vec3::new(0.0, 0.16 * size + 15.0, 0.4 * size), Vec3::ZERO)),
        ("ground", over(Vec3::new(0.0, EYE_HEIGHT_M, 0.1 * size), Vec3::new(0.0, EYE_HEIGHT_M, 0.0))),
    ];
    let own = scene.cameras.iter().map(|(name, view)| (name.as_str(), *view));
    let all = own.chain(stand_ins.into_iter().filter(|(name, _)| !scene.cameras.contains_key(*name)));
    let mut cameras: Vec<_> = all.map(|(name, view)| (name.to_owned(), resolve(&view, &floor))).collect();
    cameras.sort_by_key(|(name, _)| name != "default");
    cameras
}

#[derive(Debug, Clone)]
pub struct FlightPath {
    pub seconds: f32,
    pub fps: f32,
    points: Vec<Camera>,
}

impl FlightPath {
    pub(super) fn still(camera: Camera) -> Self {
        let PathSpec { seconds, fps, .. } = PathSpec::default();
        Self { seconds, fps, points: vec![camera; 2] }
    }

    /// If the scene has no path, the flight circles it once.
    pub(super) fn new(scene: &Scene, terrain: &Heightfield, floor: impl Fn(Vec3) -> f32) -> Self {
        let PathSpec { seconds, fps, mut points } = scene.path.clone().unwrap_or_default();
        if points.is_empty() {
            points.extend((0..=12).map(|step| {
                let (sin, cos) = (step as f32 / 12.0 * std::f32::consts::TAU).sin_cos();
                let position = Vec3::new(sin, 0.0, cos) * 0.3 * terrain.size_m
                    + Vec3::Y * (30.0 + 0.04 * terrain.size_m);
                Viewpoint { position, above_ground: true, ..Viewpoint::default() }
            }));
        }
        Self { seconds, fps, points: points.iter().map(|view| resolve(view, &floor)).collect() }
    }

    pub fn frame_count(&self) -> u32 {
        (self.seconds * self.fps) as u32 + 1
    }

    /// The camera at this time, on a Catmull-Rom spline that takes equal time between each pair of
    /// points. It is kept above `floor`.
    pub fn camera_at(&self, time_s: f32, floor: impl Fn(Vec3) -> f32) -> Camera {
        let last = self.points.len() - 1;
        let along = (time_s / self.seconds).clamp(0.0, 1.0) * last as f32;
        let span = (along as usize).min(last - 1);
        let weights = catmull_rom_weights(along - span as f32);
        let blend = |part: fn(&Camera) -> Vec3| -> Vec3 {
            (0..4).map(|n| part(&self.points[(span + n).saturating_sub(1).min(last)]) * weights[n]).sum()
        };
        let position = blend(|camera| camera.position);
        Camera {
            position: position.with_y(position.y.max(floor(position) + 0.5)),
            forward: blend(|camera| camera.forward).normalize_or(self.points[span].forward),
            up: Vec3::Y,
            fov_deg: blend(|camera| Vec3::splat(camera.fov_deg)).x.clamp(1.0, 150.0),
        }
    }
}
