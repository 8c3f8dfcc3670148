//! Widgets that several panels share.

use std::ops::RangeInclusive;

use egui::{Slider, SliderClamping, Ui};

pub struct Knob<'a> {
    pub label: &'a str,
    pub help: &'a str,
    pub value: f64,
    pub range: RangeInclusive<f64>,
    pub is_whole: bool,
}

/// Returns the value if the user changed it, rounded to a precision that suits the slider's range.
/// A typed value may lie outside that range.
pub fn slider(ui: &mut Ui, Knob { label, help, value, range, is_whole }: Knob<'_>) -> Option<f64> {
    let decimals = if is_whole {
        0
    } else {
        (2.5 - (range.end() - range.start()).max(1e-9).log10()).ceil().clamp(0.0, 9.0) as usize
    };
    let mut moved = value;
    let response = ui.add(
        Slider::new(&mut moved, range).text(label).clamping(SliderClamping::Never).max_decimals(decimals),
    );
    let is_changed = response.on_hover_text(help).changed() && moved != value && moved.is_finite();
    is_changed.then(|| format!("{moved:.decimals$}").parse().unwrap_or(moved))
}
