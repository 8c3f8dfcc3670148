//! The time of year, and what it does to deciduous leaves and to the land.

use std::str::FromStr;

use serde::Deserialize;

const NAMES: [&str; 4] = ["spring", "summer", "autumn", "winter"];

/// From 0 to 4: spring is 0, summer 1, autumn 2 and winter 3.
#[derive(Debug, Clone, Copy, PartialEq, Deserialize)]
#[serde(try_from = "Spelling")]
pub struct Season(f32);

impl Default for Season {
    /// Late spring: in full leaf and still in blossom.
    fn default() -> Self {
        Self(0.45)
    }
}

impl Season {
    #[cfg(feature = "app")]
    pub fn number(self) -> f32 {
        self.0
    }

    /// The share of deciduous leaves on the tree.
    pub fn leaf_share(self) -> f32 {
        self.curve(&[(0.0, 0.8), (0.4, 1.0), (1.6, 1.0), (2.0, 0.7), (2.7, 0.0), (3.5, 0.0), (4.0, 0.8)])
    }

    pub fn leaf_size(self) -> f32 {
        self.curve(&[(0.0, 0.7), (0.4, 1.0), (3.0, 1.0), (3.5, 0.3), (4.0, 0.7)])
    }

    /// How far leaves have turned to their autumn colour.
    pub fn turned(self) -> f32 {
        self.curve(&[(0.0, 0.0), (1.4, 0.0), (2.0, 1.0), (3.0, 1.0), (3.1, 0.0), (4.0, 0.0)])
    }

    /// How far leaves are tinted with the yellow-green of new growth, from 0 to 1.
    pub fn freshness(self) -> f32 {
        self.curve(&[(0.0, 1.0), (0.6, 0.0), (3.0, 0.0), (3.5, 1.0), (4.0, 1.0)])
    }

    /// How much of the litter fell lately.
    pub fn fresh_litter(self) -> f32 {
        self.curve(&[(0.0, 0.0), (1.5, 0.0), (2.0, 1.0), (2.4, 1.0), (3.0, 0.25), (4.0, 0.0)])
    }

    /// How far grass has gone from green to straw.
    pub fn withering(self) -> f32 {
        self.curve(&[(0.0, 0.12), (0.35, 0.0), (1.0, 0.14), (2.0, 0.5), (2.8, 1.0), (3.4, 1.0), (4.0, 0.12)])
    }

    /// How much snow lies, unless a scene says.
    pub fn snow(self) -> f32 {
        self.curve(&[(0.0, 0.0), (2.6, 0.0), (3.0, 0.6), (3.3, 0.6), (3.7, 0.0), (4.0, 0.0)])
    }

    /// Whether it is within half a season of `other`.
    pub fn is_near(self, other: Self) -> bool {
        (self.0 - other.0 + 0.5).rem_euclid(4.0) < 1.0
    }

    fn curve(self, points: &[(f32, f32)]) -> f32 {
        let after = points.iter().position(|point| point.0 > self.0).unwrap_or(points.len() - 1);
        let ((from, low), (to, high)) = (points[after - 1], points[after]);
        low + (high - low) * (self.0 - from) / (to - from)
    }
}

impl FromStr for Season {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let name = if text == "fall" { "autumn" } else { text };
        let named = NAMES.iter().position(|known| known.eq_ignore_ascii_case(name)).map(|n| n as f32);
        named
            .or(text.parse().ok().filter(|number| (0.0..=4.0).contains(number)))
            .map(Self)
            .ok_or(format!("`{text}` is not a season; use {} or a number from 0 to 4", NAMES.join(", ")))
    }
}

#[derive(Deserialize)]
#[serde(untagged, expecting = "a season is a name or a number from 0 to 4")]
enum Spelling {
    Name(String),
    Number(f32),
}

impl TryFrom<Spelling> for Season {
    type Error = String;

    fn try_from(spelling: Spelling) -> Result<Self, String> {
        match spelling {
            Spelling::Name(name) => name.parse(),
            Spelling::Number(number) => number.to_string().parse(),
        }
    }
}
