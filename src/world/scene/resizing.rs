//! What `--trees` and `--extent` do to a scene.

use glam::{Vec2, Vec3};

use super::{Landform, MAX_SIZE_M, MAX_TREES, Plants, Scene, Size};
use crate::base::error::{Error, Result, check_range};
use crate::world::terrain::Elevation;

impl Scene {
    /// The terrain's size, and whether its map has altitudes of its own. This may read the map.
    fn measure_terrain(&self) -> Result<(Vec2, bool)> {
        let Some(path) = &self.terrain.heightmap else { return Ok((self.terrain.size_m(), false)) };
        let map = Elevation::read(&self.folder.join(path), &self.terrain, &mut Vec::new());
        map.map(|map| (map.size_m, map.has_own_altitudes)).map_err(|error| error.within(&self.name))
    }

    fn refuse_inventory(&self, flag: &str) -> Result<()> {
        if self.inventory.is_empty() {
            return Ok(());
        }
        Err(Error::Invalid(format!("{} has an [[inventory]], whose trees {flag} cannot change", self.name)))
    }

    /// Changes the total number of plants, keeping the entries' proportions. An entry loses its
    /// scattered plants before any of its explicit `positions`.
    pub fn set_tree_count(&mut self, total: usize) -> Result<()> {
        check_range("--trees", total, 0..=MAX_TREES)?;
        self.refuse_inventory("--trees")?;
        if self.plants.iter().any(|plants| plants.per_hectare.is_some()) {
            let hectares = self.measure_terrain()?.0.element_product() / 1e4;
            for plants in &mut self.plants {
                plants.count =
                    plants.per_hectare.take().map(|it| (it * hectares).ceil() as usize).or(plants.count);
            }
        }
        let before: u128 = self.plants.iter().map(|plants| Plants::total(plants) as u128).sum();
        if before == 0 && total > 0 {
            return Err(Error::Invalid(format!("{} has no plants for --trees to multiply", self.name)));
        }
        let (mut counted, mut given) = (0, 0);
        for plants in &mut self.plants {
            counted += plants.total() as u128;
            let share = (counted * total as u128 / before.max(1)) as usize - given;
            given += share;
            plants.positions.truncate(share);
            plants.count = Some(share - plants.positions.len());
        }
        Ok(())
    }

    /// Sets the terrain's longer side. Generated hills and flat land are extended at the same scale. Any
    /// other terrain is scaled, along with its water level, plant positions and cameras.
    pub fn set_extent(&mut self, side_m: f32) -> Result<()> {
        self.refuse_inventory("--extent")?;
        let (size_m, has_own_altitudes) = self.measure_terrain()?;
        let (terrain, ratio) = (&mut self.terrain, side_m / size_m.max_element());
        let is_endless =
            terrain.heightmap.is_none() && matches!(terrain.landform, Landform::Hills | Landform::Flat);
        let (across, up) = if is_endless { (ratio.min(1.0), 1.0) } else { (ratio, ratio) };
        terrain.size = Some(Size::Sides((size_m / size_m.max_element() * side_m).max(Vec2::ONE)));
        if has_own_altitudes {
            terrain.zoom *= up;
        } else {
            terrain.height = Some(terrain.height_m() * up);
        }
        terrain.water.iter_mut().chain(&mut terrain.snow).for_each(|height| *height *= up);
        for plants in &mut self.plants {
            plants.positions.iter_mut().for_each(|position| position.point *= across);
            plants.altitude.iter_mut().flatten().for_each(|height| *height *= up);
        }
        let patches = self.plants.iter_mut().flat_map(|plants| &mut plants.stands).chain(&mut self.clearings);
        patches.for_each(|patches| patches.size = (patches.size * up).clamp(1.0, MAX_SIZE_M));
        for view in self.cameras.values_mut().chain(self.path.iter_mut().flat_map(|path| &mut path.points)) {
            // A camera near the ground keeps its height above it.
            let stands = view.above_ground && view.position.y < 10.0;
            let moved = view.position * Vec3::new(across, if stands { 1.0 } else { up }, across);
            (view.position, view.look_at) = (moved, view.look_at + moved - view.position);
            view.clearing *= across.min(1.0);
        }
        Ok(())
    }
}
