//! The public interface of release 0.1. If this file no longer compiles, a user's program no longer does.
//! Add to it at each release, and never change what is here.

use std::fmt::Debug;
use std::ops::Range;
use std::path::PathBuf;
use std::time::Duration;

use wildwood::wgpu::{Device, Queue, TextureView};
use wildwood::{Camera, Error, Forest, Growth, Leaf, Plant, Result, Segment, Species};

type Matrix = [[f32; 4]; 4];

const _: fn(&str) -> Result<Species> = Species::load;
const _: fn(&str) -> Result<Species> = Species::from_grammar;
const _: fn(&str) -> Result<Species> = Species::from_parameters;
const _: fn(&Species) -> &[String] = Species::warnings;
const _: fn(&Species, &Growth) -> Result<Plant> = Species::grow;

const _: fn(u64) -> Growth = Growth::from_seed;
const _: fn(Growth, f32) -> Growth = Growth::age;
const _: fn(Growth, u32) -> Growth = Growth::steps;
const _: fn(Growth, f32) -> Growth = Growth::season;
const _: fn(Growth, &str, f64) -> Growth = Growth::set;

const _: fn(&Plant) -> f32 = Plant::final_age;
const _: fn(Matrix, Matrix) -> Camera = Camera::new;

const _: fn(&Device, &Queue) -> Result<Forest> = Forest::new;
const _: fn(&mut Forest, &Plant, [f32; 3], f32, f32) -> Result<()> = Forest::add;
const _: fn(&mut Forest, f32) -> Result<()> = Forest::set_hour;
const _: fn(&mut Forest, Duration) = Forest::set_time;
const _: fn(&mut Forest, [f32; 3], Duration) -> Result<usize> = Forest::update;
const _: fn(&mut Forest, &Camera, &TextureView, &TextureView) -> Result<()> = Forest::draw;

#[cfg(feature = "cli")]
const _: fn() -> std::process::ExitCode = wildwood::run_command_line;

const _: fn(Result<(), u8>) -> std::result::Result<(), u8> = |result| result;

const fn is_shareable<T: Send + Sync + Unpin + 'static>() {}
const fn is_send<T: Send + 'static>() {}
const fn is_clone<T: Debug + Clone>() {}
const fn is_copy<T: Debug + Copy>() {}
const fn is_comparable<T: PartialEq>() {}
const fn is_error<T: std::error::Error>() {}

const _: () = {
    is_shareable::<(Species, Growth, Plant, Segment, Leaf, Camera, Error)>();
    is_send::<Forest>();
    is_clone::<(Species, Growth, Plant)>();
    is_copy::<(Segment, Leaf, Camera)>();
    is_comparable::<(Segment, Leaf)>();
    is_error::<Error>();
};

#[test]
fn a_plant_has_the_same_fields() {
    let names: Vec<&'static str> = Species::builtin_names().collect();
    assert!(names.contains(&"oak"));

    let species = Species::from_grammar("axiom: !(0.5)F(2)F(1)~(leaf, 0.5)").unwrap();
    let plant = species.grow(&Growth::from_seed(1)).unwrap();
    assert_eq!((plant.segments().len(), plant.leaves().len()), (2, 1));
    let Segment { start, end, radii, parent, .. } = plant.segments().last().unwrap();
    assert_eq!((start, end, radii, parent), ([0f32, 2.0, 0.0], [0f32, 3.0, 0.0], [0.25f32; 2], Some(0usize)));
    let Leaf { position, rotation, size, .. } = plant.leaves().next().unwrap();
    let _: [f32; 4] = rotation;
    assert_eq!((position, size), ([0f32, 3.0, 0.0], 0.5f32));
}

#[test]
fn errors_have_the_same_variants_and_fields() {
    let Err(Error::Source { report, spans, .. }) = Species::from_grammar("axiom: F[") else { panic!() };
    let (report, spans): (String, Vec<Range<usize>>) = (report, spans);
    assert!(report.contains("axiom: F[") && spans.len() == 1);

    let Err(Error::File { action, path, cause, .. }) = Species::load("none.tree") else { panic!() };
    let (action, path, cause): (&'static str, PathBuf, std::io::Error) = (action, path, cause);
    assert_eq!((action, path, cause.kind()), ("read", "none.tree".into(), std::io::ErrorKind::NotFound));

    for variant in [Error::Invalid, Error::Limit, Error::Gpu, Error::Window] {
        assert_eq!(variant(String::from("why")).to_string(), "why");
    }
}
