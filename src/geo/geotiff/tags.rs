//! The tags that place a TIFF on the Earth (OGC GeoTIFF 1.1), and those that GDAL adds.

use glam::{DAffine2, DVec2};
use tiff_reader::Ifd;

use crate::geo::{Crs, FOOT_M, Placement, metres_per};

const PIXEL_SCALE_TAG: u16 = 33550;
const TIE_POINT_TAG: u16 = 33922;
const TRANSFORMATION_TAG: u16 = 34264;
const KEYS_TAG: u16 = 34735;
const KEY_NUMBERS_TAG: u16 = 34736;
const GDAL_METADATA_TAG: u16 = 42112;
const GDAL_NO_DATA_TAG: u16 = 42113;

const MODEL_KEY: u16 = 1024;
const RASTER_KEY: u16 = 1025;
const GEOGRAPHIC_CRS_KEY: u16 = 2048;
const PROJECTED_CRS_KEY: u16 = 3072;
const PROJECTION_KEY: u16 = 3074;
const METHOD_KEY: u16 = 3075;
const LINEAR_UNIT_KEY: u16 = 3076;
const VERTICAL_CRS_KEY: u16 = 4096;
const VERTICAL_UNIT_KEY: u16 = 4099;

const MODEL_IS_GEOGRAPHIC: u16 = 2;
const PIXEL_IS_POINT: u16 = 2;
/// The EPSG codes of the usual vertical systems in feet.
const HEIGHTS_IN_FEET: [u16; 7] = [5702, 5754, 6130, 6360, 8050, 8052, 8228];

pub struct GeoTags<'a>(&'a Ifd);

impl<'a> GeoTags<'a> {
    pub fn new(ifd: &'a Ifd) -> Self {
        Self(ifd)
    }

    fn numbers(&self, tag: u16) -> Vec<f64> {
        self.0.tag(tag).and_then(|tag| tag.value.as_f64_vec()).unwrap_or_default()
    }

    fn text(&self, tag: u16) -> Option<&'a str> {
        self.0.tag(tag)?.value.as_str()
    }

    /// A key's value, or for a key with a real number, that number's index.
    fn key(&self, key: u16) -> Option<u16> {
        let entries = self.0.tag(KEYS_TAG)?.value.as_u16_slice()?.as_chunks::<4>().0;
        entries.iter().skip(1).find(|entry| entry[0] == key).map(|entry| entry[3])
    }

    pub fn placement(&self) -> Option<Placement> {
        let [matrix, scale, tie] =
            [TRANSFORMATION_TAG, PIXEL_SCALE_TAG, TIE_POINT_TAG].map(|tag| self.numbers(tag));
        let map_from_pixel = match (&matrix[..], &scale[..], &tie[..]) {
            (&[a, b, _, x, c, d, _, y, ..], ..) => DAffine2::from_cols_array(&[a, c, b, d, x, y]),
            (_, &[width, height, ..], &[column, row, _, x, y, ..]) => {
                DAffine2::from_cols_array(&[width, 0.0, 0.0, -height, x - column * width, y + row * height])
            }
            (_, &[width, height, ..], _) => DAffine2::from_scale(DVec2::new(width, -height)),
            _ => return None,
        };
        let shift = if self.key(RASTER_KEY) == Some(PIXEL_IS_POINT) { -0.5 } else { 0.0 };
        let map_from_pixel = map_from_pixel * DAffine2::from_translation(DVec2::splat(shift));
        Some(Placement { map_from_pixel, crs: self.crs() })
    }

    fn crs(&self) -> Option<Crs> {
        let coded = |key: u16| Crs::from_epsg(self.key(key)?);
        if self.key(MODEL_KEY) == Some(MODEL_IS_GEOGRAPHIC) {
            return Some(coded(GEOGRAPHIC_CRS_KEY).filter(Crs::is_degrees).unwrap_or_else(Crs::degrees));
        }
        let unit = self.key(LINEAR_UNIT_KEY).and_then(metres_per_unit_code);
        // Some writers give the code of a grid in metres, and then say that they use feet.
        let has_unit =
            |crs: &Crs| unit.zip(crs.metres_per_unit).is_none_or(|(a, b)| (a / b - 1.0).abs() < 1e-3);
        let known = coded(PROJECTED_CRS_KEY).or_else(|| self.own_projection(unit.unwrap_or(1.0)));
        known.filter(has_unit).or(unit.map(Crs::local))
    }

    /// A projection that the file spells out, having no code for it.
    fn own_projection(&self, unit: f64) -> Option<Crs> {
        if let Some(code @ (16001..=16060 | 16101..=16160)) = self.key(PROJECTION_KEY) {
            return Crs::utm((code % 100).into(), code > 16100);
        }
        let method = match self.key(METHOD_KEY)? {
            1 => "tmerc",
            7 => "merc",
            8 | 9 => "lcc",
            10 => "laea",
            11 => "aea",
            _ => return None,
        };
        // Each parameter has a key for each kind of origin.
        let parameters: [(&str, &[u16]); 7] = [
            ("lat_1", &[3078]),
            ("lat_2", &[3079]),
            ("lon_0", &[3080, 3084, 3088]),
            ("lat_0", &[3081, 3085, 3089]),
            ("x_0", &[3082, 3086]),
            ("y_0", &[3083, 3087]),
            ("k_0", &[3092]),
        ];
        let numbers = self.numbers(KEY_NUMBERS_TAG);
        let given = parameters.iter().filter_map(|(name, keys)| {
            let value = keys.iter().find_map(|&key| numbers.get(usize::from(self.key(key)?)))?;
            Some((*name, *value))
        });
        Crs::from_parameters(method, given.collect(), unit)
    }

    pub fn no_data(&self) -> Option<f32> {
        self.text(GDAL_NO_DATA_TAG)?.trim_matches([' ', '\0']).parse().ok()
    }

    /// The text of GDAL's first `<Item>` with this role.
    fn metadata(&self, role: &str) -> Option<&'a str> {
        let (_, item) = self.text(GDAL_METADATA_TAG)?.split_once(&format!("role=\"{role}\""))?;
        Some(item.split_once('>')?.1.split('<').next()?.trim())
    }

    pub fn scale_and_offset(&self) -> Option<(f32, f32)> {
        let number =
            |role: &str, usual: f32| self.metadata(role).and_then(|it| it.parse().ok()).unwrap_or(usual);
        Some((number("scale", 1.0), number("offset", 0.0))).filter(|&both| both != (1.0, 0.0))
    }

    pub fn metres_per_value(&self) -> Option<f32> {
        let by_name = || metres_per(self.metadata("unittype")?.rsplit(['-', '_', ' ']).next()?);
        let by_system = || match self.key(VERTICAL_CRS_KEY)? {
            code if HEIGHTS_IN_FEET.contains(&code) => Some(FOOT_M),
            0 | 32767 => None,
            _ => Some(1.0),
        };
        let by_code = self.key(VERTICAL_UNIT_KEY).and_then(metres_per_unit_code);
        by_code.or_else(by_name).or_else(by_system).map(|metres| metres as f32)
    }
}

fn metres_per_unit_code(code: u16) -> Option<f64> {
    match code {
        9001 => Some(1.0),
        9002 => Some(FOOT_M),
        9003 => Some(1200.0 / 3937.0),
        9036 => Some(1000.0),
        1033 => Some(0.01),
        _ => None,
    }
}
