//! Brings a model's texture coordinates into the range that a packed vertex holds.
//!
//! Wood's texture repeats, so its triangles only need shifting toward zero. Foliage's does not, and nor does a
//! mirrored or clamped one: their triangles are cut where the image ends, and each part is laid on the image.

use glam::Vec2;

use super::vertex::FINE_REPEATS;
use crate::model::{ModelVertex, Wrap};

/// A corner that overshoots the image by less is moved onto it, to save a sliver.
const OVERSHOOT: f32 = 0.002;
/// Along each axis. A triangle with more repeats shows fewer.
const MAX_CUTS: f32 = 16.0;

fn between(a: &ModelVertex, b: &ModelVertex, share: f32) -> ModelVertex {
    let [a, b] = [a, b].map(bytemuck::cast_ref::<_, [f32; 11]>);
    bytemuck::cast::<[f32; 11], _>(std::array::from_fn(|part| a[part] + (b[part] - a[part]) * share))
}

/// The part of a convex polygon where `inside` is positive (Sutherland and Hodgman, 1974).
fn clipped(polygon: &[ModelVertex], inside: impl Fn(Vec2) -> f32) -> Vec<ModelVertex> {
    let mut kept = Vec::new();
    for (from, to) in polygon.iter().zip(polygon.iter().cycle().skip(1)) {
        let (before, after) = (inside(from.uv), inside(to.uv));
        kept.extend((before >= 0.0).then_some(*from));
        kept.extend((before * after < 0.0).then(|| between(from, to, before / (before - after))));
    }
    kept
}

/// Cuts a polygon along one axis of the texture, and moves each part into range.
fn cut(
    polygon: &[ModelVertex],
    axis: usize,
    wrap: Wrap,
    repeats: bool,
    emit: &mut dyn FnMut(&[ModelVertex]),
) {
    let [low, high] =
        [f32::min, f32::max].map(|pick| polygon.iter().map(|it| it.uv[axis]).fold(f32::NAN, pick));
    let period = if repeats && wrap == Wrap::Repeat { FINE_REPEATS } else { 1.0 };
    let (first, end) = match wrap {
        Wrap::Clamp => ((low + OVERSHOOT).floor().clamp(-1.0, 1.0), (high - OVERSHOOT).min(2.0)),
        _ => (if period > 1.0 { low.floor() } else { (low + OVERSHOOT).floor() }, high - OVERSHOOT),
    };
    let count = ((end - first) / period).ceil().clamp(1.0, MAX_CUTS) as u32;
    for step in 0..count {
        let start = first + step as f32 * period;
        let mut part = if step > 0 { clipped(polygon, |uv| uv[axis] - start) } else { polygon.to_vec() };
        if step + 1 < count {
            part = clipped(&part, |uv| start + period - uv[axis]);
        }
        for corner in &mut part {
            let along =
                (corner.uv[axis] - start).clamp(0.0, period + if period > 1.0 { OVERSHOOT } else { 0.0 });
            corner.uv[axis] = match wrap {
                Wrap::Clamp => corner.uv[axis].clamp(0.0, 1.0),
                Wrap::Mirror if start.rem_euclid(2.0) == 1.0 => 1.0 - along,
                _ => along,
            };
        }
        emit(&part);
    }
}

/// `repeats` is whether the shader that draws it repeats its texture.
pub fn onto_image(
    triangle: [ModelVertex; 3],
    wrap: [Wrap; 2],
    repeats: bool,
    emit: &mut dyn FnMut([ModelVertex; 3]),
) {
    if triangle.iter().all(|corner| corner.uv.min_element() >= 0.0 && corner.uv.max_element() <= 1.0) {
        return emit(triangle);
    }
    cut(&triangle, 0, wrap[0], repeats, &mut |strip| {
        cut(strip, 1, wrap[1], repeats, &mut |part| {
            part.windows(2).skip(1).for_each(|edge| emit([part[0], edge[0], edge[1]]));
        });
    });
}

#[cfg(test)]
mod tests {
    use glam::Vec3;

    use super::*;

    #[test]
    fn the_parts_cover_the_triangle_and_show_the_same_texels() {
        let corner = |u: f32, v: f32| ModelVertex {
            position: Vec3::new(u, v, 0.0),
            normal: Vec3::Z,
            uv: Vec2::new(u, v),
            colour: Vec3::ONE,
        };
        let triangle = [corner(-2.3, -1.2), corner(9.4, 0.3), corner(0.6, 3.5)];
        let area = |[a, b, c]: [ModelVertex; 3]| (b.position - a.position).cross(c.position - a.position).z;
        for (wrap, repeats) in
            [(Wrap::Repeat, true), (Wrap::Repeat, false), (Wrap::Mirror, true), (Wrap::Clamp, false)]
        {
            let mut parts = Vec::new();
            onto_image(triangle, [wrap; 2], repeats, &mut |part| parts.push(part));
            assert!(
                (parts.iter().copied().map(area).sum::<f32>() / area(triangle) - 1.0).abs() < 1e-4,
                "{wrap:?}"
            );
            let most = if repeats && wrap == Wrap::Repeat { FINE_REPEATS } else { 1.0 };
            for part in parts.into_iter().filter(|&part| area(part) > 1e-3) {
                assert!(
                    part.iter().all(|it| it.uv.min_element() >= 0.0 && it.uv.max_element() <= most),
                    "{part:?}"
                );
                let middle = between(&between(&part[0], &part[1], 0.47), &part[2], 0.31);
                let [shown, wanted] =
                    [middle.uv, middle.position.truncate()].map(|uv| uv.map(|it| wrap.apply(it)));
                assert!(shown.abs_diff_eq(wanted, 1e-3), "{wrap:?}: {shown} for {wanted}");
            }
        }
    }
}
