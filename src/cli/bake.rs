//! `wildwood bake`.

use std::time::Instant;

use serde_json::{Value, json};

use super::arguments::Bake;
use super::console::{self, Progress, mebibytes, object};
use super::setup;
use super::trace::Trace;
use crate::base::error::{Error, Result};
use crate::base::output::write_together;
use crate::export::atlas::AtlasPictures;
use crate::gpu::{Gpu, Timing, total_by_name};
use crate::impostor::{Atlas, AtlasBuilder, AtlasOptions, BakedLevel, BakedSet};
use crate::mesh::{Materials, Specimen};

const STAGES: [&str; 6] = ["plan", "mesh", "draw", "resolve", "mips", "dilate"];

pub fn run(arguments: &Bake) -> Result<()> {
    let (species, growth) = (
        setup::species(&arguments.plant, &arguments.flags)?,
        setup::growth(&arguments.nature, &arguments.flags),
    );
    let plant = species.grow_to_draw(&growth)?;
    let usual = AtlasOptions::default();
    let options = AtlasOptions {
        section_texels: arguments.section_size.unwrap_or(usual.section_texels),
        views: arguments.views.unwrap_or(usual.views),
        tile_side: arguments.tile_size,
    };
    if let Some(folder) = &arguments.output {
        std::fs::create_dir_all(folder).map_err(Error::file("create", folder))?;
    }

    let (gpu, progress) = (Gpu::headless()?, Progress::new("baking"));
    let materials = Materials::new(&gpu, vec![species.textures(growth.season)])?;
    let (specimen, builder) = (Specimen::new(plant, Materials::FIRST_OWN_LAYER), AtlasBuilder::new(&gpu));
    // Drivers compile a shader when it first runs, so the first bake is not timed.
    let mut set = builder.bake(&specimen, &materials, options)?;
    let mut runs = Vec::new();
    for _ in 0..arguments.repeats {
        let started = Instant::now();
        set = builder.bake(&specimen, &materials, options)?;
        runs.push((console::elapsed_ms(started), std::mem::take(&mut set.levels)));
    }
    runs.sort_by(|a, b| a.0.total_cmp(&b.0));
    let total_ms;
    (total_ms, set.levels) = runs.swap_remove(runs.len() / 2);

    if let Some(folder) = &arguments.output {
        write_together(&AtlasPictures::read(&gpu, &set)?.files(folder)?)?;
    }
    if let Some(path) = &arguments.trace {
        trace(&set).write(path)?;
    }
    drop(progress);
    let report = Report { gpu: &gpu, set: &set, total_ms };
    console::print(if arguments.json { report.json().to_string() } else { report.table() })
}

fn stage_times(level: &BakedLevel) -> [f64; STAGES.len()] {
    let totals = total_by_name(&level.passes);
    STAGES.map(|stage| {
        if stage == "plan" {
            level.plan_ms
        } else {
            totals.iter().find(|total| total.0 == stage).map_or(0.0, |total| total.1)
        }
    })
}

struct Report<'a> {
    gpu: &'a Gpu,
    set: &'a BakedSet,
    total_ms: f64,
}

impl Report<'_> {
    fn texels(&self) -> u64 {
        self.set.levels.iter().map(|level| level.sheet.tile_texels()).sum()
    }

    fn occupancy(&self) -> f64 {
        self.texels() as f64 / self.set.used_size().as_u64vec2().element_product() as f64
    }

    fn stage_totals(&self) -> [f64; STAGES.len()] {
        std::array::from_fn(|stage| self.set.levels.iter().map(|level| stage_times(level)[stage]).sum())
    }

    fn json(&self) -> Value {
        let describe = |level: &BakedLevel| {
            json!({
                "tiles": level.sheet.tiles.len(),
                "texels": level.sheet.tile_texels(),
                "bytes": level.sheet.bytes(),
                "triangles": level.triangles,
                "stages_ms": object(STAGES.into_iter().zip(stage_times(level))),
            })
        };
        let (mut levels, mut impostor) = (Vec::new(), Value::Null);
        for (number, level) in (1..).zip(&self.set.levels) {
            let mut entry = describe(level);
            if let Some(sections) = level.sections {
                (entry["level"], entry["sections"], entry["quads"]) =
                    (json!(number), json!(sections), json!(2 * sections));
                entry["quads_drawn"] = json!(level.quads_drawn());
                levels.push(entry);
            } else {
                impostor = entry;
            }
        }
        json!({
            "adapter": self.gpu.name(),
            "timing": Timing::best(self.gpu).name(),
            "stages_ms": object(STAGES.into_iter().zip(self.stage_totals())),
            "total_ms": self.total_ms,
            "atlas_bytes": Atlas::bytes_for(self.set.used_size()),
            "atlas_occupancy": self.occupancy(),
            "texels_per_second": self.texels() as f64 / self.total_ms * 1e3,
            "levels": levels,
            "impostor": impostor,
        })
    }

    fn table(&self) -> String {
        let times = |times: [f64; STAGES.len()]| times.map(|ms| format!("{ms:>9.1}")).concat();
        let mut lines = vec![
            format!("{}; milliseconds by {}", self.gpu.name(), Timing::best(self.gpu).name()),
            format!(
                "{:<11}{:>9}{:>7}{:>7}{:>10}{}",
                "level",
                "sections",
                "quads",
                "drawn",
                "texels",
                STAGES.map(|stage| format!("{stage:>9}")).concat()
            ),
        ];
        for (index, level) in self.set.levels.iter().enumerate() {
            let (sections, quads) =
                level.sections.map_or(("-".into(), 1), |count| (count.to_string(), 2 * count));
            lines.push(format!(
                "{:<11}{sections:>9}{quads:>7}{:>7}{:>10}{}",
                level.name(index),
                level.quads_drawn(),
                level.sheet.tile_texels(),
                times(stage_times(level))
            ));
        }
        let size = self.set.used_size();
        lines.push(format!("{:<34}{:>10}{}", "all", self.texels(), times(self.stage_totals())));
        lines.push(format!(
            "{:.1} ms in all, {:.1} million texels a second",
            self.total_ms,
            self.texels() as f64 / self.total_ms / 1e3
        ));
        lines.push(format!(
            "atlas {}x{}, {:.1} MiB with mips, {:.0}% tiles",
            size.x,
            size.y,
            mebibytes(Atlas::bytes_for(size)),
            100.0 * self.occupancy()
        ));
        lines.join("\n")
    }
}

/// The levels lie end to end on one row, and their stages on the next.
fn trace(set: &BakedSet) -> Trace {
    let (mut trace, mut start_ms) = (Trace::default(), 0.0);
    for (index, level) in set.levels.iter().enumerate() {
        let gpu_ms: f64 = level.passes.iter().map(|pass| pass.duration_ms).sum();
        trace.add(1, &level.name(index), start_ms, level.plan_ms + gpu_ms);
        trace.add(2, "plan", start_ms, level.plan_ms);
        start_ms = trace.add_passes(2, &level.passes, start_ms + level.plan_ms);
    }
    trace
}
