//! Measures of how pictures differ, for the tests and the benches.

use image::{GrayImage, ImageBuffer, Luma, RgbaImage};

/// The FLIP error of each pixel (Andersson et al., 2020): 0 where a viewer sees no difference, up to 1.
pub fn flip_errors(reference: &RgbaImage, other: &RgbaImage) -> ImageBuffer<Luma<f32>, Vec<f32>> {
    let (width, height) = reference.dimensions();
    let [reference, other] = [reference, other].map(|picture| {
        let rgb = picture.pixels().flat_map(|pixel| pixel.0.into_iter().take(3)).collect();
        flip_rs::RgbImage::<u8>::new(picture.width() as usize, picture.height() as usize, rgb).unwrap()
    });
    let errors = flip_rs::ldr_flip(&reference, &other, flip_rs::DEFAULT_PPD).unwrap().into_pixels();
    ImageBuffer::from_raw(width, height, errors).unwrap()
}

pub fn mean_flip(reference: &RgbaImage, other: &RgbaImage) -> f32 {
    let errors = flip_errors(reference, other);
    errors.iter().sum::<f32>() / errors.len() as f32
}

/// The mean absolute difference in grey, from 0 to 255, between a pixel and its right and lower
/// neighbours. Blur lowers it.
pub fn edge_detail(picture: &RgbaImage) -> f32 {
    let grey: GrayImage = image::imageops::grayscale(picture);
    let (mut sum, mut count) = (0u64, 0u64);
    for (x, y, pixel) in grey.enumerate_pixels() {
        for neighbour in
            [grey.get_pixel_checked(x + 1, y), grey.get_pixel_checked(x, y + 1)].into_iter().flatten()
        {
            sum += u64::from(pixel[0].abs_diff(neighbour[0]));
            count += 1;
        }
    }
    sum as f32 / count as f32
}
