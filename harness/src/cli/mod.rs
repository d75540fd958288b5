//! The command line. Each command has a file, with its `Args` and its `run`.

mod bench;
mod catalog;
mod check;
mod dialog;
mod diff;
mod export;
mod flags;
mod fuzz;
mod init;
mod lint;
mod merge;
mod render;
mod reports;
mod shrink;
mod trials;

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::{Context, Result};
use clap::{Args, CommandFactory, FromArgMatches, Parser, Subcommand};

use crate::interrupt::{self, Interrupted};
use crate::{console, files, read, subject, timing};

/// A trip test for DVI drivers.
///
/// Exit status: 0 if all is well, 1 if the thing examined is at fault, 2 if the command could not
/// run.
#[derive(Parser)]
#[command(name = "dvitrip", version, max_term_width = 100)]
#[command(after_help = "Examples:
  dvitrip check dvips --html report.html
  dvitrip check dvipdfmx --file thesis.dvi
  dvitrip render story.dvi --to png -o story-%d.png")]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    Check(Box<check::Args>),
    Render(render::Args),
    Lint(lint::Args),
    Diff(diff::Args),
    Fuzz(fuzz::Args),
    Shrink(shrink::Args),
    Bench(bench::Args),
    /// Run one command for `bench`, from a process too small to count in its peak memory
    #[command(hide = true)]
    Measure {
        result: PathBuf,
        #[arg(last = true, required = true)]
        command: Vec<std::ffi::OsString>,
    },
    /// Run programs for another dvitrip, and end all that they leave running
    #[command(hide = true)]
    Supervise,
    /// Render one document after another, for another dvitrip
    #[command(hide = true)]
    Serve,
    /// Read PDF or SVG for another dvitrip, within limits on time and memory
    #[command(hide = true)]
    Read,
    List(catalog::ListArgs),
    Explain(catalog::ExplainArgs),
    Export(export::Args),
    Init(init::Args),
    Merge(merge::Args),
    /// Print the script that completes dvitrip's commands in a shell
    #[command(after_help = "Example:
  dvitrip completions bash > ~/.local/share/bash-completion/completions/dvitrip")]
    Completions {
        /// The shell that is to read the script
        shell: clap_complete::Shell,
    },
    /// Write the manual pages into a folder
    #[command(after_help = "Example:
  dvitrip man ~/.local/share/man/man1")]
    Man {
        /// The folder for the pages, which is made if need be
        #[arg(value_name = "DIR")]
        folder: PathBuf,
    },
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

/// The commands and their flags, with their help.
pub fn command() -> clap::Command {
    Cli::command()
}

fn completions(shell: clap_complete::Shell) -> Result<Outcome> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut command(), "dvitrip", &mut script);
    io::stdout().write_all(&script)?;
    Ok(Outcome::Well)
}

fn manual(folder: &Path) -> Result<Outcome> {
    let written =
        std::fs::create_dir_all(folder).and_then(|()| clap_mangen::generate_to(command(), folder));
    written
        .with_context(|| format!("cannot write into {}", folder.display()))
        .map(|()| Outcome::Well)
}

fn serve() -> Result<Outcome> {
    let mut parser = render::Args::augment_args(clap::Command::new("render"));
    let mut render = |args| {
        render::run(render::Args::from_arg_matches(&parser.try_get_matches_from_mut(args)?)?)
    };
    subject::serve(|args| status(render(args))).map(|()| Outcome::Well)
}

fn run(command: Command) -> Result<Outcome> {
    // These run on behalf of another dvitrip, which deals with the user.
    if !matches!(
        command,
        Command::Supervise | Command::Serve | Command::Read | Command::Measure { .. }
    ) {
        let clean_up = || {
            files::remove_temporaries_for_good();
            console::warn(Interrupted);
        };
        interrupt::catch(subject::end_all, clean_up).context("cannot catch Ctrl-C")?;
    }
    read::drawn::read_apart_from_now();
    match command {
        Command::Read => Ok(read::drawn::serve().map(|()| Outcome::Well)?),
        Command::Supervise => subject::supervise().map(|()| Outcome::Well),
        Command::Serve => serve(),
        Command::Render(args) => render::run(args),
        Command::Lint(args) => lint::run(args),
        Command::Diff(args) => diff::run(args),
        Command::Check(args) => check::run(*args),
        Command::Fuzz(args) => fuzz::run(args),
        Command::Shrink(args) => shrink::run(args),
        Command::Bench(args) => bench::run(args),
        Command::Measure { result, command } => {
            timing::measure(&result, &command).map(|()| Outcome::Well)
        }
        Command::List(args) => catalog::list(args),
        Command::Explain(args) => catalog::explain(args),
        Command::Export(args) => export::run(args),
        Command::Init(args) => init::run(args),
        Command::Merge(args) => merge::run(args),
        Command::Completions { shell } => completions(shell),
        Command::Man { folder } => manual(&folder),
    }
}

/// Tells of any error, and returns the exit status.
fn status(outcome: Result<Outcome>) -> u8 {
    match outcome {
        Ok(Outcome::Well) => 0,
        Ok(Outcome::Faulty) => 1,
        Err(error) if error.is::<Interrupted>() => {
            console::warn(Interrupted);
            interrupt::STATUS
        }
        Err(error) => {
            // A reader such as `head` that has seen enough needs no message.
            let cause = error.root_cause().downcast_ref::<io::Error>();
            if cause.is_none_or(|cause| cause.kind() != io::ErrorKind::BrokenPipe) {
                console::warn(format_args!("error: {error:#}"));
            }
            2
        }
    }
}

pub fn main() -> ExitCode {
    let outcome = run(Cli::parse().command);
    subject::end_all();
    status(interrupt::check_results().map_err(Into::into).and(outcome)).into()
}
