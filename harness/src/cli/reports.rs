//! What `check` and `merge` do with results: the baseline, the reports and the exit status.

use std::path::{Path, PathBuf};

use anyhow::{Result, bail};

use super::Outcome;
use crate::report::baseline::Baseline;
use crate::report::{CaseResult, Conclusion, DriverReport, Report, html, junit, markdown, text};
use crate::{console, files};

#[derive(clap::Args)]
#[command(next_help_heading = "Gate and reports")]
pub struct ReportFlags {
    /// Let a failed "should" clause give exit status 1 too
    #[arg(long)]
    pub strict: bool,
    /// Pass on the failures that this file lists
    #[arg(long, value_name = "FILE")]
    baseline: Option<PathBuf>,
    /// Rewrite the baseline to list the failures of this run, and keep its notes
    #[arg(long, requires = "baseline")]
    pub update_baseline: bool,
    /// Let an entry of the baseline that no longer fails give exit status 1
    #[arg(long, requires = "baseline")]
    deny_stale: bool,
    /// Write the results as JSON; - is standard output
    #[arg(long, value_name = "FILE")]
    json: Option<PathBuf>,
    /// Write the results as JUnit XML
    #[arg(long, value_name = "FILE")]
    junit: Option<PathBuf>,
    /// Write one self-contained page, with pictures of each failure
    #[arg(long, value_name = "FILE")]
    html: Option<PathBuf>,
    /// Write the results as Markdown tables
    #[arg(long, value_name = "FILE")]
    markdown: Option<PathBuf>,
}

impl ReportFlags {
    fn paths(&self) -> [(&'static str, &Option<PathBuf>); 4] {
        [
            ("--json", &self.json),
            ("--junit", &self.junit),
            ("--html", &self.html),
            ("--markdown", &self.markdown),
        ]
    }

    pub fn say(&self, text: &str) -> Result<()> {
        Ok(console::say_beside(&self.paths().map(|(_, path)| path), text)?)
    }
}

pub struct Gate<'a> {
    flags: &'a ReportFlags,
    baseline: Option<Baseline>,
}

/// A baseline that is to be updated, and need not exist.
fn current(path: &Path, text: Option<String>, edition: Option<u32>) -> Result<Baseline> {
    text.map_or_else(|| Ok(Baseline::empty(edition)), |text| Baseline::from_text(path, &text))
}

impl<'a> Gate<'a> {
    /// Fails now, and not after a long run, if a file cannot be read or written. The command's other
    /// inputs must be known by then.
    pub fn open(flags: &'a ReportFlags) -> Result<Self> {
        let baseline = match &flags.baseline {
            Some(path) if flags.update_baseline => {
                files::prepare("--baseline", path)?;
                Some(current(path, files::read_for_update(path)?, None)?)
            }
            path => path.as_deref().map(Baseline::load).transpose()?,
        };
        for (flag, path) in flags.paths() {
            path.iter().try_for_each(|path| files::prepare(flag, path))?;
        }
        Ok(Self { flags, baseline })
    }

    /// Whether a result fails the run.
    pub fn fails(&self, driver: &DriverReport, case: &CaseResult) -> bool {
        let mut case = case.clone();
        self.baseline.iter().for_each(|baseline| baseline.mark_case(driver, &mut case));
        case.gates(self.flags.strict)
    }

    pub fn mark(&self, report: &mut Report) {
        self.baseline.iter().for_each(|baseline| baseline.mark(report));
    }

    /// Updates the baseline if that is asked for. Returns remarks on it, and its stale entries.
    fn review(&mut self, report: &Report) -> Result<(Vec<String>, usize)> {
        let Some((baseline, path)) = self.baseline.as_mut().zip(self.flags.baseline.as_ref())
        else {
            return Ok((Vec::new(), 0));
        };
        let mut remarks = baseline.near_misses(report);
        let mut list_stale = |baseline: &Baseline| {
            let stale = baseline.stale(report);
            remarks.splice(..0, stale.iter().map(|stale| stale.text.clone()));
            stale.len()
        };
        let mut stale = 0;
        if !self.flags.update_baseline {
            stale = list_stale(baseline);
            remarks
                .extend((stale > 0).then(|| "--update-baseline removes those entries".to_owned()));
        } else if report.is_empty() && report.gates(true) == 0 {
            remarks.push("left as it is".to_owned());
        } else {
            let (removed, added) = files::update(path, |text| {
                *baseline = current(path, text, report.edition)?;
                let changes = (list_stale(baseline), baseline.update(report));
                Ok((baseline.to_text(), changes))
            })?;
            remarks.push(format!("added {added} and removed {removed}"));
        }
        Ok((
            remarks.iter().map(|remark| format!("{}: {remark}\n", path.display())).collect(),
            stale,
        ))
    }

    pub fn close(mut self, mut report: Report) -> Result<Outcome> {
        let (flags, (remarks, stale)) = (self.flags, self.review(&report)?);
        self.mark(&mut report);
        let conclusion =
            Conclusion::of(&report, flags.strict, if flags.deny_stale { stale } else { 0 });
        let writers: [&dyn Fn() -> Result<String>; 4] = [
            &|| report.to_json(),
            &|| junit::write(&report, flags.strict, conclusion),
            &|| Ok(html::write(&report)),
            &|| Ok(markdown::write(&report)),
        ];
        for ((_, path), write) in flags.paths().into_iter().zip(writers) {
            path.iter().try_for_each(|path| files::write(path, write()?))?;
        }
        if flags.update_baseline {
            // Only now is it known what the baseline does not take.
            flags.say(&report.drivers.iter().map(text::failures).collect::<String>())?;
        }
        flags.say(&(remarks.concat() + &text::summary(&report)))?;
        let last_line = text::last_line(&report, flags.strict, conclusion);
        if matches!(conclusion, Conclusion::Unjudged(_) | Conclusion::NothingJudged) {
            bail!(last_line);
        }
        flags.say(&(last_line + "\n"))?;
        Ok(Outcome::faulty_if(conclusion != Conclusion::Ok))
    }
}
