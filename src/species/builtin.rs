//! The species that are embedded in the program.

use super::Debris;
use crate::base::source::Source;

macro_rules! embed {
    ($($name:literal . $extension:literal),+ $(,)?) => {
        &[$(($name, $extension, include_str!(concat!("../../assets/plants/", $name, ".", $extension)))),+]
    };
}

const PLANTS: &[(&str, &str, &str)] = embed![
    "apple"."lsys", "aspen"."tree", "beech"."tree", "birch"."tree", "bush"."lsys", "capsella"."lsys",
    "fern"."lsys", "fir"."tree", "hazel"."lsys", "honda"."lsys", "larch"."tree", "maple"."lsys", "oak"."tree",
    "palm"."lsys", "pine"."tree", "spruce"."tree", "tupelo"."tree", "willow"."tree",
];

/// Release 0.1 took these names for those of files, so a file that has one is still opened.
pub fn yields_to_file(name: &str) -> bool {
    ["beech", "fir", "larch"].contains(&name) || Debris::named(name).is_some()
}

pub fn names() -> impl Iterator<Item = &'static str> + Clone {
    PLANTS.iter().map(|plant| plant.0)
}

pub fn source(name: &str) -> Option<Source> {
    if Debris::named(name).is_some() {
        return Some(Source::new(name, ""));
    }
    let (name, extension, text) = PLANTS.iter().find(|plant| plant.0 == name)?;
    Some(Source::new(format!("{name}.{extension}"), *text))
}
