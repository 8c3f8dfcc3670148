//! What there is to choose about a model, which has no text to edit.

use egui::{DragValue, Ui};

fn set(overrides: &mut Vec<(String, f64)>, name: &str, value: f64) {
    overrides.retain(|(given, _)| given != name);
    overrides.push((name.into(), value));
}

/// `shown_height_m` is that of the plant on the stage.
pub fn show(ui: &mut Ui, overrides: &mut Vec<(String, f64)>, shown_height_m: f32) {
    let given = |name: &str| overrides.iter().rfind(|(given, _)| given == name).map(|(_, value)| *value);
    let (mut height_m, mut is_z_up) =
        (given("height").unwrap_or(shown_height_m.into()), given("z_up").is_some_and(|flag| flag != 0.0));
    ui.label("This plant is a model. The studio never changes its file, and shows it anew when another program does.");
    let height = DragValue::new(&mut height_m).range(0.01..=1000.0).clamp_existing_to_range(false).speed(0.1);
    if ui.add(height.prefix("height ").suffix(" m")).changed() {
        set(overrides, "height", height_m);
    }
    if ui.checkbox(&mut is_z_up, "Z is up in the file").changed() {
        set(overrides, "z_up", is_z_up.into());
    }
    let entries: Vec<String> =
        overrides.iter().map(|(name, value)| format!("{name} = {}", *value as f32)).collect();
    if !entries.is_empty() {
        ui.label("For a scene file:");
        ui.code(format!("set = {{ {} }}", entries.join(", ")));
    }
}
