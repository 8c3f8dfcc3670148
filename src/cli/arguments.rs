//! The commands and their flags.

use std::ops::RangeInclusive;
use std::path::PathBuf;

use clap::{Args, Parser, Subcommand};
use glam::UVec2;

use crate::export::{ChainForm, WoodForm};
use crate::lsystem::Dialect;
use crate::render::{Lod, Quality};
use crate::species::{Form, Season};

const MAX_SIDE: u32 = 16_384;

const EXAMPLES: &str = "Examples:
  wildwood                                  fly through the valley
  wildwood fly map.tif                      fly over your own land
  wildwood render oak -o oak.png            one tree
  wildwood render island -o island.png --camera ground
  wildwood grow my-tree.lsys --seed 4       its figures, with no GPU
  wildwood bench plantation --camera aerial";

#[derive(Debug, Parser)]
#[command(version, about, after_help = EXAMPLES)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Option<Command>,
}

#[derive(Debug, Subcommand)]
pub enum Command {
    /// Fly or walk through a scene in a window (the default)
    Fly(Fly),
    /// Inspect and edit one plant in a window
    View(View),
    /// Draw a scene or one plant to a PNG, with no display
    Render(Render),
    /// Grow a plant and print its figures or its word; needs no GPU
    Grow(Grow),
    /// Bake a plant's impostors and print the time of each stage
    Bake(Bake),
    /// Write a plant as glTF, OBJ, COLLADA, POV-Ray or RIB, or a scene's plants as CSV
    Export(Export),
    /// Time frames, with no display
    Bench(Bench),
    /// Draw several plants side by side, to one PNG
    Gallery(Gallery),
    /// Validate plant and scene files; needs no GPU
    Check {
        #[arg(required = true)]
        files: Vec<String>,
        /// The grammars' notation [default: known from their content]
        #[arg(long)]
        dialect: Option<Dialect>,
        /// Print one JSON object for each file
        #[arg(long)]
        json: bool,
    },
    /// List the built-in plants and scenes
    List {
        /// Print one JSON object
        #[arg(long)]
        json: bool,
    },
    /// Print a script that completes commands and flags in your shell
    Completions { shell: clap_complete::Shell },
}

#[derive(Debug, Default, Args)]
pub struct Fly {
    /// A built-in name, a .toml file or a map [default: valley]
    pub scene: Option<String>,
    #[command(flatten)]
    pub nature: NatureFlags,
    #[command(flatten)]
    pub scene_flags: SceneFlags,
    #[command(flatten)]
    pub picture: PictureFlags,
}

#[derive(Debug, Args)]
pub struct View {
    /// A built-in name or a plant's file
    #[arg(default_value = "maple")]
    pub plant: String,
    /// Of the window, in pixels [default: 1280x720 times the display's scale]
    #[arg(long, value_name = "WxH", value_parser = size)]
    pub size: Option<UVec2>,
    /// The detail level to show first [default: mesh]
    #[arg(long)]
    pub lod: Option<Lod>,
    #[command(flatten)]
    pub nature: NatureFlags,
    #[command(flatten)]
    pub flags: PlantFlags,
}

#[derive(Debug, Args)]
pub struct Render {
    /// A built-in name, a scene (.toml), a map, or a plant (.lsys, .tree, .xml, .glb, .gltf, .obj)
    #[arg(value_name = "SCENE|PLANT")]
    pub subject: String,
    /// The PNG to write
    #[arg(short, long, value_name = "FILE.png")]
    pub output: PathBuf,
    /// Write frames A to B of the scene's flight path, both included, as FILE-0000.png and on
    #[arg(long, value_name = "A..B", value_parser = range, conflicts_with_all = ["camera", "time"])]
    pub frames: Option<RangeInclusive<u32>>,
    /// Samples for each pixel [default: 4, 8 or 16, by quality]
    #[arg(long, value_parser = clap::value_parser!(u32).range(1..=256))]
    pub samples: Option<u32>,
    #[command(flatten)]
    pub nature: NatureFlags,
    #[command(flatten)]
    pub plant: PlantFlags,
    #[command(flatten)]
    pub lone: LonePlantFlags,
    #[command(flatten)]
    pub scene_flags: SceneFlags,
    #[command(flatten)]
    pub picture: PictureFlags,
}

#[derive(Debug, Args)]
pub struct Grow {
    /// A built-in name or a .lsys, .tree, .xml, .glb, .gltf or .obj file
    pub plant: String,
    /// Print the derived word instead
    #[arg(long)]
    pub word: bool,
    /// Print one JSON object
    #[arg(long)]
    pub json: bool,
    #[command(flatten)]
    pub nature: NatureFlags,
    #[command(flatten)]
    pub flags: PlantFlags,
}

#[derive(Debug, Args)]
pub struct Bake {
    /// A built-in name or a .lsys, .tree, .xml, .glb, .gltf or .obj file
    pub plant: String,
    /// Write the atlas as PNG and KTX2 files, with its JSON layout, to this folder
    #[arg(short, long, value_name = "DIR")]
    pub output: Option<PathBuf>,
    /// Write a Chrome trace
    #[arg(long, value_name = "FILE")]
    pub trace: Option<PathBuf>,
    /// Texels across the plant at the first section level [default: 300]
    #[arg(long, value_parser = clap::value_parser!(u32).range(16..=2048))]
    pub section_size: Option<u32>,
    /// The longer side of each impostor view, in texels [default: what fits 8 MiB]
    #[arg(long, value_parser = clap::value_parser!(u32).range(16..=1024))]
    pub tile_size: Option<u32>,
    /// Impostor views along each side of their square [default: 9]
    #[arg(long, value_parser = clap::value_parser!(u32).range(2..=32))]
    pub views: Option<u32>,
    /// Bake this many times and report the median one
    #[arg(long, default_value_t = 1, value_parser = clap::value_parser!(u32).range(1..=1000))]
    pub repeats: u32,
    /// Print one JSON object
    #[arg(long)]
    pub json: bool,
    #[command(flatten)]
    pub nature: NatureFlags,
    #[command(flatten)]
    pub flags: PlantFlags,
}

#[derive(Debug, Args)]
#[command(after_help = "Examples:
  wildwood export oak -o oak.glb --lods --wind
  wildwood export apple -o apple.obj --smooth 2 --scheme loop
  wildwood export birch -o birch.glb --seeds 1..20
  wildwood export valley -o trees.csv")]
pub struct Export {
    /// A built-in name, a plant's file, or a scene
    #[arg(value_name = "PLANT|SCENE")]
    pub plant: String,
    /// A .glb, .gltf, .obj, .dae, .pov, .inc or .rib file; for a scene, a .glb, .gltf or .csv
    #[arg(short, long, value_name = "FILE")]
    pub output: PathBuf,
    /// Write seeds A to B, both included, as FILE-A and on
    #[arg(long, value_name = "A..B", value_parser = range, conflicts_with = "seed")]
    pub seeds: Option<RangeInclusive<u32>>,
    /// mesh, mesh:half, mesh:quarter, sections:1 to sections:5 or impostor [default: mesh]
    #[arg(long)]
    pub lod: Option<Lod>,
    /// The best tree within N triangles, with twigs and leaves baked into cards [default for a scene: 3000]
    #[arg(long, value_name = "N", conflicts_with_all = ["lod", "smooth"], value_parser = clap::value_parser!(u32).range(6..))]
    pub triangles: Option<u32>,
    /// The largest side of the cards' textures: 256, 512, 1024, 2048 or 4096 [default: 2048; less for a scene]
    #[arg(long, value_name = "TEXELS")]
    pub texture_size: Option<u32>,
    /// A chain of levels, named _LOD0 and on; with --triangles, down from that budget
    #[arg(long, conflicts_with = "lod")]
    pub lods: bool,
    /// How to store the chain; implies --lods [default: nodes]
    #[arg(long, value_name = "FORM", conflicts_with = "lod")]
    pub lods_as: Option<ChainForm>,
    /// glTF: wind weights, in UV sets 1 and 2 and as the vertex attribute _WIND
    #[arg(long)]
    pub wind: bool,
    /// POV-Ray: what the branches are made of
    #[arg(long, value_name = "FORM", default_value = "mesh")]
    pub pov_form: WoodForm,
    /// Only what lies between these two corners, in metres
    #[arg(long, value_name = "X0,Z0,X1,Z1", allow_hyphen_values = true, help_heading = "Scenes")]
    pub region: Option<crate::world::Plot>,
    /// Store copies with EXT_mesh_gpu_instancing, which Blender 3.4 cannot read
    #[arg(long, help_heading = "Scenes")]
    pub instancing: bool,
    #[command(flatten)]
    pub nature: NatureFlags,
    /// Join the limbs into one surface, and subdivide it 0 to 2 times
    #[arg(long, value_name = "N", help_heading = "Smoothing", value_parser = clap::value_parser!(u32).range(0..=2))]
    pub smooth: Option<u32>,
    /// How to subdivide
    #[arg(long, requires = "smooth", help_heading = "Smoothing", default_value = "butterfly")]
    pub scheme: SchemeName,
    /// The butterfly's weight; -0.0625 gives midpoints
    #[arg(long, requires = "smooth", help_heading = "Smoothing", default_value_t = 0.0, value_parser = number(-0.0625..=0.0625))]
    pub weight: f32,
    /// Shorter edges are not split
    #[arg(long, value_name = "METRES", requires = "smooth", help_heading = "Smoothing", default_value_t = 0.0, value_parser = number(0.0..=1e6))]
    pub edge_threshold: f32,
    /// Thinner wood stays as tubes [default: all but the 600 thickest segments]
    #[arg(long, value_name = "METRES", requires = "smooth", help_heading = "Smoothing", value_parser = number(0.0..=1e6))]
    pub twig_radius: Option<f32>,
    #[command(flatten)]
    pub flags: PlantFlags,
}

#[derive(Debug, Clone, Copy, clap::ValueEnum)]
pub enum SchemeName {
    Butterfly,
    Loop,
}

#[derive(Debug, Args)]
pub struct Bench {
    /// A built-in name, a .toml file or a map [default: valley]
    pub scene: Option<String>,
    /// How many frames to time
    #[arg(long, default_value_t = 20, value_parser = clap::value_parser!(u32).range(1..=1_000_000))]
    pub frames: u32,
    /// Time consecutive frames from the very start, while levels are still being baked
    #[arg(long)]
    pub cold: bool,
    /// Time consecutive frames of the flight path from --time, with streaming and shadow updates
    #[arg(long, conflicts_with_all = ["cold", "camera"])]
    pub flight: bool,
    /// The share of the width and height to shade; 1 is native [default: by --quality]
    #[arg(long, value_name = "SHARE", value_parser = number(0.25..=1.0))]
    pub scale: Option<f32>,
    /// Write the last timed frame
    #[arg(long, value_name = "FILE.png")]
    pub capture: Option<PathBuf>,
    /// Write a Chrome trace of the timed frames
    #[arg(long, value_name = "FILE")]
    pub trace: Option<PathBuf>,
    /// Print one JSON object
    #[arg(long)]
    pub json: bool,
    #[command(flatten)]
    pub nature: NatureFlags,
    #[command(flatten)]
    pub scene_flags: SceneFlags,
    #[command(flatten)]
    pub picture: PictureFlags,
}

#[derive(Debug, Args)]
pub struct Gallery {
    /// Built-in names or files [default: every built-in plant]
    pub plants: Vec<String>,
    /// The PNG to write
    #[arg(short, long, value_name = "FILE.png")]
    pub output: PathBuf,
    /// Plants in a row
    #[arg(long, default_value_t = 5, value_parser = clap::value_parser!(u32).range(1..=32))]
    pub columns: u32,
    #[command(flatten)]
    pub lone: LonePlantFlags,
    #[command(flatten)]
    pub nature: NatureFlags,
    #[command(flatten)]
    pub picture: PictureFlags,
}

#[derive(Debug, Default, Args)]
pub struct NatureFlags {
    /// Picks the individual plant, or the scene's land and forest
    #[arg(long)]
    pub seed: Option<u64>,
    /// spring, summer, autumn, winter, or a number from 0 (spring) to 4 [default: 0.45]
    #[arg(long)]
    pub season: Option<Season>,
}

#[derive(Debug, Default, Args)]
#[command(next_help_heading = "Plant")]
pub struct PlantFlags {
    /// The grammar's notation [default: known from its content]
    #[arg(long)]
    pub dialect: Option<Dialect>,
    /// How many times a grammar is rewritten
    #[arg(long)]
    pub steps: Option<u32>,
    /// Stop it growing at this age; `grow` prints the final one [default: fully grown]
    #[arg(long, value_parser = number(0.0..=1e9))]
    pub age: Option<f32>,
    /// open, stand (grown among others) or dead [default: open]
    #[arg(long)]
    pub form: Option<Form>,
    /// Change a parameter; may be repeated
    #[arg(long, value_name = "NAME=VALUE", value_parser = assignment)]
    pub set: Vec<(String, f64)>,
}

impl PlantFlags {
    /// The flags that a scene refuses, and whether each was given.
    pub fn for_one_plant(&self) -> [(&'static str, bool); 4] {
        [
            ("--steps", self.steps.is_some()),
            ("--age", self.age.is_some()),
            ("--form", self.form.is_some()),
            ("--set", !self.set.is_empty()),
        ]
    }
}

#[derive(Debug, Default, Args)]
#[command(next_help_heading = "Lone plant")]
pub struct LonePlantFlags {
    /// Degrees round the plant
    #[arg(long, value_name = "DEG", value_parser = number(-3600.0..=3600.0))]
    pub azimuth: Option<f32>,
    /// Degrees above level [default: from eye level, slightly upward]
    #[arg(long, value_name = "DEG", value_parser = number(-90.0..=90.0))]
    pub elevation: Option<f32>,
    /// Magnify the plant this many times
    #[arg(long, value_parser = number(1.0..=100.0))]
    pub zoom: Option<f32>,
    /// The share of the plant's height to zoom in on [default: 0.5]
    #[arg(long, requires = "zoom", value_parser = number(0.0..=1.0))]
    pub focus: Option<f32>,
    /// No ground or sky; alpha is coverage
    #[arg(long)]
    pub transparent: bool,
}

#[derive(Debug, Default, Args)]
#[command(next_help_heading = "Scene")]
pub struct SceneFlags {
    /// One of the scene's cameras
    #[arg(long, value_name = "NAME")]
    pub camera: Option<String>,
    /// The total number of plants; species keep their shares
    #[arg(long, value_name = "N")]
    pub trees: Option<usize>,
    /// The longer side of the terrain
    #[arg(long, value_name = "METRES", value_parser = number(1.0..=1e6))]
    pub extent: Option<f32>,
    /// Draw trees that nearer things hide
    #[arg(long)]
    pub no_occlusion: bool,
    /// Draw trees outside the view too
    #[arg(long)]
    pub no_culling: bool,
}

#[derive(Debug, Default, Args)]
#[command(next_help_heading = "Picture")]
pub struct PictureFlags {
    /// In pixels [default: 1280x720; for a plant, 1024x1024]
    #[arg(long, value_name = "WxH", value_parser = size)]
    pub size: Option<UVec2>,
    /// low, medium or high [default: medium; in a window, to suit the adapter]
    #[arg(long)]
    pub quality: Option<Quality>,
    /// auto, mesh, mesh:half, mesh:quarter, sections:1 to sections:5, impostor, or Vagtborg's rules log[:METRES] and linear[:METRES]
    #[arg(long)]
    pub lod: Option<Lod>,
    /// Colour each tree by its detail level
    #[arg(long)]
    pub tint_levels: bool,
    /// Leave out the sun's shadows
    #[arg(long)]
    pub no_shadows: bool,
    /// The clock of the wind, water and clouds
    #[arg(long, value_name = "SECONDS", value_parser = number(0.0..=1e6))]
    pub time: Option<f32>,
    /// The time of day, from 0 to 24
    #[arg(long, value_parser = number(0.0..=24.0))]
    pub hour: Option<f32>,
    /// How much snow lies on the ground and the boughs, from 0 to 1 [default: in a scene, by the season]
    #[arg(long, value_name = "COVER", value_parser = number(0.0..=1.0))]
    pub snow: Option<f32>,
    /// GPU memory for meshes and the atlas [default: 512]
    #[arg(long, value_name = "MIB", value_parser = clap::value_parser!(u64).range(8..=65_536))]
    pub memory: Option<u64>,
    /// Texture filtering: 0 is bilinear, 1 trilinear, and up to 16 anisotropic [default: 8; 0 on a software driver]
    #[arg(long, value_name = "TAPS", value_parser = clap::value_parser!(u16).range(0..=16))]
    pub anisotropy: Option<u16>,
}

fn number(range: RangeInclusive<f32>) -> impl Fn(&str) -> Result<f32, String> + Clone {
    move |text| {
        text.parse().ok().filter(|value| range.contains(value)).ok_or(format!(
            "give a number from {} to {}",
            range.start(),
            range.end()
        ))
    }
}

fn size(text: &str) -> Result<UVec2, String> {
    let side = |text: &str| text.trim().parse().ok().filter(|side| (1..=MAX_SIDE).contains(side));
    let sides = text.split_once(['x', 'X', '×']).and_then(|(width, height)| side(width).zip(side(height)));
    sides.map(UVec2::from).ok_or(format!("write it as 1280x720, with each side from 1 to {MAX_SIDE}"))
}

fn assignment(text: &str) -> Result<(String, f64), String> {
    let (name, value) = text.split_once('=').ok_or("write it as NAME=VALUE")?;
    let number = value.trim().parse().ok().filter(|number: &f64| number.is_finite());
    Ok((name.trim().to_owned(), number.ok_or(format!("`{value}` is not a number"))?))
}

fn range(text: &str) -> Result<RangeInclusive<u32>, String> {
    let ends = text.split_once("..").and_then(|(first, last)| first.parse().ok().zip(last.parse().ok()));
    ends.map(|(first, last)| first..=last)
        .filter(|range: &RangeInclusive<u32>| !range.is_empty() && range.end() - range.start() < 10_000_000)
        .ok_or("write it as 0..99, the first and then the last".into())
}
