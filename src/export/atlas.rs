//! A baked atlas as PNG and KTX2 files with a JSON layout. `docs/atlas.md` describes them.

use std::path::{Path, PathBuf};

use image::RgbaImage;
use rayon::prelude::*;
use serde_json::{Value, json};

use super::cutout::dilate_fully;
use super::ktx::ktx2_bytes;
use crate::base::error::Result;
use crate::base::png::compact_png_bytes;
use crate::gpu::Gpu;
use crate::impostor::{Atlas, BakedLevel, BakedSet, Pictures};

const FORMAT_VERSION: u32 = 1;
const STEMS: [&str; 3] = ["colour", "normal", "foliage"];

pub struct AtlasPictures {
    /// For each of colour, normal and foliage, its mips.
    pub mips: [Vec<RgbaImage>; 3],
    pub layout: Value,
}

fn png_name(stem: &str, mip: u32) -> String {
    if mip == 0 { format!("{stem}.png") } else { format!("{stem}-mip{mip}.png") }
}

fn ktx2_name(stem: &str) -> String {
    format!("{stem}.ktx2")
}

impl AtlasPictures {
    pub fn read(gpu: &Gpu, set: &BakedSet) -> Result<Self> {
        let mut mips = [const { Vec::new() }; 3];
        for mip in 0..Atlas::MIPS {
            let mut pictures = set.atlas.read(gpu, mip)?.cropped(set.used_size() >> mip);
            dilate_fully(&mut pictures);
            let Pictures { colour, normal, foliage } = pictures;
            mips.iter_mut().zip([colour, normal, foliage]).for_each(|(mips, picture)| mips.push(picture));
        }
        let describe = |level: &BakedLevel| {
            let tiles = level.sheet.tiles.iter().map(|tile| {
                let [right, up, toward_eye] = tile.axes;
                json!({ "origin": level.origin + tile.origin, "size": tile.size, "centre": tile.centre, "right": right, "up": up, "toward_eye": toward_eye })
            });
            json!({ "mips": level.sheet.mips, "tiles": tiles.collect::<Vec<_>>() })
        };
        let (sections, impostor): (Vec<_>, Vec<_>) =
            set.levels.iter().partition(|level| level.sections.is_some());
        let mut layout = json!({
            "version": FORMAT_VERSION,
            "size": set.used_size(),
            "section_levels": sections.into_iter().map(describe).collect::<Vec<_>>(),
            "impostor": impostor.into_iter().map(describe).next(),
        });
        for stem in STEMS {
            layout[stem] = (0..Atlas::MIPS).map(|mip| png_name(stem, mip)).collect();
            layout["ktx2"][stem] = ktx2_name(stem).into();
        }
        Ok(Self { mips, layout })
    }

    pub fn files(&self, folder: &Path) -> Result<Vec<(PathBuf, Vec<u8>)>> {
        let encode = |(stem, mips): (&str, &Vec<RgbaImage>)| {
            let pngs =
                (0..).zip(mips).map(|(mip, picture)| (png_name(stem, mip), compact_png_bytes(picture)));
            pngs.chain([(ktx2_name(stem), ktx2_bytes(mips, stem == "colour"))]).collect::<Vec<_>>()
        };
        let mut files: Vec<_> = STEMS.into_par_iter().zip(&self.mips).flat_map_iter(encode).collect();
        files.push(("atlas.json".into(), Ok(format!("{:#}\n", self.layout).into_bytes())));
        files.into_iter().map(|(name, bytes)| Ok((folder.join(name), bytes?))).collect()
    }
}
