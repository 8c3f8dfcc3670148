//! Writes the JavaScript glue for a WebAssembly module: `wildwood-bindgen MODULE FOLDER`.
//!
//! The `wasm-bindgen` command does the same, but also builds a test runner and a web server.

use std::error::Error;

use wasm_bindgen_cli_support::Bindgen;

fn main() -> Result<(), Box<dyn Error>> {
    let [_, module, folder] = &std::env::args_os().collect::<Vec<_>>()[..] else {
        return Err("usage: wildwood-bindgen MODULE FOLDER".into());
    };
    Bindgen::new().input_path(module).web(true)?.remove_name_section(true).generate(folder)?;
    Ok(())
}
