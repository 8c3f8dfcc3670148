//! A slider for every Weber-Penn parameter. Each writes one value into the TOML, and leaves the
//! rest of the text as it was.

use egui::{CollapsingHeader, ComboBox, Ui};
use serde_json::Value;
use toml_edit::{ArrayOfTables, DocumentMut, Item, Table};

use crate::app::studio::Document;
use crate::app::studio::widgets::{Knob, slider};
use crate::parametric::{MAX_LEVELS, TreeParameters};

/// The key, the slider's ends, and the tooltip.
type Field = (&'static str, f64, f64, &'static str);

const SHAPES: [&str; 9] = [
    "conical",
    "spherical",
    "hemispherical",
    "cylindrical",
    "tapered",
    "flame",
    "inverse-conical",
    "tend-flame",
    "envelope",
];

pub const CROWN: &[Field] = &[
    ("shape", 0.0, 0.0, "How the length of the branches varies up the trunk"),
    ("height", 0.1, 50.0, "In metres"),
    ("height_variation", 0.0, 10.0, "How much taller or shorter a seed can make it"),
    ("bare_base", 0.0, 0.95, "The share of the height below the first branch"),
    ("attraction_up", -5.0, 5.0, "Bends the twigs up, or below 0 lets them hang"),
    ("conventions", 0.0, 0.0, "Whether to follow the paper or Arbaro where they differ"),
];
pub const TRUNK: &[Field] = &[
    ("thickness", 0.002, 0.06, "The trunk's radius over its length"),
    ("thickness_power", 0.5, 3.0, "The higher, the thinner a short branch is beside its parent"),
    ("trunk_scale", 0.2, 3.0, "Thickens the trunk"),
    ("trunk_scale_variation", 0.0, 1.0, "How much that differs between seeds"),
    ("thinnest", 0.0, 0.02, "No twig's radius falls below this, in metres"),
    ("flare", 0.0, 3.0, "How much the foot of the trunk widens"),
    ("lobes", 0.0, 12.0, "Buttresses round the trunk"),
    ("lobe_depth", 0.0, 0.4, "How far the buttresses stand out"),
    ("base_splits", 0.0, 6.0, "Extra stems that the trunk forks into at its base"),
    ("trunk_spread", 0.0, 5.0, "How far from the middle several trunks may stand, in metres"),
    ("sides", 0.0, 32.0, "Sides of every ring; 0 gives each branch what its radius needs"),
];
pub const PRUNING: &[Field] = &[
    ("ratio", 0.0, 1.0, "How far branches are cut back to the envelope"),
    ("width", 0.05, 1.0, "The envelope's radius over the tree's height"),
    ("peak", 0.0, 1.0, "How far up the crown the envelope is widest"),
    ("power_low", 0.0, 3.0, "Below 1 the envelope bulges under its peak; above 1 it is hollow"),
    ("power_high", 0.0, 3.0, "The same, over its peak"),
];
const PLACING: &[Field] = &[
    ("start", 0.0, 1.0, "The share of the parent, from its base, that carries none"),
    ("down_angle", 0.0, 180.0, "Degrees away from the parent"),
    (
        "down_angle_variation",
        -90.0,
        90.0,
        "Random; below 0, the angle follows the place on the parent instead",
    ),
    ("rotate", -180.0, 180.0, "Degrees round the parent from the one before; below 0, alternate sides"),
    ("rotate_variation", 0.0, 90.0, "Random degrees added to that"),
];
const LEVEL: &[Field] = &[
    ("count", 0.0, 150.0, "Stems on each parent, at most"),
    ("length", 0.01, 1.5, "Beside the parent's length"),
    ("length_variation", 0.0, 0.5, "How much the length differs from stem to stem"),
    ("spacing", 0.0, 1.0, "1 spreads them along the parent; 0 gathers them into whorls"),
    ("taper", 0.0, 3.0, "0 is a cylinder, 1 a cone, 2 has a round tip, 3 is a string of beads"),
    ("thickness", 0.05, 1.0, "Thins these stems below what their length would give"),
    ("segments", 1.0, 30.0, "Straight pieces in each stem"),
    ("curve", -180.0, 180.0, "Degrees that a stem bends through"),
    ("curve_back", -180.0, 180.0, "Unless 0, the bend of its outer half"),
    ("curve_variation", -80.0, 250.0, "Random bending; below 0, a helix"),
    ("splits", 0.0, 2.0, "Forks at each segment"),
    ("split_angle", 0.0, 90.0, "Degrees that forks part by"),
    ("split_angle_variation", 0.0, 45.0, "Random degrees added to that"),
    ("attraction_up", -5.0, 5.0, "Replaces the tree's own, for this level"),
];
const LEAVES: &[Field] = &[
    ("count", 0.0, 100.0, "On each stem, at most"),
    ("size", 0.01, 1.5, "Length, in metres"),
    ("size_variation", 0.0, 0.5, "How much that differs from leaf to leaf"),
    ("shrink", 0.0, 1.0, "How much smaller they are on the stems near their parent's tip"),
    ("offset", -1.0, 2.0, "Distance from the stem, in leaf lengths"),
    ("bend", 0.0, 1.0, "How far they turn to face outward and upward"),
    ("hang", 0.0, 1.0, "How far their tips turn toward the ground"),
    ("fan", 0.0, 0.0, "All at the stem's tip, spread over the rotate angle"),
    ("distribution", 0.0, 0.0, "How the count varies with the stem's place on its parent"),
    ("level", 0.0, 7.0, "The level whose stems carry them; the trunk is 0"),
];

#[cfg(test)]
pub const LISTS: [(&str, [&[Field]; 2]); 4] = [
    ("", [CROWN, TRUNK]),
    ("/pruning", [PRUNING, &[]]),
    ("/levels/0", [LEVEL, PLACING]),
    ("/leaves/0", [LEAVES, PLACING]),
];

struct Form {
    toml: DocumentMut,
    /// The tree's parameters, with defaults filled in for those that the text leaves out.
    values: Value,
    gesture: Option<egui::Id>,
}

pub fn show(ui: &mut Ui, document: &mut Document) {
    let tree = toml::from_str::<TreeParameters>(document.text()).ok();
    let Some((toml, values)) =
        document.text().parse().ok().zip(tree.and_then(|tree| serde_json::to_value(tree).ok()))
    else {
        ui.label("Mend the text to get the sliders back.");
        return;
    };
    let mut form = Form { toml, values, gesture: None };
    let before = form.toml.to_string();
    form.group(ui, "Crown", &[], &[CROWN]);
    form.group(ui, "Wood", &[], &[TRUNK]);
    for (list, fields) in [("levels", LEVEL), ("leaves", LEAVES)] {
        let count = form.values[list].as_array().map_or(0, Vec::len);
        for index in 0..count {
            let title = match (list, index) {
                ("levels", 0) => "Level 0: trunk".into(),
                ("levels", _) => format!("Level {index}: {}", if index == 1 { "branches" } else { "twigs" }),
                _ => format!("Leaves {index}"),
            };
            form.group(ui, &title, &[list, &index.to_string()], &[fields, PLACING]);
        }
        form.list_buttons(ui, list, count);
    }
    form.group(ui, "Pruning", &["pruning"], &[PRUNING]);
    if form.toml.to_string() != before {
        document.edit(form.toml.to_string(), form.gesture);
    }
}

/// Sets the value at `path`, keeping any comment beside it. Missing keys and tables are created.
pub fn set(toml: &mut DocumentMut, path: &[&str], mut value: toml_edit::Value) {
    let mut item = toml.as_item_mut();
    for (depth, key) in path.iter().enumerate() {
        if item.is_none() && depth > 0 {
            let mut table = Table::new();
            table.set_implicit(true);
            *item = table.into();
        }
        let next = match key.parse::<usize>() {
            Ok(index) if !item.is_table_like() => item.get_mut(index),
            _ => item.get_mut(key),
        };
        let Some(next) = next else { return };
        item = next;
    }
    if let Some(old) = item.as_value() {
        *value.decor_mut() = old.decor().clone();
    }
    *item = Item::Value(value);
}

impl Form {
    fn group(&mut self, ui: &mut Ui, title: &str, path: &[&str], lists: &[&[Field]]) {
        CollapsingHeader::new(title).default_open(title == "Crown" || title.starts_with("Level 1")).show(
            ui,
            |ui| {
                for field in lists.iter().copied().flatten() {
                    let path = [path, &[field.0]].concat();
                    if let Some(value) = self.field(ui, &path, field) {
                        set(&mut self.toml, &path, value);
                        self.gesture = Some(egui::Id::unique(&path));
                    }
                }
            },
        );
    }

    fn field(&self, ui: &mut Ui, path: &[&str], &(key, low, high, help): &Field) -> Option<toml_edit::Value> {
        let label = key.replace('_', " ");
        match self.values.pointer(&format!("/{}", path.join("/")))? {
            &Value::Bool(mut is_on) => {
                ui.checkbox(&mut is_on, label).on_hover_text(help).changed().then(|| is_on.into())
            }
            Value::String(chosen) => {
                let choices = if key == "conventions" { &["weber-penn", "arbaro"][..] } else { &SHAPES };
                let menu = ComboBox::from_label(label).width(150.0).selected_text(chosen).show_ui(ui, |ui| {
                    choices
                        .iter()
                        .filter(|&&choice| ui.selectable_label(choice == chosen, choice).clicked())
                        .last()
                });
                menu.response.on_hover_text(help);
                menu.inner.flatten().map(|&choice| choice.into())
            }
            number => {
                let last_level =
                    self.values["levels"].as_array().map_or(0, Vec::len).saturating_sub(1) as f64;
                let inherited = if path.get(1).is_some_and(|level| *level >= "2") {
                    self.values["attraction_up"].as_f64()?
                } else {
                    0.0
                };
                let (usual, high) = if key == "level" { (last_level, last_level) } else { (inherited, high) };
                let is_whole = number.is_u64() || key == "level";
                let value = slider(
                    ui,
                    Knob {
                        label: &label,
                        help,
                        value: number.as_f64().unwrap_or(usual),
                        range: low..=high,
                        is_whole,
                    },
                )?;
                Some(if value.fract() == 0.0 { (value as i64).into() } else { value.into() })
            }
        }
    }

    fn list_buttons(&mut self, ui: &mut Ui, list: &str, count: usize) {
        let (noun, fewest) = if list == "levels" { ("level", 1) } else { ("leaves", 0) };
        ui.horizontal(|ui| {
            let adds = ui.add_enabled(count < MAX_LEVELS, egui::Button::new(format!("Add {noun}"))).clicked();
            let removes =
                ui.add_enabled(count > fewest, egui::Button::new(format!("Remove {noun}"))).clicked();
            if !adds && !removes {
                return;
            }
            let entry = self.toml.entry(list).or_insert(ArrayOfTables::new().into());
            let mut tables = std::mem::take(entry).into_array_of_tables().unwrap_or_default();
            match (adds, list) {
                (true, "levels") => tables.push(
                    [
                        ("count", toml_edit::value(6)),
                        ("length", toml_edit::value(0.4)),
                        ("down_angle", toml_edit::value(45)),
                    ]
                    .into_iter()
                    .collect(),
                ),
                (true, _) => tables.push(Table::new()),
                (false, _) => drop(tables.remove(count - 1)),
            }
            *entry = tables.into();
        });
    }
}
