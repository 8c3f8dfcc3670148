//! Derives a young plant's shape from its fully grown skeleton, on the CPU. The mesher does the same on the
//! GPU, in `shaders/mesh/age.inc.wgsl`. `life` is the age as a fraction of the final age.

use glam::{Quat, Vec3};

use super::timetable::UNFOLDING_LIFE;
use super::{Leaf, Segment, Skeleton};

/// A new shoot starts out turned this fraction of the way toward its parent's direction, and then opens.
pub const CLOSED_SHARE: f32 = 0.45;

/// A rotation followed by a translation, from a position on the grown plant to that on the young one.
type Pose = (Quat, Vec3);

fn progress(life: f32, [start, end]: [f32; 2]) -> f32 {
    ((life - start) / (end - start)).clamp(0.0, 1.0)
}

/// The fraction of its final radius that each end has reached. Wood thickens from when it forms
/// until the plant is fully grown.
fn thickness(life: f32, segment: &Segment) -> [f32; 2] {
    segment.life_span().map(|since| progress(life, [since, 1.0]).powf(0.75))
}

/// Moves a point attached to `parent` to where it lies while the parent is still short and thin.
fn carried(point: Vec3, parent: &Segment, life: f32) -> Vec3 {
    let (fraction, [first, last]) = (parent.fraction_nearest(point), thickness(life, parent));
    let along = parent.direction() * parent.length * fraction;
    parent.start
        + along * progress(life, parent.life_span())
        + (point - parent.start - along) * (first + (last - first) * fraction)
}

fn own_pose(segment: &Segment, parent: &Segment, life: f32) -> Pose {
    let closed =
        if segment.continues_parent() { 0.0 } else { CLOSED_SHARE * (1.0 - thickness(life, segment)[0]) };
    let (open, now) = (segment.direction(), segment.direction().lerp(parent.direction(), closed).normalize());
    let turn = Quat::from_vec4(open.cross(now).extend(1.0 + open.dot(now)).normalize());
    (turn, carried(segment.start, parent, life) - turn * segment.start)
}

impl Skeleton {
    /// The plant at this fraction of its life, without the elements that are not yet born.
    pub fn at_life(&self, life: f32) -> Self {
        let mut young = self.posed(life);
        young.retain_polygons(|index, _| self.polygons[index].birth < life);
        young.retain_leaves(|_, leaf| leaf.size() > 0.0);
        young.retain_segments(|_, segment| segment.length > 0.0);
        young
    }

    /// As [`Self::at_life`], but every element keeps its index, and those not yet born have zero size.
    pub fn posed(&self, life: f32) -> Self {
        let mut young = self.clone();
        let mut poses: Vec<Pose> = Vec::with_capacity(self.segments.len());
        for (segment, young) in self.segments.iter().zip(&mut young.segments) {
            let (turn, shift) = segment.parent().map_or((Quat::IDENTITY, Vec3::ZERO), |parent| {
                let ((outer_turn, outer_shift), (turn, shift)) =
                    (poses[parent], own_pose(segment, &self.segments[parent], life));
                ((outer_turn * turn).normalize(), outer_turn * shift + outer_shift)
            });
            let ([first, last], [first_share, last_share]) = (segment.radii(), thickness(life, segment));
            young.start = turn * segment.start + shift;
            young.length *= progress(life, segment.life_span());
            young.set_direction(turn * segment.direction());
            young.set_radii([first * first_share, last * last_share]);
            poses.push((turn, shift));
        }
        let place = |point: Vec3, parent: Option<usize>| {
            parent.map_or((Quat::IDENTITY, point), |parent| {
                let (turn, shift) = poses[parent];
                (turn, turn * carried(point, &self.segments[parent], life) + shift)
            })
        };
        let unfolded = |birth: f32| progress(life, [birth, birth + UNFOLDING_LIFE]);
        for leaf in &mut young.leaves {
            let (turn, position) = place(leaf.position, leaf.parent());
            let moved = Leaf::new(
                position,
                turn * leaf.rotation(),
                leaf.size() * unfolded(leaf.birth()),
                None,
                leaf.look,
            );
            *leaf = Leaf { link: leaf.link, ..moved };
        }
        for polygon in &self.polygons {
            let Some(&stalk) = self.outline(polygon).last() else { continue };
            let (turn, position) = place(stalk, polygon.parent.map(|parent| parent as usize));
            for point in &mut young.polygon_points[polygon.points.start as usize..polygon.points.end as usize]
            {
                *point = position + turn * (*point - stalk) * unfolded(polygon.birth);
            }
        }
        young
    }
}
