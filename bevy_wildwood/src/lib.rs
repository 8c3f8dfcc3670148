//! Wildwood's forests in Bevy.
//!
//! Add [`WildwoodPlugin`], and spawn entities with a [`Tree`]. Every 3D camera then draws them, with
//! Bevy's sun, ambient light, fog and exposure. Trees and meshes hide and shade each other.
//!
//! ```no_run
//! use bevy::prelude::*;
//! use bevy_wildwood::wildwood::{Growth, Species};
//! use bevy_wildwood::{Tree, WildwoodPlugin};
//!
//! fn plant(mut commands: Commands) -> Result {
//!     let oak = Species::load("oak")?.grow(&Growth::from_seed(1))?;
//!     commands.spawn((Tree(oak), Transform::from_xyz(0.0, 0.0, -30.0)));
//!     Ok(())
//! }
//!
//! App::new().add_plugins((DefaultPlugins, WildwoodPlugin)).add_systems(Startup, plant).run();
//! ```

#![warn(missing_docs)]

mod draw;
mod sync;

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Duration;

use bevy::core_pipeline::core_3d::{main_opaque_pass_3d, main_transparent_pass_3d};
use bevy::core_pipeline::{Core3d, Core3dSystems};
use bevy::ecs::entity::EntityHashMap;
use bevy::pbr::{LATE_SHADOW_PASS, per_view_shadow_pass};
use bevy::platform::cell::SyncCell;
use bevy::prelude::*;
use bevy::render::{ExtractSchedule, Render, RenderApp, RenderStartup, RenderSystems};
pub use wildwood;
use wildwood::{Forest, Plant, Quality, TreeId, View};

/// A copy of a plant. It takes its entity's position, turn about Y and scale along Y, and stays upright.
///
/// Clone one [`Plant`] for many trees, so that they share meshes. To hide one, give it a [`Visibility`].
#[derive(Component, Clone, Debug)]
#[require(Transform)]
pub struct Tree(pub Plant);

/// What may be changed about the whole forest, at any time.
#[derive(Resource, Clone, Debug)]
pub struct ForestSettings {
    /// A scene file's plants, drawn beside the entities' trees. Bevy's lights replace its hour.
    pub scene: Option<wildwood::Scene>,
    /// How much detail the trees get.
    pub quality: Quality,
    /// The share of the picture's width and height that is shaded, from 0.25 to 1.
    pub scale: f32,
    /// The GPU memory for meshes and impostors.
    pub memory_bytes: u64,
    /// The GPU time that each frame may spend on building them.
    pub budget: Duration,
    /// The way that the wind blows, along X and Z. Its length is 0 when calm, 1 in a breeze and 3 at most.
    pub wind: Vec2,
}

impl Default for ForestSettings {
    fn default() -> Self {
        Self {
            scene: None,
            quality: Quality::default(),
            scale: 1.0,
            memory_bytes: 512 << 20,
            budget: Duration::from_millis(2),
            wind: Vec2::new(0.4, 0.3),
        }
    }
}

/// For loading screens.
#[derive(Resource, Clone, Debug)]
pub struct ForestProgress(Arc<AtomicUsize>);

impl ForestProgress {
    /// How many meshes, impostors and maps the last frame still wanted. It is 1 before the first frame.
    pub fn pending(&self) -> usize {
        self.0.load(Ordering::Relaxed)
    }
}

/// Draws every [`Tree`]. Add it after Bevy's `DefaultPlugins`.
pub struct WildwoodPlugin;

/// The render world's side of the plugin.
#[derive(Resource)]
struct RenderForest(SyncCell<State>);

struct State {
    forest: Forest,
    settings: ForestSettings,
    /// By their entities in the main world.
    trees: EntityHashMap<TreeId>,
    /// By their cameras in the render world.
    views: EntityHashMap<View>,
    /// A fault in a camera or a setting comes again every frame, and is logged once.
    logged: Vec<String>,
}

impl State {
    fn attempt(&mut self, work: impl FnOnce(&mut Self) -> wildwood::Result<()>) {
        if let Err(message) = work(self).map_err(|error| error.to_string())
            && !self.logged.contains(&message)
        {
            error!("Wildwood: {message}");
            self.logged.truncate(15);
            self.logged.insert(0, message);
        }
    }
}

impl Plugin for WildwoodPlugin {
    fn build(&self, app: &mut App) {
        let progress = ForestProgress(Arc::new(1.into()));
        app.init_resource::<ForestSettings>().insert_resource(progress.clone());
        let Some(render_app) = app.get_sub_app_mut(RenderApp) else { return };
        let render =
            draw::render.after(per_view_shadow_pass::<LATE_SHADOW_PASS>).before(Core3dSystems::MainPass);
        let composite = draw::composite.after(main_opaque_pass_3d).before(main_transparent_pass_3d);
        render_app
            .insert_resource(progress)
            .add_systems(RenderStartup, sync::create_forest)
            .add_systems(
                ExtractSchedule,
                (sync::settings, sync::trees).chain().run_if(resource_exists::<RenderForest>),
            )
            .add_systems(Render, sync::update.in_set(RenderSystems::PrepareResources))
            .add_systems(Core3d, (render, composite.in_set(Core3dSystems::MainPass)));
    }
}
