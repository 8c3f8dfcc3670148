//! Game assets keep coarser levels of detail and collision hulls beside the tree, known only by name.

const HULL_PREFIXES: [&str; 4] = ["ucx_", "ubx_", "ucp_", "usp_"];

/// The stem and the level of a name such as `Oak_LOD2`, `Oak_LOD_2_Bark` or `Oak_LOD2.001`.
fn split(name: &str) -> Option<(&str, u32)> {
    let start = name.to_ascii_lowercase().rfind("lod")?;
    let rest = name[start + 3..].trim_start_matches(['_', ' ', '-']);
    let level = rest[..rest.find(|c: char| !c.is_ascii_digit()).unwrap_or(rest.len())].parse().ok()?;
    // `Clod2` is no level, but `OakLOD2` is.
    let starts_word = name[start..].starts_with('L') || !name[..start].ends_with(char::is_alphabetic);
    starts_word.then(|| (name[..start].trim_end_matches(['_', ' ', '-', '.']), level))
}

/// Picks the parts of a file that are the tree itself.
pub struct Levels {
    finest: Option<u32>,
}

impl Levels {
    /// Takes each part's name, and whether it has a mesh of its own.
    pub fn new<'a>(parts: impl Iterator<Item = (&'a str, bool)> + Clone) -> Self {
        let meshes: std::collections::HashSet<_> = parts.clone().filter(|it| it.1).map(|it| it.0).collect();
        // Beside `Oak_LOD1`, a mesh named `Oak` is level 0.
        let level = |(stem, level)| if meshes.contains(stem) { 0 } else { level };
        Self { finest: parts.filter_map(|(name, _)| split(name)).map(level).min() }
    }

    pub fn reason_to_skip(&self, name: &str) -> Option<&'static str> {
        if HULL_PREFIXES.iter().any(|prefix| name.to_ascii_lowercase().starts_with(prefix)) {
            return Some("its collision hulls are not drawn");
        }
        (split(name).map(|(_, level)| level) > self.finest)
            .then_some("it has several levels of detail, and only the finest is used")
    }
}
