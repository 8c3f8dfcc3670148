//! How far the moving picture is from a clean still of the same moment.

use image::imageops::{FilterType, resize};

use crate::Outcome;
use crate::base::picture_error::{edge_detail, mean_flip};
use crate::program::wildwood;

/// Late enough for the TAA history to be full.
const FRAME: u32 = 30;
const SIZE: &str = "640x360";

pub fn motion() -> Outcome {
    let folder = tempfile::tempdir()?;
    let [moving_path, still_path] = ["moving.png", "still.png"].map(|name| folder.path().join(name));
    for scene in ["walk", "air", "valley-walk"] {
        let frames = FRAME + 1;
        wildwood(
            &format!("bench {scene}.toml --size {SIZE} --flight --frames {frames} --capture"),
            &[moving_path.as_ref()],
        )?;
        wildwood(
            &format!("render {scene}.toml --size {SIZE} --frames {FRAME}..{FRAME} --samples 32 -o"),
            &[still_path.as_ref()],
        )?;
        let moving = image::open(&moving_path)?.into_rgba8();
        let still = image::open(folder.path().join(format!("still-{FRAME:04}.png")))?.into_rgba8();

        // For scale: the still, averaged down to half its size and enlarged again with a bicubic filter.
        let (width, height) = still.dimensions();
        let halved = resize(
            &image::imageops::thumbnail(&still, width / 2, height / 2),
            width,
            height,
            FilterType::CatmullRom,
        );
        println!(
            "{scene}: mean FLIP {:.3}, edge detail {:.2} of the still's; the still at half size has FLIP {:.3}",
            mean_flip(&still, &moving),
            edge_detail(&moving) / edge_detail(&still),
            mean_flip(&still, &halved)
        );
    }
    Ok(())
}
