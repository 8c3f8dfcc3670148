# shellcheck shell=bash
# Sourced after packages.sh by the scripts that build for another system.

# Runs a cargo command for a target, with rustup's standard library for it if that can be had.
# Otherwise Debian's toolchain builds the library from its source. WILDWOOD_TOOLCHAIN=debian asks for that.
cargo_for() {
    local target=$1 command=$2
    if [[ ${WILDWOOD_TOOLCHAIN:-} != debian ]] && has_target "$target"; then
        cargo "$command" --locked --target "$target" "${@:3}"
        return
    fi
    echo "Building for $target with Debian's toolchain." >&2
    local package
    for package in rustc-web cargo-web rust-web-src rust-web-clippy lld-19; do
        dpkg --status "$package" &>/dev/null || missing+=("$package")
    done
    install_missing
    local library=std
    [[ $target != wasm32-* ]] || library=std,panic_abort
    PATH=/usr/bin:$PATH RUSTC_BOOTSTRAP=1 CARGO_TARGET_WASM32_UNKNOWN_UNKNOWN_LINKER=wasm-ld-19 \
        cargo "$command" --locked --target "$target" -Zbuild-std="$library" "${@:3}"
}

has_target() {
    [[ -d $(rustc --print target-libdir --target "$1" 2>/dev/null) ]] || rustup target add "$1" >&2
}
