//! What differs between a desktop system and a browser. Both sides offer the same modules:
//!
//! - `threads`: work beside the frame, and waiting for it or for the GPU
//! - `files`: reading
//! - `output`: writing
//! - `dialog`: asking the user for a file

#[cfg(not(target_arch = "wasm32"))]
mod desktop;
#[cfg(target_arch = "wasm32")]
mod web;

#[cfg(not(target_arch = "wasm32"))]
pub use desktop::*;
#[cfg(target_arch = "wasm32")]
pub use web::*;

pub use threads::checkpoint;

pub const IN_BROWSER: bool = cfg!(target_arch = "wasm32");

/// A [`checkpoint`] for a loop whose steps are too short to read the clock at each.
#[inline]
pub fn checkpoint_at(step: usize) {
    if step.is_multiple_of(256) {
        checkpoint();
    }
}

#[cfg(feature = "app")]
pub enum FileAnswer {
    Picked(std::path::PathBuf),
    Cancelled,
    Failed,
}
