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

/// The bytes with a few overwritten by troublesome ones, and perhaps cut short.
pub fn damaged_bytes(bytes: Vec<u8>) -> impl Strategy<Value = Vec<u8>> {
    let byte = prop_oneof![select(&[0u8, 1, 2, 0x7f, 0x80, 0xff][..]), any::<u8>()];
    (prop::collection::vec((any::<Index>(), byte), 1..5), prop::option::weighted(0.1, any::<Index>()))
        .prop_map(move |(edits, cut)| {
            let mut damaged = bytes.clone();
            edits.into_iter().for_each(|(place, byte)| damaged[place.index(bytes.len())] = byte);
            damaged.truncate(cut.map_or(bytes.len(), |cut| cut.index(bytes.len())));
            damaged
        })
}

/// A temporary folder for a test's files.
pub struct Folder(tempfile::TempDir);

impl Folder {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: &str) -> std::path::PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, bytes: impl AsRef<[u8]>) -> std::path::PathBuf {
        std::fs::write(self.path(name), bytes).unwrap();
        self.path(name)
    }
}

#[track_caller]
pub fn assert_says(text: impl std::fmt::Debug, words: &str) {
    assert!(format!("{text:?}").contains(words), "{text:?} lacks {words:?}");
}
