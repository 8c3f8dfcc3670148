//! What to export.

use super::WoodForm;
use super::billboards::CROSSED_TRIANGLES;
use crate::base::error::{Error, Result, check_range};
use crate::skeleton::LodLevel;
use crate::smooth::Smoothing;

/// How a chain of levels is stored.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum ChainForm {
    /// One glTF file with a node for each level, named _LOD0 and on
    Nodes,
    /// One glTF file with the MSFT_lod extension, whose scene shows only the first level
    MsftLod,
    /// One file for each level, named _LOD0 and on
    Files,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Options {
    /// The level to write, if there is neither a chain nor a budget.
    pub level: LodLevel,
    pub chain: Option<ChainForm>,
    /// The budget of the first level.
    pub triangles: Option<u32>,
    /// The largest side of the cards' textures.
    pub texture_side: u32,
    pub smoothing: Option<Smoothing>,
    pub wind_weights: bool,
    pub wood_form: WoodForm,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            level: LodLevel::Mesh(0),
            chain: None,
            triangles: None,
            texture_side: 2048,
            smoothing: None,
            wind_weights: false,
            wood_form: WoodForm::Mesh,
        }
    }
}

impl Options {
    pub fn is_full_mesh(&self) -> bool {
        self.level == LodLevel::Mesh(0) && self.triangles.is_none()
    }

    /// Checks what does not depend on the format.
    pub(super) fn check(&self) -> Result<()> {
        check_range("triangles", self.triangles.unwrap_or(u32::MAX), CROSSED_TRIANGLES..=u32::MAX)?;
        if ![256, 512, 1024, 2048, 4096].contains(&self.texture_side) {
            let side = self.texture_side;
            return Err(Error::Invalid(format!(
                "the texture size is {side}; use 256, 512, 1024, 2048 or 4096"
            )));
        }
        if self.smoothing.is_some() && !self.is_full_mesh() {
            return Err(Error::Invalid("only the full mesh can be smoothed".into()));
        }
        Ok(())
    }
}
