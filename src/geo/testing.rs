//! Writes small GeoTIFFs for the tests.

use std::path::Path;

use tiff::encoder::colortype::ColorType;
use tiff::encoder::{Compression, TiffEncoder, TiffValue};
use tiff::tags::Tag;

/// The keys for UTM zone 33 north, for longitude and latitude, and for a grid in US feet.
pub const UTM: &[[u16; 2]] = &[[1024, 1], [3072, 32633]];
pub const DEGREES: &[[u16; 2]] = &[[1024, 2], [2048, 4326]];
pub const FEET: &[[u16; 2]] = &[[1024, 1], [3072, 2927]];

#[derive(Clone, Copy)]
pub struct GeoTiff<'a> {
    pub size: [u32; 2],
    pub north_west: [f64; 2],
    pub pixel: f64,
    pub keys: &'a [[u16; 2]],
    pub no_data: Option<&'a str>,
    pub metadata: Option<&'a str>,
    pub compression: Compression,
}

impl Default for GeoTiff<'_> {
    /// 400 by 200 m.
    fn default() -> Self {
        let (no_data, metadata, compression) = Default::default();
        Self {
            size: [40, 20],
            north_west: [500_000.0, 5_200_000.0],
            pixel: 10.0,
            keys: UTM,
            no_data,
            metadata,
            compression,
        }
    }
}

impl GeoTiff<'_> {
    /// `value` gives each pixel's channels from its column and row.
    pub fn write<C: ColorType, const N: usize>(&self, path: &Path, value: impl Fn(u32, u32) -> [C::Inner; N])
    where
        [C::Inner]: TiffValue,
    {
        let ([width, height], [west, north]) = (self.size, self.north_west);
        let mut file = TiffEncoder::new(std::fs::File::create(path).unwrap())
            .unwrap()
            .with_compression(self.compression);
        let mut image = file.new_image::<C>(width, height).unwrap();
        let entries = self.keys.iter().flat_map(|&[key, value]| [key, 0, 1, value]);
        let keys: Vec<u16> = [1, 1, 0, self.keys.len() as u16].into_iter().chain(entries).collect();
        let tags = image.encoder();
        tags.write_tag(Tag::ModelPixelScaleTag, &[self.pixel, self.pixel, 0.0][..]).unwrap();
        tags.write_tag(Tag::ModelTiepointTag, &[0.0, 0.0, 0.0, west, north, 0.0][..]).unwrap();
        tags.write_tag(Tag::GeoKeyDirectoryTag, &keys[..]).unwrap();
        for (tag, text) in [(Tag::GdalNodata, self.no_data), (Tag::Unknown(42112), self.metadata)] {
            text.into_iter().for_each(|text| tags.write_tag(tag, text).unwrap());
        }
        let values: Vec<_> =
            (0..width * height).flat_map(|index| value(index % width, index / width)).collect();
        image.write_data(&values).unwrap();
    }
}
