//! The reference as a resident. It runs the command line that its own process would get.

use std::ffi::OsString;
use std::io::{self, Write};
use std::process::Command;
use std::time::Duration;

use anyhow::Result;
use serde::{Deserialize, Serialize};

use super::Driver;
use super::resident::{DONE, Resident};
use crate::outcome::Ending;

const KIND: &str = "reference";

#[derive(Deserialize, Serialize)]
struct Task {
    folder: OsString,
    args: Vec<OsString>,
}

/// The resident's side. `run` obeys `render` and its arguments, and returns its exit status.
pub fn serve(mut run: impl FnMut(Vec<OsString>) -> u8) -> Result<()> {
    for line in io::stdin().lines() {
        let Task { folder, args } = serde_json::from_str(&line?)?;
        std::env::set_current_dir(folder)?;
        let status = run(args);
        crate::files::forget_inputs();
        // The status is the byte after its messages.
        io::stderr().write_all(&[&[status], format!("\n{DONE}\n").as_bytes()].concat())?;
    }
    Ok(())
}

/// Whether a driver is our `render`, and writes files that we read ourselves.
pub(super) fn can_serve(driver: &Driver) -> bool {
    driver.is_reference()
        && driver.run.get(1).is_some_and(|command| command == "render")
        && !driver.writes_to_stdout()
        && !driver.output.needs_ghostscript()
}

/// How the command of such a driver ends, and what it prints; `None` if the resident gives up.
pub(super) fn run(command: &Command, limit: Duration) -> Option<(Ending, Vec<u8>)> {
    let task = Task {
        folder: command.get_current_dir()?.into(),
        args: command.get_args().map(Into::into).collect(),
    };
    let serve = |folder: &_| {
        let mut serve = Command::new(command.get_program());
        serve.arg("serve").current_dir(folder).env("TMPDIR", folder);
        Some(serve)
    };
    let mut resident = Resident::idle(KIND).or_else(|| Resident::start(KIND, serve))?;
    let mut words = resident.ask(&serde_json::to_string(&task).ok()?, limit)?;
    let status = words.pop()?;
    resident.rest();
    Some((Ending::Exited(status.into()), words))
}
