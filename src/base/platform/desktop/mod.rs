//! Linux, Windows and macOS.

#[cfg(feature = "app")]
pub mod dialog;
pub mod files;
#[cfg(feature = "cli")]
pub mod output;
pub mod threads;
