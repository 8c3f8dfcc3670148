//! Matches the species names in a tree list to plants.

use std::collections::HashMap;
use std::path::Path;

use super::TreeList;
use super::columns::Position;
use crate::base::platform::files;
use crate::species::builtin_names;

/// For rows that name no species, when the scene gives no `*`.
const STAND_IN: &str = "oak";
const GENERA: [(&str, &str); 14] = [
    ("acer", "maple"),
    ("betula", "birch"),
    ("corylus", "hazel"),
    ("fagus", "beech"),
    ("larix", "larch"),
    ("malus", "apple"),
    ("nyssa", "tupelo"),
    ("phoenix", "palm"),
    ("picea", "spruce"),
    ("pinus", "pine"),
    ("poplar", "aspen"),
    ("populus", "aspen"),
    ("quercus", "oak"),
    ("salix", "willow"),
];

pub struct Names {
    pub plants: Vec<String>,
    /// Indices into `plants`.
    pub plant_of_row: Vec<Option<u32>>,
    /// The names that match no plant, with their numbers of rows, commonest first.
    unknown: Vec<(String, usize)>,
}

/// By an entry of the scene's `species`, or as a built-in name.
fn named_plant<'a>(list: &'a TreeList, name: &str) -> Option<&'a str> {
    let (entries, lower) = (&list.spec.species.0, name.to_lowercase());
    let entry = entries
        .get(name)
        .or_else(|| entries.iter().find(|(key, _)| key.to_lowercase() == lower).map(|it| it.1));
    entry.map(String::as_str).or_else(|| builtin_names().find(|builtin| *builtin == lower))
}

/// By a word of a Latin or English name, such as `Picea abies` or `red oak`.
fn related_plant(name: &str) -> Option<&'static str> {
    let lower = name.to_lowercase();
    let words = || lower.split(|c: char| !c.is_alphabetic()).filter(|word| !word.is_empty());
    let has = |wanted: &str| words().any(|word| word == wanted);
    let by_genus = GENERA.iter().find(|(genus, _)| has(genus)).map(|it| it.1);
    // `Abies` comes last. It is the genus of firs, but also the species in `Picea abies` and `P. abies`.
    let by_abies = has("abies").then(|| if words().next() == Some("p") { "spruce" } else { "fir" });
    by_genus.or_else(|| builtin_names().find(|builtin| has(builtin))).or(by_abies)
}

impl Names {
    pub fn new(list: &TreeList, folder: &Path, notes: &mut Vec<String>) -> Self {
        let (table, fallback) = (&list.table, list.spec.species.0.get("*").map(String::as_str));
        let matches = |column: &&usize| {
            let names = (0..table.row_count().min(500)).map(|row| table.cell(row, **column));
            names
                .map(|name| {
                    if named_plant(list, name).is_some() {
                        2
                    } else {
                        usize::from(related_plant(name).is_some())
                    }
                })
                .sum::<usize>()
        };
        let column = list.columns.species.iter().rev().max_by_key(matches).copied();
        if column.is_none() && fallback.is_none() {
            notes.push(format!(
                "no column is named like a species, so every tree is `{STAND_IN}`; name one in `columns`, or set `species = \"pine\"`"
            ));
        }
        let is_exported = matches!(list.columns.positions[0], Position::Scene(_));
        let plant_for = |name: &str| {
            // An exported list names plant files too, and may have put a quote before one.
            let file = Some(name.strip_prefix('\'').unwrap_or(name))
                .filter(|it| is_exported && files::is_file(&folder.join(it)));
            let plant = named_plant(list, name).or(file).or(fallback).or(related_plant(name));
            plant.or(column.is_none().then_some(STAND_IN)).map(String::from)
        };

        let (mut plants, mut seen) = (Vec::<String>::new(), HashMap::new());
        let plant_of = |row: usize| {
            let name = column.map_or("", |column| table.cell(row, column));
            let (plant, rows) = seen.entry(name).or_insert_with(|| {
                let index = |plant: String| {
                    plants.iter().position(|known| *known == plant).unwrap_or_else(|| {
                        plants.push(plant);
                        plants.len() - 1
                    })
                };
                (plant_for(name).map(index).map(|index| index as u32), 0)
            });
            *rows += 1;
            *plant
        };
        let mut plant_of_row: Vec<_> = (0..table.row_count()).map(plant_of).collect();
        let commonest = seen.iter().filter_map(|(name, (plant, rows))| Some((*rows, *name, (*plant)?))).max();
        if let (Some(column), Some((None, _)), Some((_, _, plant))) = (column, seen.get(""), commonest) {
            let empty = (usize::from(list.columns.has_unit_row)..table.row_count())
                .filter(|&row| table.cell(row, column).is_empty());
            let count = empty.map(|row| plant_of_row[row] = Some(plant)).count();
            notes.extend((count > 0).then(|| format!("{count} rows name no species, and get the commonest, `{}`; `species = {{ \"*\" = \"pine\" }}` picks another", plants[plant as usize])));
            seen.remove("");
        }
        let unknown = seen.into_iter().filter(|(_, (plant, _))| plant.is_none());
        let mut unknown: Vec<_> = unknown.map(|(name, (_, rows))| (name.to_owned(), rows)).collect();
        unknown.sort_by(|a, b| b.1.cmp(&a.1).then(a.0.cmp(&b.0)));
        Self { plants, plant_of_row, unknown }
    }

    pub fn describe_unknown(&self) -> String {
        const MOST_SHOWN: usize = 12;
        let shown = self
            .unknown
            .iter()
            .take(MOST_SHOWN)
            .map(|(name, _)| format!("\"{:.40}\"", name.escape_debug().to_string()));
        let more = if self.unknown.len() > MOST_SHOWN { " and others" } else { "" };
        format!(
            "{}{more}, which `species = {{ NAME = \"spruce\", \"*\" = \"pine\" }}` would match to plants",
            shown.collect::<Vec<_>>().join(", ")
        )
    }
}
