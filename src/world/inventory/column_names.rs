//! Reduces a column's name to what it says, so that spelling and units do not hide it.

use crate::geo::metres_per;

/// The words of a name such as `DBH (cm)` or `TreeHeightFt`, in lower case.
fn words(name: &str) -> Vec<String> {
    let mut spaced = String::new();
    for letter in name.chars() {
        if letter.is_uppercase() && spaced.ends_with(char::is_lowercase) {
            spaced.push(' ');
        }
        spaced.push(letter);
    }
    let words = spaced.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty());
    words.map(str::to_lowercase).collect()
}

/// A column's name in lower-case letters and digits, and apart from it any unit: `DBH (cm)` is `dbh`.
pub fn plain(name: &str) -> (String, Option<f64>) {
    let mut words = words(name);
    // The last counts, as in `height in ft`. One after a number does not, as in `diameter at 1.3 m`.
    let is_unit = |&at: &usize| {
        metres_per(&words[at]).is_some()
            && !(at > 2 && words[at - 1].parse::<u8>().is_ok() && words[at - 2].parse::<u8>().is_ok())
    };
    let place = (1..words.len())
        .rfind(is_unit)
        .filter(|&at| words[at] != "in" || words[at + 1..].concat().bytes().all(|it| it.is_ascii_digit()));
    let unit = place.and_then(|at| metres_per(&words.remove(at)));
    words.retain(|word| unit.is_none() || word != "in");
    let joined = words.concat();
    let run_together = ["height", "ht", "dbh", "diameter", "crownwidth"]
        .into_iter()
        .find_map(|stem| Some((stem.to_owned(), Some(metres_per(joined.strip_prefix(stem)?)?))));
    run_together.unwrap_or((joined, unit))
}

/// A `*` in the pattern stands for any letters.
pub fn fits(name: &str, pattern: &str) -> bool {
    match pattern.split_once('*') {
        None => name == pattern,
        Some((start, rest)) => name
            .strip_prefix(start)
            .is_some_and(|name| (0..=name.len()).any(|at| name.get(at..).is_some_and(|end| fits(end, rest)))),
    }
}
