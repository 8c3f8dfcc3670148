//! The culling passes against a plain CPU twin, which looks at every tree, with no hierarchy and no pyramid.

use std::collections::BTreeMap;

use glam::{Quat, Vec2, Vec3Swizzles};

use super::*;
use crate::gpu::twin::hash_unit;
use crate::gpu::{Recorder, Timing};
use crate::render::bindings::uniforms::View;
use crate::render::cull::hierarchy::pack_scale_yaw_and_seed;
use crate::render::cull::lists::{Drawn, List};
use crate::render::cull::phases::ALL_AT_ONCE;
use crate::render::cull::{Culling, Job};
use crate::render::lod::levels::IMPOSTOR;
use crate::render::lod::{GpuPlanting, GpuVariant};
use crate::render::shaders::{
    AS_IMPOSTOR, BOUNDS_MARGIN, DISSOLVE_SHARE, FADE_WIDTH, HIZ_BLOCK, LEVEL_SPREAD, MIN_CASTER_PX,
    MOST_MAGNIFICATION, SCALE_STEPS_PER_DOUBLING,
};

const SCENE: &str = "view_distance = 420
    terrain = { size = 900, height = 110 }
    plants = [
        { species = 'honda', count = 6000, variants = 2, scale = [0.7, 2.5], steps = 7 },
        { species = 'fern', count = 9000, variants = 1, view_distance = 60 },
    ]
    cameras.ground = { position = [0, 2, 60], look_at = [20, 4, 0], above_ground = true }
    cameras.above = { position = [0, 250, 60], look_at = [0, 0, 0], above_ground = true }
    cameras.behind_hill = { position = [0, 2, 60], look_at = [100, 4, 60], above_ground = true }";
/// Tall, so that the trees pass through every kind of level.
const SIZE: UVec2 = UVec2::new(500, 700);

/// For each tree, by its index in the twin, and each level that draws it, by its first part: the dither range that it takes.
type Listing = BTreeMap<(usize, u32), Vec2>;

struct Tree {
    position: Vec3,
    /// Of the upright cylinder that holds it.
    centre: Vec3,
    radius_m: f32,
    half_height_m: f32,
    size_m: f32,
    spread: f32,
    planting: GpuPlanting,
    variant: GpuVariant,
}

/// Also builds the levels, and draws one frame so that there is a depth buffer.
fn prepare(camera: &str) -> (Renderer, Shot, Vec<Tree>) {
    let mut renderer = scene_renderer(SCENE, Settings::default());
    let shot = shot_from(&renderer, camera);
    renderer.still(&shot, SIZE, Some(1), drop).unwrap();
    let Renderer { gpu, world, streamer, .. } = &renderer;
    let plantings: Vec<GpuPlanting> =
        gpu.read_buffer(&streamer.resident.plantings, world.plantings.len()).unwrap();
    let variants: Vec<GpuVariant> =
        gpu.read_buffer(&streamer.resident.variants, world.variant_count()).unwrap();
    let instances = world
        .plantings
        .iter()
        .zip(plantings)
        .flat_map(|(own, row)| own.trees.iter().map(move |tree| (tree, row)));
    let trees = instances.map(|(tree, planting)| {
        let variant = variants[planting.first_variant as usize + usize::from(tree.variant)];
        let scale =
            ((tree.scale.log2() * SCALE_STEPS_PER_DOUBLING).round() / SCALE_STEPS_PER_DOUBLING).exp2();
        let yaw = Quat::from_rotation_y(f32::from(tree.yaw) / 256.0 * std::f32::consts::TAU);
        let size_m = scale * variant.size_m;
        Tree {
            position: tree.position,
            centre: tree.position + scale * (yaw * variant.centre),
            radius_m: scale * variant.disc_radii.y + BOUNDS_MARGIN * size_m,
            half_height_m: scale * variant.disc_heights.w + BOUNDS_MARGIN * size_m,
            size_m,
            spread: 1.0
                + LEVEL_SPREAD * (2.0 * hash_unit(pack_scale_yaw_and_seed(tree).wrapping_add(1)) - 1.0),
            planting,
            variant,
        }
    });
    let trees = trees.collect();
    (renderer, shot, trees)
}

fn twin_listing(trees: &[Tree], view: &View) -> Listing {
    let mut listing = Listing::new();
    for (index, tree) in trees.iter().enumerate() {
        let is_outside = |plane: &glam::Vec4| {
            let reach_m = tree.radius_m * plane.truncate().xz().length() + tree.half_height_m * plane.y.abs();
            plane.dot(tree.centre.extend(1.0)) < -reach_m
        };
        let distance_m = view.eye.distance(tree.centre);
        let (size_px, presence) = if view.is_parallel == 1 {
            (tree.size_m * view.px_per_m, f32::from(tree.size_m * view.px_per_m > MIN_CASTER_PX))
        } else {
            let presence = (1.0 - distance_m / tree.planting.view_distance_m) / DISSOLVE_SHARE;
            (tree.size_m * view.px_per_m / distance_m, presence.clamp(0.0, 1.0))
        };
        if presence == 0.0 || view.planes.iter().any(is_outside) {
            continue;
        }

        let from_centre =
            Vec2::new(view.eye.xz().distance(tree.centre.xz()), (view.eye.y - tree.centre.y).abs());
        let gaps = from_centre - Vec2::new(tree.radius_m, tree.half_height_m) + BOUNDS_MARGIN * tree.size_m;
        let magnification =
            if view.is_parallel == 1 { 1.0 } else { distance_m / gaps.max(Vec2::ZERO).length() };
        let measure = size_px * view.lod_bias * tree.spread * (magnification / MOST_MAGNIFICATION).max(1.0);
        let thresholds = tree.planting.thresholds;
        let level = (0..IMPOSTOR).find(|&level| measure >= thresholds[level]).unwrap_or(IMPOSTOR);
        let coarser =
            (level..IMPOSTOR).find(|&next| thresholds[next] < thresholds[level]).unwrap_or(IMPOSTOR);
        let faded_in =
            |measure: f32, threshold: f32| ((measure / threshold - 1.0) / FADE_WIDTH).clamp(0.0, 1.0);
        let finer_end = if level == IMPOSTOR { 0.0 } else { faded_in(measure, thresholds[level]) };
        let quad_end = if coarser == IMPOSTOR {
            faded_in(size_px * tree.spread, view.speck_px).max(finer_end)
        } else {
            1.0
        };
        let first_part = |level: usize| tree.variant.levels.get(level).map_or(AS_IMPOSTOR, |parts| parts[0]);
        let parts = [
            (first_part(level), Vec2::new(0.0, finer_end)),
            (first_part(coarser), Vec2::new(finer_end, quad_end)),
        ];
        listing.extend(
            parts
                .into_iter()
                .filter(|(_, fade)| fade.y > fade.x)
                .map(|(level, fade)| ((index, level), presence * fade)),
        );
    }
    listing
}

/// Specks are in no list.
fn gpu_listing(
    renderer: &Renderer,
    shot: &Shot,
    trees: &[Tree],
    view: &View,
    tests_occlusion: bool,
) -> Listing {
    let Renderer { gpu, culler, viewer: crate::render::viewer::Viewer { targets, .. }, .. } = renderer;
    let mut recorder = Recorder::new(gpu, Timing::Off);
    recorder.encoder.clear_buffer(&culler.lists.entries, 0, None);
    targets.hiz.build(&mut recorder, "pyramid", &targets.depth.view, UVec2::ZERO, SIZE);
    let (frame, uniform) = (recorder.uniform(&renderer.frame_uniform(shot)), recorder.uniform(view));
    let culling = Culling { tests_occlusion: tests_occlusion.into(), ..Culling::new(Job::List, ALL_AT_ONCE) };
    culler.run(&mut recorder, "cull", &renderer.globals(&frame, &uniform, &targets.hiz), culling);
    recorder.submit();
    // The last two lists are of impostors, and of trees whose parts are still to be culled.
    let entries: Vec<Drawn> =
        gpu.read_buffer(&culler.lists.entries, (List::ALL.len() + 1) * culler.lists.capacity).unwrap();
    let whole_trees = &entries[List::Impostors as usize * culler.lists.capacity..];

    let mut listing = Listing::new();
    for words in whole_trees.iter().filter(|words| words[3] != 0) {
        let position = Vec3::from([0, 1, 2].map(|axis| f32::from_bits(words[axis])));
        let index = trees.iter().position(|tree| tree.position.abs_diff_eq(position, 0.01)).unwrap();
        let fade = UVec2::new(words[8] & 0xffff, words[8] >> 16).as_vec2() / 65535.0;
        assert!(listing.insert((index, words[12]), fade).is_none(), "tree {index} is listed twice");
    }
    listing
}

#[test]
fn the_gpu_lists_the_trees_levels_and_fades_that_the_twin_does() {
    let (renderer, shot, trees) = prepare("ground");
    let views = [
        renderer.camera_view(&shot, SIZE, SIZE),
        renderer.viewer.shadows.whole_views(&renderer.shadow_inputs(&shot)).remove(2),
    ];
    for (view, fewest_levels) in views.iter().zip([5, 1]) {
        let (found, wanted) =
            (gpu_listing(&renderer, &shot, &trees, view, false), twin_listing(&trees, view));
        let levels: std::collections::BTreeSet<_> = wanted.keys().map(|key| key.1).collect();
        assert!(wanted.len() > 300 && levels.len() >= fewest_levels, "{} trees in {levels:?}", wanted.len());
        let differs = |key: &&(usize, u32)| {
            found.get(key).zip(wanted.get(key)).is_none_or(|(a, b)| !a.abs_diff_eq(*b, 0.01))
        };
        let differences: Vec<_> = found.keys().chain(wanted.keys()).filter(differs).collect();
        // Positions are rounded when they are packed, which may tip a tree that stands right on a boundary.
        assert!(differences.len() <= 2, "{differences:?}");
    }
}

#[test]
fn the_pyramid_holds_the_farthest_depths_and_only_hidden_trees_are_culled() {
    let hidden = check_occlusion("behind_hill");
    assert!(hidden > 50, "{hidden}");
    // From above, the ground lies just behind each tree, so a small error in depth would cull it.
    check_occlusion("above");
}

/// Returns how many trees had to be culled.
fn check_occlusion(camera: &str) -> u32 {
    let (renderer, shot, trees) = prepare(camera);
    let view = View { speck_px: 0.0, group_px: 0.0, ..renderer.camera_view(&shot, SIZE, SIZE) };
    let [all, kept] =
        [false, true].map(|tests_occlusion| gpu_listing(&renderer, &shot, &trees, &view, tests_occlusion));

    let read = |texture, mip| renderer.gpu.read_picture(texture, mip).unwrap();
    let depth = read(&renderer.viewer.targets.depth, 0);
    // Depth is reversed, so the farthest is the least.
    let farthest = |low: UVec2, high: UVec2| {
        let (low, high) = (low.min(SIZE - 1), high.min(SIZE - 1));
        let pixels = (low.y..=high.y).flat_map(|y| (low.x..=high.x).map(move |x| (x, y)));
        pixels.map(|pixel| f32::from_le_bytes(depth[pixel].0)).fold(1.0, f32::min)
    };
    for mip in (0..renderer.viewer.targets.hiz.pyramid.shape.mips).step_by(2) {
        let side = HIZ_BLOCK << mip;
        for (x, y, texel) in read(&renderer.viewer.targets.hiz.pyramid, mip).enumerate_pixels() {
            let low = UVec2::new(x, y) * side;
            if low.cmpge(SIZE).any() {
                continue;
            }
            assert_eq!(f32::from_le_bytes(texel.0), farthest(low, low + side - 1), "mip {mip} at {x}, {y}");
        }
    }

    // Whether all the pixels within a margin of the tree's box show something nearer than the box.
    let is_hidden = |tree: &Tree, margin_px: f32| {
        let extent = Vec3::new(tree.radius_m, tree.half_height_m, tree.radius_m);
        let signs = (0..8).map(|n| glam::IVec3::new(n & 1, n >> 1 & 1, n >> 2).as_vec3() * 2.0 - 1.0);
        let corners: Vec<_> =
            signs.map(|signs| view.clip_from_world() * (tree.centre + signs * extent).extend(1.0)).collect();
        let pixels = corners.iter().map(|clip| (Vec2::new(clip.x, -clip.y) / clip.w + 1.0) / 2.0 * view.size);
        let (low, high) = (pixels.clone().fold(Vec2::MAX, Vec2::min), pixels.fold(Vec2::MIN, Vec2::max));
        let nearest_m = corners.iter().map(|clip| clip.w).fold(f32::MAX, f32::min);
        nearest_m > 0.0
            && farthest((low - margin_px).as_uvec2(), (high + margin_px).as_uvec2())
                > view.depth_scale / nearest_m
    };
    let mut plainly_hidden = 0;
    for key in all.keys() {
        let tree = &trees[key.0];
        assert!(kept.contains_key(key) || is_hidden(tree, 0.0), "tree {} shows, but is culled", key.0);
        // A far tree is tested in texels of at most 16 pixels.
        if tree.size_m * view.px_per_m / view.eye.distance(tree.centre) < 120.0 && is_hidden(tree, 32.0) {
            assert!(!kept.contains_key(key), "tree {} is hidden, but is kept", key.0);
            plainly_hidden += 1;
        }
    }
    plainly_hidden
}
