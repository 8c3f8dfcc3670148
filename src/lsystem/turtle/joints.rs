//! Decides which child continues each segment's tube, so that the two share a ring of vertices.

use crate::skeleton::Skeleton;

/// How a segment meets its parent.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub enum Contact {
    /// The turtle moved between them.
    #[default]
    Apart,
    /// It starts at the parent's end, inside new brackets.
    Side,
    /// It starts at the parent's end, on the same axis.
    Axis,
}

#[derive(Debug, Clone, Copy)]
pub struct Joint {
    pub contact: Contact,
    /// Whether an `F(0)` set the segment's start radius. If so, its parent keeps its own end radius.
    pub stepped: bool,
}

/// Past about 100° a mitred ring grows into a spike, and two capped tubes look better.
const SHARPEST_AXIS_COS: f32 = -0.2;
const SHARPEST_SIDE_COS: f32 = 0.3;
const THINNEST_SIDE_SHARE: f32 = 0.4;

pub fn join(skeleton: &mut Skeleton, joints: &[Joint]) {
    let segments = &mut skeleton.segments;
    let mut best = vec![(0.0, 0u32); segments.len()];
    for (index, (segment, joint)) in segments.iter().zip(joints).enumerate() {
        let Some(parent) = segment.parent() else { continue };
        let cos = segment.direction().dot(segments[parent].direction());
        let share = segment.radii()[0] / segments[parent].radii()[1].max(f32::MIN_POSITIVE);
        let score = match joint.contact {
            Contact::Axis if cos > SHARPEST_AXIS_COS => 10.0,
            Contact::Side if cos > SHARPEST_SIDE_COS && share > THINNEST_SIDE_SHARE => {
                cos + 2.0 * share.min(1.0)
            }
            _ => continue,
        };
        if score > best[parent].0 {
            best[parent] = (score, index as u32);
        }
    }
    for (parent, (_, child)) in best.into_iter().enumerate().filter(|(_, best)| best.0 > 0.0) {
        let child = child as usize;
        segments[child].continue_parent();
        if !joints[child].stepped {
            let radii = [segments[parent].radii()[0], segments[child].radii()[0]];
            segments[parent].set_radii(radii);
        }
    }
}
