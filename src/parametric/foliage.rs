//! Places leaves on a grown stem.

use glam::{Quat, Vec3};

use super::attachment::{GrownStem, Site, bare_share, vary_size};
use super::limits::too_many;
use super::parameters::{Foliage, TreeParameters};
use super::stem::{Phyllotaxis, Rounder, lean, pitch};
use crate::base::error::Result;
use crate::base::random::Random;
use crate::skeleton::{Leaf, MAX_LEAVES, Skeleton};

/// A half turn about Y. A child tilts toward its local +Z, so without this a leaf would face downward.
const FACE_UP: Quat = Quat::from_xyzw(0.0, 1.0, 0.0, 0.0);

pub struct LeafPlacer<'a> {
    pub tree: &'a TreeParameters,
    /// The height of this tree.
    pub scale: f32,
    pub skeleton: &'a mut Skeleton,
    /// One for each kind of leaf.
    pub rounders: &'a mut [Rounder],
}

impl LeafPlacer<'_> {
    pub fn add_foliage(&mut self, grown: &GrownStem) -> Result<()> {
        let tree = self.tree;
        for (kind, foliage) in tree.leaves.iter().enumerate() {
            if foliage.level.unwrap_or(tree.levels.len() - 1) != grown.stem.level {
                continue;
            }
            let count = foliage.count
                * if grown.stem.level == 0 || foliage.fan {
                    1.0
                } else {
                    tree.shape_ratio(foliage.distribution, grown.place)
                };
            let mut random = grown.stem.key.child(u64::MAX - 2 - kind as u64).stream();
            if foliage.fan {
                self.add_fans(grown, kind, count, &mut random)?;
            } else {
                self.add_along(grown, kind, count, &mut random)?;
            }
        }
        Ok(())
    }

    fn add_along(&mut self, grown: &GrownStem, kind: usize, count: f32, random: &mut Random) -> Result<()> {
        let (tree, foliage) = (self.tree, &self.tree.leaves[kind]);
        let segments = tree.levels[grown.stem.level].segments as f32;
        let bare = bare_share(tree, self.scale, &grown.stem, foliage.start);
        let per_segment = count / (segments * (1.0 - bare)).max(1e-6);
        let mut phyllotaxis = Phyllotaxis::new(random.spread(180.0));
        for (piece, parts) in &grown.pieces {
            let from = (bare * segments - piece.number as f32).clamp(0.0, 1.0);
            let count = self.rounders[kind].round(per_segment * (1.0 - from));
            for leaf in 0..count {
                let fraction = from + (1.0 - from) * (leaf as f32 + 0.5 + random.spread(0.5)) / count as f32;
                let depth = (1.0 - (piece.number as f32 + fraction) / segments) / (1.0 - bare).max(1e-6);
                let frame = piece.frame
                    * phyllotaxis.next(foliage.rotate, foliage.rotate_variation, random)
                    * lean(tree, foliage.down_angle, foliage.down_angle_variation, depth, random);
                self.add_leaf(kind, grown.place, &Site::on(self.skeleton, parts, fraction), frame, random)?;
            }
        }
        Ok(())
    }

    fn add_fans(&mut self, grown: &GrownStem, kind: usize, count: f32, random: &mut Random) -> Result<()> {
        let foliage = &self.tree.leaves[kind];
        let last = self.tree.levels[grown.stem.level].segments - 1;
        for (piece, parts) in grown.pieces.iter().filter(|(piece, _)| piece.number == last) {
            let count = self.rounders[kind].round(count);
            for leaf in 0..count {
                let across = foliage.rotate * (leaf as f32 + 0.5) + random.spread(foliage.rotate_variation);
                let sideways =
                    Quat::from_rotation_z((across / count as f32 - foliage.rotate / 2.0).to_radians());
                let frame = piece.frame
                    * sideways
                    * pitch(foliage.down_angle + random.spread(foliage.down_angle_variation));
                self.add_leaf(kind, grown.place, &Site::on(self.skeleton, parts, 1.0), frame, random)?;
            }
        }
        Ok(())
    }

    fn add_leaf(
        &mut self,
        kind: usize,
        place: f32,
        site: &Site,
        frame: Quat,
        random: &mut Random,
    ) -> Result<()> {
        if self.skeleton.leaves.len() >= MAX_LEAVES {
            return Err(too_many("leaves", MAX_LEAVES));
        }
        let foliage = &self.tree.leaves[kind];
        let rotation = turn_to_light(foliage, frame * FACE_UP, site.position);
        let size =
            vary_size(foliage.size, foliage.size_variation, random) * (1.0 - foliage.shrink * place.powi(3));
        let position = site.position + rotation * Vec3::Y * (foliage.offset * size);
        let look = (self.tree.levels.len() + kind) as u16;
        self.skeleton.leaves.push(Leaf::new(position, rotation, size, Some(site.segment), look));
        Ok(())
    }
}

fn turn_to_light(foliage: &Foliage, mut rotation: Quat, position: Vec3) -> Quat {
    // The rotation that turns `from` about `amount` of the way toward `to`.
    let part_way = |from: Vec3, to: Vec3, amount: f32| {
        let turned = from.lerp(to, amount).normalize_or(from);
        Quat::from_vec4(from.cross(turned).extend(1.0 + from.dot(turned)).normalize_or(glam::Vec4::W))
    };
    if foliage.hang > 0.0 {
        rotation = part_way(rotation * Vec3::Y, Vec3::NEG_Y, foliage.hang) * rotation;
    }
    if foliage.bend > 0.0 {
        let outward = position.with_y(0.0).normalize_or_zero();
        let light = (outward * (0.6 + 2.0 * foliage.hang) + Vec3::Y).normalize();
        rotation = part_way(rotation * Vec3::Z, light, foliage.bend) * rotation;
    }
    rotation
}
