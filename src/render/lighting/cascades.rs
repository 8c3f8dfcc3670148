//! Cascaded shadow maps. Each cascade lies round the eye, whichever way that looks, and is kept from
//! frame to frame. A usual frame draws one strip of one cascade, or nothing.

use glam::camera::rh::view;
use glam::{IVec2, Mat4, UVec2, Vec2, Vec3, Vec3Swizzles};

use super::clipmap::{Clipmap, PAGES, Pages, REACH_PAGES};
use crate::gpu::{Gpu, Layout, Raster, RasterPipeline, Texture, TextureShape};
use crate::impostor::Hull;
use crate::render::Wind;
use crate::render::bindings::uniforms::{Frame, View, planes_of};
use crate::render::cull::hiz::HiZ;
use crate::render::settings::Preset;
use crate::render::shaders::{self, CASCADES};

/// How far toward the sun a tree may stand and still cast into a cascade.
const CASTER_REACH_M: f32 = 300.0;
/// The casters depend on how far along the sun's rays the eye is, counted in steps of this length.
const DEPTH_STEP_M: f32 = 30.0;
/// A cascade is refreshed once the eye has moved the first number of steps, and redrawn after the second.
const DEPTH_LAG_STEPS: [u32; 2] = [2, 4];
/// Depth runs over this many radii, so that the eye can travel far before a cascade starts afresh.
const DEPTH_RANGE_IN_RADII: f32 = 400.0;
/// Coarse levels hardly show in a shadow, so casters count as this share of their size in the map.
const CASTER_LOD_BIAS: f32 = 0.5;
/// See `leaf_shade_m` in the shaders. A map fitted to one plant scales it by its own radius instead.
const LEAF_SHADE_M: f32 = 1.2;
const LEAF_SHADE_IN_RADII: f32 = 0.125;
/// Far beyond any tree. Cascades follow the eye no farther, so that their page numbers stay exact.
const FARTHEST_EYE_M: f32 = 1e6;
/// Where trees have changed in more pages, all but the nearest cascade catch up a strip at a time.
const MOST_PAGES_AT_ONCE: i32 = 2 * PAGES;
const FITTED_SIDE: u32 = 2048;

/// What one frame's shadows depend on.
#[derive(Debug, Clone, Copy)]
pub struct ShadowInputs {
    pub eye: Vec3,
    pub toward_sun: Vec3,
    pub time_s: f32,
    pub wind: Wind,
    pub revision: u64,
    /// How far the eye is above the highest treetop.
    pub clearance_m: f32,
}

/// A rectangle of one cascade to draw. Its size is the view's.
pub struct ShadowTile {
    pub cascade: usize,
    pub origin: UVec2,
    pub view: View,
    /// Whether no shadow in it can be seen, so that clearing it is enough.
    pub is_empty: bool,
}

/// What a cascade holds.
#[derive(Debug, Clone, Copy, PartialEq)]
struct Contents {
    toward_sun: Vec3,
    /// The time, if the trees sway in this cascade.
    sway_s: Option<f32>,
    clipmap: Clipmap,
    /// The depth step in the middle of the depth range.
    datum: i32,
    /// The depth step and the streamer's revision that new strips are drawn for. With no revision, they
    /// are left empty.
    casters: (i32, Option<u64>),
    /// The depth step of the strips that a refresh has not reached yet.
    oldest_step: i32,
    /// Whether it was all drawn at once.
    is_fresh: bool,
}

struct Cascade {
    radius_m: f32,
    contents: Option<Contents>,
    /// Pages whose trees have changed.
    changed: Option<Pages>,
}

pub struct ShadowCascades {
    pub maps: Texture,
    pub sampler: wgpu::Sampler,
    pub hiz: HiZ,
    pub clear: RasterPipeline,
    cascades: Vec<Cascade>,
    /// Set when a single cascade is fitted round one plant.
    fixed_centre: Option<Vec3>,
    sways: bool,
}

impl ShadowCascades {
    /// With `fitted_to`, there is one cascade, which holds that hull.
    pub fn new(
        gpu: &Gpu,
        globals_layout: &Layout,
        preset: &Preset,
        enabled: bool,
        fitted_to: Option<&Hull>,
    ) -> Self {
        let (radii, side) = match fitted_to {
            _ if !enabled => (Vec::new(), 1),
            Some(hull) => (vec![1.15 * hull.radius().hypot(hull.half_height())], FITTED_SIDE),
            None => (preset.cascade_radii_m.to_vec(), preset.shadow_side),
        };
        let shape = TextureShape {
            layers: Some(radii.len().max(1) as u32),
            ..TextureShape::flat(UVec2::splat(side), wgpu::TextureFormat::Depth32Float)
        };
        // A fitted map is read past its edges too, where it must not repeat.
        let edges =
            if fitted_to.is_some() { wgpu::AddressMode::ClampToEdge } else { wgpu::AddressMode::Repeat };
        let clear = Raster {
            depth: Some((wgpu::CompareFunction::Always, true)),
            ..Raster::new(shaders::CLEAR_DEPTH, &[globals_layout], &[])
        };
        Self {
            maps: gpu.texture("shadow maps", shape, wgpu::TextureUsages::RENDER_ATTACHMENT),
            sampler: gpu.comparison_sampler(edges, wgpu::CompareFunction::GreaterEqual),
            hiz: HiZ::new(gpu, shape.size),
            clear: clear.build(gpu),
            cascades: radii
                .into_iter()
                .map(|radius_m| Cascade { radius_m, contents: None, changed: None })
                .collect(),
            fixed_centre: fitted_to.map(|hull| hull.centre),
            sways: preset.redraws_shadows || fitted_to.is_some(),
        }
    }

    /// Makes the next frame redraw every cascade.
    pub fn invalidate(&mut self) {
        self.cascades.iter_mut().for_each(|cascade| cascade.contents = None);
    }

    /// Has the next frame redraw the shadows of these balls. Each is a centre and a radius.
    pub fn mark_changed(&mut self, balls: &[(Vec3, f32)]) {
        for index in 0..self.cascades.len() {
            let Cascade { radius_m, contents: Some(contents), changed } = self.cascades[index] else {
                continue;
            };
            let (to_pages, per_m) =
                (self.pages_from_world(index, contents.toward_sun), PAGES as f32 / (2.0 * radius_m));
            let pages = balls.iter().filter_map(|&(centre, radius_m)| {
                contents.clipmap.pages_round(to_pages.transform_point3(centre).xy(), radius_m * per_m)
            });
            self.cascades[index].changed = pages.chain(changed).reduce(Pages::union);
        }
    }

    /// How far from the eye a cascade is read.
    fn reach_m(&self, index: usize) -> f32 {
        match self.fixed_centre {
            Some(_) => f32::MAX,
            None => 2.0 * self.cascades[index].radius_m * REACH_PAGES / PAGES as f32,
        }
    }

    /// Shadows lie below the treetops, so from high enough above those, every one is beyond the cascades.
    pub fn are_read(&self, clearance_m: f32) -> bool {
        self.cascades.len().checked_sub(1).is_some_and(|last| clearance_m < self.reach_m(last))
    }

    /// X and Y are in this cascade's pages, with Y down. Z is in metres toward the sun.
    fn pages_from_world(&self, index: usize, toward_sun: Vec3) -> Mat4 {
        let up = if toward_sun.y.abs() < 0.99 { Vec3::Y } else { Vec3::Z };
        let per_m = PAGES as f32 / (2.0 * self.cascades[index].radius_m);
        Mat4::from_scale(Vec3::new(per_m, -per_m, 1.0))
            * view::look_to_mat4(self.fixed_centre.unwrap_or_default(), -toward_sun, up)
    }

    /// The eye's place in pages, and the contents of a cascade that was drawn afresh for it.
    fn wanted(&self, index: usize, inputs: &ShadowInputs) -> (Vec2, Contents) {
        let eye = self.fixed_centre.unwrap_or(inputs.eye.clamp_length_max(FARTHEST_EYE_M));
        let eye = self.pages_from_world(index, inputs.toward_sun).transform_point3(eye);
        let step = (eye.z / DEPTH_STEP_M).round() as i32;
        let is_read = self.are_read(inputs.clearance_m);
        let contents = Contents {
            toward_sun: inputs.toward_sun,
            sway_s: (self.sways && index == 0 && inputs.wind.strength > 0.0).then_some(inputs.time_s),
            clipmap: Clipmap::centred_on(eye.xy()),
            datum: step,
            casters: (step, is_read.then_some(inputs.revision)),
            oldest_step: step,
            is_fresh: true,
        };
        (eye.xy(), contents)
    }

    /// Takes a rectangle of pages to texture coordinates from 0 to 1, and Z to depth.
    fn projection(&self, index: usize, contents: &Contents, pages: Pages) -> Mat4 {
        let range_m = DEPTH_RANGE_IN_RADII * self.cascades[index].radius_m;
        let low = pages.low.as_vec2().extend(contents.datum as f32 * DEPTH_STEP_M - range_m / 2.0);
        Mat4::from_scale(pages.size.as_vec2().extend(range_m).recip())
            * Mat4::from_translation(-low)
            * self.pages_from_world(index, contents.toward_sun)
    }

    fn tile(
        &self,
        index: usize,
        contents: &Contents,
        (pages, start): (Pages, IVec2),
        inputs: &ShadowInputs,
    ) -> ShadowTile {
        let (radius_m, page_px) = (self.cascades[index].radius_m, self.maps.shape.size.x as i32 / PAGES);
        let clip_from_texture =
            Mat4::from_translation(Vec3::new(-1.0, 1.0, 0.0)) * Mat4::from_scale(Vec3::new(2.0, -2.0, 1.0));
        let clip_from_world = clip_from_texture * self.projection(index, contents, pages);

        // Only casters near the eye's depth are drawn, with room for the eye to move.
        let centre = self.fixed_centre.unwrap_or_default()
            + contents.toward_sun * contents.casters.0 as f32 * DEPTH_STEP_M;
        let (before_m, behind_m) =
            (radius_m + CASTER_REACH_M, radius_m + DEPTH_LAG_STEPS[1] as f32 * DEPTH_STEP_M);
        let mut planes = planes_of(clip_from_world);
        planes[4] = (-contents.toward_sun).extend(contents.toward_sun.dot(centre) + before_m);
        planes[5] = contents.toward_sun.extend(behind_m - contents.toward_sun.dot(centre));
        let view = View {
            clip_from_local: clip_from_world,
            planes,
            eye: centre + contents.toward_sun * before_m,
            px_per_m: self.maps.shape.size.x as f32 / (2.0 * radius_m),
            forward: -contents.toward_sun,
            is_parallel: 1,
            depth_scale: 1.0 / (DEPTH_RANGE_IN_RADII * radius_m),
            wind: contents.sway_s.map_or(0.0, |_| inputs.wind.strength),
            wind_direction: inputs.wind.direction,
            lod_bias: CASTER_LOD_BIAS,
            size: (pages.size * page_px).as_vec2(),
            dither_origin: ((pages.low - start) * page_px).as_vec2(),
            ..View::default()
        };
        ShadowTile {
            cascade: index,
            origin: (start * page_px).as_uvec2(),
            view,
            is_empty: contents.casters.1.is_none(),
        }
    }

    fn tiles(
        &self,
        index: usize,
        contents: &Contents,
        strip: Pages,
        inputs: &ShadowInputs,
    ) -> Vec<ShadowTile> {
        contents.clipmap.pieces(strip).map(|piece| self.tile(index, contents, piece, inputs)).collect()
    }

    /// The view of each whole cascade, as it would be drawn afresh.
    pub fn whole_views(&self, inputs: &ShadowInputs) -> Vec<View> {
        let whole = |index: usize| {
            let (_, contents) = self.wanted(index, inputs);
            self.tile(index, &contents, (contents.clipmap.square(), IVec2::ZERO), inputs).view
        };
        (0..self.cascades.len()).map(whole).collect()
    }

    /// Returns what to draw now, and counts it as drawn. Work that can wait is done a strip a frame, to
    /// avoid a hitch. With `exactly`, the maps come out the same whatever earlier frames left in them.
    pub fn take_stale(&mut self, inputs: &ShadowInputs, exactly: bool) -> Vec<ShadowTile> {
        let (mut redrawn, mut tiles, mut waiting) = (Vec::new(), Vec::new(), Vec::new());
        for index in 0..self.cascades.len() {
            let (eye, wanted) = self.wanted(index, inputs);
            let (step, range_m) = (wanted.datum, DEPTH_RANGE_IN_RADII * self.cascades[index].radius_m);
            let still_serves = |drawn: &Contents| {
                (drawn.toward_sun, drawn.sway_s) == (wanted.toward_sun, wanted.sway_s)
                    && drawn.clipmap.lag(eye) < PAGES as f32 / 3.0
                    && drawn.oldest_step.abs_diff(step) <= DEPTH_LAG_STEPS[1]
                    && drawn.datum.abs_diff(step) as f32 * DEPTH_STEP_M < 0.4 * range_m
            };
            let kept = self.cascades[index]
                .contents
                .filter(|drawn| if exactly { *drawn == wanted } else { still_serves(drawn) });
            let mut contents = kept.unwrap_or_else(|| {
                tiles.extend(self.tiles(index, &wanted, wanted.clipmap.square(), inputs));
                wanted
            });
            match self.cascades[index].changed.take().filter(|_| kept.is_some()) {
                Some(pages) if index == 0 || pages.size.element_product() <= MOST_PAGES_AT_ONCE => {
                    redrawn.extend(self.tiles(index, &contents, pages, inputs));
                }
                Some(_) => contents.clipmap.start_refresh(),
                None => {}
            }
            if !contents.clipmap.is_refreshing() {
                contents.oldest_step = contents.casters.0;
                if contents.casters.1 != wanted.casters.1
                    || contents.casters.0.abs_diff(step) >= DEPTH_LAG_STEPS[0]
                {
                    (contents.casters, contents.is_fresh) = (wanted.casters, false);
                    contents.clipmap.start_refresh();
                }
            }
            // A cascade that has fallen far behind catches up all the way.
            let must_scroll = contents.clipmap.must_scroll(eye);
            while must_scroll && contents.clipmap.should_scroll(eye) {
                let strip = contents.clipmap.scroll(eye);
                contents.is_fresh = false;
                tiles.extend(self.tiles(index, &contents, strip, inputs));
            }
            if contents.clipmap.should_scroll(eye) || contents.clipmap.is_refreshing() {
                let drift = contents.oldest_step.abs_diff(step) as f32;
                waiting.push((index, eye, contents.clipmap.lag(eye).max(0.35 * drift)));
            }
            self.cascades[index].contents = Some(contents);
        }

        let most_urgent = waiting.into_iter().max_by(|a, b| a.2.total_cmp(&b.2)).filter(|_| tiles.is_empty());
        if let Some((index, eye, _)) = most_urgent
            && let Some(mut contents) = self.cascades[index].contents
        {
            let clipmap = &mut contents.clipmap;
            let strip = if clipmap.should_scroll(eye) { clipmap.scroll(eye) } else { clipmap.refresh() };
            tiles.extend(self.tiles(index, &contents, strip, inputs));
            self.cascades[index].contents = Some(Contents { is_fresh: false, ..contents });
        }
        // A strip that has scrolled in must be drawn last, over the pages that it replaces.
        redrawn.extend(tiles);
        redrawn
    }

    /// Fills in the shadow fields of the frame's uniform.
    pub fn describe(&self, frame: &mut Frame, eye: Vec3) {
        frame.cascade_centre = self.fixed_centre.unwrap_or(eye);
        frame.leaf_shade_m = match self.cascades.first().filter(|_| self.fixed_centre.is_some()) {
            Some(cascade) => LEAF_SHADE_IN_RADII * cascade.radius_m,
            None => LEAF_SHADE_M,
        };
        frame.shadow_shift = f32::from(!self.sways);
        frame.shadow_strength = f32::from(!self.cascades.is_empty());
        for slot in 0..CASCADES {
            let index = slot.min(self.cascades.len().saturating_sub(1));
            let Some(&Cascade { radius_m, contents: Some(contents), .. }) = self.cascades.get(index) else {
                return;
            };
            let texture = Pages { low: contents.clipmap.anchor, size: IVec2::splat(PAGES) };
            frame.shadow_from_world[slot] = self.projection(index, &contents, texture);
            frame.cascade_texel_m[slot] = 2.0 * radius_m / self.maps.shape.size.x as f32;
            frame.cascade_reach_m[slot] = self.reach_m(index);
        }
    }
}
