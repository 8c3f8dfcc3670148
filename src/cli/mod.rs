//! The `wildwood` command. Results go to stdout; progress, warnings and errors to stderr.

mod arguments;
mod bake;
mod bench;
mod check;
mod console;
mod export;
mod gallery;
mod grow;
mod render;
mod setup;
mod trace;
mod window;

use std::process::ExitCode;

use clap::{CommandFactory, FromArgMatches};

use crate::base::error::Result;
use crate::world::Scene;
use arguments::{Arguments, Command, Fly};

/// Allows negative numbers, so that `--age -1` is reported as out of range, not as an unknown flag.
fn parse_arguments() -> Arguments {
    let command = Arguments::command().mut_subcommands(|command| command.allow_negative_numbers(true));
    Arguments::from_arg_matches(&command.get_matches()).unwrap_or_else(|error| error.exit())
}

/// Runs the command in the process's arguments. Exits with 1 for bad input or no adapter, and with
/// 2 for bad usage.
pub fn run_command_line() -> ExitCode {
    console::start_logging();
    let outcome = match parse_arguments().command.unwrap_or(Command::Fly(Fly::default())) {
        Command::Fly(arguments) => window::fly(arguments),
        Command::View(arguments) => window::view(arguments),
        Command::Render(arguments) => render::run(&arguments),
        Command::Grow(arguments) => grow::run(&arguments),
        Command::Bake(arguments) => bake::run(&arguments),
        Command::Export(arguments) => export::run(&arguments),
        Command::Completions { shell } => completions(shell),
        Command::Bench(arguments) => bench::run(&arguments),
        Command::Gallery(arguments) => gallery::run(&arguments),
        Command::Check { files, dialect, json } => check::run(&files, dialect, json),
        Command::List { json } => list(json),
    };
    outcome.map_or_else(
        |error| {
            console::report(&error);
            ExitCode::FAILURE
        },
        |()| ExitCode::SUCCESS,
    )
}

fn completions(shell: clap_complete::Shell) -> Result<()> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Arguments::command(), "wildwood", &mut script);
    console::print(String::from_utf8_lossy(&script))
}

fn list(json: bool) -> Result<()> {
    let (plants, scenes): (Vec<_>, Vec<_>) =
        (crate::species::builtin_names().collect(), Scene::builtin_names().collect());
    let debris = crate::species::Debris::ALL.map(crate::species::Debris::name);
    if json {
        console::print(serde_json::json!({ "plants": plants, "debris": debris, "scenes": scenes }))
    } else {
        console::print(format!(
            "plants: {}\nscenes: {}\ndebris: {}",
            plants.join(" "),
            scenes.join(" "),
            debris.join(" ")
        ))
    }
}
