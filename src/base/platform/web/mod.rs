//! A browser's worker. `web/page/host.js` is the other side of every import here.

#[cfg(feature = "app")]
pub mod dialog;
pub mod files;
#[cfg(feature = "cli")]
pub mod output;
pub mod threads;
