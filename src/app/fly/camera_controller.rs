//! Moves the camera: in free flight, or on foot.

use glam::Vec3;

use super::controls::Input;
use crate::world::Camera;

const EYE_HEIGHT_M: f32 = 1.7;
const LOWEST_FLIGHT_M: f32 = 0.4;
const WALKING_M_PER_S: f32 = 2.2;
const FLYING_M_PER_S: f32 = 18.0;
/// Higher up, speed grows with altitude, so that a whole landscape is quick to cross.
const LOW_FLIGHT_M: f32 = 100.0;
const RUNNING_GAIN: f32 = 4.0;
const GAIN_PER_NOTCH: f32 = 1.25;
const RADIANS_PER_PIXEL: f32 = 0.0022;
const STEEPEST_PITCH: f32 = 1.55;

pub struct CameraController {
    pub camera: Camera,
    pub walks: bool,
    gain: f32,
    altitude_m: f32,
}

impl CameraController {
    pub fn new(camera: Camera) -> Self {
        Self { camera, walks: false, gain: 1.0, altitude_m: 0.0 }
    }

    pub fn speed_m_per_s(&self) -> f32 {
        self.gain
            * if self.walks {
                WALKING_M_PER_S
            } else {
                FLYING_M_PER_S * (self.altitude_m / LOW_FLIGHT_M).clamp(1.0, 100.0)
            }
    }

    /// `floor` is the height of the ground or water under a point.
    pub fn steer(&mut self, input: Input, elapsed_s: f32, floor: impl Fn(Vec3) -> f32) {
        self.gain = (self.gain * GAIN_PER_NOTCH.powf(input.wheel_notches)).clamp(0.02, 100.0);
        let Vec3 { x, y, z } = self.camera.forward;
        let yaw = x.atan2(-z) + input.mouse_px.x * RADIANS_PER_PIXEL;
        let pitch = (y.clamp(-1.0, 1.0).asin() - input.mouse_px.y * RADIANS_PER_PIXEL)
            .clamp(-STEEPEST_PITCH, STEEPEST_PITCH);
        let level = Vec3::new(yaw.sin(), 0.0, -yaw.cos());
        if input.mouse_px != glam::Vec2::ZERO {
            self.camera.forward = level * pitch.cos() + Vec3::Y * pitch.sin();
        }

        let (ahead, up) = if self.walks { (level, Vec3::ZERO) } else { (self.camera.forward, Vec3::Y) };
        let direction =
            (self.camera.right() * input.movement.x + up * input.movement.y + ahead * input.movement.z)
                .normalize_or_zero()
                * input.movement.length().min(1.0);
        self.altitude_m = self.camera.position.y - floor(self.camera.position);
        let step = direction * elapsed_s * self.speed_m_per_s() * if input.runs { RUNNING_GAIN } else { 1.0 };
        let position = self.camera.exact_position() + step.as_dvec3();
        let floor_m = floor(position.as_vec3());
        let height = if self.walks {
            (floor_m + EYE_HEIGHT_M).into()
        } else {
            position.y.max((floor_m + LOWEST_FLIGHT_M).into())
        };
        self.camera = self.camera.moved_to(position.with_y(height));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const AHEAD: Input =
        Input { movement: Vec3::Z, runs: false, mouse_px: glam::Vec2::ZERO, wheel_notches: 0.0 };

    fn controller(look_at: Vec3) -> CameraController {
        CameraController::new(Camera::looking_at(Vec3::Y * 10.0, look_at, 50.0))
    }

    #[test]
    fn walking_follows_the_slope_at_full_pace_wherever_the_eyes_point() {
        let mut controller = CameraController { walks: true, ..controller(Vec3::new(0.0, 100.0, -10.0)) };
        controller.steer(AHEAD, 1.0, |point| -0.5 * point.z);
        assert!(
            controller.camera.position.abs_diff_eq(Vec3::new(0.0, 1.1 + 1.7, -2.2), 1e-4),
            "{}",
            controller.camera.position
        );
    }

    #[test]
    fn flight_stops_above_the_ground() {
        let mut controller = controller(Vec3::NEG_Z);
        controller.steer(AHEAD, 5.0, |_| 3.0);
        assert_eq!(controller.camera.position.y, 3.4);
    }

    #[test]
    fn the_mouse_turns_and_the_wheel_and_shift_speed_up() {
        let mut controller = controller(Vec3::new(0.0, 10.0, -1.0));
        let quarter_turn = glam::Vec2::X * std::f32::consts::FRAC_PI_2 / RADIANS_PER_PIXEL;
        controller.steer(
            Input { mouse_px: quarter_turn, wheel_notches: 1.0, runs: true, ..AHEAD },
            1.0,
            |_| 0.0,
        );
        assert!(
            controller.camera.position.abs_diff_eq(Vec3::new(18.0 * 1.25 * 4.0, 10.0, 0.0), 1e-3),
            "{}",
            controller.camera.position
        );
    }
}
