//! A pole and a white box on white ground, drawn by Bevy with no window.

use std::sync::{Arc, Mutex};
use std::time::Duration;

use bevy::camera::{Hdr, RenderTarget};
use bevy::core_pipeline::tonemapping::Tonemapping;
use bevy::light::DirectionalLightShadowMap;
use bevy::prelude::*;
use bevy::render::RenderPlugin;
use bevy::render::pipelined_rendering::PipelinedRenderingPlugin;
use bevy::render::render_resource::TextureFormat;
use bevy::render::view::screenshot::{Screenshot, ScreenshotCaptured};
use bevy::winit::WinitPlugin;
use bevy_wildwood::wildwood::{Growth, Species};
use bevy_wildwood::{ForestProgress, ForestSettings, Tree, WildwoodPlugin};

struct Stage {
    app: App,
    camera: Entity,
    image: Handle<Image>,
}

impl Stage {
    /// The sun is behind the eye and to its left, so shadows fall toward +X and -Z.
    fn new() -> Self {
        let mut app = App::new();
        let plugins = DefaultPlugins
            .set(WindowPlugin {
                primary_window: None,
                exit_condition: bevy::window::ExitCondition::DontExit,
                ..default()
            })
            .set(RenderPlugin { synchronous_pipeline_compilation: true, ..default() })
            .disable::<WinitPlugin>()
            .disable::<PipelinedRenderingPlugin>();
        app.add_plugins((plugins, WildwoodPlugin))
            .insert_resource(DirectionalLightShadowMap { size: 512 })
            .insert_resource(GlobalAmbientLight { brightness: 100.0, ..default() })
            .insert_resource(ForestSettings {
                wind: Vec2::ZERO,
                budget: Duration::from_secs(1),
                ..default()
            });
        app.finish();
        app.cleanup();

        let world = app.world_mut();
        let image = world.add_asset(Image::new_target_texture(256, 256, TextureFormat::Rgba8UnormSrgb, None));
        world.spawn((
            DirectionalLight { illuminance: 3000.0, shadow_maps_enabled: true, ..default() },
            Transform::from_xyz(-1.0, 1.0, 1.0).looking_at(Vec3::ZERO, Vec3::Y),
        ));
        let eye = Transform::from_xyz(0.0, 8.0, 20.0).looking_at(Vec3::Y * 2.0, Vec3::Y);
        let target = RenderTarget::Image(image.clone().into());
        let camera = world.spawn((Camera3d::default(), Hdr, Tonemapping::Linear, target, eye)).id();
        let mut stage = Self { app, camera, image };
        stage.add_box(Vec3::new(0.0, -0.5, 0.0), Vec3::new(60.0, 1.0, 60.0));
        stage
    }

    fn add_box(&mut self, centre: Vec3, size: Vec3) -> Entity {
        let world = self.app.world_mut();
        let mesh: Handle<Mesh> = world.add_asset(Mesh::from(Cuboid::from_size(size)));
        let material: Handle<StandardMaterial> =
            world.add_asset(StandardMaterial { perceptual_roughness: 1.0, reflectance: 0.0, ..default() });
        world.spawn((Mesh3d(mesh), MeshMaterial3d(material), Transform::from_translation(centre))).id()
    }

    /// The linear colour that shows at each point, once all is built.
    fn colours<const N: usize>(&mut self, points: [Vec3; N]) -> [Vec3; N] {
        let mut settled = 0;
        while settled < 20 {
            self.app.update();
            settled += u32::from(self.app.world().resource::<ForestProgress>().pending() == 0);
        }
        let picture = Arc::new(Mutex::new(None));
        let kept = picture.clone();
        let keep = move |shot: On<ScreenshotCaptured>| *kept.lock().unwrap() = Some(shot.image.clone());
        self.app.world_mut().spawn(Screenshot::image(self.image.clone())).observe(keep);
        let picture: Image =
            (0..1000).find_map(|_| (self.app.update(), picture.lock().unwrap().take()).1).unwrap();
        let camera = self.app.world().entity(self.camera);
        points.map(|point| {
            let pixel =
                camera.get::<Camera>().unwrap().world_to_viewport(camera.get().unwrap(), point).unwrap();
            picture.get_color_at(pixel.x as u32, pixel.y as u32).unwrap().to_linear().to_vec3()
        })
    }
}

#[test]
fn trees_and_meshes_hide_and_shade_each_other_under_one_sun() {
    let mut stage = Stage::new();
    let grammar = "material bark: pattern = \"plain\", colour = \"#ff2020\"\naxiom: !(2)F(6)";
    let pole = Species::from_grammar(grammar).unwrap().grow(&Growth::from_seed(1)).unwrap();
    let is_pole = |colour: Vec3| colour.x > 5.0 * colour.y;
    let (on_pole, in_its_shadow, in_the_open) =
        (Vec3::new(0.0, 3.0, 1.0), Vec3::new(4.0, 0.0, -4.0), Vec3::new(-5.0, 0.0, -4.0));

    let behind = stage.add_box(Vec3::new(0.0, 2.0, -8.0), Vec3::splat(4.0));
    let [wall] = stage.colours([on_pole]);
    let tree = stage.app.world_mut().spawn(Tree(pole)).id();
    let [lit, shadow, open] = stage.colours([on_pole, in_its_shadow, in_the_open]);
    assert!(!is_pole(wall) && is_pole(lit), "{wall} {lit}");
    // The pole's front and the wall face the same way, and both reflect nearly all red light.
    assert!((0.7..1.1).contains(&(lit.x / wall.x)), "{wall} {lit}");
    assert!(shadow.y < 0.3 * open.y, "{shadow} {open}");

    let mut place = |entity: Entity, at: Vec3| {
        stage.app.world_mut().entity_mut(entity).insert(Transform::from_translation(at));
        stage.colours([on_pole, in_its_shadow])
    };
    let [hidden, _] = place(behind, Vec3::new(0.0, 4.0, 6.0));
    let [shaded, _] = place(behind, Vec3::new(-6.0, 9.0, 7.0));
    assert!(!is_pole(hidden) && is_pole(shaded) && shaded.x < 0.3 * lit.x, "{hidden} {shaded}");
    place(behind, Vec3::NEG_Y * 50.0);
    let [moved, sunlit] = place(tree, Vec3::new(-8.0, 0.0, -8.0));
    assert!(!is_pole(moved) && sunlit.y > 0.9 * open.y, "{moved} {sunlit}");
    assert!(is_pole(place(tree, Vec3::ZERO)[0]));

    for (visibility, shows) in [(Visibility::Hidden, false), (Visibility::Visible, true)] {
        stage.app.world_mut().entity_mut(tree).insert(visibility);
        assert_eq!(is_pole(stage.colours([on_pole])[0]), shows);
    }
    stage.app.world_mut().despawn(tree);
    assert!(!is_pole(stage.colours([on_pole])[0]));
}
