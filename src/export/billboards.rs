//! Fixed quads that show baked tiles, fitted to the area and brightness of the full mesh.

use std::f32::consts::PI;
use std::sync::Arc;

use glam::{UVec2, Vec3, Vec4};
use image::{GrayImage, RgbaImage};

use super::appearance::Meter;
use super::cutout;
use super::model::{Corner, Material, Primitive};
use super::source::Source;
use crate::base::colour::{byte_from_unit, bytes_from_linear, linear_from_bytes};
use crate::base::error::{Error, Result};
use crate::gpu::{Recorder, Timing};
use crate::impostor::{Atlas, Bake, Baker, NormalDetail, Pictures, Sheet, Tile};
use crate::mesh::{Mesh, Mesher, Plan};
use crate::skeleton::{Bounds, Grouping};

/// A sheet up to this size is baked at twice its size and halved, which gives smoother edges.
const LARGEST_SUPERSAMPLED: u32 = 2048;
const CROSSED_QUADS: u32 = 3;
pub const CROSSED_TRIANGLES: u32 = 2 * CROSSED_QUADS;
const CROSSED_TILE: UVec2 = UVec2::new(168, 256);
/// Renderers disagree about normals that lean far from their surface, so they are drawn toward it.
const NORMAL_FLATTENING: f32 = 0.45;
const FITTING_ROUNDS: usize = 4;
const TOLERANCE: f32 = 0.01;
const SCALES: [f32; 2] = [0.8, 1.35];
const COVERAGE_SHARES: [f32; 2] = [0.2, 1.6];
const GAINS: [f32; 2] = [0.25, 2.0];

#[derive(Debug, Clone, Copy)]
pub struct Quad {
    /// Where it stands, and the texels that it shows. They may have been baked for another quad.
    pub view: Tile,
    /// Multiplies its colour.
    pub shade: Vec3,
    /// How freely its upper edge moves in the wind.
    pub flutter: f32,
}

/// How the quads are brought to the right area.
#[derive(Clone, Copy)]
pub enum Fit {
    /// For small cards, each with leaves of its own.
    Scale,
    /// For views of the same leaves from several sides, which together cover too much.
    Coverage,
}

pub struct Billboards {
    quads: Vec<Quad>,
    tiles: Vec<Tile>,
    colour: RgbaImage,
    normals: RgbaImage,
    translucency: f32,
}

impl Billboards {
    /// One quad for each tile, where that was baked.
    pub fn of_plan(source: &Source<'_>, sheet: Sheet, plan: &Plan) -> Result<Self> {
        let mut recorder = Recorder::new(source.gpu, Timing::Off);
        let mesh = Mesher::new(source.gpu).build(&mut recorder, &source.specimen, plan)?;
        recorder.submit();
        let quads = sheet.tiles.iter().map(|&view| Quad { view, shade: Vec3::ONE, flutter: 0.0 }).collect();
        Self::bake(source, sheet, mesh, quads)
    }

    /// Upright views of everything in one group, crossed like a star. A level one would show as a plate.
    pub fn crossed(source: &Source<'_>, grouping: &Grouping) -> Result<Self> {
        let specimen = &source.specimen;
        let simplification =
            crate::impostor::source_simplification(specimen, specimen.size_m() / CROSSED_TILE.y as f32);
        // They cross at the foot, so that the trunk is in one place in all of them.
        let axis = if specimen.bounds.with(Vec3::ZERO).size().length() < 1.2 * specimen.bounds.size().length()
        {
            Vec3::ZERO
        } else {
            specimen.bounds.centre().with_y(0.0)
        };
        let tile = |number: u32| {
            let turn = glam::Quat::from_rotation_y(PI * number as f32 / CROSSED_QUADS as f32);
            let mut bounds = Bounds::default();
            specimen.visit_extremes(grouping, simplification, |_, point, radius| {
                bounds = bounds.with_ball(turn.inverse() * (point - axis), radius);
            });
            let depth_m = bounds.min.z.abs().max(bounds.max.z);
            let half = (0.51 * bounds.size()).with_z(depth_m).max(Vec3::splat(0.005 * specimen.size_m()));
            Tile {
                part: 0,
                centre: axis + turn * bounds.centre().with_z(0.0),
                axes: [0, 1, 2].map(|n| turn * Vec3::AXES[n] * half[n]),
                size: CROSSED_TILE,
                origin: UVec2::X * number * CROSSED_TILE,
            }
        };
        let plan = Plan::new(specimen, grouping, simplification);
        let tiles = (0..CROSSED_QUADS).filter(|_| plan.index_count > 0).map(tile).collect();
        let size = (CROSSED_TILE * UVec2::new(CROSSED_QUADS, 1)).map(u32::next_power_of_two);
        Self::of_plan(source, Sheet { tiles, size, mips: 1, cards: Vec::new() }, &plan)
    }

    pub fn bake(source: &Source<'_>, sheet: Sheet, mesh: Mesh, quads: Vec<Quad>) -> Result<Self> {
        let (gpu, size) = (source.gpu, sheet.size);
        let mip = u32::from(size.max_element() <= LARGEST_SUPERSAMPLED);
        let enlarged = |&tile: &Tile| Tile { size: tile.size << mip, origin: tile.origin << mip, ..tile };
        let baked = Sheet {
            tiles: sheet.tiles.iter().map(enlarged).collect(),
            size: size << mip,
            mips: mip + 1,
            ..sheet
        };
        let (mut atlas, mut recorder) =
            (Atlas::new(gpu, baked.size.x, u64::MAX, NormalDetail::Full), Recorder::new(gpu, Timing::Off));
        let region = atlas.allocate(&mut recorder, baked.size).ok_or_else(|| {
            Error::Limit(format!("a texture of {} by {} is too large for this GPU", size.x, size.y))
        })?;
        Baker::new(gpu).finish(
            &mut recorder,
            &mut Bake::new(baked, mesh, region.origin),
            source.materials,
            &atlas,
        );
        recorder.submit();

        let mut pictures = atlas.read(gpu, mip)?.cropped(size);
        cutout::dilate_fully(&mut pictures);
        let Pictures { colour, normal: mut normals, .. } = pictures;
        for texel in normals.pixels_mut() {
            // A mean of normals is short, and engines expect a unit vector.
            let mean = Vec4::from(texel.0.map(f32::from)).truncate() / 127.5 - 1.0;
            texel.0 = (0.5 + 0.5 * (mean + NORMAL_FLATTENING * Vec3::Z).normalize_or(Vec3::Z))
                .extend(1.0)
                .to_array()
                .map(byte_from_unit);
        }
        Ok(Self { quads, tiles: sheet.tiles, colour, normals, translucency: source.specimen.translucency() })
    }

    /// Adds the quads to a level's other primitives.
    pub fn join(self, mut level: Vec<Primitive>, meter: &Meter, fit: Fit) -> Vec<Primitive> {
        let Self { quads, tiles, colour, normals, translucency } = self;
        if quads.is_empty() {
            return level;
        }
        let size = UVec2::from(colour.dimensions());
        let coverage = GrayImage::from_fn(size.x, size.y, |x, y| [colour[(x, y)][3]].into());
        let material = Material {
            texture: Some(colour),
            normals: Some(normals),
            cutoff: Some(0.5),
            is_double_sided: true,
            translucency,
            ..Material::default()
        };
        let triangles = (0..quads.len() as u32)
            .flat_map(|quad| [[0, 2, 3], [0, 3, 1]].map(|it| it.map(|n| 4 * quad + n)));
        let last = level.len();
        level.push(Primitive {
            material: material.into(),
            corners: corners(&quads, size, 1.0),
            triangles: triangles.collect(),
        });
        let sharpen = |cards: &mut Primitive, share: f32| {
            cutout::sharpen(texture_of(cards), &coverage, &tiles, share);
        };
        sharpen(&mut level[last], 1.0);

        let mut amount = 1.0;
        for _ in 0..FITTING_ROUNDS {
            let shortfall = meter.reference.area / meter.area(&level);
            if !shortfall.is_finite() || (shortfall - 1.0).abs() < TOLERANCE {
                break;
            }
            // Quads overlap, so the area follows each of these more slowly than it would for one alone.
            match fit {
                Fit::Scale => {
                    amount = (amount * shortfall).clamp(SCALES[0], SCALES[1]);
                    level[last].corners = corners(&quads, size, amount);
                }
                Fit::Coverage => {
                    amount = (amount * shortfall.powf(1.5)).clamp(COVERAGE_SHARES[0], COVERAGE_SHARES[1]);
                    sharpen(&mut level[last], amount);
                }
            }
        }

        let seen = meter.appearance(&level);
        let gain = 1.0 + (meter.reference.brightness - seen.brightness) / seen.brightness_per_gain.max(1e-6);
        let colour = brighten(texture_of(&mut level[last]), gain.clamp(GAINS[0], GAINS[1]));
        let cutoff = cutout::cutoff_for(texture_of(&mut level[last]));
        let material = Arc::make_mut(&mut level[last].material);
        (material.colour, material.cutoff) = (colour, Some(cutoff));
        level
    }
}

fn texture_of(cards: &mut Primitive) -> &mut RgbaImage {
    Arc::make_mut(&mut cards.material).texture.get_or_insert_default()
}

fn corners(quads: &[Quad], sheet_size: UVec2, scale: f32) -> Vec<Corner> {
    let corners = |&Quad { view, shade, flutter }: &Quad| {
        [UVec2::ZERO, UVec2::X, UVec2::Y, UVec2::ONE].map(|place| {
            let side = scale * (2.0 * place.as_vec2() - 1.0);
            Corner {
                position: view.centre + side.x * view.axes[0] - side.y * view.axes[1],
                normal: view.axes[2].normalize_or(Vec3::Y),
                uv: (view.origin + place * view.size).as_vec2() / sheet_size.as_vec2(),
                shade,
                flutter: if place.y == 0 { flutter } else { 0.0 },
            }
        })
    };
    quads.iter().flat_map(corners).collect()
}

/// Returns the new mean colour.
fn brighten(picture: &mut RgbaImage, gain: f32) -> Vec3 {
    let linear: [f32; 256] =
        std::array::from_fn(|byte| (gain * linear_from_bytes([byte as u8; 3]).x).min(1.0));
    let encoded = linear.map(|light| bytes_from_linear(Vec3::splat(light))[0]);
    let mut sum = glam::DVec4::ZERO;
    for texel in picture.pixels_mut() {
        let [red, green, blue, _] = texel.0.map(usize::from);
        sum += Vec4::new(linear[red], linear[green], linear[blue], 1.0).as_dvec4() * f64::from(texel[3]);
        texel.0 = [encoded[red], encoded[green], encoded[blue], texel[3]];
    }
    (sum.truncate() / sum.w.max(1.0)).as_vec3()
}
