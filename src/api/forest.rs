use std::collections::HashMap;
use std::sync::Arc;
use std::time::Duration;

use glam::{Mat4, UVec2, Vec3};
use wgpu::{TextureUsages, TextureView};

use super::Plant;
use crate::base::error::{Error, Result, check_range};
use crate::gpu::Gpu;
use crate::render::{CallersDepth, Renderer, Settings, Shot, Target};
use crate::world::{self, Instance, MAX_TREES, MAX_VARIANTS, Planting, World};

/// Your own camera, as column-major matrices.
#[derive(Debug, Clone, Copy)]
pub struct Camera {
    view_from_world: Mat4,
    clip_from_view: Mat4,
}

impl Camera {
    /// The view is right-handed and looks along -Z. The projection is a centred perspective with
    /// depth from 0 to 1, in either direction.
    pub fn new(view_from_world: [[f32; 4]; 4], clip_from_view: [[f32; 4]; 4]) -> Self {
        Self {
            view_from_world: Mat4::from_cols_array_2d(&view_from_world),
            clip_from_view: Mat4::from_cols_array_2d(&clip_from_view),
        }
    }

    fn pose(&self, size: UVec2) -> Result<world::Camera> {
        let (world_from_view, clip) = (self.view_from_world.inverse(), self.clip_from_view);
        let aspect_error = clip.y_axis.y / clip.x_axis.x * size.y as f32 / size.x as f32 - 1.0;
        let is_centred_perspective = clip.row(3) == glam::Vec4::NEG_Z
            && clip.z_axis.x == 0.0
            && clip.z_axis.y == 0.0
            && clip.y_axis.y > 0.0;
        if !(world_from_view.is_finite() && is_centred_perspective && aspect_error.abs() < 0.01) {
            return Err(Error::Invalid("the camera needs an invertible view, and a centred, right-handed perspective in the target's proportions".into()));
        }
        let [up, back] = [world_from_view.y_axis, world_from_view.z_axis]
            .map(|axis| axis.truncate().normalize_or(Vec3::Y));
        Ok(world::Camera {
            position: world_from_view.w_axis.truncate(),
            remainder: Vec3::ZERO,
            forward: -back,
            up,
            fov_deg: 2.0 * clip.y_axis.y.recip().atan().to_degrees(),
        })
    }
}

/// Plants that are drawn into your own targets, on your own device. You draw the ground and sky.
///
/// A GPU error comes back as [`Error::Gpu`], and never reaches your device's error handler. The next
/// [`update`](Self::update) then builds the forest again.
pub struct Forest {
    gpu: Gpu,
    plantings: Vec<(Plant, Vec<Instance>)>,
    /// Each plant's index in `plantings`, by the plant's address.
    places: HashMap<usize, usize>,
    tree_count: usize,
    hour: f32,
    time_s: f32,
    /// None until `update` builds it, and again after an `add` or an error.
    renderer: Option<Renderer>,
}

impl Forest {
    /// The device needs WebGPU's default limits, and no features.
    pub fn new(device: &wgpu::Device, queue: &wgpu::Queue) -> Result<Self> {
        let (gpu, hour) = (Gpu::borrowed(device, queue)?, world::Sky::default().hour);
        Ok(Self {
            gpu,
            plantings: Vec::new(),
            places: HashMap::new(),
            tree_count: 0,
            hour,
            time_s: 0.0,
            renderer: None,
        })
    }

    /// Stands a copy of the plant at `position`, turned about Y. Copies share their meshes and
    /// impostors. Add them together: the next [`update`](Self::update) starts the forest afresh.
    pub fn add(&mut self, plant: &Plant, position: [f32; 3], yaw_radians: f32, scale: f32) -> Result<()> {
        position.into_iter().try_for_each(|part| check_range("position", part, -50_000.0..=50_000.0))?;
        check_range("yaw", yaw_radians, f32::MIN..=f32::MAX).and(check_range("scale", scale, 0.05..=20.0))?;
        let address = Arc::as_ptr(&plant.0) as usize;
        if self.tree_count == MAX_TREES
            || (self.plantings.len() == MAX_VARIANTS && !self.places.contains_key(&address))
        {
            return Err(Error::Limit(format!(
                "a forest holds {MAX_TREES} copies of {MAX_VARIANTS} plants at most"
            )));
        }
        let place = *self.places.entry(address).or_insert_with(|| {
            self.plantings.push((plant.clone(), Vec::new()));
            self.plantings.len() - 1
        });
        let yaw = (yaw_radians / std::f32::consts::TAU * 256.0).round().rem_euclid(256.0) as u8;
        self.plantings[place].1.push(Instance { position: position.into(), scale, yaw, variant: 0 });
        (self.tree_count, self.renderer) = (self.tree_count + 1, None);
        Ok(())
    }

    /// Moves the sun. It rises at 6 in +X, stands toward +Z at 12 and sets at 18.
    pub fn set_hour(&mut self, hour: f32) -> Result<()> {
        check_range("hour", hour, 0.0..=24.0)?;
        self.hour = hour;
        self.on_gpu(|forest| {
            forest.renderer.iter_mut().for_each(|renderer| renderer.set_hour(hour));
            Ok(())
        })
    }

    /// Sets the wind's clock.
    pub fn set_time(&mut self, time: Duration) {
        self.time_s = time.as_secs_f32();
    }

    /// Spends about `budget` of GPU time on meshes and impostors, most visible first, and returns
    /// how many are still to build. It builds what the last frames wanted; if none was drawn since
    /// the last call, as on a loading screen, it builds what can be seen from `eye` in any direction.
    /// With a budget of zero nothing is built, and the count does not fall.
    pub fn update(&mut self, eye: [f32; 3], budget: Duration) -> Result<usize> {
        if !Vec3::from(eye).is_finite() {
            return Err(Error::Invalid(format!("`eye` is {eye:?}, but must be finite")));
        }
        self.on_gpu(|forest| forest.stream(eye, budget))
    }

    fn stream(&mut self, eye: [f32; 3], budget: Duration) -> Result<usize> {
        let renderer = match &mut self.renderer {
            Some(renderer) => renderer,
            empty => {
                let planting = |(Plant(plant), trees): &(Plant, Vec<Instance>)| {
                    Planting::of_one(plant.species.clone(), plant.growth.clone(), trees.clone())
                };
                let world = World::of_trees(self.plantings.iter().map(planting).collect(), self.hour);
                empty.insert(Renderer::new(
                    &self.gpu,
                    world.into(),
                    Settings { plants_only: true, ..Settings::default() },
                )?)
            }
        };
        renderer.prefetch_around(eye.into())?;
        renderer.update(budget)?;
        Ok(renderer.statistics().pending_levels)
    }

    /// Submits one frame. It is blended over `colour` and tested against and written to `depth`, so
    /// submit your opaque geometry first. Both are whole single-sampled textures of one size.
    /// Float and 16-bit formats get linear light, and the rest get sRGB.
    /// Nothing is drawn between an [`add`](Self::add) and the next [`update`](Self::update).
    pub fn draw(&mut self, camera: &Camera, colour: &TextureView, depth: &TextureView) -> Result<()> {
        let [colour_texture, depth_texture] = [colour, depth].map(TextureView::texture);
        let is_target = |texture: &wgpu::Texture| {
            texture.usage().contains(TextureUsages::RENDER_ATTACHMENT) && texture.sample_count() == 1
        };
        let (format, depth_format) = (colour_texture.format(), depth_texture.format());
        let blends = format
            .guaranteed_format_features(self.gpu.device.features())
            .flags
            .contains(wgpu::TextureFormatFeatureFlags::BLENDABLE);
        if !(is_target(colour_texture)
            && is_target(depth_texture)
            && blends
            && format.has_color_aspect()
            && depth_format.has_depth_aspect()
            && colour_texture.size() == depth_texture.size())
        {
            return Err(Error::Invalid("the targets must be a blendable colour and a depth render attachment, single-sampled and of one size".into()));
        }
        let size = UVec2::new(colour_texture.width(), colour_texture.height());
        let shot = Shot { camera: camera.pose(size)?, time_s: self.time_s };
        let depth = CallersDepth { view: depth, format: depth_format, clip_from_view: camera.clip_from_view };
        let target = Target { view: colour, format, size };
        self.on_gpu(|forest| {
            forest.renderer.as_mut().map_or(Ok(()), |renderer| renderer.draw_over(&shot, target, depth))
        })
    }

    /// Runs work that uses the caller's device, and returns its GPU errors.
    fn on_gpu<T>(&mut self, work: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let outcome = self.gpu.clone().catch_errors(|| work(self));
        if matches!(outcome, Err(Error::Gpu(_))) {
            // Any buffer or cached pipeline may now be invalid, so the next `update` starts afresh.
            (self.renderer, self.gpu) = (None, Gpu::borrowed(&self.gpu.device, &self.gpu.queue)?);
        }
        outcome
    }
}
