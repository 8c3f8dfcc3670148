//! One round of subdivision. Edges under the threshold stay whole, so a triangle becomes one to four.

use std::collections::HashMap;

use glam::Vec3;

use super::{Scheme, Solid, Triangle};

/// A union leaves sliver triangles, where the butterfly stencil's outer points could push a new
/// vertex past its neighbours. So its offset from the midpoint is limited to this fraction of the
/// adjacent triangles' height.
const LONGEST_MOVE: f32 = 0.3;

impl Solid {
    pub(super) fn subdivided(&self, scheme: Scheme, shortest_edge_m: f32) -> Self {
        let edges = || {
            self.triangles.iter().flat_map(|triangle| {
                [0, 1, 2].map(|n| [0, 1, 2].map(|step| triangle.corners[(n + step) % 3]))
            })
        };
        let opposite: HashMap<[u32; 2], u32> = edges().map(|[a, b, c]| ([a, b], c)).collect();
        // The far corner of the triangle on the other side of the edge from `from` to `to`.
        let across = |from: u32, to: u32| opposite.get(&[to, from]).copied().unwrap_or(from);
        let at = |corner: u32| self.positions[corner as usize];

        let mut positions = if scheme == Scheme::Loop { self.relaxed() } else { self.positions.clone() };
        let mut middles = HashMap::new();
        for [a, b, c] in edges().filter(|&[a, b, _]| a < b && at(a).distance(at(b)) >= shortest_edge_m) {
            let (d, middle) = (across(a, b), at(a).midpoint(at(b)));
            let tips = at(c) + at(d) - 2.0 * middle;
            middles.insert([a, b], positions.len() as u32);
            positions.push(match scheme {
                Scheme::Loop => middle + tips / 8.0,
                Scheme::Butterfly { weight } => {
                    let wings =
                        [across(b, c), across(c, a), across(a, d), across(d, b)].map(at).iter().sum::<Vec3>()
                            - 4.0 * middle;
                    let edge = at(b) - at(a);
                    let height = |tip: u32| {
                        edge.cross(at(tip) - at(a)).length() / edge.length().max(f32::MIN_POSITIVE)
                    };
                    let room = height(c).min(height(d)).min(edge.length());
                    middle
                        + ((0.125 + 2.0 * weight) * tips - (0.0625 + weight) * wings)
                            .clamp_length_max(LONGEST_MOVE * room)
                }
            });
        }
        let mut triangles = Vec::with_capacity(4 * self.triangles.len());
        for triangle in &self.triangles {
            let middle = |n: usize| {
                let [a, b] = [triangle.corners[n], triangle.corners[(n + 1) % 3]];
                middles.get(&[a.min(b), a.max(b)]).copied()
            };
            triangle.split([0, 1, 2].map(middle), &mut triangles);
        }
        Self { positions, triangles }
    }

    /// Loop's rule for the old vertices, with Warren's weights.
    fn relaxed(&self) -> Vec<Vec3> {
        let mut neighbours = vec![glam::Vec4::ZERO; self.positions.len()];
        for corners in self.triangles.iter().map(|triangle| triangle.corners) {
            (0..3).for_each(|n| {
                neighbours[corners[n] as usize] += self.positions[corners[(n + 1) % 3] as usize].extend(1.0)
            });
        }
        let relax = |(&position, sum): (&Vec3, glam::Vec4)| match sum.w {
            0.0 => position,
            count => position.lerp(sum.truncate() / count, if count == 3.0 { 9.0 / 16.0 } else { 3.0 / 8.0 }),
        };
        self.positions.iter().zip(neighbours).map(relax).collect()
    }
}

impl Triangle {
    /// `middles[n]` is the new vertex on the edge that starts at corner `n`, if that edge is split.
    fn split(&self, middles: [Option<u32>; 3], out: &mut Vec<Self>) {
        let count = middles.iter().flatten().count();
        // Rotate the corners so that the split edges come first.
        let first = (0..3).find(|&n| middles[n].is_some() && middles[(n + 2) % 3].is_none()).unwrap_or(0);
        let point = |place: usize| {
            let n = (first + place / 2) % 3;
            match middles[n].filter(|_| place % 2 == 1) {
                Some(middle) => (middle, self.uvs[n].midpoint(self.uvs[(n + 1) % 3])),
                None => (self.corners[n], self.uvs[n]),
            }
        };
        // Indices 0, 2 and 4 are the corners; 1, 3 and 5 are the new vertices on the edges between them.
        let pattern: &[[usize; 3]] = match count {
            0 => &[[0, 2, 4]],
            1 => &[[0, 1, 4], [1, 2, 4]],
            2 => &[[0, 1, 4], [1, 2, 3], [1, 3, 4]],
            _ => &[[0, 1, 5], [1, 2, 3], [3, 4, 5], [1, 3, 5]],
        };
        out.extend(pattern.iter().map(|places| places.map(point)).map(|points| Self {
            corners: points.map(|point| point.0),
            uvs: points.map(|point| point.1),
            ..*self
        }));
    }
}
