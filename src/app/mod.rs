//! The interactive program, which shows a flight, the plant studio, or a flight on top of the studio.
//!
//! The [`shell`] is the same everywhere. A [`host`] gives it input and a surface to draw on.

mod fly;
mod gui;
mod host;
mod opening;
mod shell;
mod studio;
mod surface;
mod task;
mod watch;

pub use fly::FlyOptions;
pub use host::open;
pub use shell::Start;
pub use studio::{Document, StudioOptions};
