//! What the commands that run drivers share: their flags, and the choice of cases.

use std::num::NonZero;
use std::str::FromStr;
use std::time::Duration;

use anyhow::{Context, Result, bail, ensure};
use dvitrip_corpus::{EDITION, cases};
use dvitrip_driver::Rounding;
use globset::Glob;

use crate::driver::{Driver, suggestion};

#[derive(clap::Args)]
#[command(next_help_heading = "Running drivers")]
pub struct DriverFlags {
    /// Hold the driver to the pixels of this rule: level0, dvitype or exact
    #[arg(long, value_name = "RULE")]
    rounding: Option<Rounding>,
    /// End a run of the driver after this long [default: its driver file's, or 20s]
    #[arg(long, value_name = "SPAN", value_parser = span)]
    timeout: Option<Duration>,
    /// Runs at once [default: one for each core]
    #[arg(long, short, value_name = "N")]
    jobs: Option<NonZero<usize>>,
}

/// Seconds, or a span with its unit, such as `5m`.
pub fn span(text: &str) -> Result<Duration, String> {
    let seconds = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    let span = seconds.or_else(|| humantime::parse_duration(text).ok());
    span.filter(|span| !span.is_zero() && span.as_secs() < 1 << 30)
        .ok_or_else(|| "expected a time such as 90s, 10m or 2h".to_owned())
}

impl DriverFlags {
    pub fn jobs(&self) -> usize {
        self.jobs.or_else(|| std::thread::available_parallelism().ok()).map_or(1, NonZero::get)
    }

    /// A driver that is ready to run, and its version.
    pub fn load(&self, argument: &str) -> Result<(Driver, Option<String>)> {
        let mut driver = Driver::load(argument)?;
        driver.rounding = self.rounding.or(driver.rounding);
        driver.timeout = self.timeout.map_or(driver.timeout, |span| span.as_secs_f64());
        let version = driver.probe()?;
        Ok((driver, version))
    }

    pub fn load_all(&self, arguments: &[&str]) -> Result<Vec<(Driver, Option<String>)>> {
        let mut drivers: Vec<(Driver, _)> = Vec::new();
        for (_, argument) in arguments
            .iter()
            .enumerate()
            .filter(|(index, argument)| !arguments[..*index].contains(argument))
        {
            let (driver, version) = self.load(argument)?;
            let twin = drivers.iter().any(|(other, _)| other.name == driver.name);
            ensure!(!twin, "two drivers are called `{}`; change `name` in {argument}", driver.name);
            drivers.push((driver, version));
        }
        Ok(drivers)
    }
}

/// One of several equal parts of a job.
#[derive(Clone, Copy)]
pub struct Shard {
    pub index: usize,
    pub count: usize,
}

impl Default for Shard {
    fn default() -> Self {
        Self { index: 1, count: 1 }
    }
}

impl Shard {
    pub fn holds(self, place: usize) -> bool {
        place % self.count + 1 == self.index
    }
}

impl FromStr for Shard {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let shard = text.split_once('/').and_then(|(index, count)| {
            Some(Self { index: index.parse().ok()?, count: count.parse().ok()? })
        });
        shard
            .filter(|shard| (1..=shard.count).contains(&shard.index))
            .ok_or("expected K/N with K from 1 to N, such as 2/4")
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

/// The places in the corpus of an edition's cases that any pattern matches; with no pattern, of all.
pub fn select(patterns: &[String], edition: EditionFlag) -> Result<Vec<usize>> {
    let mut chosen = vec![patterns.is_empty(); cases().len()];
    for pattern in patterns {
        let glob = Glob::new(pattern)
            .with_context(|| format!("`{pattern}` is not a pattern"))?
            .compile_matcher();
        let matching: Vec<_> = cases()
            .iter()
            .enumerate()
            .filter(|(_, case)| glob.is_match(&case.id) || glob.is_match(case.clause))
            .collect();
        if matching.is_empty() {
            if let Some(why) =
                dvitrip_spec::clause(pattern).and_then(|clause| clause.untested.as_ref())
            {
                bail!("no case tests {pattern}. {why}");
            }
            let starts = |id: &str| id.starts_with(pattern.as_str());
            let hint = match cases().iter().any(|case| starts(&case.id) || starts(case.clause)) {
                true => format!("; did you mean `{pattern}*`?"),
                false => suggestion(
                    pattern,
                    cases().iter().flat_map(|case| [case.id.as_str(), case.clause]),
                ),
            };
            bail!("`{pattern}` matches no case or clause that `dvitrip list` shows{hint}");
        }
        if let Some(first) = matching
            .iter()
            .map(|(_, case)| case.edition)
            .min()
            .filter(|&first| first > edition.number)
        {
            bail!(
                "`{pattern}` matches no case of edition {}; its first came with edition {first}",
                edition.number
            );
        }
        matching.into_iter().for_each(|(index, _)| chosen[index] = true);
    }
    Ok((0..chosen.len())
        .filter(|&index| chosen[index] && cases()[index].edition <= edition.number)
        .collect())
}
