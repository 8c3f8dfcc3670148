//! Lists the shader files, so that each is embedded without being named twice, and sizes Windows's stack.

use std::fmt::Write;
use std::path::Path;
use std::{env, fs, io};

/// Adds the paths of all shaders under `shaders/{prefix}`, with forward slashes on every platform.
fn list_shaders(prefix: &str, names: &mut Vec<String>) -> io::Result<()> {
    for entry in fs::read_dir(Path::new("shaders").join(prefix))? {
        let entry = entry?;
        let name = format!("{prefix}{}", entry.file_name().display());
        if entry.path().is_dir() {
            list_shaders(&format!("{name}/"), names)?;
        } else if name.ends_with(".wgsl") {
            names.push(name);
        }
    }
    Ok(())
}

/// Windows gives the main thread 1 MiB. The limits on nesting were set with the 8 MiB of other systems.
fn enlarge_stack() {
    const BYTES: u32 = 8 << 20;
    let is = |key: &str, value: &str| env::var(format!("CARGO_CFG_TARGET_{key}")).is_ok_and(|it| it == value);
    if is("OS", "windows") {
        let flag = if is("ENV", "msvc") { "/STACK:" } else { "-Wl,--stack," };
        println!("cargo::rustc-link-arg-bins={flag}{BYTES}");
    }
}

fn main() -> io::Result<()> {
    enlarge_stack();
    println!("cargo::rerun-if-changed=shaders");
    let mut names = Vec::new();
    list_shaders("", &mut names)?;
    names.sort();
    let mut table = String::from("const FILES: &[(&str, &str)] = &[\n");
    for name in names {
        let path = format!("concat!(env!(\"CARGO_MANIFEST_DIR\"), \"/shaders/{name}\")");
        let _ = writeln!(table, "    ({name:?}, include_str!({path})),");
    }
    let folder = env::var_os("OUT_DIR").ok_or_else(|| io::Error::other("OUT_DIR is not set"))?;
    fs::write(Path::new(&folder).join("shader_files.rs"), table + "];\n")
}
