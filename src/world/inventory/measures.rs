//! Reads each listed tree's height, trunk and crown, in metres.

use rayon::prelude::*;

use super::TreeList;
use super::columns::Measure;
use crate::geo::FOOT_M;
use crate::world::scene::Unit;

/// A little over the tallest, thickest and widest trees known.
const MOST_M: [f32; 3] = [130.0, 15.0, 200.0];

/// Each is NaN where it is not given.
#[derive(Debug, Clone, Copy)]
pub struct Measures {
    pub height_m: f32,
    pub trunk_m: f32,
    pub crown_m: f32,
}

/// Ignores NaN, and is NaN if there is nothing else.
pub fn median(values: impl Iterator<Item = f32>) -> f32 {
    let mut values: Vec<f32> = values.filter(|value| !value.is_nan()).collect();
    let middle = values.len() / 2;
    if values.is_empty() { f32::NAN } else { *values.select_nth_unstable_by(middle, f32::total_cmp).1 }
}

/// One column, and its unit if that is known. If not, the values are in `usual` units.
fn column(
    list: &TreeList,
    measure: Option<Measure>,
    unit: Option<Unit>,
    usual: f64,
    notes: &mut Vec<String>,
) -> (Vec<f32>, Option<f64>) {
    let rows = 0..list.table.row_count();
    let Some(Measure { column, factor }) = measure else {
        return (vec![f32::NAN; rows.len()], None);
    };
    let unit = unit.map(|unit| unit.0).or(list.columns.units[column]);
    let value = |row: usize| {
        // Surveys write 0, -1 or -9999 for what was not measured.
        let number = list.number(row, column).filter(|(number, _)| *number > 0.0);
        number.map_or(f32::NAN, |(number, own)| (number * factor * own.or(unit).unwrap_or(usual)) as f32)
    };
    let is_blank = |cell: &str| {
        ["", "-", ".", "?", "na", "n/a", "nan", "null", "none", "#n/a"]
            .iter()
            .any(|it| cell.eq_ignore_ascii_case(it))
    };
    let mut unreadable = rows
        .clone()
        .skip(list.columns.has_unit_row.into())
        .filter(|&row| list.number(row, column).is_none() && !is_blank(list.table.cell(row, column)));
    if let Some(row) = unreadable.next() {
        let (count, name) = (1 + unreadable.count(), &list.table.header[column]);
        notes.push(format!(
            "{count} cells of `{name}` are not numbers, and are estimated (first at {})",
            list.table.place_of(row)
        ));
    }
    let in_cells = || rows.clone().take(100).find_map(|row| list.number(row, column)?.1);
    (rows.clone().into_par_iter().map(value).collect(), unit.or_else(in_cells))
}

pub fn read(list: &TreeList, notes: &mut Vec<String>) -> Vec<Measures> {
    let (columns, units) = (&list.columns, list.spec.units);
    let (mut heights, height_unit) = column(list, columns.height, units.height, 1.0, notes);
    // A survey in feet measures trunks in inches.
    let is_in_feet = height_unit == Some(FOOT_M);
    let (mut trunks, trunk_unit) =
        column(list, columns.diameter, units.diameter, if is_in_feet { 0.0254 } else { 0.01 }, notes);
    let (mut crowns, _) =
        column(list, columns.crown, units.crown, if is_in_feet { FOOT_M } else { 1.0 }, notes);

    // Trees are about 70 times as tall as they are thick, which tells centimetres from metres and millimetres.
    let slenderness = median(heights.iter().zip(&trunks).map(|(height, trunk)| height / trunk));
    let typical_m = median(heights.iter().copied());
    if height_unit.is_none() && (typical_m > 38.0 || (250.0..1500.0).contains(&slenderness)) {
        notes.push(format!(
            "half its trees are over {typical_m} m tall; if that is feet, set `units = {{ height = \"ft\" }}`"
        ));
    }
    let slenderness = if slenderness.is_nan() { 20.0 / median(trunks.iter().copied()) } else { slenderness };
    let guess = match slenderness {
        1500.0.. => Some((100.0, "m")),
        ..12.0 => Some((0.1, "mm")),
        _ => None,
    };
    if let Some((factor, unit)) = guess.filter(|_| trunk_unit.is_none() && !is_in_feet) {
        trunks.iter_mut().for_each(|trunk| *trunk *= factor);
        notes.push(format!("its trunks fit their trees only in {unit}, and are read so; `units = {{ diameter = \"{unit}\" }}` says so"));
    }
    for ((values, most_m), what) in
        [&mut heights, &mut trunks, &mut crowns].into_iter().zip(MOST_M).zip(["heights", "trunks", "crowns"])
    {
        if let Some(row) = values.iter().position(|&value| value > most_m) {
            let count =
                values.iter_mut().filter(|value| **value > most_m).map(|value| *value = f32::NAN).count();
            notes.push(format!(
                "{count} {what} are over {most_m} m, and are estimated instead (first at {}); check `units`",
                list.table.place_of(row)
            ));
        }
    }
    (0..heights.len())
        .map(|row| Measures { height_m: heights[row], trunk_m: trunks[row], crown_m: crowns[row] })
        .collect()
}
