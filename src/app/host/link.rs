//! The part of the page's address after `#`, which says what to show. It is never sent to a server.

use std::fmt::{self, Display};
use std::str::FromStr;

use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use glam::Vec3;
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};

use crate::base::error::{Error, Result, check_range, suggest};
use crate::base::source::MAX_TEXT_BYTES;
use crate::render::Quality;
use crate::species::{Form, Season};
use crate::world::Camera;

const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'-').remove(b'.').remove(b'_').remove(b',');
const KEYS: [&str; 11] =
    ["scene", "plant", "seed", "season", "form", "steps", "age", "hour", "quality", "camera", "text"];
const FARTHEST_M: f32 = 1e6;

/// With a `plant` it opens the studio, and otherwise a flight.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Link {
    pub scene: Option<String>,
    /// A built-in plant, or the file name that goes with `text`.
    pub plant: Option<String>,
    pub seed: Option<u64>,
    pub season: Option<Season>,
    pub form: Option<Form>,
    pub steps: Option<u32>,
    pub age: Option<f32>,
    pub hour: Option<f32>,
    pub quality: Option<Quality>,
    pub camera: Option<Viewpoint>,
    pub text: Option<String>,
}

#[derive(Debug, Clone, PartialEq)]
pub enum Viewpoint {
    Named(String),
    Placed(Camera),
}

impl FromStr for Viewpoint {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        if !text.contains(',') {
            return Ok(Self::Named(text.into()));
        }
        let numbers: Result<Vec<f32>, _> = text.split(',').map(str::parse).collect();
        let Ok(&[x, y, z, heading_deg, pitch_deg, fov_deg]) = numbers.as_deref() else {
            return Err(Error::Invalid("it takes a name, or x, y, z, heading, pitch and fov".into()));
        };
        [x, y, z].into_iter().try_for_each(|it| check_range("a coordinate", it, -FARTHEST_M..=FARTHEST_M))?;
        check_range("the heading", heading_deg, -360.0..=360.0)?;
        check_range("the pitch", pitch_deg, -90.0..=90.0)?;
        check_range("fov", fov_deg, 1.0..=150.0)?;
        let ((east, north), (rise, run)) =
            (heading_deg.to_radians().sin_cos(), pitch_deg.to_radians().sin_cos());
        let camera = Camera::looking_at(Vec3::ZERO, Vec3::new(east * run, rise, -north * run), fov_deg);
        Ok(Self::Placed(Camera { position: Vec3::new(x, y, z), ..camera }))
    }
}

impl Display for Viewpoint {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Named(name) => out.write_str(name),
            Self::Placed(Camera { position: Vec3 { x, y, z }, forward, fov_deg, .. }) => {
                let [heading, pitch] =
                    [forward.x.atan2(-forward.z), forward.y.clamp(-1.0, 1.0).asin()].map(f32::to_degrees);
                write!(out, "{x:.2},{y:.2},{z:.2},{heading:.2},{pitch:.2},{fov_deg}")
            }
        }
    }
}

fn pack(text: &str) -> String {
    URL_SAFE_NO_PAD.encode(miniz_oxide::deflate::compress_to_vec_zlib(text.as_bytes(), 9))
}

/// zlib's checksum tells a link that was cut short or mistyped.
fn unpack(packed: &str) -> Option<String> {
    let bytes = URL_SAFE_NO_PAD.decode(packed).ok()?;
    String::from_utf8(miniz_oxide::inflate::decompress_to_vec_zlib_with_limit(&bytes, MAX_TEXT_BYTES).ok()?)
        .ok()
}

impl Link {
    fn set(&mut self, key: &str, value: &str) -> Result<(), String> {
        fn parsed<T: FromStr<Err: Display>>(value: &str) -> Result<Option<T>, String> {
            value.parse().map(Some).map_err(|error: T::Err| error.to_string())
        }
        let up_to = |most: f32| match parsed(value)? {
            Some(number) if (0.0..=most).contains(&number) => Ok(Some(number)),
            _ => Err(format!("it must be from 0 to {most}")),
        };
        match key {
            "scene" => self.scene = parsed(value)?,
            "plant" => self.plant = parsed(value)?,
            "seed" => self.seed = parsed(value)?,
            "season" => self.season = parsed(value)?,
            "form" => self.form = parsed(value)?,
            "steps" => self.steps = parsed(value)?,
            "age" => self.age = up_to(1e9)?,
            "hour" => self.hour = up_to(24.0)?,
            "quality" => self.quality = parsed(value)?,
            "camera" => self.camera = parsed(value)?,
            "text" => self.text = Some(unpack(value).ok_or("it is damaged; perhaps the link was cut short")?),
            _ => return Err(format!("there is no such key; {}", suggest(key, KEYS.into_iter()))),
        }
        Ok(())
    }
}

impl FromStr for Link {
    type Err = Error;

    fn from_str(fragment: &str) -> Result<Self> {
        let mut link = Self::default();
        for pair in fragment.trim_start_matches('#').split('&').filter(|pair| !pair.is_empty()) {
            let (key, value) = pair.split_once('=').unwrap_or((pair, ""));
            link.set(key, &percent_decode_str(value).decode_utf8_lossy())
                .map_err(|cause| Error::Invalid(format!("cannot use the link's `{key:.40}`: {cause}")))?;
        }
        let (stray, lacks) = match link.plant {
            Some(_) => (
                link.scene.is_some()
                    || link.camera.is_some()
                    || link.hour.is_some()
                    || link.quality.is_some(),
                "`scene`, `camera`, `hour` and `quality` are for a link with no `plant`",
            ),
            None => (
                link.text.is_some() || link.form.is_some() || link.steps.is_some() || link.age.is_some(),
                "`text`, `form`, `steps` and `age` are for a link with a `plant`",
            ),
        };
        if stray { Err(Error::Invalid(lacks.into())) } else { Ok(link) }
    }
}

impl Display for Link {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        fn word(value: impl fmt::Debug) -> String {
            format!("{value:?}").to_lowercase()
        }
        // In the order of `KEYS`.
        let values = [
            self.scene.clone(),
            self.plant.clone(),
            self.seed.map(word),
            self.season.map(|season| season.number().to_string()),
            self.form.map(word),
            self.steps.map(word),
            self.age.map(|age| age.to_string()),
            self.hour.map(|hour| hour.to_string()),
            self.quality.map(word),
            self.camera.as_ref().map(Viewpoint::to_string),
            self.text.as_deref().map(pack),
        ];
        let pair = |(key, value): (&str, Option<String>)| {
            Some(format!("{key}={}", utf8_percent_encode(&value?, ESCAPED)))
        };
        out.write_str(&KEYS.into_iter().zip(values).filter_map(pair).collect::<Vec<_>>().join("&"))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_plant_comes_back_from_its_link() {
        let link = Link {
            plant: Some("my tree & <b>=#.lsys".into()),
            text: Some("axiom: F[+F]  # δ = 25°\n".into()),
            seed: Some(u64::MAX),
            season: "autumn".parse().ok(),
            form: Some(Form::Dead),
            steps: Some(3),
            age: Some(1.5),
            ..Link::default()
        };
        assert_eq!(link.to_string().parse::<Link>().unwrap(), link);
    }

    /// Links that people have shared must go on opening. Python's `zlib` packed this text.
    #[test]
    fn the_spelling_is_fixed() {
        let flight = "scene=island&seed=7&hour=17.25&quality=low&camera=1.00,2.50,-3.00,90.00,-30.00,50";
        let link: Link = format!("#{flight}").parse().unwrap();
        let Some(Viewpoint::Placed(camera)) = link.camera else { panic!("{link:?}") };
        assert!(camera.forward.abs_diff_eq(Vec3::new(0.866, -0.5, 0.0), 1e-3), "{camera:?}");
        assert_eq!(link.to_string(), flight);
        assert_eq!("camera=air".parse::<Link>().unwrap().camera, Some(Viewpoint::Named("air".into())));
        assert_eq!(
            "plant=a.lsys&text=eJxLrMjMz7VScAMADeECvw".parse::<Link>().unwrap().text.unwrap(),
            "axiom: F"
        );
    }

    #[test]
    fn a_faulty_link_is_refused_with_its_cause() {
        let (whole, bomb) = (pack("axiom: F F F"), pack(&" ".repeat(MAX_TEXT_BYTES + 1)));
        for (link, cause) in [
            (&*format!("plant=a&text={}", &whole[..whole.len() - 4]), "cut short"),
            (&format!("plant=a&text={bomb}"), "damaged"),
            ("sede=1", "`seed`"),
            ("seed=-1", "`seed`"),
            ("hour=NaN", "0 to 24"),
            ("camera=1,2,3", "heading"),
            ("camera=inf,0,0,0,0,50", "coordinate"),
            ("plant=oak&camera=air", "no `plant`"),
            ("age=3", "with a `plant`"),
        ] {
            let error = link.parse::<Link>().unwrap_err().to_string();
            assert!(error.contains(cause), "{error}");
        }
    }
}
