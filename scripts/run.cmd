@echo off
rem Opens the forest on Windows. Arguments go to `wildwood`.
cargo run --release --locked --manifest-path "%~dp0..\Cargo.toml" -- %*
