//! What every stage shares: errors, source text, keyed randomness, safe file writing and the platform.

pub mod background;
pub mod cancel;
pub mod clustering;
pub mod colour;
pub mod error;
pub mod limits;
pub mod math;
pub mod neighbours;
pub mod noise;
#[cfg(feature = "cli")]
pub mod output;
pub mod picture;
#[cfg(test)]
pub mod picture_error;
pub mod platform;
#[cfg(feature = "export")]
pub mod png;
pub mod random;
pub mod source;
pub mod sync;
#[cfg(test)]
pub mod testing;
pub mod text;
