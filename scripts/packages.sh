# shellcheck shell=bash
# Sourced by the other scripts: finds what a Linux machine lacks, and installs it.

missing=()

is_linux() { [[ $(uname -s) == Linux ]]; }

need_command() { command -v "$1" >/dev/null || missing+=("${@:2}"); }

need_library() {
    [[ $(PATH=$PATH:/sbin:/usr/sbin ldconfig -p 2>/dev/null) == *"$1"* ]] || missing+=("$2")
}

need_vulkan() {
    need_library libvulkan.so.1 libvulkan1
    [[ -n ${VK_DRIVER_FILES:-}${VK_ICD_FILENAMES:-} ]] && return
    local driver
    for driver in {/usr/share,/usr/local/share,/etc}/vulkan/icd.d/*.json; do
        [[ -e $driver ]] && return
    done
    missing+=(mesa-vulkan-drivers)
}

# winit loads these when it opens a window on X11.
need_x11_libraries() {
    need_library libxkbcommon-x11.so.0 libxkbcommon-x11-0
    need_library libX11-xcb.so.1 libx11-xcb1
    need_library libXcursor.so.1 libxcursor1
    need_library libXi.so.6 libxi6
}

install_missing() {
    ((${#missing[@]} > 0)) || return 0
    if ! command -v apt-get >/dev/null; then
        echo "Please install your system's equivalents of Debian's ${missing[*]}." >&2
        return 1
    fi
    echo "This machine lacks ${missing[*]}; installing with apt-get." >&2
    local apt=(env DEBIAN_FRONTEND=noninteractive apt-get -qq)
    ((EUID == 0)) || apt=(sudo "${apt[@]}")
    "${apt[@]}" update >&2
    "${apt[@]}" install --yes --no-install-recommends "${missing[@]}" >&2
    missing=()
}

# Installs what a folder's package-lock.json lists.
install_node_modules() {
    [[ $1/node_modules/.package-lock.json -nt $1/package-lock.json ]] && return
    echo "Installing the packages of $1 with npm." >&2
    npm ci --silent --prefix "$1"
}
