//! `cargo bench [--features peers] [-- NAME...]`, with names from `BENCHES`.
//!
//! Each bench prints ratios of things that it timed in the same run. They time stages that the
//! library keeps private, so they compile its modules as their own.

#[allow(unused, reason = "the benches use part of the library")]
#[path = "../src"]
mod library {
    pub mod base;
    pub mod gpu;
    pub mod impostor;
    pub mod lsystem;
    pub mod mesh;
    pub mod model;
    pub mod parametric;
    pub mod skeleton;
    pub mod smooth;
    pub mod species;
}
use library::*;

mod baking;
mod editing;
mod frames;
mod growing;
mod landscapes;
mod meshing;
mod motion;
mod program;

use std::time::Instant;

type Outcome = Result<(), Box<dyn std::error::Error>>;
type Bench = (&'static str, fn() -> Outcome);

const BENCHES: [Bench; 12] = [
    ("derivation", growing::derivation),
    ("weber-penn", growing::weber_penn),
    ("scaling", growing::scaling),
    ("meshing", meshing::meshing),
    ("smoothing", meshing::smoothing),
    ("baking", baking::baking),
    ("editing", editing::editing),
    ("frames", frames::frames),
    ("flights", frames::flights),
    ("motion", motion::motion),
    ("landscape", landscapes::landscape),
    ("lists", landscapes::lists),
];

fn main() -> Outcome {
    let wanted: Vec<String> = std::env::args().skip(1).filter(|word| !word.starts_with('-')).collect();
    for (name, bench) in
        BENCHES.into_iter().filter(|bench| wanted.is_empty() || wanted.iter().any(|name| name == bench.0))
    {
        println!("\n{name}");
        bench()?;
    }
    Ok(())
}

/// Milliseconds.
#[derive(Clone, Copy)]
struct Times {
    least: f64,
    median: f64,
    most: f64,
}

impl std::fmt::Display for Times {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(out, "{:.1} ms ({:.1} to {:.1})", self.median, self.least, self.most)
    }
}

impl Times {
    /// Leaves out the first run, which warms up.
    fn of(runs: &[f64]) -> Self {
        let mut times = runs[1..].to_vec();
        times.sort_by(f64::total_cmp);
        Self { least: times[0], median: times[times.len() / 2], most: times[times.len() - 1] }
    }
}

fn time_once<T, E>(work: impl FnOnce() -> Result<T, E>) -> Result<f64, E> {
    let started = Instant::now();
    std::hint::black_box(work()?);
    Ok(started.elapsed().as_secs_f64() * 1e3)
}

fn time<T, E>(runs: usize, mut work: impl FnMut() -> Result<T, E>) -> Result<Times, E> {
    Ok(Times::of(&(0..=runs).map(|_| time_once(&mut work)).collect::<Result<Vec<_>, _>>()?))
}

/// Runs the two in turn, so that a drift in the machine's speed slows both alike.
fn time_in_turn(
    runs: usize,
    mut first: impl FnMut() -> Outcome,
    mut second: impl FnMut() -> Outcome,
) -> Result<[Times; 2], Box<dyn std::error::Error>> {
    let mut times = [Vec::new(), Vec::new()];
    for _ in 0..=runs {
        times[0].push(time_once(&mut first)?);
        times[1].push(time_once(&mut second)?);
    }
    Ok(times.map(|runs| Times::of(&runs)))
}
