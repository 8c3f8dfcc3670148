//! The program on OpenGL, on Chromium's driver, and under Vulkan's validation layers.

use super::commands::folder_with_scene;
use super::*;

#[test]
fn on_opengl_it_says_which_driver_to_install() {
    let folder = folder_with_scene();
    let mut command = wildwood(folder.path(), "render wood.toml -o wood.png --size 64x64");
    assert_fails(command.env("WGPU_BACKEND", "gl"), 1, "mesa-vulkan-drivers");
    assert!(text(&command.output().unwrap().stderr).contains("OpenGL"));
}

/// SwiftShader rounds a triangle's corners coarsely, so it shows a depth that depends on them.
#[test]
fn shallow_water_covers_its_bed_on_swiftshader_too() {
    let folder = tempfile::tempdir().unwrap();
    let scene = "terrain = { size = 5600, height = 0, water = 0.5 }
        sky = { wind = 0, clouds = 0 }
        cameras.default = { position = [0, 5, 0], look_at = [364, 40, -400] }";
    std::fs::write(folder.path().join("pond.toml"), scene).unwrap();
    let arguments =
        "bench pond.toml --camera default --frames 8 --size 160x90 --quality low --capture pond.png";
    let captured = || image::open(folder.path().join("pond.png")).unwrap().into_rgb8();

    succeeds(folder.path(), arguments);
    let usual = captured();
    let driver = "/usr/lib/chromium/vk_swiftshader_icd.json";
    let variables = [("VK_DRIVER_FILES", driver), ("VK_ICD_FILENAMES", driver)];
    let output = wildwood(folder.path(), arguments).envs(variables).output().unwrap();
    assert!(text(&output.stdout).contains("SwiftShader"), "{}", text(&output.stderr));

    let sum: f32 = usual.iter().zip(captured().iter()).map(|(a, b)| f32::from(a.abs_diff(*b))).sum();
    let difference = sum / usual.len() as f32;
    // With the bed showing, it is about 15.
    assert!(difference < 2.0, "{difference} of 255");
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
