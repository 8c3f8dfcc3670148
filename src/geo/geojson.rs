//! GeoJSON (RFC 7946) as a table: a row for each point, and a column for each property.

use std::collections::HashMap;

use serde::Deserialize;
use serde_json::value::RawValue;
use serde_json::{Map, Value};

use super::{Crs, Table};
use crate::base::error::{Error, Result};

/// Further properties and letters are left out, so that a file cannot make every row enormous.
const MAX_COLUMNS: usize = 256;
const MAX_CELL_CHARS: usize = 200;

/// A feature, or a collection of them. Features stay text until their turn, which saves most of the memory.
#[derive(Default, Deserialize)]
struct Object<'a> {
    #[serde(borrow)]
    features: Option<Vec<&'a RawValue>>,
    geometry: Option<Value>,
    properties: Option<Map<String, Value>>,
    crs: Option<Value>,
}

struct Builder {
    table: Table,
    columns: HashMap<String, usize>,
    feature_count: usize,
}

impl Builder {
    fn add(&mut self, feature: Object<'_>) -> Result<()> {
        let text = |value: Value| match value {
            Value::String(text) => text.chars().take(MAX_CELL_CHARS).collect(),
            Value::Number(number) => number.to_string(),
            _ => String::new(),
        };
        let mut cells = vec![String::new(); 2];
        for (name, value) in feature.properties.into_iter().flatten() {
            if !self.columns.contains_key(&name) && self.table.header.len() < MAX_COLUMNS {
                self.columns.insert(name.clone(), self.table.header.len());
                self.table.header.push(name.clone());
            }
            if let Some(&column) = self.columns.get(&name) {
                cells.resize(cells.len().max(column + 1), String::new());
                cells[column] = text(value);
            }
        }
        let geometry = feature.geometry.unwrap_or_default();
        let points = match (geometry["type"].as_str(), &geometry["coordinates"]) {
            (Some("MultiPoint"), Value::Array(points)) => points,
            (Some("Point"), point) => std::slice::from_ref(point),
            // Any other shape gets a row with no position, to be counted as skipped.
            _ => &[Value::Null],
        };
        self.feature_count += 1;
        for point in points {
            (cells[0], cells[1]) = (text(point[0].clone()), text(point[1].clone()));
            self.table.push(self.feature_count, cells.iter().map(String::as_str));
            self.table.check_size()?;
        }
        Ok(())
    }
}

/// Reads a collection, or features one after another.
pub fn parse(text: &str) -> Result<Table> {
    let mut table = Table::default();
    (table.header, table.has_points) = (vec!["x of the point".into(), "y of the point".into()], true);
    let mut builder = Builder { table, columns: HashMap::new(), feature_count: 0 };
    for part in text.split('\u{1e}') {
        for object in serde_json::Deserializer::from_str(part).into_iter::<Object<'_>>() {
            let mut object =
                object.map_err(|error| Error::Invalid(format!("this is not valid GeoJSON: {error}")))?;
            if let Some(name) = object.crs.as_ref().and_then(|crs| crs["properties"]["name"].as_str()) {
                builder.table.crs = Crs::from_name(name);
            }
            match object.features.take() {
                Some(features) => features
                    .iter()
                    .try_for_each(|it| builder.add(serde_json::from_str(it.get()).unwrap_or_default()))?,
                None => builder.add(object)?,
            }
        }
    }
    Ok(builder.table)
}
