//! What the commands that run drivers share: flags, and a note on where failures are left.

use std::num::NonZero;
use std::time::Duration;

use anyhow::Result;
use dvitrip_corpus::EDITION;
use dvitrip_driver::Rounding;

use crate::check::settle_files;
use crate::console;
use crate::files::Spare;
use crate::subject::{Driver, Overrides};

#[derive(clap::Args)]
#[command(next_help_heading = "Running drivers")]
pub struct DriverFlags {
    /// Hold the driver to the pixels of this rule: level0, dvitype or exact
    #[arg(long, value_name = "RULE")]
    rounding: Option<Rounding>,
    /// End a run of the driver after this long [default: its driver file's, or 20s]
    #[arg(long, value_name = "SPAN", value_parser = span)]
    timeout: Option<Duration>,
    /// Run the driver on this many documents at once [default: one for each core, and two
    /// more for the reference]
    #[arg(long, short, value_name = "N")]
    jobs: Option<NonZero<usize>>,
}

/// Seconds, or a span with its unit, such as `5m`.
pub fn span(text: &str) -> Result<Duration, String> {
    crate::text::span(text)
        .filter(|span| !span.is_zero() && span.as_secs() < 1 << 30)
        .ok_or_else(|| "expected a time such as 90s, 10m or 2h".to_owned())
}

impl DriverFlags {
    pub fn jobs(&self, driver: &Driver) -> usize {
        // The reference's runs are so short that cores would idle between them.
        let spare = if driver.is_reference() { 2 } else { 0 };
        self.jobs.map_or(crate::machine::cores() + spare, NonZero::get)
    }

    fn overrides(&self) -> Overrides {
        Overrides { rounding: self.rounding, timeout: self.timeout }
    }

    pub fn load(&self, name: &str) -> Result<Driver> {
        self.overrides().load(name).map(settle_files)
    }

    pub fn load_all(&self, names: &[String]) -> Result<Vec<Driver>> {
        Ok(self.overrides().load_all(names)?.into_iter().map(settle_files).collect())
    }

    /// These drivers, and the installed presets up to an edition that the job `fits`.
    pub fn load_installed(
        &self,
        names: &[String],
        edition: u32,
        fits: &dyn Fn(&Driver) -> bool,
    ) -> Result<Vec<Driver>> {
        let absent = |why| console::warn(format_args!("left out {why:#}"));
        let drivers = self.overrides().load_installed(names, edition, fits, absent)?;
        Ok(drivers.into_iter().map(settle_files).collect())
    }
}

/// Says so if failures could not be left where they belong. `flag` is the one that moves them.
pub fn note_spare_folder(flag: &str) {
    if let Some(Spare { folder, refused, cause }) = Spare::used() {
        let (folder, refused) = (folder.display(), refused.display());
        console::warn(format_args!(
            "note: cannot write into {refused} ({cause}), so the files are in {folder}; \
             `{flag} DIR` chooses a folder"
        ));
    }
}

#[derive(clap::Args, Clone, Copy)]
pub struct EditionFlag {
    /// Only the cases and presets of the suite's editions up to this one
    #[arg(long = "edition", value_name = "N", default_value_t = EDITION, value_parser = edition)]
    pub number: u32,
}

fn edition(text: &str) -> Result<u32, String> {
    let known = text.parse().ok().filter(|number| (1..=EDITION).contains(number));
    known.ok_or_else(|| format!("this release has the editions 1 to {EDITION}"))
}
