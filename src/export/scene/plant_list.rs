//! A scene's plants as CSV, one to a row.

use std::path::Path;

use rayon::prelude::*;

use super::check_count;
use crate::base::error::Result;
use crate::base::output::write_streamed;
use crate::world::{EXPORTED_HEADER, Planting, Plot, World};

/// About a gigabyte.
const MAX_ROWS: usize = 20_000_000;

/// A cell that a spreadsheet shows as text, whatever is in it. A leading quote keeps it from being a formula.
fn text_cell(text: &str) -> String {
    let text: String = text.chars().map(|c| if c.is_control() { ' ' } else { c }).collect();
    // Spreadsheets set to other languages part cells at semicolons, even inside these quotes.
    let guard = |part: &str| {
        let is_formula = part
            .trim_start_matches(|c: char| c.is_whitespace() || c == '"')
            .starts_with(['=', '+', '-', '@', '＝', '＋', '－', '＠']);
        format!("{}{part}", if is_formula { "'" } else { "" })
    };
    let text: String = text.split_inclusive(';').map(guard).collect();
    if text.contains([',', '"', ';']) { format!("\"{}\"", text.replace('"', "\"\"")) } else { text }
}

fn heights_m(planting: &Planting) -> Result<Vec<f32>> {
    let height_m = |variant| Ok(planting.species.grow(&planting.growth_of(variant))?.height_m());
    (0..planting.variants).into_par_iter().map(height_m).collect()
}

/// Returns the number of rows.
pub fn write_plant_list(world: &World, plot: Plot, path: &Path) -> Result<u64> {
    check_count(world, plot, MAX_ROWS, "a list")?;
    let heights = world.listed_plantings().map(heights_m).collect::<Result<Vec<_>>>()?;
    let names: Vec<String> = world.plantings.iter().map(|planting| text_cell(&planting.name)).collect();
    let mut rows = 0;
    write_streamed(path, |file| {
        writeln!(file, "{}", EXPORTED_HEADER.join(","))?;
        for (planting, trees) in world.batches(plot) {
            for tree in trees.iter() {
                let (glam::Vec3 { x, y, z }, name, variant) = (tree.position, &names[planting], tree.variant);
                let individual = world.plantings[planting].individual_and_form(variant.into()).0;
                let (height, yaw) = (
                    tree.scale * heights[planting][usize::from(variant)],
                    f32::from(tree.yaw) * 360.0 / 256.0,
                );
                writeln!(file, "{x:.3},{y:.3},{z:.3},{name},{individual},{height:.2},{yaw:.1}")?;
            }
            rows += trees.len() as u64;
        }
        Ok(())
    })?;
    Ok(rows)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_cell_starts_a_formula() {
        let cases = [
            ("oak", "oak"),
            ("=1+1.glb", "'=1+1.glb"),
            ("\t@SUM(A1).obj", "' @SUM(A1).obj"),
            ("-a,\"b\".obj", "\"'-a,\"\"b\"\".obj\""),
            ("a;+2\n=3", "\"a;'+2 =3\""),
        ];
        cases.into_iter().for_each(|(text, cell)| assert_eq!(text_cell(text), cell));
    }
}
