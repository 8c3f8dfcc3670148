//! A Bevy tower and ball among 100,000 trees: `cargo run --release --example forest`.
//!
//! The arrow keys circle the tower and rise. With a path as its argument, it saves a picture there once the
//! forest is built, and exits.

use bevy::camera::Hdr;
use bevy::light::CascadeShadowConfigBuilder;
use bevy::mesh::VertexAttributeValues;
use bevy::prelude::*;
use bevy::render::view::screenshot::{Screenshot, ScreenshotCaptured, save_to_disk};
use bevy_wildwood::wildwood::{Growth, Plant, Species};
use bevy_wildwood::{ForestProgress, ForestSettings, Tree, WildwoodPlugin};

const TREES: usize = 100_000;
const GLADE_M: f32 = 11.0;
const SKY: Color = Color::linear_rgb(0.5, 0.68, 1.0);
/// Enough for the anti-aliasing to settle.
const SETTLING_FRAMES: u32 = 20;

fn main() -> AppExit {
    App::new()
        .add_plugins((DefaultPlugins, WildwoodPlugin))
        .insert_resource(ClearColor(SKY))
        .insert_resource(GlobalAmbientLight {
            color: Color::linear_rgb(0.8, 0.9, 1.0),
            brightness: 700.0,
            ..default()
        })
        .add_systems(Startup, (plant, build, look))
        .add_systems(Update, (steer, bounce, pace_building, save_picture))
        .run()
}

fn ground_at(point: Vec2) -> f32 {
    let hills = (point.x / 170.0).sin() * (point.y / 230.0).sin() + 0.4 * (point.y / 90.0 + 1.0).cos();
    30.0 * hills * ((point.length() - 60.0) / 300.0).clamp(0.0, 1.0)
}

fn plant(mut commands: Commands) -> Result {
    let grow = |(name, seed)| Species::load(name)?.grow(&Growth::from_seed(seed));
    let kinds = [("spruce", 1), ("birch", 1), ("pine", 1), ("spruce", 2), ("maple", 1)].map(grow);
    let kinds: Vec<Plant> = kinds.into_iter().collect::<Result<_, _>>()?;
    commands.spawn_batch((0..TREES).map(move |n| {
        let random = |salt: f64| ((n as f64 * 12.9898 + salt).sin() * 43_758.545).rem_euclid(1.0) as f32;
        // A sunflower's spiral spreads them evenly.
        let angle = (2.399_963 * n as f64 % std::f64::consts::TAU) as f32;
        let point = Vec2::from_angle(angle) * GLADE_M.hypot(4.6 * (n as f32).sqrt())
            + 3.0 * Vec2::new(random(1.0), random(2.0));
        let transform = Transform::from_xyz(point.x, ground_at(point) - 0.2, point.y)
            .with_rotation(Quat::from_rotation_y(6.3 * random(3.0)))
            .with_scale(Vec3::splat(0.6 + 0.4 * random(4.0)));
        (Tree(kinds[(random(5.0) * kinds.len() as f32) as usize % kinds.len()].clone()), transform)
    }));
    Ok(())
}

#[derive(Component)]
struct Ball;

fn build(
    mut commands: Commands,
    mut meshes: ResMut<Assets<Mesh>>,
    mut materials: ResMut<Assets<StandardMaterial>>,
) {
    let mut ground = Mesh::from(Plane3d::default().mesh().size(3200.0, 3200.0).subdivisions(200));
    if let Some(VertexAttributeValues::Float32x3(points)) = ground.attribute_mut(Mesh::ATTRIBUTE_POSITION) {
        points.iter_mut().for_each(|[x, y, z]| *y = ground_at(Vec2::new(*x, *z)));
    }
    let mut part = |mesh: Mesh, base_color: Color, place: Vec3| {
        let material = materials.add(StandardMaterial { base_color, perceptual_roughness: 0.9, ..default() });
        (Mesh3d(meshes.add(mesh)), MeshMaterial3d(material), Transform::from_translation(place))
    };
    commands.spawn(part(ground.with_computed_smooth_normals(), Color::srgb(0.3, 0.36, 0.16), Vec3::ZERO));
    commands.spawn(part(
        Cuboid::new(7.0, 34.0, 7.0).into(),
        Color::srgb(0.8, 0.76, 0.7),
        Vec3::new(4.0, 17.0, -2.0),
    ));
    commands.spawn((
        Ball,
        part(Sphere::new(3.0).into(), Color::srgb(0.8, 0.12, 0.08), Vec3::new(-6.0, 3.0, 3.0)),
    ));
}

fn look(mut commands: Commands) {
    commands.spawn((
        DirectionalLight { illuminance: 9000.0, shadow_maps_enabled: true, ..default() },
        CascadeShadowConfigBuilder { num_cascades: 2, first_cascade_far_bound: 70.0, ..default() }.build(),
        Transform::from_xyz(-1.0, 0.9, 0.55).looking_at(Vec3::ZERO, Vec3::Y),
    ));
    commands.spawn((
        Camera3d::default(),
        Hdr,
        DistanceFog { color: SKY, falloff: FogFalloff::ExponentialSquared { density: 0.0007 }, ..default() },
        Transform::from_xyz(12.0, 23.0, 46.0),
    ));
}

fn steer(keys: Res<ButtonInput<KeyCode>>, time: Res<Time>, mut camera: Single<&mut Transform, With<Camera>>) {
    let axis =
        |less, more| (f32::from(keys.pressed(more)) - f32::from(keys.pressed(less))) * time.delta_secs();
    camera.translate_around(
        Vec3::ZERO,
        Quat::from_rotation_y(0.6 * axis(KeyCode::ArrowLeft, KeyCode::ArrowRight)),
    );
    camera.translation.y =
        (camera.translation.y + 20.0 * axis(KeyCode::ArrowDown, KeyCode::ArrowUp)).max(1.7);
    camera.look_at(Vec3::Y * 16.0, Vec3::Y);
}

fn bounce(time: Res<Time>, mut ball: Single<&mut Transform, With<Ball>>) {
    ball.translation.y = 3.0 + 14.0 * time.elapsed_secs().sin().abs();
}

/// A share of each frame, so that a slow GPU still gets its trees soon.
fn pace_building(time: Res<Time<Real>>, mut settings: ResMut<ForestSettings>) {
    settings.budget = (time.delta() / 4).max(ForestSettings::default().budget);
}

fn save_picture(mut commands: Commands, progress: Res<ForestProgress>, mut settled_frames: Local<u32>) {
    *settled_frames += u32::from(progress.pending() == 0);
    if let Some(path) = std::env::args().nth(1).filter(|_| *settled_frames == SETTLING_FRAMES) {
        *settled_frames += 1;
        let exit =
            |_: On<ScreenshotCaptured>, mut exits: MessageWriter<AppExit>| _ = exits.write(AppExit::Success);
        commands.spawn(Screenshot::primary_window()).observe(save_to_disk(path)).observe(exit);
    }
}
