//! Prepares baked pictures for other engines, which test alpha against a cutoff and make their own mips.

use glam::{UVec2, Vec4};
use image::{GrayImage, RgbaImage};

use crate::base::platform::checkpoint;
use crate::base::random::Key;
use crate::impostor::{Pictures, Tile};

/// Alpha goes from 0 to 1 over this much of the baked coverage, which leaves an edge just soft enough
/// to magnify smoothly.
const RAMP: f32 = 0.3;
/// Without noise, an even haze of needles would turn wholly solid or wholly clear.
const NOISE: f32 = 0.25;
/// The mip at which the cutoff keeps the area. By then a coarser level should have taken over.
const CUTOFF_MIP: u32 = 3;
const CUTOFFS: [f32; 2] = [0.2, 0.5];

/// Gives every empty texel the colour, normal and depth of the covered ones round it, so that mips made
/// without regard to alpha do not darken. The baker fills only the nearest ring.
pub fn dilate_fully(Pictures { colour, normal, foliage }: &mut Pictures) {
    let weights: Vec<Option<f32>> =
        colour.pixels().map(|texel| (texel.0 != [0; 4]).then(|| f32::from(texel[3]))).collect();
    // Squaring is near enough to sRGB's curve for a mean.
    pull_push(colour, &weights, |texel| texel * texel, |mean| mean.map(f32::sqrt).with_w(0.0));
    [normal, foliage].into_iter().for_each(|picture| pull_push(picture, &weights, |it| it, |it| it));
}

/// Gortler's pull-push: each texel with no weight takes the mean of the smallest block round it that has any.
fn pull_push(
    picture: &mut RgbaImage,
    weights: &[Option<f32>],
    decode: fn(Vec4) -> Vec4,
    encode: fn(Vec4) -> Vec4,
) {
    let size = UVec2::from(picture.dimensions());
    let mut levels: Vec<(UVec2, Vec<(Vec4, f32)>)> = Vec::new();
    let block = |size: UVec2, place: UVec2| (place.y / 2 * size.x + place.x / 2) as usize;
    let rows = |size: UVec2| (0..size.y).inspect(|_| checkpoint());
    let places = |size: UVec2| rows(size).flat_map(move |y| (0..size.x).map(move |x| UVec2::new(x, y)));
    let pull = |size: UVec2, finer: &mut dyn Iterator<Item = (Vec4, f32)>| {
        let half = (size + 1) / 2;
        let mut sums = vec![(Vec4::ZERO, 0.0); half.element_product() as usize];
        for (place, (sum, weight)) in places(size).zip(finer) {
            let total = &mut sums[block(half, place)];
            *total = (total.0 + sum, total.1 + weight);
        }
        (half, sums)
    };
    let weighted = |(texel, weight): (&image::Rgba<u8>, &Option<f32>)| {
        let weight = weight.unwrap_or(0.0);
        (weight * decode(texel.0.map(f32::from).into()), weight)
    };
    levels.push(pull(size, &mut picture.pixels().zip(weights).map(weighted)));
    while let Some((size, sums)) = levels.last().filter(|(size, _)| *size != UVec2::ONE) {
        levels.push(pull(*size, &mut sums.iter().copied()));
    }

    let push = |(coarse_size, coarse): (UVec2, Vec<(Vec4, f32)>),
                (size, mut sums): (UVec2, Vec<(Vec4, f32)>)| {
        for (place, sum) in places(size).zip(&mut sums).filter(|(_, sum)| sum.1 == 0.0) {
            *sum = coarse[block(coarse_size, place)];
        }
        (size, sums)
    };
    let Some((half, sums)) = levels.into_iter().rev().reduce(push) else { return };
    for ((place, texel), _) in places(size).zip(picture.pixels_mut()).zip(weights).filter(|it| it.1.is_none())
    {
        let (sum, weight) = sums[block(half, place)];
        if weight > 0.0 {
            texel.0 = (encode(sum / weight) + 0.5).to_array().map(|part| part as u8);
        }
    }
}

/// Writes an alpha that is nearly all 0 or 1, so that it covers the same area whether an engine tests or
/// blends it. Each tile keeps `share` times its baked coverage.
pub fn sharpen(picture: &mut RgbaImage, coverage: &GrayImage, tiles: &[Tile], share: f32) {
    for &Tile { origin, size, .. } in tiles {
        let places = (0..size.y).flat_map(|y| (0..size.x).map(move |x| (origin.x + x, origin.y + y)));
        let covered = || places.clone().filter(|&place| coverage[place][0] > 0);
        let score = |place: (u32, u32)| {
            let noise = Key::default().cell(place.0 as i32, place.1 as i32).unit();
            ((f32::from(coverage[place][0]) + 255.0 * NOISE * noise) / (1.0 + NOISE)) as u8
        };
        let (mut counts, mut wanted) = ([0.0; 256], 0.0);
        for place in covered() {
            counts[usize::from(score(place))] += 1.0;
            wanted += share * f32::from(coverage[place][0]) / 255.0;
        }
        let alpha =
            |score: u8, threshold: f32| ((f32::from(score) / 255.0 - threshold) / RAMP + 0.5).clamp(0.0, 1.0);
        let area = |threshold| {
            (0..=255).zip(counts).map(|(score, count)| count * alpha(score, threshold)).sum::<f32>()
        };
        let threshold =
            crate::base::math::least_where([-RAMP, 1.0 + RAMP], |threshold| area(threshold) <= wanted);
        covered().for_each(|place| picture[place][3] = (255.0 * alpha(score(place), threshold) + 0.5) as u8);
    }
}

/// The cutoff at which a plain mip still covers the picture's area.
pub fn cutoff_for(picture: &RgbaImage) -> f32 {
    let blocks = UVec2::from(picture.dimensions()).map(|side| side.div_ceil(1 << CUTOFF_MIP));
    let mut alphas = vec![0.0; blocks.element_product() as usize];
    for (x, y, texel) in picture.enumerate_pixels() {
        alphas[((y >> CUTOFF_MIP) * blocks.x + (x >> CUTOFF_MIP)) as usize] +=
            f32::from(texel[3]) / 255.0 / (1 << (2 * CUTOFF_MIP)) as f32;
    }
    let covered = (alphas.iter().sum::<f32>() as usize).min(alphas.len() - 1);
    alphas.select_nth_unstable_by(covered, |a, b| b.total_cmp(a)).1.clamp(CUTOFFS[0], CUTOFFS[1])
}
