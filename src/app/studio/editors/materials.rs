//! The colours and images of a plant's materials, in either kind of file.

use egui::Ui;
use toml_edit::{DocumentMut, InlineTable, Value};

use super::tree_sliders;
use crate::app::studio::Document;
use crate::base::colour::bytes_from_linear;
use crate::lsystem::{DeclarationKind, Grammar};
use crate::species::Species;

/// Returns the material and key that the user wants to pick an image for.
pub fn show(ui: &mut Ui, document: &mut Document, species: &Species) -> Option<(String, &'static str)> {
    let mut wanted = None;
    ui.separator();
    ui.strong("Materials");
    egui::Grid::new("materials").show(ui, |ui| {
        for (name, material) in species.materials() {
            ui.label(name);
            let mut colour = bytes_from_linear(material.colour_in("summer".parse().unwrap_or_default()));
            if ui
                .color_edit_button_srgb(&mut colour)
                .on_hover_text("Its colour in summer; it tints an image")
                .changed()
            {
                let [red, green, blue] = colour;
                set(document, name, "colour", &format!("#{red:02x}{green:02x}{blue:02x}"));
            }
            if ui
                .button("Image…")
                .on_hover_text(
                    "Your own picture in place of the generated one; a leaf's alpha is its outline",
                )
                .clicked()
            {
                wanted = Some((name.to_owned(), "image"));
            }
            if !material.is_cut_out() && ui.button("Normal map…").clicked() {
                wanted = Some((name.to_owned(), "normal_image"));
            }
            ui.end_row();
        }
    });
    wanted
}

pub fn set(document: &mut Document, name: &str, key: &str, value: &str) {
    let gesture = Some(egui::Id::unique((name, key)));
    // No pattern is written: with one, a predefined material would be replaced and lose its autumn colour.
    let mut pairs = vec![(key, value)];
    if key == "image" {
        pairs.push(("colour", "#ffffff"));
    }
    if document.is_tree() {
        let Ok(mut toml) = document.text().parse::<DocumentMut>() else { return };
        for (key, value) in pairs {
            tree_sliders::set(&mut toml, &["materials", name, key], value.into());
        }
        return document.edit(toml.to_string(), gesture);
    }
    for (key, value) in pairs {
        let (text, value) = (document.text().to_owned(), Value::from(value).to_string());
        let Ok(grammar) = Grammar::parse(&text) else { return };
        let declared = grammar
            .declarations
            .iter()
            .find(|declared| declared.kind == DeclarationKind::Material && declared.name.text == name);
        let Some(body) = declared.map(|declared| &declared.body) else {
            document.edit(format!("{}\nmaterial {name}: {key} = {value}\n", text.trim_end()), gesture);
            continue;
        };
        const OPENING: &str = "it={";
        let parsed = toml_edit::Document::parse(format!("{OPENING}{}}}", body.text.replace('\n', " ")));
        let table: Option<&InlineTable> =
            parsed.as_ref().ok().and_then(|parsed| parsed.get("it")?.as_inline_table());
        match table.and_then(|table| table.get(key)?.span()) {
            Some(span) => document.splice(
                body.span.start + span.start - OPENING.len()..body.span.start + span.end - OPENING.len(),
                &value,
                gesture,
            ),
            None => document.splice(
                body.span.end..body.span.end,
                &format!("{}{key} = {value}", if body.text.is_empty() { " " } else { ", " }),
                gesture,
            ),
        }
    }
}
