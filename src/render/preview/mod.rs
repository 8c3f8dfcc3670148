//! One plant alone, for its portrait or for the studio.

pub mod debug_lines;
pub mod framing;
