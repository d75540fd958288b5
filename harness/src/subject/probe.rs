//! Makes drivers ready: loads them, finds their programs, and asks for their versions.

use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Result, bail, ensure};
use dvitrip_driver::Rounding;

use super::command::TEMPORARY;
use super::{Driver, Inputs, PEERS, blame, ghostscript, preset_edition, process, template};
use crate::files::{self, Temporary};
use crate::outcome::Ending;
use crate::text::printable;

const VERSION_TIME: Duration = Duration::from_secs(60);

/// A driver's program, or something that it needs, is not installed.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
struct Absent(String);

/// What the command line changes in every driver file.
#[derive(Clone, Copy)]
pub struct Overrides {
    pub rounding: Option<Rounding>,
    pub timeout: Option<Duration>,
}

impl Overrides {
    /// A driver that is ready to run.
    pub fn load(self, argument: &str) -> Result<Driver> {
        let mut driver = Driver::load(argument)?;
        driver.rounding = self.rounding.or(driver.rounding);
        driver.timeout = self.timeout.map_or(driver.timeout, |span| span.as_secs_f64());
        Ok(Driver { program: driver.probe()?, ..driver })
    }

    /// Each driver once. All are tried before any case runs.
    pub fn load_all(self, arguments: &[String]) -> Result<Vec<Driver>> {
        let mut drivers: Vec<Driver> = Vec::new();
        for (index, argument) in arguments.iter().enumerate() {
            if !arguments[..index].contains(argument) {
                let driver = self.load(argument)?;
                let is_new = drivers.iter().all(|other| other.name != driver.name);
                ensure!(
                    is_new,
                    "two drivers are called `{}`; change `name` in {argument}",
                    driver.name
                );
                drivers.push(driver);
            }
        }
        Ok(drivers)
    }

    /// The same, and each preset of an edition that `fits` the job and whose program is installed.
    /// `absent` hears of those that are not installed.
    pub fn load_installed(
        self,
        arguments: &[String],
        edition: u32,
        fits: &dyn Fn(&Driver) -> bool,
        absent: impl Fn(anyhow::Error),
    ) -> Result<Vec<Driver>> {
        let mut drivers = self.load_all(arguments)?;
        let is_wanted = |name: &&str| {
            arguments.iter().all(|other| other != name)
                && preset_edition(name) <= edition
                && Driver::load(name).is_ok_and(|driver| fits(&driver))
        };
        for name in PEERS.iter().map(|&(name, _)| name).filter(is_wanted) {
            match self.load(name) {
                Err(error) if error.is::<Absent>() => absent(error),
                Ok(_) if drivers.iter().any(|other| other.name == name) => {
                    bail!(
                        "a driver file and an installed preset are both called `{name}`; change `name` in the file"
                    )
                }
                loaded => drivers.push(loaded?),
            }
        }
        ensure!(
            !drivers.is_empty(),
            "no preset's program is installed, of those that this job is for"
        );
        Ok(drivers)
    }
}

/// A banner's name and number, without its credits.
fn version_in(line: &str) -> String {
    let line = [" Copyright", " by "]
        .iter()
        .fold(line, |line, word| line.split(word).next().unwrap_or(line));
    line.trim_start_matches("This is ").trim_end().chars().take(100).collect()
}

impl Driver {
    fn no_inputs(&self) -> Inputs {
        Inputs { dpi: self.dpi, ..Inputs::default() }
    }

    /// Where a program is, by the PATH that this driver runs with.
    pub(super) fn on_path(&self, program: impl AsRef<Path>) -> Option<PathBuf> {
        let own = self
            .env
            .get("PATH")
            .map(|path| template::fill(path, &self.values(Path::new("."), &self.no_inputs())));
        which::which_in(program.as_ref(), own.or_else(|| std::env::var_os("PATH")), ".").ok()
    }

    /// Makes sure that the driver can run, and returns its version if it has a way to tell.
    fn probe(&self) -> Result<Option<String>> {
        self.protect_files();
        let (name, output) = (&self.name, self.output);
        let advice =
            self.install.as_deref().unwrap_or("install it, or correct `run` in the driver file");
        let program = PathBuf::from(
            &self.words(&self.run[..1], &self.values(Path::new("."), &self.no_inputs()))[0],
        );
        if self.on_path(&program).is_none() {
            let lack = match (program.is_file(), program.is_absolute()) {
                (true, _) => "is not executable",
                (false, true) => "does not exist",
                (false, false) => "is not on PATH",
            };
            bail!(Absent(format!("{name}: the program `{}` {lack}: {advice}", program.display())));
        }
        if output.needs_ghostscript() {
            let gs = ghostscript::program();
            let advice = "install it (Debian: ghostscript), or name it in DVITRIP_GS";
            let absent = format!(
                "{name}: reading {output} needs Ghostscript, but `{}` is not on PATH: {advice}",
                gs.display()
            );
            ensure!(ghostscript::is_installed(), Absent(absent));
            ghostscript::test(ghostscript::MONOCHROME, self.dpi)?;
            ghostscript::test(ghostscript::PDF, self.dpi)?;
        }
        if self.version.is_empty() {
            return Ok(None);
        }
        let folder = Temporary::folder()?;
        files::make_folder(&folder.path().join(TEMPORARY))?;
        let (log, command) = (
            folder.path().join("log"),
            self.command(&self.version, folder.path(), &self.no_inputs()),
        );
        let ending = process::run(&command, [&log; 2], VERSION_TIME, None)?;
        let printed = printable(&files::read(&log)?);
        let mut lines = printed.lines().map(str::trim).filter(|line| !line.is_empty());
        if ending != Ending::Exited(0) {
            blame::acquit_machine(folder.path(), ending, &printed)?;
            let last = lines.next_back().unwrap_or("no message");
            bail!(Absent(format!("{name}: its version command {ending} ({last}): {advice}")));
        }
        Ok(lines.find(|line| line.contains(|c: char| c.is_ascii_digit())).map(version_in))
    }
}
