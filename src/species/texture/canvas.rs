//! Paints anti-aliased shapes on a card one unit long, whose base is at the origin.

use glam::{Vec2, Vec3, Vec4, Vec4Swizzles};

use super::{SIDE, Texture};
use crate::base::platform::checkpoint;

pub struct Canvas {
    pub width: f32,
    /// Premultiplied while painting.
    texels: Vec<Vec4>,
}

impl Canvas {
    pub fn new(width: f32) -> Self {
        Self { width, texels: vec![Vec4::ZERO; (SIDE * SIDE) as usize] }
    }

    pub fn holds(&self, centre: Vec2, radius: f32) -> bool {
        centre.x.abs() + radius <= self.width / 2.0 && (centre.y - 0.5).abs() + radius <= 0.5
    }

    /// `shape` gives a point's colour and its distance inside the shape, negative outside.
    pub fn fill(&mut self, [low, high]: [Vec2; 2], shape: impl Fn(Vec2) -> (Vec3, f32)) {
        checkpoint();
        let texel_size = Vec2::new(self.width, -1.0) / SIDE as f32;
        let origin = Vec2::new(-self.width / 2.0, 1.0);
        let [a, b] = [low, high].map(|corner| (corner - origin) / texel_size);
        let (first, last) =
            ((a.min(b) - 1.0).as_uvec2(), (a.max(b) + 1.0).as_uvec2().min(glam::UVec2::splat(SIDE - 1)));
        for (x, y) in (first.y..=last.y).flat_map(|y| (first.x..=last.x).map(move |x| (x, y))) {
            let (colour, inside) = shape(origin + (Vec2::new(x as f32, y as f32) + 0.5) * texel_size);
            let coverage = (0.5 + inside / texel_size.x).clamp(0.0, 1.0);
            let texel = &mut self.texels[(y * SIDE + x) as usize];
            *texel = texel.lerp(colour.extend(1.0), coverage);
        }
    }

    /// A line with round ends, whose radius and colour change along it.
    pub fn stroke(&mut self, [from, to]: [Vec2; 2], radii: [f32; 2], colours: [Vec3; 2]) {
        let (step, margin) = (to - from, radii[0].max(radii[1]));
        self.fill([from.min(to) - margin, from.max(to) + margin], |point| {
            let along = ((point - from).dot(step) / step.length_squared().max(1e-12)).clamp(0.0, 1.0);
            let radius = radii[0] + (radii[1] - radii[0]) * along;
            (colours[0].lerp(colours[1], along), radius - point.distance(from + step * along))
        });
    }

    pub fn finish(self) -> Texture {
        let texels = self.texels.into_iter().map(|texel| (texel.xyz() / texel.w.max(1e-6)).extend(texel.w));
        Texture { texels: texels.collect() }.fill_background()
    }
}
