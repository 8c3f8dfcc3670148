//! A small host program: white poles 4 m tall round the origin, seen from +Z in linear light.

use std::time::Duration;

use glam::camera::rh::proj::directx::perspective_infinite_reverse;
use glam::camera::rh::view::look_at_mat4;
use glam::{Mat4, UVec2, Vec2, Vec3, Vec3Swizzles, Vec4};
use wgpu::{TextureFormat, TextureUsages};

use crate::api::*;
use crate::gpu::{Texture, TextureShape, for_tests};

pub const SIZE: UVec2 = UVec2::splat(96);
pub const EYE: Vec3 = Vec3::new(0.0, 2.0, 12.0);

pub fn pole(colour: &str) -> Plant {
    let grammar = format!("material bark: pattern = \"plain\", colour = \"{colour}\"\naxiom: !(1)F(4)");
    Species::from_grammar(&grammar).unwrap().grow(&Growth::from_seed(1)).unwrap()
}

pub fn at(x: f32) -> Pose {
    Pose::at([x, 0.0, 0.0])
}

/// The front of the pole that stands at `x`.
pub fn front(x: f32) -> Vec3 {
    Vec3::new(x, 2.0, 0.5)
}

pub fn texture(size: UVec2, format: TextureFormat) -> Texture {
    for_tests().texture("host's", TextureShape::flat(size, format), TextureUsages::RENDER_ATTACHMENT)
}

pub fn encoder() -> wgpu::CommandEncoder {
    for_tests().device.create_command_encoder(&Default::default())
}

pub fn clear_depth(encoder: &mut wgpu::CommandEncoder, view: &wgpu::TextureView, depth: f32) {
    let depth_ops = Some(wgpu::Operations { load: wgpu::LoadOp::Clear(depth), store: wgpu::StoreOp::Store });
    let attachment = wgpu::RenderPassDepthStencilAttachment { view, depth_ops, stencil_ops: None };
    encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
        depth_stencil_attachment: Some(attachment),
        ..Default::default()
    });
}

/// One camera, with what it last saw.
pub struct Lens {
    pub view: View,
    pub eye: Vec3,
    pub projection: Mat4,
    /// Red and green, as half floats.
    colour: Texture,
    depth: Texture,
}

impl Lens {
    pub fn new() -> Self {
        let [colour, depth] =
            [TextureFormat::Rg16Float, TextureFormat::Depth32Float].map(|it| texture(SIZE, it));
        Self {
            view: View::new(),
            eye: EYE,
            projection: perspective_infinite_reverse(1.0, 1.0, 0.1),
            colour,
            depth,
        }
    }

    fn view_from_world(&self) -> Mat4 {
        look_at_mat4(self.eye, self.eye - Vec3::Z, Vec3::Y)
    }

    pub fn camera(&self) -> Camera {
        Camera::new(self.view_from_world().to_cols_array_2d(), self.projection.to_cols_array_2d())
    }

    pub fn record(
        &mut self,
        forest: &mut Forest,
        encoder: &mut wgpu::CommandEncoder,
        shadows: Option<ShadowMaps<'_>>,
    ) {
        [self.colour, self.depth] = [&self.colour, &self.depth].map(|old| texture(SIZE, old.shape.format));
        let camera = self.camera();
        clear_depth(encoder, &self.depth.view, f32::from(self.projection.w_axis.z < 0.0));
        forest.render(encoder, &mut self.view, &camera, SIZE.into(), shadows).unwrap();
        forest.composite(encoder, &self.view, Target::new(&self.colour.view, &self.depth.view)).unwrap();
    }

    fn clip_of(&self, point: Vec3) -> Vec3 {
        (self.projection * self.view_from_world()).project_point3(point)
    }

    fn texel(&self, texture: &Texture, point: Vec3) -> [u8; 4] {
        let pixel = ((self.clip_of(point).xy() * Vec2::new(0.5, -0.5) + 0.5) * SIZE.as_vec2()).as_uvec2();
        for_tests().read_picture(texture, 0).unwrap()[(pixel.x, pixel.y)].0
    }

    pub fn light_at(&self, point: Vec3) -> Vec2 {
        bytemuck::cast::<_, [half::f16; 2]>(self.texel(&self.colour, point)).map(f32::from).into()
    }

    /// Whether the depth that was written there is the point's own.
    pub fn shows(&self, point: Vec3) -> bool {
        let clip = self.clip_of(point).with_z(f32::from_le_bytes(self.texel(&self.depth, point)));
        let seen: Vec4 = (self.projection * self.view_from_world()).inverse() * clip.extend(1.0);
        (seen.truncate() / seen.w).distance(point) < 0.3
    }

    pub fn picture(&self) -> image::RgbaImage {
        for_tests().read_picture(&self.colour, 0).unwrap()
    }
}

pub struct Stage {
    pub forest: Forest,
    pub lens: Lens,
    pub pole: Plant,
}

impl Stage {
    /// There is no wind and no ambient light, and a sun of 1 stands behind the eye.
    pub fn new() -> Self {
        let mut forest = Forest::new(&for_tests().device, &for_tests().queue).unwrap();
        forest.set_wind([1.0, 0.0], 0.0).and(forest.set_ambient([0.0; 3], [0.0; 3])).unwrap();
        forest.set_sun([0.0, 0.3, 1.0], [1.0; 3]).unwrap();
        Self { forest, lens: Lens::new(), pole: pole("#ffffff") }
    }

    pub fn load(&mut self) -> &mut Self {
        while self.forest.update(self.lens.eye.into(), Duration::from_secs(1)).unwrap() > 0 {}
        self
    }

    /// Builds nothing.
    pub fn frame(&mut self) -> &Lens {
        let mut encoder = encoder();
        self.forest.update(self.lens.eye.into(), Duration::ZERO).unwrap();
        self.lens.record(&mut self.forest, &mut encoder, None);
        for_tests().submit(encoder);
        &self.lens
    }

    /// The mean of a few frames, and of no earlier one.
    pub fn light_at(&mut self, point: Vec3) -> Vec2 {
        self.lens.view.forget_history();
        (0..6).for_each(|_| _ = self.frame());
        self.lens.light_at(point)
    }
}
