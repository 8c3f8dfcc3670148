//! Tree lists: each row of a table becomes a tree of the right species and size, in its place on the map.

mod column_names;
mod columns;
mod coordinates;
mod measures;
mod names;
mod shapes;
#[cfg(test)]
mod tests;

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

use glam::{Vec2, Vec3};

#[cfg(feature = "cli")]
pub use columns::EXPORTED_HEADER;
pub use coordinates::side_to_hold;

use super::build::Load;
use super::scene::{Inventory, Scene};
use super::terrain::Ground;
use super::{Instance, Planting};
use crate::base::error::{Error, Result};
use crate::base::random::Key;
use crate::geo::{NumberStyle, Table};
use crate::species::Growth;
use columns::Columns;
use coordinates::Located;
use measures::Measures;
use names::Names;

pub struct TreeList {
    /// The file, for messages.
    name: String,
    spec: Inventory,
    table: Table,
    columns: Columns,
    style: NumberStyle,
}

impl TreeList {
    pub fn read(spec: &Inventory, folder: &Path) -> Result<Self> {
        let path = folder.join(&spec.file);
        let table = Table::read(&path, &|header| Columns::is_header(header, &spec.columns))?;
        let name = path.display().to_string();
        let columns = Columns::find(&table, &spec.columns).map_err(|error| error.within(&name))?;
        let rows = 0..table.row_count().min(10_000);
        let numbers = rows.flat_map(|row| columns.numeric().map(move |column| (row, column)));
        let style =
            NumberStyle::of(numbers.map(|(row, column)| table.cell(row, column)), table.is_comma_separated);
        Ok(Self { name, spec: spec.clone(), table, columns, style })
    }

    fn number(&self, row: usize, column: usize) -> Option<(f64, Option<f64>)> {
        self.style.parse(self.table.cell(row, column))
    }
}

/// The rows that were left out, by reason: how many, and the first.
#[derive(Default)]
struct Skipped(BTreeMap<&'static str, (usize, usize)>);

impl Skipped {
    fn add(&mut self, row: usize, reason: &'static str) {
        self.0.entry(reason).or_insert((0, row)).0 += 1;
    }

    fn explain(&self, table: &Table, details: impl Fn(&str) -> String) -> Option<String> {
        let total: usize = self.0.values().map(|(count, _)| count).sum();
        let reason = |(reason, (count, row)): (&&str, &(usize, usize))| {
            format!("{count} {reason}{} (first at {})", details(reason), table.place_of(*row))
        };
        let reasons: Vec<String> = self.0.iter().map(reason).collect();
        (total > 0).then(|| format!("{total} of {} rows skipped: {}", table.row_count(), reasons.join("; ")))
    }
}

const OFF_THE_TERRAIN: &str = "outside the terrain";
const UNKNOWN_SPECIES: &str = "of an unknown species";

/// One planting for each species of each list.
pub fn plant(
    lists: &[TreeList],
    (scene, ground): (&Scene, &Ground),
    load: Load<'_>,
    key: Key,
    warnings: &mut Vec<String>,
) -> Result<Vec<Planting>> {
    let mut plantings = Vec::new();
    for ((index, list), located) in (0..).zip(lists).zip(coordinates::locate(lists, ground)?) {
        let Located { points, extent, mut notes } = located;
        notes.extend(list.columns.notes.iter().cloned());
        let names = Names::new(list, &scene.folder, &mut notes);
        let (mut skipped, mut rows_of_plant) = (Skipped::default(), vec![Vec::new(); names.plants.len()]);
        for (row, point) in points.iter().enumerate().skip(list.columns.has_unit_row.into()) {
            match names.plant_of_row[row] {
                _ if !list.table.has_points && list.table.overflows(row) => {
                    skipped.add(row, "with more cells than the header")
                }
                _ if point.is_nan() => skipped.add(row, "with no readable position"),
                _ if !ground.field.contains(*point) => skipped.add(row, OFF_THE_TERRAIN),
                None => skipped.add(row, UNKNOWN_SPECIES),
                Some(plant) => rows_of_plant[plant as usize].push(row),
            }
        }
        let explained = skipped.explain(&list.table, |reason| match reason {
            OFF_THE_TERRAIN => format!(", {extent}"),
            UNKNOWN_SPECIES => format!(", {}", names.describe_unknown()),
            _ => String::new(),
        });
        if rows_of_plant.iter().all(Vec::is_empty) {
            return Err(Error::Invalid(format!("{}: {}", list.name, explained.unwrap_or_default())));
        }
        notes.extend(explained);

        let measures = measures::read(list, &mut notes);
        for ((number, plant), rows) in
            (0..).zip(&names.plants).zip(rows_of_plant).filter(|it| !it.1.is_empty())
        {
            let key = key.child(index).child(number);
            let overrides = list.spec.overrides_for(plant);
            let growth = Growth { seed: key.bits(), season: scene.season, overrides, ..Growth::default() };
            let species =
                load(plant).map_err(|error| error.within(&format!("`species` of {}", list.name)))?;
            let tree = |&row: &usize| instance(list, row, points[row], ground, key);
            let mut planting = Planting {
                name: plant.clone(),
                view_distance_m: list.spec.view_distance.unwrap_or(f32::MAX),
                ..Planting::of_one(Arc::new(species), growth, rows.iter().map(tree).collect())
            };
            let measures: Vec<Measures> = rows.iter().map(|&row| measures[row]).collect();
            shapes::fit(&mut planting, measures, list.spec.variants)?;
            plantings.push(planting);
        }
        if let Some(unused) = list.spec.set.keys().find(|plant| !names.plants.contains(plant)) {
            notes.push(format!("`set` names `{unused}`, and no row is that plant"));
        }
        warnings.extend(notes.iter().map(|note| format!("{}: {note}", list.name)));
    }
    Ok(plantings)
}

fn instance(list: &TreeList, row: usize, point: Vec2, ground: &Ground, key: Key) -> Instance {
    // By its place, so that sorting the list turns no tree.
    let key = key.cell((point.x * 100.0) as i32, (point.y * 100.0) as i32);
    let yaw_deg = list.columns.yaw.and_then(|column| list.number(row, column));
    Instance {
        position: Vec3::new(point.x, ground.field.ground_at(point), point.y),
        // Kept only for a tree with no measures.
        scale: 0.85 + 0.3 * key.unit(),
        yaw: yaw_deg.map_or(key.bits() as u8, |(degrees, _)| (degrees / 360.0 * 256.0).round() as i64 as u8),
        variant: 0,
    }
}
