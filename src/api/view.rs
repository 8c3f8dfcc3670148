use glam::{Mat4, UVec2};
use wgpu::{CommandEncoder, TextureUsages, TextureView};

use super::{Camera, Forest, ShadowMaps, Target};
use crate::base::error::{Error, Result, check_range};
use crate::gpu::{Recorder, Timing};
use crate::render::Shot;
use crate::render::embedded::{EmbeddedView, Frame};

/// What one camera keeps from frame to frame: its picture, its anti-aliasing history and its shadow maps.
/// Make one for each camera or eye.
///
/// ```no_run
/// # use wildwood::*;
/// # fn frame(forest: &mut Forest, view: &mut View, encoder: &mut wgpu::CommandEncoder, camera: Camera,
/// #     shadows: ShadowMaps<'_>, colour: &wgpu::TextureView, depth: &wgpu::TextureView) -> Result<()> {
/// forest.update([0.0, 1.7, 0.0], std::time::Duration::from_millis(2))?;
/// // Record your own shadow casters here.
/// forest.render(encoder, view, &camera, [1280, 720], Some(shadows))?;
/// forest.cast_shadows(encoder, view, shadows)?;
/// // Record your opaque geometry and sky here.
/// forest.composite(encoder, view, Target::new(colour, depth))?;
/// # Ok(()) }
/// ```
pub struct View {
    scale: f32,
    /// With the serial number of the renderer that made it.
    state: Option<(u64, EmbeddedView)>,
    /// The size and projection of the picture that was last asked for.
    picture: Option<(UVec2, Mat4)>,
}

impl Default for View {
    fn default() -> Self {
        Self::new()
    }
}

impl View {
    /// It takes no GPU memory until it is rendered.
    pub fn new() -> Self {
        Self { scale: 1.0, state: None, picture: None }
    }

    /// Shades only this share of the picture's width and height, from 0.25 to the default of 1, and
    /// reconstructs the rest from earlier frames.
    pub fn set_scale(&mut self, scale: f32) -> Result<()> {
        check_range("scale", scale, 0.25..=1.0).map(|()| self.scale = scale)
    }

    /// Call it when the camera cuts to another place.
    pub fn forget_history(&mut self) {
        self.state.iter_mut().for_each(|(_, state)| state.forget_history());
    }
}

/// Nothing is drawn before the first [`update`](Self::update). Submit every encoder that you pass here, in
/// order, before the next `update`.
impl Forest {
    /// Renders, tone-maps and submits one frame with a view of the forest's own. It is blended over `colour`
    /// and tested against and written to `depth`, so submit your opaque geometry first. See [`Target`].
    pub fn draw(&mut self, camera: &Camera, colour: &TextureView, depth: &TextureView) -> Result<()> {
        let (target, mut view) =
            (Target::new(colour, depth).tone_mapped(), std::mem::take(&mut self.own_view));
        let outcome = self.on_gpu(|forest| {
            let (_, clip_from_view) = camera.pose(target.size())?;
            let checked = target.checked(&forest.gpu.device, target.size(), clip_from_view)?;
            let mut recorder = Recorder::new(&forest.gpu, Timing::Off);
            forest.record(&mut recorder, &mut view, (camera, target.size()), None)?;
            if let Some(((_, renderer), (_, state))) = forest.renderer.as_mut().zip(view.state.as_ref()) {
                state.composite(&forest.gpu, &mut recorder, &checked);
                renderer.submit(recorder);
            }
            Ok(())
        });
        self.own_view = view;
        outcome
    }

    /// Records the trees' shadow maps and their lit picture, `size` pixels large, and leaves both in the view.
    /// Whatever is in your `shadows` shades the trees, so record your own casters first.
    pub fn render(
        &mut self,
        encoder: &mut CommandEncoder,
        view: &mut View,
        camera: &Camera,
        size: [u32; 2],
        shadows: Option<ShadowMaps<'_>>,
    ) -> Result<()> {
        size.into_iter().try_for_each(|side| check_range("size", side, 1..=u32::MAX))?;
        self.on_gpu(|forest| {
            let gpu = forest.gpu.clone();
            Recorder::within(&gpu, encoder, |recorder| {
                forest.record(recorder, view, (camera, size.into()), shadows)
            })
        })
    }

    fn record(
        &mut self,
        recorder: &mut Recorder,
        view: &mut View,
        (camera, size): (&Camera, UVec2),
        shadows: Option<ShadowMaps<'_>>,
    ) -> Result<()> {
        view.picture = None;
        let (camera, clip_from_view) = camera.pose(size)?;
        let toward_sun = self.weather.daylight.direction;
        let shadows =
            shadows.map(|maps| maps.checked(TextureUsages::TEXTURE_BINDING, toward_sun)).transpose()?;
        if let Some((serial, renderer)) = &mut self.renderer {
            renderer.configure(&self.weather, self.quality);
            view.state.take_if(|(maker, _)| maker != serial);
            let (_, state) = view.state.get_or_insert_with(|| (*serial, renderer.new_view()));
            let shot = Shot { camera, time_s: self.time_s };
            renderer.render(
                recorder,
                state,
                &Frame { shot, size, scale: view.scale, shadows: shadows.as_ref() },
            )?;
        }
        view.picture = Some((size, clip_from_view));
        Ok(())
    }

    /// Adds the trees to your shadow maps, so that they shade your geometry. Call it after
    /// [`render`](Self::render), or they would shade themselves twice. It covers what the view's own shadow
    /// maps do: 86, 187 or 312 m round the eye, by [quality](Self::set_quality).
    pub fn cast_shadows(
        &mut self,
        encoder: &mut CommandEncoder,
        view: &View,
        shadows: ShadowMaps<'_>,
    ) -> Result<()> {
        let shadows = shadows.checked(TextureUsages::RENDER_ATTACHMENT, self.weather.daylight.direction)?;
        let gpu = self.gpu.clone();
        self.with_picture(encoder, view, |state, recorder| state.cast_shadows(&gpu, recorder, &shadows))
    }

    /// Blends the view's picture over your colour, tested against and written to your depth. Call it after
    /// your opaque geometry and sky, and before anything transparent.
    pub fn composite(&mut self, encoder: &mut CommandEncoder, view: &View, target: Target<'_>) -> Result<()> {
        let (gpu, (size, clip_from_view)) = (self.gpu.clone(), view.picture.ok_or_else(not_rendered)?);
        let target = target.checked(&gpu.device, size, clip_from_view)?;
        self.with_picture(encoder, view, |state, recorder| state.composite(&gpu, recorder, &target))
    }

    fn with_picture(
        &mut self,
        encoder: &mut CommandEncoder,
        view: &View,
        work: impl FnOnce(&EmbeddedView, &mut Recorder),
    ) -> Result<()> {
        view.picture.ok_or_else(not_rendered)?;
        match (&self.renderer, &view.state) {
            (None, _) => Ok(()),
            (Some((serial, _)), Some((maker, state))) if maker == serial => self.on_gpu(|forest| {
                Recorder::within(&forest.gpu, encoder, |recorder| work(state, recorder));
                Ok(())
            }),
            _ => Err(not_rendered()),
        }
    }
}

fn not_rendered() -> Error {
    Error::Invalid("the view holds no picture of this forest; call `render` first".into())
}
