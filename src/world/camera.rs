//! Cameras and the flight path.

use glam::{DVec3, Vec2, Vec3, Vec3Swizzles};

use super::Planting;
use super::scene::{PathSpec, Scene, Viewpoint};
use super::terrain::Ground;
use crate::base::math::catmull_rom_weights;

const EYE_HEIGHT_M: f32 = 1.7;
/// The usual `ground` camera wants no trunk nearer than this.
const ROOM_M: f32 = 8.0;
/// On a larger map, the usual cameras and flight keep to this much of its middle, where trees can be seen.
const WIDEST_STAGE_M: f32 = 5000.0;

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Camera {
    pub position: Vec3,
    /// What `position` has lost to rounding. At 50 km from the origin, it moves in steps of 4 mm.
    pub remainder: Vec3,
    /// A unit vector.
    pub forward: Vec3,
    /// The approximate up direction. It need not be perpendicular to `forward`.
    pub up: Vec3,
    /// The vertical field of view.
    pub fov_deg: f32,
    /// Where `forward` lies in the picture, from -1 to 1 with Y up.
    pub lens_shift: Vec2,
    /// How many times wider than tall the part of the view is that one pixel shows.
    pub pixel_aspect: f32,
}

impl Camera {
    pub fn looking_at(position: Vec3, target: Vec3, fov_deg: f32) -> Self {
        let forward = (target - position).normalize_or(Vec3::NEG_Z);
        Self {
            position,
            remainder: Vec3::ZERO,
            forward,
            up: Vec3::Y,
            fov_deg,
            lens_shift: Vec2::ZERO,
            pixel_aspect: 1.0,
        }
    }

    pub fn exact_position(&self) -> DVec3 {
        self.position.as_dvec3() + self.remainder.as_dvec3()
    }

    pub fn moved_to(self, exact: DVec3) -> Self {
        let position = exact.as_vec3();
        Self { position, remainder: (exact - position.as_dvec3()).as_vec3(), ..self }
    }

    pub fn right(&self) -> Vec3 {
        self.forward.cross(self.up).normalize_or(Vec3::X)
    }
}

/// Turns a scene's viewpoints into cameras.
pub(super) struct Stage<'a> {
    scene: &'a Scene,
    ground: &'a Ground,
    /// The middle of the usual cameras' view, and how much they take in along X and Z.
    centre: Vec3,
    size_m: Vec2,
}

impl<'a> Stage<'a> {
    /// On a map at its own size, the usual cameras look at the listed trees, if there are any.
    pub fn new(scene: &'a Scene, ground: &'a Ground, listed: impl Iterator<Item = Vec3>) -> Self {
        let (bounds, whole_m) = (listed.collect::<crate::skeleton::Bounds>(), ground.field.size_m);
        let (centre, size_m) = match ground.has_own_size {
            _ if !bounds.is_empty() => {
                (bounds.centre().with_y(0.0), (1.6 * bounds.size().xz() + 120.0).min(1.6 * whole_m))
            }
            true => (Vec3::ZERO, whole_m),
            false => return Self { scene, ground, centre: Vec3::ZERO, size_m: whole_m },
        };
        Self { scene, ground, centre, size_m: size_m.min(Vec2::splat(WIDEST_STAGE_M)) }
    }

    fn floor(&self, point: Vec3) -> f32 {
        self.ground.field.height_at(point).max(self.scene.terrain.water.unwrap_or(f32::MIN))
    }

    /// Whether it was placed as if the map's lowest point were at zero, and not at its true altitude.
    fn is_below_map(&self, view: &Viewpoint) -> bool {
        self.ground.has_own_altitudes && !view.above_ground && view.position.y < self.ground.field.range_m[0]
    }

    fn resolve(&self, view: &Viewpoint) -> Camera {
        let lift = match view.above_ground {
            true => self.floor(view.position),
            false if self.is_below_map(view) => self.ground.field.range_m[0],
            false => 0.0,
        };
        Camera::looking_at(view.position + Vec3::Y * lift, view.look_at + Vec3::Y * lift, view.fov)
    }

    /// A viewpoint in the air that looks at the middle of the stage. `offset` is from the ground.
    fn overlooking(&self, offset: Vec3) -> Viewpoint {
        let position = self.centre + offset;
        // Real land may rise or fall a long way to the middle.
        let rise =
            if self.ground.has_own_size { self.floor(self.centre) - self.floor(position) } else { 0.0 };
        // Over a map that is larger than the stage, the eye looks out to the horizon.
        let is_vast = self.ground.has_own_size && self.size_m.max_element() == WIDEST_STAGE_M;
        let look_at = self.centre.with_y(if is_vast { rise.max(0.0) + 0.4 * offset.y } else { rise });
        Viewpoint {
            position: position + Vec3::Y * rise.max(0.0),
            look_at,
            above_ground: true,
            ..Viewpoint::default()
        }
    }

    fn aerial(&self) -> Viewpoint {
        let ([lowest_m, highest_m], size) = (self.ground.field.range_m, self.size_m.max_element());
        // A small real map may be steep, and its trees are large beside it.
        let size = if self.ground.has_own_size {
            size.max(3.0 * (highest_m - lowest_m)).clamp(400.0, WIDEST_STAGE_M)
        } else {
            size
        };
        self.overlooking(Vec3::new(0.0, 0.16 * size + 15.0, 0.4 * size))
    }

    /// It faces north. On real land it looks up any slope ahead, and not into it.
    fn on_foot(&self) -> Viewpoint {
        const AHEAD: Vec3 = Vec3::new(0.0, 0.0, -20.0);
        let position = self.centre + Vec3::new(0.0, EYE_HEIGHT_M, 0.1 * self.size_m.y);
        let rise = if self.ground.has_own_size {
            (self.floor(position + AHEAD) - self.floor(position)).max(0.0)
        } else {
            0.0
        };
        Viewpoint {
            position,
            look_at: position + AHEAD.with_y(rise),
            above_ground: true,
            ..Viewpoint::default()
        }
    }

    /// The scene's cameras, with the one named `default` first. The usual `aerial` and `ground` cameras
    /// follow, unless the scene defines its own.
    pub fn cameras(&self, warnings: &mut Vec<String>) -> Vec<(String, Camera)> {
        let (scene, usual) = (self.scene, [("aerial", self.aerial()), ("ground", self.on_foot())]);
        let own = scene.cameras.iter().map(|(name, view)| (name.as_str(), *view));
        let all = own.chain(usual.into_iter().filter(|(name, _)| !scene.cameras.contains_key(*name)));
        let mut cameras = Vec::new();
        for (name, view) in all {
            let (camera, lowest_m) = (self.resolve(&view), self.ground.field.range_m[0]);
            let depth_m = self.ground.field.height_at(camera.position) - camera.position.y;
            if depth_m > 0.0 {
                warnings.push(format!(
                    "camera `{name}` is {depth_m:.1} m under the ground; `above_ground = true` counts its height from there"
                ));
            } else if self.is_below_map(&view) {
                warnings.push(format!(
                    "camera `{name}` is below the whole map, so its heights count from the map's lowest point, {lowest_m:.0} m"
                ));
            }
            cameras.push((name.to_owned(), camera));
        }
        cameras.sort_by_key(|(name, _)| name != "default");
        cameras
    }

    /// Moves the usual `ground` camera a few steps, if it has a tree in its face.
    pub fn step_clear_of(&self, plantings: &[Planting], cameras: &mut [(String, Camera)]) {
        let is_usual = |name: &str| name == "ground" && !self.scene.cameras.contains_key(name);
        let Some((_, camera)) = cameras.iter_mut().find(|(name, _)| is_usual(name)) else { return };
        let trees =
            plantings.iter().filter(|it| it.species.stand.is_some()).flat_map(|planting| &planting.trees);
        let offsets = trees.map(|tree| (tree.position - camera.position).xz());
        let near: Vec<Vec2> = offsets.filter(|offset| offset.length() < 3.0 * ROOM_M).collect();
        // It needs more room ahead than behind.
        let room_m = |step: Vec2| {
            let distances = near.iter().map(|tree| tree.distance(step + 0.4 * ROOM_M * camera.forward.xz()));
            distances.fold(ROOM_M, f32::min) - 0.05 * step.length()
        };
        let steps =
            (0..81).map(|index| (Vec2::new((index % 9) as f32, (index / 9) as f32) - 4.0) * ROOM_M / 4.0);
        let step = steps.max_by(|a, b| room_m(*a).total_cmp(&room_m(*b))).unwrap_or_default();
        let moved = camera.position + Vec3::new(step.x, 0.0, step.y);
        camera.position = moved + Vec3::Y * (self.floor(moved) - self.floor(camera.position));
    }

    /// If the scene has no path, the flight circles it once.
    pub fn flight_path(&self) -> FlightPath {
        let spec = self.scene.path.clone().unwrap_or_default();
        let mut points = spec.points;
        if points.is_empty() {
            let size = self.size_m.max_element();
            points.extend((0..=12).map(|step| {
                let (sin, cos) = (step as f32 / 12.0 * std::f32::consts::TAU).sin_cos();
                self.overlooking(Vec3::new(sin, 0.0, cos) * 0.3 * size + Vec3::Y * (30.0 + 0.04 * size))
            }));
        }
        FlightPath {
            seconds: spec.seconds,
            #[cfg(feature = "cli")]
            fps: spec.fps,
            points: points.iter().map(|view| self.resolve(view)).collect(),
        }
    }
}

#[derive(Debug, Clone)]
pub struct FlightPath {
    pub seconds: f32,
    #[cfg(feature = "cli")]
    pub fps: f32,
    points: Vec<Camera>,
}

impl FlightPath {
    pub(super) fn still(camera: Camera) -> Self {
        let spec = PathSpec::default();
        Self {
            seconds: spec.seconds,
            #[cfg(feature = "cli")]
            fps: spec.fps,
            points: vec![camera; 2],
        }
    }

    #[cfg(feature = "cli")]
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
        let blend = |part: &dyn Fn(&Camera) -> Vec3| -> Vec3 {
            (0..4).map(|n| part(&self.points[(span + n).saturating_sub(1).min(last)]) * weights[n]).sum()
        };
        // Blending offsets from one point keeps the sum exact far from the origin.
        let start = self.points[span];
        let offset = blend(&|camera| camera.position - start.position);
        let position = start.exact_position() + offset.as_dvec3();
        let camera = Camera {
            forward: blend(&|camera| camera.forward).normalize_or(start.forward),
            fov_deg: blend(&|camera| Vec3::splat(camera.fov_deg)).x.clamp(1.0, 150.0),
            ..start
        };
        camera.moved_to(position.with_y(position.y.max((floor(position.as_vec3()) + 0.5).into())))
    }
}
