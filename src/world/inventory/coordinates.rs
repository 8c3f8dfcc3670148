//! Takes a tree list's coordinates into the scene.

use glam::{DVec2, Vec2, Vec2Swizzles};
use rayon::prelude::*;

use super::TreeList;
use super::columns::Position;
use crate::base::error::{Error, Result};
use crate::geo::{Crs, metres_per_degree};
use crate::world::scene::{MAX_SIZE_M, Terrain};
use crate::world::terrain::{Georeference, Ground, describe_box};

/// How many rows decide between the ways that a list could be read.
const TRIAL_ROWS: usize = 500;
/// Unnamed coordinates are taken for degrees if half lie this close to their middle. No plot in metres is so small.
const WIDEST_IN_DEGREES: f64 = 0.5;
/// GeoJSON is in degrees by its standard, but is also written in metres.
const WIDEST_GEOJSON_IN_DEGREES: f64 = 5.0;

const NORTH_TO_Z: DVec2 = DVec2::new(1.0, -1.0);

pub struct Located {
    /// The scene's X and Z for each row. NaN if the row has no position.
    pub points: Vec<Vec2>,
    /// Says where the terrain is, for rows that miss it.
    pub extent: String,
    pub notes: Vec<String>,
}

impl TreeList {
    fn point(&self, row: usize, position: Position) -> Option<DVec2> {
        match position {
            Position::Grid(pair) | Position::Degrees(pair) | Position::Scene(pair) => {
                Some(DVec2::new(self.number(row, pair[0])?.0, self.number(row, pair[1])?.0))
            }
            Position::Text(column) => {
                let (kind, rest) = self.table.cell(row, column).split_once('(')?;
                let mut numbers = rest.split([' ', '(', ')']).filter_map(|word| word.parse().ok());
                let point = DVec2::new(numbers.next()?, numbers.next()?);
                (kind.to_ascii_uppercase().contains("POINT") && point.is_finite()).then_some(point)
            }
        }
    }

    fn trial_points(&self, position: Position) -> impl Iterator<Item = DVec2> {
        let count = self.table.row_count();
        (0..count).step_by(count.div_ceil(TRIAL_ROWS)).filter_map(move |row| self.point(row, position))
    }

    fn points(&self, position: Position, convert: impl Fn(DVec2) -> Option<DVec2> + Sync) -> Vec<DVec2> {
        let point = |row| {
            self.point(row, position).map_or(DVec2::NAN, |point| convert(point).unwrap_or(DVec2::INFINITY))
        };
        (0..self.table.row_count()).into_par_iter().map(point).collect()
    }

    /// The system that the scene or the file names.
    fn crs(&self) -> Option<&Crs> {
        self.spec.crs.as_ref().or(self.table.crs.as_ref())
    }

    fn unit_of(&self, position: Position) -> Option<f64> {
        let Position::Grid([x, _]) = position else { return None };
        self.columns.units[x]
    }

    /// Of the columns that could be its position, those that most rows fill in. Degrees win a tie with a
    /// grid that the scene does not describe, since that may be in feet.
    fn fullest_position(&self) -> Position {
        let positions = self.columns.positions.iter().rev().copied();
        positions
            .max_by_key(|&position| {
                (
                    self.trial_points(position).count(),
                    self.crs().is_none() && matches!(position, Position::Degrees(_)),
                )
            })
            .unwrap_or(self.columns.positions[0])
    }
}

fn bounds(points: impl Iterator<Item = DVec2>) -> Option<[DVec2; 2]> {
    let boxes = points.filter(|point| point.is_finite()).map(|point| [point; 2]);
    boxes.reduce(|[low, high], [point, _]| [low.min(point), high.max(point)])
}

fn median(points: impl Iterator<Item = DVec2>) -> DVec2 {
    let mut points: Vec<DVec2> = points.filter(|point| point.is_finite()).collect();
    let middle = points.len() / 2;
    let along = |axis: usize| match points.is_empty() {
        true => 0.0,
        false => points.select_nth_unstable_by(middle, |a, b| a[axis].total_cmp(&b[axis])).1[axis],
    };
    [0, 1].map(along).into()
}

pub fn locate(lists: &[TreeList], ground: &Ground) -> Result<Vec<Located>> {
    let size_m = ground.field.size_m.as_dvec2();
    if let Some(map) = &ground.georeference {
        return lists
            .iter()
            .map(|list| on_map(list, map, size_m).map_err(|error| error.within(&list.name)))
            .collect();
    }
    let mut all = in_metres(lists);
    let points = || all.iter().flat_map(|(points, _)| points).copied();
    // All lists move together, so that they stay in place beside each other. Strays do not count.
    let inside = points().filter(|point| point.abs().cmple(size_m / 2.0).all()).count();
    let [low, high] = main_bounds(points()).unwrap_or_default();
    let is_placed = low.abs().max(high.abs()).cmple(size_m / 2.0).all() && inside > 0;
    let centre = if is_placed { DVec2::ZERO } else { low.midpoint(high) };
    let located = |(points, notes): (Vec<DVec2>, Vec<String>)| Located {
        points: points.iter().map(|point| (point - centre).as_vec2()).collect(),
        extent: format!("which is {:.0} by {:.0} m", size_m.x, size_m.y),
        notes,
    };
    Ok(all.drain(..).map(located).collect())
}

/// The box round all but the strays, such as a row whose position was left at 0, 0.
fn main_bounds(points: impl Iterator<Item = DVec2> + Clone) -> Option<[DVec2; 2]> {
    let middle = median(points.clone());
    let reach_m = 30.0 * median(points.clone().map(|point| (point - middle).abs())).max_element() + 1000.0;
    bounds(points.filter(|point| (point - middle).abs().max_element() <= reach_m))
}

/// The side of a generated terrain that has room for these lists, if the usual one has not.
pub fn side_to_hold(lists: &[TreeList]) -> Option<f32> {
    let all = in_metres(lists);
    let [low, high] = main_bounds(all.iter().flat_map(|(points, _)| points).copied())?;
    let side_m = (high - low).max_element() as f32;
    (side_m > Terrain::DEFAULT_SIZE_M - 1.0).then_some((1.1 * side_m).ceil().min(MAX_SIZE_M))
}

/// For a terrain with no coordinates of its own: each list's points as X and Z, and notes on it.
fn in_metres(lists: &[TreeList]) -> Vec<(Vec<DVec2>, Vec<String>)> {
    let mut origin_deg = None;
    let convert = |list: &TreeList| {
        let (position, mut notes) = (list.fullest_position(), Vec::new());
        let middle = median(list.trial_points(position));
        let spread = median(list.trial_points(position).map(|point| (point - middle).abs())).max_element();
        let is_on_globe = |point: DVec2| point.abs().cmple(DVec2::new(360.0, 90.0)).all();
        let is_swapped = !is_on_globe(middle)
            && is_on_globe(middle.yx())
            && list.crs().is_none()
            && matches!(position, Position::Grid(_));
        let on_globe = move |point: DVec2| if is_swapped { point.yx() } else { point };
        let could_be_degrees = is_on_globe(on_globe(middle));
        let mut assume = |what: &str| {
            notes.push(format!(
                "its coordinates are taken to be {what}; `crs` settles it, as \"EPSG:4326\" or \"metres\""
            ))
        };
        let is_degrees = match (list.crs(), position) {
            (_, Position::Scene(_)) => return (list.points(position, Some), notes),
            (Some(crs), _) => crs.is_degrees(),
            (_, Position::Degrees(_)) => could_be_degrees,
            _ if !could_be_degrees => false,
            _ if list.table.has_points && !is_swapped => {
                let is_degrees = spread < WIDEST_GEOJSON_IN_DEGREES;
                if spread >= WIDEST_IN_DEGREES {
                    assume(if is_degrees { "longitude and latitude" } else { "metres" });
                }
                is_degrees
            }
            _ if spread > 0.0
                && spread < WIDEST_IN_DEGREES
                && middle.length() > 3.0
                && list.unit_of(position).is_none() =>
            {
                assume(if is_swapped { "latitude and longitude" } else { "longitude and latitude" });
                true
            }
            _ => false,
        };
        let points = if is_degrees {
            let origin = *origin_deg.get_or_insert(on_globe(middle));
            let scale = metres_per_degree(origin.y) * NORTH_TO_Z;
            list.points(position, |point| Some((on_globe(point) - origin) * scale))
        } else {
            let named = DVec2::splat(list.unit_of(position).unwrap_or(1.0));
            let scale = list.crs().map_or(named, |crs| crs.ground_metres_per_unit(middle)) * NORTH_TO_Z;
            list.points(position, |point| Some(point * scale))
        };
        (points, notes)
    };
    lists.iter().map(convert).collect()
}

/// One way to read a list's positions.
#[derive(Clone, Copy)]
struct Reading<'a> {
    position: Position,
    /// `None` for the map's own.
    crs: Option<&'a Crs>,
    is_swapped: bool,
}

/// Tries each way to read the list, and takes the one that puts most trees on the map.
fn on_map(list: &TreeList, map: &Georeference, size_m: DVec2) -> Result<Located> {
    let (degrees, place_of) = (Crs::degrees(), map.placer());
    let in_scene = |reading: Reading<'_>, point: DVec2| {
        let point = if reading.is_swapped { DVec2::new(point.y, point.x) } else { point };
        let on_map = reading.crs.map_or(Some(point), |crs| crs.convert(point, &map.crs))?;
        Some(if matches!(reading.position, Position::Scene(_)) {
            point
        } else {
            (place_of(on_map) - 0.5) * size_m
        })
    };
    let mut readings = Vec::new();
    for (is_swapped, &position) in [false, true]
        .into_iter()
        .flat_map(|it| list.columns.positions.iter().map(move |position| (it, position)))
    {
        let systems = match (list.crs(), position) {
            (_, Position::Scene(_)) => vec![None],
            (Some(crs), _) if crs.is_known() && (map.crs.is_known() || crs.is_degrees()) => vec![Some(crs)],
            (None, Position::Degrees(_)) => vec![Some(&degrees)],
            _ => vec![None, Some(&degrees)],
        };
        readings.extend(systems.into_iter().map(|crs| Reading { position, crs, is_swapped }));
    }
    let score = |reading: &Reading<'_>| {
        let points = list.trial_points(reading.position).filter_map(|point| in_scene(*reading, point));
        let on_map = points.filter(|point| point.abs().cmple(size_m / 2.0).all()).count();
        // A swap is believed only if it is far better, since a square map at the origin fits either way.
        if reading.is_swapped { on_map / 4 + usize::from(on_map > 0) } else { 2 * on_map }
    };
    let best = readings.iter().rev().copied().max_by_key(score).unwrap_or(readings[0]);
    // A long list may have so few trees on a small map that the trial met none.
    let best = if score(&best) > 0 {
        best
    } else {
        *readings.iter().find(|it| it.position == list.fullest_position()).unwrap_or(&best)
    };
    let has_trees = |points: &[DVec2]| points.iter().any(|point| point.abs().cmple(size_m / 2.0).all());
    let mut points = list.points(best.position, |point| in_scene(best, point));
    if !has_trees(&points) && best.crs.is_none() && list.crs().is_none() {
        points = list.points(best.position, |point| in_scene(Reading { crs: Some(&degrees), ..best }, point));
    }
    if let Some(listed) = bounds(list.trial_points(best.position)).filter(|_| !has_trees(&points)) {
        let key = if map.crs.is_known() {
            "its `crs`"
        } else {
            "`terrain.crs`, which the map does not name, and its own `crs`"
        };
        return Err(Error::Invalid(format!(
            "no tree lies on the map: the list covers {}, and the map {}. If the list has another coordinate system, set {key}; \
            if other columns hold the position, set `columns`",
            describe_box(listed),
            map.describe_bounds()
        )));
    }
    let swapped =
        "its x and y fit the map only when swapped, and are read so; `columns` names them".to_owned();
    Ok(Located {
        points: points.into_iter().map(DVec2::as_vec2).collect(),
        extent: format!("which covers {}", map.describe_bounds()),
        notes: best.is_swapped.then_some(swapped).into_iter().collect(),
    })
}
