//! A wood of the plant being edited, to fly through.

use std::sync::Arc;

use super::preview::Preview;
use crate::app::fly::FlyOptions;
use crate::base::source::Source;
use crate::world::{Override, Scene};

pub fn fly_options(preview: &Preview, age: Option<f32>, hour: f32) -> FlyOptions {
    // Everything is laid out in proportion to the plant.
    let size = preview.specimen().bounds.size();
    let (width, height) = (size.x.max(size.z).max(0.3 * size.y).clamp(0.3, 500.0), size.y.clamp(0.3, 500.0));
    let text = format!(
        "terrain = {{ size = {}, height = {} }}
        sky.hour = {hour}
        plants = [{{ species = 'yours', count = 5000, variants = 3, spacing = {} }}]
        cameras.default = {{ position = [0, {eye}, 0], look_at = [0, {}, {}], above_ground = true, clearing = {} }}",
        80.0 * width,
        2.0 * width,
        0.6 * width,
        0.4 * height,
        -2.0 * height,
        2.0 * height.max(width),
        eye = (0.5 * height).min(1.7) + 0.5,
    );
    let request = preview.request.clone();
    let read_scene = move || {
        let mut scene = Scene::parse(&Source::new("", &text))?;
        scene.season = request.season;
        for plants in &mut scene.plants {
            (plants.seed, plants.steps, plants.age) =
                (Some(request.seed), request.steps, age.map(|age| [age; 2]));
            plants.set = request
                .overrides
                .iter()
                .map(|(name, value)| (name.clone(), Override::Number(*value)))
                .collect();
        }
        Ok(scene)
    };
    FlyOptions {
        read_scene: Arc::new(read_scene),
        species: Some(preview.species.clone()),
        ..FlyOptions::of_scene(format!("a wood of {}", preview.request.name))
    }
}
