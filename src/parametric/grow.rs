//! Grows a tree stem by stem, depth first.

use std::f32::consts::TAU;

use glam::{Quat, Vec3};

use super::attachment::{GrownStem, Site, bare_share, vary_size};
use super::foliage::LeafPlacer;
use super::limits::{MAX_FLARE, MAX_LOBE_DEPTH, MAX_LOBES, MAX_PIECES_TRACED, max_segments, too_many};
use super::parameters::{Conventions, MAX_LEVELS, TreeParameters};
use super::shape::tapered_radius;
use super::stem::{Phyllotaxis, Piece, Rounder, Stem, lean, pitch, spin};
use crate::base::cancel::Cancel;
use crate::base::error::{Error, Result};
use crate::base::limits::raised;
use crate::base::platform::checkpoint;
use crate::base::random::Key;
use crate::skeleton::{MaterialKey, PartKind, PlantStats, Segment, Skeleton, TrunkShape};

const SHORTEST_STEM_M: f32 = 0.0005;
impl TreeParameters {
    /// In the skeleton, material `n` is that of `levels[n]`, and surface `n` that of `leaves[n]`.
    pub fn grow(&self, seed: u64, cancel: &Cancel) -> Result<(Skeleton, PlantStats)> {
        self.validate()?;
        let key = Key::new(seed);
        let barks = (0..self.levels.len())
            .map(|n| MaterialKey { material: Some(n as u16), ..MaterialKey::default() });
        let leaves = (0..self.leaves.len())
            .map(|n| MaterialKey { kind: PartKind::Surface(n as u16), ..MaterialKey::default() });
        let mut grower = Grower {
            tree: self,
            cancel,
            scale: vary_size(self.height, self.height_variation, &mut key.stream()),
            skeleton: Skeleton {
                looks: barks.chain(leaves).collect(),
                trunk: TrunkShape {
                    flare: self.flare.min(MAX_FLARE),
                    lobes: self.lobes.min(MAX_LOBES),
                    lobe_depth: self.lobe_depth.min(MAX_LOBE_DEPTH),
                },
                ring_sides: (self.sides > 0).then_some(self.sides.max(3)),
                ..Skeleton::default()
            },
            figures: PlantStats { final_age: self.levels.len() as f32, ..PlantStats::default() },
            split_rounders: Default::default(),
            child_rounders: Default::default(),
            leaf_rounders: vec![Rounder::default(); self.leaves.len()],
            pieces_traced: 0,
        };
        for trunk in 0..self.levels[0].count {
            grower.spend(1)?;
            grower.trunk(key.child(trunk.into()), trunk)?;
        }
        if !grower.skeleton.is_finite() {
            return Err(Error::Invalid("the tree is too large to store; look for a length, thickness or leaf size that is far too great".into()));
        }
        grower.skeleton.schedule_by_stem();
        Ok((grower.skeleton, grower.figures))
    }
}

struct Grower<'a> {
    tree: &'a TreeParameters,
    cancel: &'a Cancel,
    scale: f32,
    skeleton: Skeleton,
    figures: PlantStats,
    split_rounders: [Rounder; MAX_LEVELS],
    child_rounders: [Rounder; MAX_LEVELS],
    leaf_rounders: Vec<Rounder>,
    pieces_traced: usize,
}

/// The values that a stem gets from its parent.
#[derive(Clone, Copy)]
struct Lineage {
    parent_segment: Option<usize>,
    /// How far along its parent it stands, from 0 to 1.
    place: f32,
    /// Its length as a fraction of the longest it could have been, before crown shape, position and pruning.
    vigour: f32,
    radius: f32,
}

impl Grower<'_> {
    fn trunk(&mut self, key: Key, number: u32) -> Result<()> {
        let (tree, level) = (self.tree, &self.tree.levels[0]);
        let mut random = key.child(u64::MAX).stream();
        let length = self.scale * vary_size(level.length, level.length_variation, &mut random);
        let turn = spin(number as f32 * level.rotate + random.spread(level.rotate_variation));
        let frame = turn * pitch(level.down_angle + random.spread(level.down_angle_variation));
        // A sunflower spiral fills the disc evenly.
        let spread = tree.trunk_spread * (number as f32 / level.count as f32).sqrt();
        let outward = if level.down_angle == 0.0 { spin(137.5 * number as f32) } else { turn };
        let stem = Stem { level: 0, key, base: outward * Vec3::Z * spread, frame, length };
        let radius = length
            * tree.thickness
            * level.thickness
            * vary_size(tree.trunk_scale, tree.trunk_scale_variation, &mut random);
        self.stem(stem, Lineage { parent_segment: None, place: 1.0, vigour: 1.0, radius })
    }

    fn stem(&mut self, mut stem: Stem, mut lineage: Lineage) -> Result<()> {
        let mut pieces = Vec::new();
        if stem.level > 0 && self.tree.pruning.ratio > 0.0 {
            let share = self.pruned_share(stem, &mut pieces)?;
            stem.length *= share;
            lineage.vigour *= share;
            lineage.radius *= share.powf(self.tree.thickness_power.max(0.0));
        }
        if stem.length < SHORTEST_STEM_M {
            return Ok(());
        }
        self.split_rounders[stem.level] = self.trace(&stem, &mut pieces)?;
        let grown = self.add_to_skeleton(stem, lineage, &pieces)?;
        LeafPlacer {
            tree: self.tree,
            scale: self.scale,
            skeleton: &mut self.skeleton,
            rounders: &mut self.leaf_rounders,
        }
        .add_foliage(&grown)?;
        if stem.level + 1 < self.tree.levels.len() {
            self.add_children(&grown, lineage)?;
        }
        Ok(())
    }

    /// Traces with a copy of the level's split rounder and returns the copy, so that pruning's
    /// trial traces leave the original unchanged.
    fn trace(&mut self, stem: &Stem, pieces: &mut Vec<Piece>) -> Result<Rounder> {
        let mut rounder = self.split_rounders[stem.level];
        if !stem.trace(self.tree, &mut rounder, max_segments(), pieces) {
            return Err(too_many("segments", max_segments()));
        }
        self.spend(pieces.len())?;
        Ok(rounder)
    }

    fn spend(&mut self, pieces: usize) -> Result<()> {
        checkpoint();
        if self.cancel.is_requested() {
            return Err(Error::Invalid(Cancel::MESSAGE.into()));
        }
        self.pieces_traced += pieces;
        if self.pieces_traced > raised(MAX_PIECES_TRACED) {
            Err(too_many("stems and segments to try", raised(MAX_PIECES_TRACED)))
        } else {
            Ok(())
        }
    }

    /// The factor by which pruning shortens the stem. It finds the length at which the whole stem
    /// fits inside the envelope, and blends toward that by the pruning ratio.
    fn pruned_share(&mut self, stem: Stem, pieces: &mut Vec<Piece>) -> Result<f32> {
        let segments = self.tree.levels[stem.level].segments as f32;
        let mut share = 1.0f32;
        while share * stem.length >= SHORTEST_STEM_M {
            let trial = Stem { length: stem.length * share, ..stem };
            self.trace(&trial, pieces)?;
            let is_outside = |piece: &&Piece| {
                !self.tree.is_inside_envelope(piece.end(trial.length / segments), self.scale)
            };
            let Some(first_outside) = pieces.iter().filter(is_outside).map(|piece| piece.number).min() else {
                break;
            };
            let inside = (first_outside + 1) as f32 / segments;
            share = (share * inside.max(0.5)).min(share - 1.0 / 15.0).max(0.0);
        }
        Ok(1.0 - self.tree.pruning.ratio * (1.0 - share))
    }

    fn add_to_skeleton(&mut self, stem: Stem, lineage: Lineage, pieces: &[Piece]) -> Result<GrownStem> {
        let level = &self.tree.levels[stem.level];
        let piece_length = stem.length / level.segments as f32;
        let radius_at = |number: u32, fraction: f32| {
            let along = (number as f32 + fraction) / level.segments as f32;
            tapered_radius(lineage.radius, stem.length, level.taper, along).max(self.tree.thinnest)
        };
        // A negative variation is the pitch of a helix that turns once in each segment.
        let helix_radius = piece_length * (-level.curve_variation).clamp(0.0, 80.0).to_radians().tan() / TAU;
        let mut grown = GrownStem { stem, place: lineage.place, pieces: Vec::with_capacity(pieces.len()) };
        for piece in pieces {
            let is_last = piece.number + 1 == level.segments;
            let parts = match level.taper {
                taper if taper > 2.0 => (2.5 * piece_length / lineage.radius).clamp(1.0, 48.0) as u32,
                taper if taper > 1.0 && is_last && stem.level < 2 => 4,
                _ => 1,
            }
            .max(if helix_radius > 0.0 { 6 } else { 1 });
            let point = |fraction: f32| {
                let (sin, cos) = if helix_radius > 0.0 { (TAU * fraction).sin_cos() } else { (0.0, 1.0) };
                piece.start
                    + piece.frame
                        * Vec3::new(helix_radius * (cos - 1.0), piece_length * fraction, helix_radius * sin)
            };
            let first = self.skeleton.segments.len();
            let mut parent =
                piece.previous.map(|index| grown.pieces[index].1.end - 1).or(lineage.parent_segment);
            for part in 0..parts {
                let [from, to] = [part, part + 1].map(|part| part as f32 / parts as f32);
                let radii = [radius_at(piece.number, from), radius_at(piece.number, to)];
                let mut segment = Segment::new(point(from), point(to), radii, parent, stem.level as u16);
                if part > 0 || (piece.previous.is_some() && !piece.starts_clone) {
                    segment.continue_parent();
                }
                parent = Some(self.skeleton.segments.len());
                self.skeleton.segments.push(segment);
            }
            if self.skeleton.segments.len() > max_segments() {
                return Err(too_many("segments", max_segments()));
            }
            self.figures.stems += usize::from(piece.previous.is_none() || piece.starts_clone);
            self.figures.add_segment(piece.start, piece.end(piece_length), piece_length.into());
            grown.pieces.push((*piece, first..self.skeleton.segments.len()));
        }
        Ok(grown)
    }

    fn add_children(&mut self, grown: &GrownStem, lineage: Lineage) -> Result<()> {
        let (tree, stem) = (self.tree, &grown.stem);
        let (segments, level) = (tree.levels[stem.level].segments as f32, &tree.levels[stem.level + 1]);
        let arbaro = tree.conventions == Conventions::Arbaro;
        let mut random = stem.key.child(u64::MAX - 1).stream();
        let count = level.count as f32
            * match stem.level {
                0 => 1.0,
                1 => 0.2 + 0.8 * lineage.vigour,
                _ => 1.0 - 0.5 * lineage.place,
            };
        let bare = bare_share(tree, self.scale, stem, level.start);
        let per_segment = if arbaro { count.trunc() } else { count } / (segments * (1.0 - bare)).max(1e-6);
        let mut relative_length = vary_size(level.length, level.length_variation, &mut random);
        let mut phyllotaxis = Phyllotaxis::new(if arbaro { 0.0 } else { random.spread(180.0) });
        // In Arbaro, `trunk_scale` thickens the trunk but not the branches on it.
        let radius = if arbaro && stem.level == 0 { stem.length * tree.thickness } else { lineage.radius };
        let mut born = 0;
        for (piece, parts) in &grown.pieces {
            let from = (bare * segments - piece.number as f32).clamp(0.0, 1.0);
            let count = self.child_rounders[stem.level].round(per_segment * piece.share * (1.0 - from));
            self.spend(count as usize)?;
            for child in 0..count {
                let even = (child as f32 + 0.5 + random.spread(0.25)) / count as f32;
                let fraction = from + (1.0 - from) * (0.5 + (even - 0.5) * level.spacing);
                let place = (piece.number as f32 + fraction) / segments;
                let depth = (1.0 - place) / (1.0 - bare).max(1e-6);
                let frame: Quat = piece.frame
                    * phyllotaxis.next(level.rotate, level.rotate_variation, &mut random)
                    * lean(tree, level.down_angle, level.down_angle_variation, depth, &mut random);
                if !arbaro {
                    relative_length = vary_size(level.length, level.length_variation, &mut random);
                }
                let vigour =
                    if stem.level == 0 { tree.shape_ratio(tree.shape, depth) } else { 1.0 - 0.6 * place };
                let length_share = relative_length * vigour;
                let site = Site::on(&self.skeleton, parts, fraction);
                let radius =
                    (radius * length_share.powf(tree.thickness_power)).min(site.radius) * level.thickness;
                born += 1;
                self.stem(
                    Stem {
                        level: stem.level + 1,
                        key: stem.key.child(born),
                        base: site.position,
                        frame,
                        length: stem.length * length_share,
                    },
                    Lineage { parent_segment: Some(site.segment), place, vigour, radius },
                )?;
            }
        }
        Ok(())
    }
}
