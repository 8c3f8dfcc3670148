//! The program on OpenGL, and under Vulkan's validation layers.

use super::commands::folder_with_scene;
use super::*;

#[test]
fn on_opengl_it_says_which_driver_to_install() {
    let folder = folder_with_scene();
    let mut command = wildwood(folder.path(), "render wood.toml -o wood.png --size 64x64");
    assert_fails(command.env("WGPU_BACKEND", "gl"), 1, "mesa-vulkan-drivers");
    assert!(text(&command.output().unwrap().stderr).contains("OpenGL"));
}

/// wgpu turns on the layers' synchronization checks together with the layers.
#[test]
fn the_validation_layers_find_nothing_in_a_flight_or_a_still() {
    let folder = folder_with_scene();
    for arguments in [
        "bench wood.toml --flight --frames 2 --size 160x90 --trees 1200 --extent 400",
        "render wood.toml -o wood.png --size 160x90 --samples 2 --quality high",
    ] {
        let variables = [
            ("WGPU_BACKEND", "vulkan"),
            ("WGPU_VALIDATION", "1"),
            ("WGPU_DEBUG", "1"),
            ("RUST_LOG", "wgpu_hal::vulkan::instance=debug"),
        ];
        let output = wildwood(folder.path(), arguments).envs(variables).output().unwrap();
        let log = text(&output.stderr);
        assert!(output.status.success(), "{log}");
        assert!(
            log.contains("Insert instance layer \"VK_LAYER_KHRONOS_validation"),
            "the validation layers are not installed: {log}"
        );
        let faults: Vec<_> =
            log.lines().filter(|line| line.contains("SYNC-HAZARD") || line.contains("VUID-")).collect();
        assert!(faults.is_empty(), "{arguments}: {faults:#?}");
    }
}
