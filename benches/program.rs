//! Runs the `wildwood` program, in the folder of the frozen scenes.

use std::error::Error;
use std::ffi::OsStr;
use std::process::{Command, Stdio};

/// `arguments` is split at spaces, and `more` is not. Returns what it printed.
pub fn wildwood(arguments: &str, more: &[&OsStr]) -> Result<Vec<u8>, Box<dyn Error>> {
    let output = Command::new(env!("CARGO_BIN_EXE_wildwood"))
        .current_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/benches/scenes"))
        .args(arguments.split_whitespace())
        .args(more)
        .stderr(Stdio::inherit())
        .output()?;
    if output.status.success() {
        Ok(output.stdout)
    } else {
        Err(format!("wildwood {arguments} failed").into())
    }
}

/// The report of `wildwood bench`.
pub fn bench_report(arguments: &str, more: &[&OsStr]) -> Result<serde_json::Value, Box<dyn Error>> {
    Ok(serde_json::from_slice(&wildwood(&format!("bench --json {arguments}"), more)?)?)
}
