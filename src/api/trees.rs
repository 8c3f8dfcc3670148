use std::f32::consts::TAU;
use std::sync::Arc;

use super::{Forest, Plant};
use crate::base::error::{Error, Result, check_range};
use crate::render::embedded::TreeKey;
use crate::world::{Instance, Planting};

/// The handle of one tree in a [`Forest`]. It is never used again for another.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct TreeId {
    forest: u64,
    key: TreeKey,
}

/// Where and how a tree stands. Trees are always upright.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Pose {
    /// Its foot, within 50 km of the origin along each axis.
    pub position: [f32; 3],
    /// Its turn about Y. It is rounded to a 256th of a turn.
    pub yaw_radians: f32,
    /// From 0.05 to 20. It is rounded to steps of 2.5%.
    pub scale: f32,
}

impl Pose {
    /// Not turned, and at the plant's own size.
    pub fn at(position: [f32; 3]) -> Self {
        Self { position, yaw_radians: 0.0, scale: 1.0 }
    }

    fn instance(self) -> Result<Instance> {
        let Self { position, yaw_radians, scale } = self;
        position.into_iter().try_for_each(|part| check_range("position", part, -50_000.0..=50_000.0))?;
        check_range("yaw", yaw_radians, f32::MIN..=f32::MAX).and(check_range("scale", scale, 0.05..=20.0))?;
        let yaw = (yaw_radians / TAU * 256.0).round().rem_euclid(256.0) as u8;
        Ok(Instance { position: position.into(), scale, yaw, variant: 0 })
    }
}

/// Changes to trees show after the next [`update`](Self::update), and rebuild nothing. A call that fails
/// changes nothing.
impl Forest {
    /// As [`add_tree`](Self::add_tree), for a tree that will stay where it is.
    pub fn add(&mut self, plant: &Plant, position: [f32; 3], yaw_radians: f32, scale: f32) -> Result<()> {
        self.add_tree(plant, Pose { position, yaw_radians, scale }).map(drop)
    }

    /// Stands a copy of the plant. Copies of one [`Plant`] and of its clones share their meshes and
    /// impostors, so the first copy shows once those are built, and later ones at once.
    pub fn add_tree(&mut self, plant: &Plant, pose: Pose) -> Result<TreeId> {
        let (tree, planting) = (pose.instance()?, self.planting_for(plant, 1)?);
        Ok(TreeId { forest: self.serial, key: self.garden.grove.add(planting, &tree) })
    }

    /// Returns the handles in the order of the poses.
    pub fn add_trees(&mut self, plant: &Plant, poses: impl IntoIterator<Item = Pose>) -> Result<Vec<TreeId>> {
        let trees = poses.into_iter().map(Pose::instance).collect::<Result<Vec<_>>>()?;
        let planting = self.planting_for(plant, trees.len())?;
        Ok(trees
            .iter()
            .map(|tree| TreeId { forest: self.serial, key: self.garden.grove.add(planting, tree) })
            .collect())
    }

    /// The tree keeps its own tint and lean.
    pub fn move_tree(&mut self, tree: TreeId, pose: Pose) -> Result<()> {
        self.move_trees([(tree, pose)])
    }

    /// Moves them all, or none.
    pub fn move_trees(&mut self, moves: impl IntoIterator<Item = (TreeId, Pose)>) -> Result<()> {
        let check = |(tree, pose): (TreeId, Pose)| Ok((self.key_of(tree)?, pose.instance()?));
        let moves = moves.into_iter().map(check).collect::<Result<Vec<_>>>()?;
        moves.iter().for_each(|(key, tree)| self.garden.grove.move_to(*key, tree));
        Ok(())
    }

    /// Its handle is then an error to use.
    pub fn remove_tree(&mut self, tree: TreeId) -> Result<()> {
        self.remove_trees([tree])
    }

    /// Removes them all, or none.
    pub fn remove_trees(&mut self, trees: impl IntoIterator<Item = TreeId>) -> Result<()> {
        let keys = trees.into_iter().map(|tree| self.key_of(tree)).collect::<Result<Vec<_>>>()?;
        keys.into_iter().for_each(|key| self.garden.grove.remove(key));
        Ok(())
    }

    /// How many trees you have added and not removed. A scene's do not count.
    pub fn tree_count(&self) -> usize {
        self.garden.grove.len()
    }

    fn key_of(&self, TreeId { forest, key }: TreeId) -> Result<TreeKey> {
        match forest == self.serial {
            true if self.garden.grove.contains(key) => Ok(key),
            true => Err(Error::Invalid("that tree has been removed".into())),
            false => Err(Error::Invalid("that tree belongs to another forest".into())),
        }
    }

    /// Also checks that there is room for this many more trees.
    fn planting_for(&mut self, plant: &Plant, trees: usize) -> Result<usize> {
        let address = Arc::as_ptr(&plant.0) as usize;
        let known = self.plants.get(&address).map(|&(_, planting)| planting);
        self.garden.check_room_for(known.is_none().into(), trees)?;
        known.map_or_else(
            || {
                let planting = Planting::of_one(plant.0.species.clone(), plant.0.growth.clone(), Vec::new());
                let planting = self.garden.add_planting(planting)?;
                self.plants.insert(address, (plant.clone(), planting));
                Ok(planting)
            },
            Ok,
        )
    }
}
