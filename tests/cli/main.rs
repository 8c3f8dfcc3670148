//! Runs the `wildwood` program as its users do.

mod bench;
mod commands;
#[cfg(target_os = "linux")]
mod drivers;
#[cfg(target_os = "linux")]
mod engines;
mod exports;
mod grammars;
mod land;
mod release;
mod samples;
#[cfg(target_os = "linux")]
mod window;

use std::path::Path;
use std::process::{Command, Output};

use serde_json::Value;

fn wildwood(folder: &Path, arguments: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_wildwood"));
    command.current_dir(folder).args(arguments.split_whitespace());
    command
}

fn text(bytes: &[u8]) -> String {
    String::from_utf8_lossy(bytes).into_owned()
}

/// Returns what it printed.
fn succeeds(folder: &Path, arguments: &str) -> String {
    let Output { status, stdout, stderr } = wildwood(folder, arguments).output().unwrap();
    assert!(status.success(), "wildwood {arguments}: {}", text(&stderr));
    text(&stdout)
}

fn json(folder: &Path, arguments: &str) -> Value {
    serde_json::from_str(&succeeds(folder, &format!("{arguments} --json"))).unwrap()
}

fn assert_fails(command: &mut Command, code: i32, said: &str) {
    let Output { status, stdout, stderr } = command.output().unwrap();
    let stderr = text(&stderr);
    assert!(
        status.code() == Some(code) && stdout.is_empty() && stderr.contains(said),
        "{command:?}: {stderr}"
    );
}

fn number(value: &Value) -> f64 {
    value.as_f64().unwrap_or_else(|| panic!("{value} is not a number"))
}

fn grammars() -> &'static Path {
    Path::new(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/grammars"))
}
