//! What the caller may choose about how a world is drawn.

use std::str::FromStr;

use super::shaders::GRASS_GRID_GROWTH;
use crate::gpu::Filter;
use crate::impostor::NormalDetail;
#[cfg(feature = "cli")]
use crate::skeleton::LodLevel;
use crate::skeleton::SECTION_LEVELS;

/// Occlusion culling and specks each cost a pass over every pixel, which pays only with this many trees.
pub const CROWD: usize = 1000;

/// How much detail trees and their shadows get.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Quality {
    /// Coarser levels, and two shadow cascades.
    Low,
    /// Three shadow cascades, and contact shadows.
    #[default]
    Medium,
    /// Finer levels, sharper shadows and shafts of light.
    High,
}

/// Which detail levels are used.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub enum Lod {
    /// Each tree takes the level that suits its size on screen.
    #[default]
    Auto,
    /// Vagtborg's rules, with the first interval in metres: meshes near the eye, sections beyond.
    Logarithmic(f32),
    Linear(f32),
    /// This and the choices below draw every tree at one level.
    Mesh,
    /// Reduced once or twice.
    ReducedMesh(u32),
    Sections(u32),
    Impostor,
}

#[cfg(feature = "cli")]
impl Lod {
    /// The single level to use where only one can be, as in an export. `None` for a distance rule.
    pub fn level(self) -> Option<LodLevel> {
        match self {
            Self::Auto | Self::Mesh => Some(LodLevel::Mesh(0)),
            Self::ReducedMesh(times) => Some(LodLevel::Mesh(times)),
            Self::Sections(level) => Some(LodLevel::Sections(level)),
            Self::Impostor => Some(LodLevel::Impostor),
            Self::Linear(_) | Self::Logarithmic(_) => None,
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Settings {
    pub quality: Quality,
    pub lod: Lod,
    pub shadows: bool,
    pub frustum_culling: bool,
    pub occlusion_culling: bool,
    /// The budget for the resident levels. The least recently used are evicted to stay in it, and leave
    /// room in the pool and the atlas, which never shrink.
    pub memory_bytes: u64,
    /// Leaves out terrain, grass, sky, water and eye adaptation. Alpha is then coverage.
    pub plants_only: bool,
    /// The tallest that a plant is expected to be on screen, when one level is forced on it.
    pub forced_level_px: f32,
    /// For the ground, bark and leaves. `None` chooses by the kind of adapter.
    pub filter: Option<Filter>,
    pub grass: bool,
    /// Brightens the picture under trees, as an eye adapts.
    pub adapts: bool,
    /// Gives each tree its own tint, lean and level thresholds.
    pub variation: bool,
    /// Lets the crowns shade the land beyond the shadow cascades, and darken the sky's light under them.
    pub canopy_shade: bool,
    /// Fits one shadow map round the first plant, in place of cascades that follow the eye.
    pub fits_shadows: bool,
    pub min_trees_for_specks: usize,
    /// Draws trees smaller than a pixel in groups, where there are specks.
    pub groups: bool,
    /// While the shot stays the same, averages all its frames into a clean still.
    pub converges_when_still: bool,
}

impl Settings {
    /// The other modes are for studying a level, and may magnify it, so they keep all of its normals.
    pub(super) fn normal_detail(&self) -> NormalDetail {
        if self.lod == Lod::Auto { NormalDetail::Half } else { NormalDetail::Full }
    }
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            quality: Quality::default(),
            lod: Lod::default(),
            shadows: true,
            frustum_culling: true,
            occlusion_culling: true,
            memory_bytes: 512 << 20,
            plants_only: false,
            forced_level_px: 400.0,
            filter: None,
            grass: true,
            adapts: true,
            variation: true,
            canopy_shade: true,
            fits_shadows: false,
            min_trees_for_specks: CROWD,
            groups: true,
            converges_when_still: false,
        }
    }
}

pub(super) struct Preset {
    /// Multiplies a tree's size on screen when its level is chosen.
    pub lod_bias: f32,
    pub shadow_side: u32,
    pub cascade_radii_m: &'static [f32],
    /// Redraws the nearest cascade every frame, so that its shadows sway. Otherwise the lighting shifts them.
    pub redraws_shadows: bool,
    /// How many neighbours a pixel tests for contact shadows.
    pub contact_taps: u32,
    pub has_shafts: bool,
    /// How many patch widths from the eye a terrain level reaches.
    pub terrain_reach: f32,
    /// Grass stands on square grids round the eye, each coarser than the last. This is the finest.
    pub grass_cells: u32,
    pub grass_cell_m: f32,
    pub grass_grids: u32,
}

impl Preset {
    /// No grass is further from the eye.
    pub fn grass_reach_m(&self) -> f32 {
        0.5 * self.grass_cells as f32
            * self.grass_cell_m
            * GRASS_GRID_GROWTH.powi(self.grass_grids as i32 - 1)
    }
}

impl Quality {
    pub(super) fn preset(self) -> Preset {
        match self {
            Self::Low => Preset {
                lod_bias: 0.6,
                shadow_side: 1024,
                cascade_radii_m: &[28.0, 110.0],
                redraws_shadows: false,
                contact_taps: 0,
                has_shafts: false,
                terrain_reach: 3.0,
                grass_cells: 36,
                grass_cell_m: 0.45,
                grass_grids: 3,
            },
            Self::Medium => Preset {
                lod_bias: 1.0,
                shadow_side: 1024,
                cascade_radii_m: &[22.0, 72.0, 240.0],
                redraws_shadows: false,
                contact_taps: 2,
                has_shafts: false,
                terrain_reach: 3.5,
                grass_cells: 48,
                grass_cell_m: 0.34,
                grass_grids: 4,
            },
            Self::High => Preset {
                lod_bias: 1.5,
                shadow_side: 2048,
                cascade_radii_m: &[26.0, 100.0, 400.0],
                redraws_shadows: true,
                contact_taps: 6,
                has_shafts: true,
                terrain_reach: 8.0,
                grass_cells: 160,
                grass_cell_m: 0.2,
                grass_grids: 4,
            },
        }
    }
}

impl FromStr for Quality {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        match text {
            "low" => Ok(Self::Low),
            "medium" => Ok(Self::Medium),
            "high" => Ok(Self::High),
            _ => Err("use low, medium or high".into()),
        }
    }
}

impl FromStr for Lod {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        const DEFAULT_INTERVAL_M: f32 = 40.0;
        let (name, value) = text.split_once(':').map_or((text, None), |(name, value)| (name, Some(value)));
        let interval = || {
            value.map_or(Some(DEFAULT_INTERVAL_M), |text| {
                text.parse().ok().filter(|metres| (0.01..=1e6).contains(metres))
            })
        };
        let lod = match (name, value) {
            ("auto", None) => Some(Self::Auto),
            ("mesh", None) => Some(Self::Mesh),
            ("mesh", Some("half")) => Some(Self::ReducedMesh(1)),
            ("mesh", Some("quarter")) => Some(Self::ReducedMesh(2)),
            ("impostor", None) => Some(Self::Impostor),
            ("sections", Some(level)) => {
                level.parse().ok().filter(|level| (1..=SECTION_LEVELS).contains(level)).map(Self::Sections)
            }
            ("log" | "logarithmic", _) => interval().map(Self::Logarithmic),
            ("linear", _) => interval().map(Self::Linear),
            _ => None,
        };
        lod.ok_or(
            "use auto, mesh, mesh:half, mesh:quarter, sections:1 to sections:5, impostor, log[:METRES] or linear[:METRES]".into(),
        )
    }
}
