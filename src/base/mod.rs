//! What every stage shares: errors, source text, keyed randomness and safe file writing.

pub mod background;
pub mod cancel;
pub mod clustering;
pub mod colour;
pub mod error;
pub mod limits;
pub mod math;
pub mod neighbours;
pub mod noise;
pub mod output;
pub mod picture;
#[cfg(test)]
pub mod picture_error;
pub mod random;
pub mod source;
pub mod sync;
#[cfg(test)]
pub mod testing;
pub mod text;
