//! A GPU-driven real-time forest renderer.
//!
//! Load a [`Species`], grow a [`Plant`], and either read its skeleton or add it to a [`Forest`],
//! which draws into your own wgpu targets under your own light. `examples/embed.rs` is a whole program.
//!
//! ```
//! use wildwood::{Growth, Species};
//!
//! let species = Species::from_grammar("steps: 3\naxiom: A\nA -> F[+A][-A]")?;
//! assert_eq!(species.grow(&Growth::from_seed(1))?.segments().len(), 7);
//! # Ok::<(), wildwood::Error>(())
//! ```
//!
//! The default features `app` and `cli` are the window and the command line. A library needs neither.
//! The feature `export` adds `Exporter`, which gives meshes, atlases and files as data.

#![warn(missing_docs)]

mod api;
#[cfg(feature = "app")]
mod app;
mod base;
#[cfg(feature = "cli")]
mod cli;
#[cfg(feature = "export")]
mod export;
mod geo;
mod gpu;
mod impostor;
mod lsystem;
mod mesh;
mod model;
mod parametric;
mod render;
mod skeleton;
#[cfg(feature = "export")]
mod smooth;
mod species;
mod world;

pub use api::*;
pub use base::error::{Error, Result};
#[cfg(feature = "cli")]
pub use cli::run_command_line;
#[cfg(feature = "export")]
pub use export::{ChainForm, WoodForm};
pub use render::Quality;
/// The version of wgpu that a [`Forest`] draws with.
pub use wgpu;
