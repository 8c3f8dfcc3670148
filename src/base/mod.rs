//! What every stage shares: errors, source text, keyed randomness and safe file writing.

pub mod cancel;
pub mod colour;
pub mod error;
pub mod limits;
pub mod math;
pub mod noise;
pub mod output;
pub mod picture;
pub mod random;
pub mod source;
#[cfg(test)]
pub mod testing;
pub mod text;
