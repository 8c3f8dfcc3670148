//! The parameters that a material's texture is generated from.

use std::path::PathBuf;

use glam::Vec3;
use serde::Deserialize;

use super::season::Season;
use crate::base::colour::Colour;
use crate::base::error::{Result, check_range};

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Pattern {
    #[default]
    Plain,
    Furrowed,
    Plated,
    Scaly,
    Papery,
    Smooth,
    Ringed,
    Mottled,
    Rotten,
    Stone,
    Fruit,
    Leaf,
    Needles,
    Blossom,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Outline {
    #[default]
    Ovate,
    Obovate,
    Elliptic,
    Round,
    Lanceolate,
    Deltoid,
    Palmate,
}

/// How needles stand on a shoot.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Needles {
    /// All round it, as on a spruce.
    Spiral,
    /// In two flat rows, as on a fir.
    Ranked,
    /// In rosettes, as on a larch.
    Tufted,
}

/// A material as a plant file declares it. A *card* is the quad that a leaf's texture is drawn on,
/// and lengths on it are fractions of its length.
#[derive(Debug, Clone, PartialEq, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Material {
    #[serde(skip)]
    pub pattern: Pattern,
    #[serde(rename = "pattern")]
    pub(super) given_pattern: Option<Pattern>,
    pub colour: Option<Colour>,
    /// The second colour: marks on bark, a spray's twigs, a flower's centre or a fruit's blush.
    pub accent: Option<Colour>,
    /// The autumn colour. Setting it makes the material deciduous.
    pub autumn: Option<Colour>,
    /// The seasons in which it is on the plant. Empty means all.
    pub seasons: Vec<Season>,
    /// How much one leaf's colour differs from the next.
    pub variation: f32,
    /// The share of the light that a leaf scatters which comes out on its far side.
    pub translucency: Option<f32>,
    /// Metres of bark that one copy of the texture covers.
    pub tile: f32,
    /// The card's width over its length.
    pub width: Option<f32>,
    pub outline: Outline,
    pub stalk: f32,
    pub teeth: u32,
    pub lobes: u32,
    pub lobe_depth: f32,
    pub veins: u32,
    pub petals: u32,
    /// How many leaves, needles or flowers are on the card. More than one makes a *spray*: a twig of them.
    pub count: Option<u32>,
    /// How many side twigs a spray has.
    pub twigs: u32,
    /// With this, a spray of needles is painted as branching shoots.
    pub shoots: Option<Needles>,
    /// The length of each of a spray's leaves, needles or flowers.
    pub leaf_size: Option<f32>,
    /// Width over length of each of a spray's leaves.
    pub leaf_width: f32,
    pub image: Option<PathBuf>,
    pub normal_image: Option<PathBuf>,
}

impl Default for Material {
    fn default() -> Self {
        Self {
            pattern: Pattern::Plain,
            given_pattern: None,
            colour: None,
            accent: None,
            autumn: None,
            seasons: Vec::new(),
            variation: 0.2,
            translucency: None,
            tile: 0.6,
            width: None,
            outline: Outline::Ovate,
            stalk: 0.15,
            teeth: 0,
            lobes: 0,
            lobe_depth: 0.4,
            veins: 7,
            petals: 5,
            count: None,
            twigs: 0,
            shoots: None,
            leaf_size: None,
            leaf_width: 0.6,
            image: None,
            normal_image: None,
        }
    }
}

/// The materials that can be used without being declared. A new name here would change files that use it already.
pub const PREDEFINED: [&str; 11] =
    ["bark", "leaf", "flower", "fruit", "stem", "furrowed", "plated", "scaly", "papery", "smooth", "ringed"];

impl Material {
    pub fn predefined(name: &str) -> Option<Self> {
        let pattern = match name {
            "leaf" => return Some(Self::predefined_leaf()),
            "stem" => Pattern::Plain,
            "flower" => Pattern::Blossom,
            "fruit" => Pattern::Fruit,
            "bark" | "furrowed" => Pattern::Furrowed,
            "plated" => Pattern::Plated,
            "scaly" => Pattern::Scaly,
            "papery" => Pattern::Papery,
            "smooth" => Pattern::Smooth,
            "ringed" => Pattern::Ringed,
            _ => return None,
        };
        Some(Self::of_pattern(pattern))
    }

    pub(super) fn of_pattern(pattern: Pattern) -> Self {
        Self { pattern, ..Self::default() }
    }

    pub fn predefined_leaf() -> Self {
        Self { pattern: Pattern::Leaf, autumn: Some(Colour::hex(0xc8962c)), ..Self::default() }
    }

    /// Fills in `pattern`. If the declaration gives none, it inherits the pattern and autumn colour
    /// of the predefined material of the same name.
    pub(super) fn complete(&mut self, name: &str) {
        let usual = Self::predefined(name).filter(|_| self.given_pattern.is_none()).unwrap_or_default();
        self.pattern = self.given_pattern.unwrap_or(usual.pattern);
        self.autumn = self.autumn.or(usual.autumn);
    }

    pub fn validate(&self) -> Result<()> {
        check_range("variation", self.variation, 0.0..=1.0)?;
        check_range("translucency", self.translucency(), 0.0..=0.6)?;
        check_range("tile", self.tile, 0.001..=100.0)?;
        check_range("width", self.card_width(), 0.01..=4.0)?;
        check_range("stalk", self.stalk, 0.0..=0.9)?;
        check_range("teeth", self.teeth, 0..=100)?;
        check_range("lobes", self.lobes, 0..=60)?;
        check_range("lobe_depth", self.lobe_depth, 0.0..=1.0)?;
        check_range("veins", self.veins, 0..=60)?;
        check_range("petals", self.petals, 2..=40)?;
        check_range(
            "count",
            self.item_count(),
            1..=if self.pattern == Pattern::Needles { 10_000 } else { 200 },
        )?;
        check_range("twigs", self.twigs, 0..=40)?;
        check_range("leaf_size", self.item_size(), 0.01..=1.0)?;
        check_range("leaf_width", self.leaf_width, 0.02..=2.0)
    }

    /// Cut-outs have an outline in their alpha, and so cannot wrap a branch.
    pub fn is_cut_out(&self) -> bool {
        matches!(self.pattern, Pattern::Leaf | Pattern::Needles | Pattern::Blossom)
    }

    pub fn translucency(&self) -> f32 {
        self.translucency.unwrap_or(match self.pattern {
            Pattern::Leaf | Pattern::Blossom => 0.4,
            Pattern::Plain => 0.28,
            Pattern::Needles => 0.12,
            _ => 0.0,
        })
    }

    /// About how much of its card it covers. The canopy needs that before any texture is painted.
    pub fn coverage(&self) -> f32 {
        let (count, size) = (self.item_count() as f32, self.item_size());
        // The area of its leaves, and the share of the card that they are spread over.
        let (area, spread) = match (self.pattern, self.shoots) {
            _ if !self.is_cut_out() => return 1.0,
            _ if self.image.is_some() || count == 1.0 => return 0.64 * (1.0 - self.stalk),
            (Pattern::Needles, Some(Needles::Tufted)) => (count * size * 0.0014, 0.4),
            (Pattern::Needles, Some(_)) => (count * size * 0.06 * size.min(0.052), 0.42),
            (Pattern::Needles, None) => (count * size * (0.004 + 0.008 * size), 0.45),
            _ => (count * (size * (1.0 - self.stalk)).powi(2) * 0.62 * self.leaf_width, 0.75),
        };
        -spread * (-area / (spread * self.card_width())).exp_m1()
    }

    pub fn card_width(&self) -> f32 {
        self.width.unwrap_or(if self.pattern == Pattern::Leaf && self.item_count() == 1 { 0.55 } else { 1.0 })
    }

    pub fn item_count(&self) -> u32 {
        self.count.unwrap_or(if self.pattern == Pattern::Needles { 300 } else { 1 })
    }

    pub fn item_size(&self) -> f32 {
        self.leaf_size.unwrap_or(if self.pattern == Pattern::Needles { 0.2 } else { 0.3 })
    }

    /// The pattern's default colour and accent.
    fn default_colours(&self) -> [u32; 2] {
        match self.pattern {
            _ if self.image.is_some() => [0xffffff; 2],
            Pattern::Plain | Pattern::Leaf => [0x557a2e, 0x5a4630],
            Pattern::Furrowed => [0x756656, 0x2e261f],
            Pattern::Plated => [0x8a6a54, 0x30241d],
            Pattern::Scaly => [0x6e5c50, 0x362c26],
            Pattern::Papery => [0xe0dcd0, 0x26221f],
            Pattern::Smooth => [0x9a988a, 0x45413a],
            Pattern::Ringed => [0x94836c, 0x4c4032],
            Pattern::Mottled => [0x827e74, 0x5c6250],
            Pattern::Rotten => [0x745a40, 0x3a2c20],
            Pattern::Stone => [0x6e6a62, 0x8c907c],
            Pattern::Fruit => [0xb4b040, 0xb02820],
            Pattern::Needles => [0x3c5c30, 0x5a4630],
            Pattern::Blossom => [0xf4e4e8, 0xe0b030],
        }
    }

    pub fn accent_colour(&self) -> Vec3 {
        self.accent.unwrap_or(Colour::hex(self.default_colours()[1])).0
    }

    pub fn colour_in(&self, season: Season) -> Vec3 {
        let summer = self.colour.unwrap_or(Colour::hex(self.default_colours()[0])).0;
        let Some(autumn) = self.autumn else { return summer };
        let fresh = summer * Vec3::new(1.7, 1.45, 0.9);
        summer.lerp(fresh, season.freshness()).lerp(autumn.0, season.turned())
    }

    /// That of one leaf of a spray. In autumn some are still green, and some are brown already. `luck` is from 0 to 1.
    pub fn leaf_colour_in(&self, season: Season, luck: f32) -> Vec3 {
        let (colour, unevenness) =
            (self.colour_in(season), season.turned() * f32::from(self.autumn.is_some()));
        let other = if luck < 0.6 {
            1.6 * self.colour_in(Season::default())
        } else {
            colour * Vec3::new(0.6, 0.42, 0.6)
        };
        colour.lerp(other, unevenness * (2.0 * luck - 1.0).powi(2))
    }

    /// Fallen leaves keep their autumn colour for a while, and then brown.
    pub fn litter_in(&self, season: Season) -> Vec3 {
        let old = Colour::hex(if self.pattern == Pattern::Needles { 0x6e5c46 } else { 0x6c5840 }).0;
        self.autumn.map_or(old, |autumn| old.lerp(0.6 * autumn.0, 0.04 + 0.6 * season.fresh_litter()))
    }

    /// The share of this material's leaves that are on the plant, and their relative size.
    pub fn presence_in(&self, season: Season) -> (f32, f32) {
        if !self.seasons.is_empty() {
            (f32::from(self.seasons.iter().any(|&own| season.is_near(own))), 1.0)
        } else if self.autumn.is_some() {
            (season.leaf_share(), season.leaf_size())
        } else {
            (1.0, 1.0)
        }
    }
}
