//! Keeps the forest in step with the main world.

use std::sync::atomic::Ordering;

use bevy::platform::cell::SyncCell;
use bevy::prelude::*;
use bevy::render::Extract;
use bevy::render::camera::ExtractedCamera;
use bevy::render::renderer::{RenderDevice, RenderQueue};
use bevy::render::view::ExtractedView;
use wildwood::{Forest, Pose};

use crate::{ForestProgress, ForestSettings, RenderForest, State, Tree};

/// Bevy runs this again if it has had to replace its device.
pub fn create_forest(mut commands: Commands, device: Res<RenderDevice>, queue: Res<RenderQueue>) -> Result {
    let (forest, (settings, trees, views, logged)) = (Forest::new(device.wgpu_device(), &queue)?, default());
    commands.insert_resource(RenderForest(SyncCell::new(State { forest, settings, trees, views, logged })));
    Ok(())
}

pub fn settings(
    mut state: ResMut<RenderForest>,
    settings: Extract<Res<ForestSettings>>,
    time: Extract<Res<Time>>,
) {
    state.0.get().attempt(|State { forest, settings: applied, .. }| {
        let before = std::mem::replace(applied, settings.clone());
        forest.set_time(time.elapsed_wrapped());
        forest.set_quality(settings.quality);
        let scene =
            if before.scene == settings.scene { Ok(()) } else { forest.set_scene(settings.scene.as_ref()) };
        let wind = forest.set_wind(settings.wind.normalize_or(Vec2::X).into(), settings.wind.length());
        forest.set_memory_budget(settings.memory_bytes).and(scene).and(wind)
    });
}

fn pose_of(transform: &GlobalTransform) -> Pose {
    let axes = transform.affine().matrix3;
    Pose {
        position: transform.translation().into(),
        yaw_radians: axes.z_axis.x.atan2(axes.z_axis.z),
        scale: axes.y_axis.length(),
    }
}

type TreeParts = (Entity, Ref<'static, Tree>, &'static GlobalTransform, Option<&'static InheritedVisibility>);
type AnyChange = Or<(Changed<Tree>, Changed<GlobalTransform>, Changed<InheritedVisibility>)>;

pub fn trees(
    mut state: ResMut<RenderForest>,
    all: Extract<Query<TreeParts>>,
    changed: Extract<Query<TreeParts, AnyChange>>,
    mut removed: Extract<RemovedComponents<Tree>>,
) {
    let (is_new, state) = (state.is_added(), state.0.get());
    for entity in removed.read() {
        state.attempt(|state| state.trees.remove(&entity).map_or(Ok(()), |id| state.forest.remove_tree(id)));
    }
    let sync = |(entity, tree, transform, visibility): (_, Ref<Tree>, _, Option<&InheritedVisibility>)| {
        state.attempt(|State { forest, trees, .. }| {
            let is_shown = visibility.is_none_or(|visibility| visibility.get());
            if let Some(&id) = trees.get(&entity).filter(|_| is_shown && !tree.is_changed()) {
                return forest.move_tree(id, pose_of(transform));
            }
            forest.remove_trees(trees.remove(&entity))?;
            if is_shown {
                trees.insert(entity, forest.add_tree(&tree.0, pose_of(transform))?);
            }
            Ok(())
        });
    };
    if is_new { all.iter().for_each(sync) } else { changed.iter().for_each(sync) }
}

pub fn update(
    state: Option<ResMut<RenderForest>>,
    progress: Res<ForestProgress>,
    cameras: Query<&ExtractedView, (With<ExtractedCamera>, With<Camera3d>)>,
) {
    let Some((mut state, camera)) = state.zip(cameras.iter().next()) else { return };
    state.0.get().attempt(|State { forest, settings, views, .. }| {
        views.retain(|&camera, _| cameras.contains(camera));
        let pending = forest.update(camera.world_from_view.translation().into(), settings.budget)?;
        progress.0.store(pending, Ordering::Relaxed);
        Ok(())
    });
}
