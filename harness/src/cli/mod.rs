//! The command line. Each command has a file, with its `Args` and its `run`.

mod convert;
mod diff;
mod lint;
mod render;

use std::io;
use std::process::ExitCode;

use clap::{Parser, Subcommand};

/// A trip test for DVI drivers.
///
/// Exit status: 0 if all is well, 1 if the thing examined is at fault, 2 if the command could not
/// run.
#[derive(Parser)]
#[command(name = "dvitrip", version, max_term_width = 100)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    Render(render::Args),
    Lint(lint::Args),
    Diff(diff::Args),
}

/// What a command that could run has found.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Outcome {
    Well,
    Faulty,
}

impl Outcome {
    fn faulty_if(faulty: bool) -> Self {
        if faulty { Self::Faulty } else { Self::Well }
    }
}

pub fn main() -> ExitCode {
    let outcome = match Cli::parse().command {
        Command::Render(args) => render::run(args),
        Command::Lint(args) => lint::run(args),
        Command::Diff(args) => diff::run(args),
    };
    match outcome {
        Ok(Outcome::Well) => ExitCode::SUCCESS,
        Ok(Outcome::Faulty) => ExitCode::from(1),
        Err(error) => {
            // A reader such as `head` that has seen enough needs no message.
            let cause = error.root_cause().downcast_ref::<io::Error>();
            if cause.is_none_or(|cause| cause.kind() != io::ErrorKind::BrokenPipe) {
                eprintln!("error: {}", crate::files::printable(format!("{error:#}").as_bytes()));
            }
            ExitCode::from(2)
        }
    }
}
