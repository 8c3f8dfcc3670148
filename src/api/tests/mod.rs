mod draw;
mod editing;
#[cfg(feature = "export")]
mod exporting;
mod stage;
mod views;
mod weather;
