//! Helpers shared by the tests of every stage.

use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::{Config, RngSeed};

/// A configuration with a fixed seed, so that property tests try the same cases on every run.
pub fn seeded(cases: u32) -> Config {
    // `PROPTEST_CASES=100000 scripts/test damaged` turns them into a round of fuzzing.
    let cases = if std::env::var_os("PROPTEST_CASES").is_some() { Config::default().cases } else { cases };
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}

pub fn on_threads<T: Send>(count: usize, work: impl FnOnce() -> T + Send) -> T {
    rayon::ThreadPoolBuilder::new().num_threads(count).build().unwrap().install(work)
}

/// The text with a few pieces cut out, replaced by troublesome ones, or copied from elsewhere in it.
pub fn damaged(text: &'static str) -> impl Strategy<Value = String> {
    const TROUBLE: [&str; 30] = [
        "", "(", ")", "[", "]", "{", "}", "<", ">", ":", ";", ",", "=", "\"", "#", "$9", "@", "~", "%", "\n",
        "\n ", "é", "-", "0", "/0", "1e39", "nan", "-->", "/*", "\\",
    ];
    prop::collection::vec((any::<Index>(), 0..6usize, select(&TROUBLE[..]), any::<Option<Index>>()), 1..4)
        .prop_map(move |edits| {
            let mut damaged = text.to_owned();
            let piece = |text: &str, at: usize, length: usize| {
                text.floor_char_boundary(at)..text.floor_char_boundary(at + length)
            };
            for (place, length, trouble, copied) in edits {
                let with =
                    copied.map_or(trouble, |from| &text[piece(text, from.index(text.len()), 2 * length)]);
                damaged.replace_range(piece(&damaged, place.index(damaged.len()), length), with);
            }
            damaged
        })
}
