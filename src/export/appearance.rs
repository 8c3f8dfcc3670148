//! How large and how bright a level looks, measured by a small path tracer. Cards shade each other less
//! than leaves do, and overlap differently, so they are fitted to the full mesh by these two figures.

use std::f32::consts::TAU;

use glam::{Mat2, Vec2, Vec3, Vec3Swizzles};
use image::RgbaImage;
use rayon::prelude::*;

use super::bvh::{Bvh, Hit};
use super::model::{Corner, Primitive};
use crate::base::colour::linear_from_bytes;
use crate::base::math::mix;
use crate::base::platform::checkpoint_at;
use crate::base::random::{Key, Random};
use crate::skeleton::Bounds;

/// This many leave about 1% of noise.
const WANTED_HITS: f32 = 30_000.0;
const RAYS: [u32; 2] = [2_000, 600_000];
/// Views lie all round the plant, from level up to this. Most are low.
const HIGHEST_VIEW_DEG: f32 = 30.0;
const BOUNCES: usize = 3;
/// The sky is white and even. These are the ground's light and the sun's beside it.
const GROUND_LIGHT: f32 = 0.3;
const SUN_LIGHT: f32 = 3.0;
/// Each path has a sun of its own, anywhere round the plant, and this high.
const SUN_ELEVATIONS_DEG: [f32; 2] = [25.0, 65.0];
/// What a rough dielectric reflects, whatever its colour.
const SHEEN: f32 = 0.03;
const LUMINANCE: Vec3 = Vec3::new(0.2126, 0.7152, 0.0722);

#[derive(Debug, Clone, Copy)]
pub struct Appearance {
    /// The share of the rays that hit.
    pub area: f32,
    /// The mean light that those bring back.
    pub brightness: f32,
    /// How much that would grow for each unit of gain on the last primitive's colour.
    pub brightness_per_gain: f32,
}

/// Sends the same rays at every level of one plant.
pub struct Meter {
    bounds: Bounds,
    rays: u32,
    pub reference: Appearance,
}

impl Meter {
    pub fn new(reference: &[Primitive], bounds: Bounds) -> Self {
        let tracer = Tracer::new(reference, bounds);
        let rays = ((WANTED_HITS / tracer.measure(RAYS[0], 0).area) as u32).clamp(RAYS[0], RAYS[1]);
        Self { bounds, rays, reference: tracer.measure(rays, BOUNCES) }
    }

    pub fn area(&self, level: &[Primitive]) -> f32 {
        Tracer::new(level, self.bounds).measure(self.rays, 0).area
    }

    pub fn appearance(&self, level: &[Primitive]) -> Appearance {
        Tracer::new(level, self.bounds).measure(self.rays, BOUNCES)
    }
}

/// The primitive and the triangle.
type Owner = [u32; 2];

struct Tracer<'a> {
    primitives: &'a [Primitive],
    bvh: Bvh<Owner>,
    bounds: Bounds,
}

impl<'a> Tracer<'a> {
    fn new(primitives: &'a [Primitive], bounds: Bounds) -> Self {
        let triangles = (0..).zip(primitives).flat_map(|(number, Primitive { corners, triangles, .. })| {
            let place = move |corner: u32| corners[corner as usize].position;
            (0..).zip(triangles).map(move |(index, triangle)| (triangle.map(place), [number, index]))
        });
        Self { primitives, bvh: Bvh::new(triangles.collect()), bounds }
    }

    fn measure(&self, rays: u32, bounces: usize) -> Appearance {
        // Collected before they are summed, so that the result does not depend on the threads.
        let numbers = (0..rays).into_par_iter().inspect(|&ray| checkpoint_at(ray as usize));
        let paths: Vec<Vec2> = numbers.filter_map(|ray| self.path(ray, bounces)).collect();
        let mean = paths.iter().sum::<Vec2>() / paths.len().max(1) as f32;
        Appearance { area: paths.len() as f32 / rays as f32, brightness: mean.x, brightness_per_gain: mean.y }
    }

    /// Parallel rays through a rectangle that holds the plant with room to spare.
    fn first_ray(&self, number: u32) -> (Vec3, Vec3) {
        // Roberts's sequence, which fills four dimensions evenly.
        let [turn, rise, across, up] = [1, 2, 3, 4]
            .map(|power| (f64::from(number) / 1.167_303_978_261_418_7f64.powi(power)).fract() as f32);
        let (around, tilt) =
            (Vec2::from_angle(TAU * turn), Vec2::from_angle(HIGHEST_VIEW_DEG.to_radians() * rise * rise));
        let toward_eye = Vec3::new(around.x * tilt.x, tilt.y, around.y * tilt.x);
        let (right, size) = (Vec3::new(around.y, 0.0, -around.x), 1.1 * self.bounds.size());
        let offset = |axis: Vec3, share: f32| axis * axis.abs().dot(size) * (share - 0.5);
        let origin = self.bounds.centre() + offset(right, across) + offset(toward_eye.cross(right), up);
        (origin + toward_eye * size.length(), -toward_eye)
    }

    fn surface(&self, hit: &Hit<'_, Owner>) -> (&'a Primitive, [Corner; 3], Vec2) {
        let primitive = &self.primitives[hit.owner[0] as usize];
        let corners =
            primitive.triangles[hit.owner[1] as usize].map(|corner| primitive.corners[corner as usize]);
        (primitive, corners, (0..3).map(|n| corners[n].uv * hit.weights[n]).sum())
    }

    fn is_solid(&self, hit: &Hit<'_, Owner>, random: &mut Random) -> bool {
        let (Primitive { material, .. }, _, uv) = self.surface(hit);
        let mask = material.texture.as_ref().filter(|_| material.is_foliage());
        mask.is_none_or(|mask| f32::from(texel(mask, uv)[3]) > 255.0 * random.unit())
    }

    /// Returns the light, and its growth with the gain. `None` if the ray misses the plant.
    fn path(&self, number: u32, bounces: usize) -> Option<Vec2> {
        let ((mut origin, mut direction), mut random) =
            (self.first_ray(number), Key::new(number.into()).stream());
        let (mut passed, mut tunable) = (Vec3::ONE, Vec3::ZERO);
        let rise =
            Vec2::from_angle(mix(SUN_ELEVATIONS_DEG[0], SUN_ELEVATIONS_DEG[1], random.unit()).to_radians());
        let toward_sun = (Vec2::from_angle(TAU * random.unit()) * rise.x).extend(rise.y).xzy();
        let mut seen = Vec2::ZERO;
        let gathered =
            |light: Vec3, tunable: Vec3| Vec2::new(light.dot(LUMINANCE), (light * tunable).dot(LUMINANCE));
        for bounce in 0..=bounces {
            let Some(hit) = self.bvh.trace(origin, direction, |hit| self.is_solid(hit, &mut random)) else {
                let light = passed * if direction.y > 0.0 { 1.0 } else { GROUND_LIGHT };
                return (bounce > 0).then(|| seen + gathered(light, tunable));
            };
            if bounce == bounces {
                break;
            }
            let (Primitive { material, .. }, corners, uv) = self.surface(&hit);
            let blend =
                |part: fn(&Corner) -> Vec3| (0..3).map(|n| part(&corners[n]) * hit.weights[n]).sum::<Vec3>();
            let colour = material.texture.as_ref().map_or(material.colour, |texture| {
                let [red, green, blue, _] = texel(texture, uv);
                linear_from_bytes([red, green, blue])
            });
            let albedo = colour * blend(|corner| corner.shade);
            passed *= albedo + SHEEN;
            if hit.owner[0] as usize + 1 == self.primitives.len() {
                tunable += albedo / (albedo + SHEEN);
            }

            let mut normal = blend(|corner| corner.normal).normalize_or(Vec3::Y);
            if let Some(map) = &material.normals {
                normal = bent(normal, &corners, texel(map, uv));
            }
            let [a, b, c] = corners.map(|corner| corner.position);
            let face = (b - a).cross(c - a).normalize_or(normal);
            let side = -face.dot(direction).signum();
            origin += direction * hit.distance + side * face * 1e-5 * self.bounds.size().length();
            let cosine = side * normal.dot(toward_sun);
            if cosine > 0.0
                && side * face.dot(toward_sun) > 0.0
                && self.bvh.trace(origin, toward_sun, |hit| self.is_solid(hit, &mut random)).is_none()
            {
                seen += gathered(passed * SUN_LIGHT * cosine, tunable);
            }
            // A point on a ball that rests on the surface gives a cosine-weighted direction.
            let scatter = Vec3::new(random.normal(), random.normal(), random.normal()).normalize_or_zero();
            direction = (side * normal + scatter).normalize_or(side * normal);
            if side * face.dot(direction) <= 0.0 {
                break;
            }
        }
        Some(seen)
    }
}

fn texel(picture: &RgbaImage, uv: Vec2) -> [u8; 4] {
    let size = glam::UVec2::from(picture.dimensions());
    picture[<(u32, u32)>::from((uv.fract_gl() * size.as_vec2()).as_uvec2().min(size - 1))].0
}

/// Applies a texel of a normal map.
fn bent(normal: Vec3, [a, b, c]: &[Corner; 3], texel: [u8; 4]) -> Vec3 {
    let per_uv = Mat2::from_cols(b.uv - a.uv, c.uv - a.uv).inverse();
    let [right, down] = [per_uv.x_axis, per_uv.y_axis].map(|step| {
        ((b.position - a.position) * step.x + (c.position - a.position) * step.y).normalize_or_zero()
    });
    let [x, y, z, _] = texel.map(|byte| f32::from(byte) / 127.5 - 1.0);
    (x * right - y * down + z * normal).normalize_or(normal)
}
