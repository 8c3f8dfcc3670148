//! `.prj` files, which name a map's coordinate system in well-known text (WKT) or in ArcInfo's older style.

use super::{Crs, metres_per};

/// A projection's name in WKT, and in PROJ.
const METHODS: [(&str, &str); 7] = [
    ("TRANSVERSE_MERCATOR", "tmerc"),
    ("LAMBERT_CONFORMAL_CONIC", "lcc"),
    ("LAMBERT_AZIMUTHAL_EQUAL_AREA", "laea"),
    ("ALBERS", "aea"),
    ("ALBERS_CONIC_EQUAL_AREA", "aea"),
    ("MERCATOR", "merc"),
    ("GAUSS_KRUGER", "tmerc"),
];
const PARAMETERS: [(&str, &str); 9] = [
    ("STANDARD_PARALLEL_1", "lat_1"),
    ("STANDARD_PARALLEL_2", "lat_2"),
    ("CENTRAL_MERIDIAN", "lon_0"),
    ("LONGITUDE_OF_CENTER", "lon_0"),
    ("LATITUDE_OF_ORIGIN", "lat_0"),
    ("LATITUDE_OF_CENTER", "lat_0"),
    ("FALSE_EASTING", "x_0"),
    ("FALSE_NORTHING", "y_0"),
    ("SCALE_FACTOR", "k_0"),
];

/// The system, and the length in metres of its unit of height if it has one.
pub fn parse(text: &str) -> (Crs, Option<f64>) {
    let text = text.trim().to_ascii_uppercase();
    if text.starts_with("PROJECTION") {
        return arc_info(&text);
    }
    let text = text.replace(|c: char| c == '"' || c.is_whitespace(), "");
    let vertical = [",VERTCS[", ",VERT_CS[", ",VERTCRS["].iter().find_map(|word| text.split_once(word));
    let (horizontal, vertical) = vertical.unwrap_or((&text, ""));
    (well_known_text(horizontal), unit_of(vertical))
}

fn after_last<'a>(text: &'a str, word: &str) -> Option<&'a str> {
    text.rsplit_once(word).map(|(_, rest)| rest)
}

/// One of the values that follow the word.
fn value<'a>(text: &'a str, word: &str, index: usize) -> Option<&'a str> {
    after_last(text, word)?.split([',', ']']).nth(index)
}

fn unit_of(text: &str) -> Option<f64> {
    value(text, "UNIT[", 1)?.parse().ok().filter(|unit: &f64| unit.is_normal() && *unit > 0.0)
}

fn well_known_text(text: &str) -> Crs {
    // The whole system's code closes the text. Earlier codes are those of its parts.
    let code = after_last(text, "[EPSG,").and_then(|rest| rest.strip_suffix("]]")?.parse().ok());
    let unit = unit_of(text).unwrap_or(1.0);
    code.and_then(Crs::from_epsg).or_else(|| projection(text, unit)).unwrap_or_else(|| {
        let is_projected = text.contains("PROJCS[") || text.contains("PROJCRS[");
        if text.contains("GEOG") && !is_projected { Crs::degrees() } else { Crs::local(unit) }
    })
}

fn projection(text: &str, unit: f64) -> Option<Crs> {
    // Datums on other ellipsoids lie hundreds of metres from WGS 84.
    if !text.contains(",6378137") {
        return None;
    }
    if let Some(zone) = after_last(text, "UTM_ZONE_").or(after_last(text, "UTMZONE")).filter(|_| unit == 1.0)
    {
        let (number, rest) = zone.split_at(zone.find(|c: char| !c.is_ascii_digit())?);
        return Crs::utm(number.parse().ok()?, rest.starts_with('S'));
    }
    if ["AUXILIARY_SPHERE", "PSEUDO-MERCATOR", "PSEUDO_MERCATOR"].iter().any(|word| text.contains(word)) {
        return Crs::from_epsg(3857);
    }
    let name = value(text, "PROJECTION[", 0)?.trim_end_matches("_1SP").trim_end_matches("_2SP");
    let parameters = PARAMETERS.iter().filter_map(|(long, short)| {
        Some((*short, value(text, &format!("PARAMETER[{long},"), 0)?.parse().ok()?))
    });
    Crs::from_parameters(METHODS.iter().find(|method| method.0 == name)?.1, parameters.collect(), unit)
}

/// Lines such as `Projection UTM`, `Zone 10` and `Units FEET`.
fn arc_info(text: &str) -> (Crs, Option<f64>) {
    let get = |key: &str| {
        text.lines()
            .map(str::split_whitespace)
            .find_map(|mut words| (words.next()? == key).then(|| words.next())?)
    };
    let unit = get("UNITS").and_then(metres_per).unwrap_or(1.0);
    let utm = || {
        let is_usual = unit == 1.0 && ["WGS84", "NAD83"].contains(&get("DATUM")?);
        let zone: i32 = get("ZONE").filter(|_| is_usual)?.parse().ok()?;
        let is_south = zone < 0 || get("YSHIFT").is_some_and(|shift| shift.parse() == Ok(1e7));
        Crs::utm(zone.unsigned_abs(), is_south)
    };
    let crs = match get("PROJECTION") {
        Some("GEOGRAPHIC") => Some(Crs::degrees()),
        Some("UTM") => utm(),
        _ => None,
    };
    (crs.unwrap_or(Crs::local(unit)), get("ZUNITS").and_then(metres_per))
}
