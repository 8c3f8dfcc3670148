//! Divides a plant's elements into the groups that are baked or drawn together.

use glam::Quat;

use super::{Bounds, Skeleton};

/// The most groups in one detail level. A plant that would have more is grouped more coarsely.
const MAX_GROUPS: usize = 4096;
/// How many twig clusters at one segment can still take more members. Past that, the oldest is closed.
const OPEN_CLUSTERS: usize = 6;

#[derive(Debug, Clone, PartialEq)]
pub struct Grouping {
    /// Each element's group, or [`Grouping::LEFT_OUT`].
    pub segments: Vec<u32>,
    pub leaves: Vec<u32>,
    pub polygons: Vec<u32>,
    pub pieces: Vec<u32>,
    /// Each group's orientation, empty groups included.
    pub frames: Vec<Quat>,
}

impl Grouping {
    pub const LEFT_OUT: u32 = u32::MAX;

    pub fn whole(skeleton: &Skeleton) -> Self {
        Self {
            segments: vec![0; skeleton.segments.len()],
            leaves: vec![0; skeleton.leaves.len()],
            polygons: vec![0; skeleton.polygons.len()],
            pieces: vec![0; skeleton.model.pieces.len()],
            frames: vec![Quat::IDENTITY],
        }
    }

    /// The grammar's own sections: anything deeper than `depth` joins its ancestor at that depth.
    pub fn by_sections(skeleton: &Skeleton, depth: u32) -> Self {
        let kept = || skeleton.sections.iter().filter(|section| section.depth <= depth);
        if kept().count() >= MAX_GROUPS {
            return Self::by_sections(skeleton, depth.min(MAX_GROUPS as u32) - 1);
        }
        let mut grouping = Self::whole(skeleton);
        // Nested sections come after their parents in the list, so they overwrite the parents' group.
        for (group, section) in (1..).zip(kept()) {
            let (start, end) = (section.start, section.end);
            grouping.segments[start.segments as usize..end.segments as usize].fill(group);
            grouping.leaves[start.leaves as usize..end.leaves as usize].fill(group);
            grouping.polygons[start.polygons as usize..end.polygons as usize].fill(group);
            grouping.frames.push(section.frame.unwrap_or_default());
        }
        grouping
    }

    /// Derives sections from the branching. Working from the tips inward, twigs merge with their siblings and
    /// their parent while the diagonal of the cluster's bounding box stays within `span_m`.
    pub fn by_branching(skeleton: &Skeleton, span_m: f32) -> Self {
        if !skeleton.model.pieces.is_empty() {
            return Self::by_place(skeleton, span_m);
        }
        let count = skeleton.segments.len();
        let mut merged_into: Vec<usize> = (0..=count).collect();
        let mut open: Vec<Vec<(usize, Bounds)>> = vec![Vec::new(); count + 1];
        let mut offer = |clusters: &mut Vec<(usize, Bounds)>, (id, bounds): (usize, Bounds)| {
            let span = |cluster: &(usize, Bounds)| cluster.1.union(bounds).size().length();
            let has_room = clusters.len() < OPEN_CLUSTERS;
            match clusters
                .iter_mut()
                .filter(|cluster| span(cluster) <= span_m)
                .min_by(|a, b| span(a).total_cmp(&span(b)))
            {
                Some(cluster) => (merged_into[id], cluster.1) = (cluster.0, cluster.1.union(bounds)),
                None if has_room => clusters.push((id, bounds)),
                None => {
                    clusters.remove(0);
                    clusters.push((id, bounds));
                }
            }
        };
        for (index, segment) in skeleton.segments.iter().enumerate().rev() {
            let mut clusters = std::mem::take(&mut open[index]);
            offer(&mut clusters, (index, [segment.start, segment.end()].into_iter().collect()));
            for cluster in clusters {
                offer(&mut open[segment.parent().unwrap_or(count)], cluster);
            }
        }

        // Leaves and polygons with no parent segment use the extra entry at the end.
        let mut group_of_cluster = vec![Self::LEFT_OUT; count + 1];
        let mut frames = Vec::new();
        let mut group_of = |segment: Option<usize>| {
            let mut cluster = segment.unwrap_or(count);
            while merged_into[cluster] != cluster {
                merged_into[cluster] = merged_into[merged_into[cluster]];
                cluster = merged_into[cluster];
            }
            if group_of_cluster[cluster] == Self::LEFT_OUT {
                group_of_cluster[cluster] = frames.len() as u32;
                let heading = segment.map_or(glam::Vec3::Y, |index| skeleton.segments[index].direction());
                frames.push(Quat::from_rotation_arc(glam::Vec3::Y, heading));
            }
            group_of_cluster[cluster]
        };
        let segments = (0..count).map(|index| group_of(Some(index))).collect();
        let leaves = skeleton.leaves.iter().map(|leaf| group_of(leaf.parent())).collect();
        let polygons =
            skeleton.polygons.iter().map(|polygon| group_of(polygon.parent.map(|p| p as usize))).collect();
        if frames.len() > MAX_GROUPS {
            return Self::by_branching(skeleton, 1.5 * span_m.max(1e-6));
        }
        Self { segments, leaves, polygons, pieces: Vec::new(), frames }
    }

    /// A model has no branching to follow, so its pieces are halved by place until each group is small enough.
    fn by_place(skeleton: &Skeleton, span_m: f32) -> Self {
        let pieces = &skeleton.model.pieces;
        let mut grouping = Self { frames: Vec::new(), ..Self::whole(skeleton) };
        let mut open = vec![(0..pieces.len()).collect::<Vec<_>>()];
        while let Some(members) = open.pop() {
            let centre = |piece: usize| pieces[piece].bounds.centre();
            let centres: Bounds = members.iter().map(|&piece| centre(piece)).collect();
            let (axis, middle) = (centres.size().max_position(), centres.centre());
            let (low, high): (Vec<_>, Vec<_>) =
                members.iter().partition(|&&piece| centre(piece)[axis] < middle[axis]);
            if centres.size().length() > span_m && !low.is_empty() && !high.is_empty() {
                open.extend([high, low]);
                continue;
            }
            members.iter().for_each(|&piece| grouping.pieces[piece] = grouping.frames.len() as u32);
            grouping
                .frames
                .push(Quat::from_rotation_arc(glam::Vec3::Y, middle.with_y(0.0).normalize_or(glam::Vec3::Y)));
        }
        if grouping.frames.len() > MAX_GROUPS {
            Self::by_place(skeleton, 1.5 * span_m.max(1e-6))
        } else {
            grouping
        }
    }

    /// Removes the wood of at least this radius from their groups, and returns a grouping of them alone.
    pub fn take_limbs(&mut self, skeleton: &Skeleton, radius_m: f32) -> Self {
        let mut limbs = Self::whole(skeleton);
        limbs.leaves.fill(Self::LEFT_OUT);
        limbs.polygons.fill(Self::LEFT_OUT);
        for (index, segment) in skeleton.segments.iter().enumerate() {
            let loser = if segment.radius_at(0.5) >= radius_m { &mut *self } else { &mut limbs };
            loser.segments[index] = Self::LEFT_OUT;
        }
        for (index, piece) in skeleton.model.pieces.iter().enumerate() {
            let loser = if piece.radius_m >= radius_m { &mut *self } else { &mut limbs };
            loser.pieces[index] = Self::LEFT_OUT;
        }
        limbs
    }

    /// These groups alone, numbered in this order.
    pub fn only(&self, groups: &[usize]) -> Self {
        let renumber = |list: &Vec<u32>| {
            let number = |&old: &u32| groups.iter().position(|&group| group == old as usize);
            list.iter().map(|old| number(old).map_or(Self::LEFT_OUT, |new| new as u32)).collect()
        };
        let [segments, leaves, polygons, pieces] =
            [&self.segments, &self.leaves, &self.polygons, &self.pieces].map(renumber);
        Self {
            segments,
            leaves,
            polygons,
            pieces,
            frames: groups.iter().map(|&group| self.frames[group]).collect(),
        }
    }

    /// For each group, the indices of its members. `list` is `segments`, `leaves`, `polygons` or `pieces`.
    pub fn members(&self, list: &[u32]) -> Vec<Vec<u32>> {
        let mut members = vec![Vec::new(); self.frames.len()];
        for (index, &group) in (0..).zip(list).filter(|(_, group)| **group != Self::LEFT_OUT) {
            members[group as usize].push(index);
        }
        members
    }
}
