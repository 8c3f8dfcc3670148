//! What runs the shell: a desktop window, or a worker behind a web page.

#[cfg(target_arch = "wasm32")]
mod browser;
#[cfg(not(target_arch = "wasm32"))]
mod desktop;
#[cfg(any(target_arch = "wasm32", test))]
mod link;

#[cfg(target_arch = "wasm32")]
pub use browser::open;
#[cfg(not(target_arch = "wasm32"))]
pub use desktop::open;
