//! What `check` and `merge` share: the flags of the gate and the reports, and the last lines.

use std::path::PathBuf;

use anyhow::{Result, bail};

use super::Outcome;
use crate::report::gate::{Conclusion, Gate, Policy};
use crate::report::{Report, html, junit, markdown, text};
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

    /// Fails now, and not after a long run, if a file cannot be read or written. The command's other
    /// inputs must be known by then.
    pub fn open(&self) -> Result<Gate<'_>> {
        let policy = Policy {
            strict: self.strict,
            updates_baseline: self.update_baseline,
            denies_stale: self.deny_stale,
        };
        let gate = Gate::open(policy, self.baseline.as_deref())?;
        for (flag, path) in self.paths() {
            path.iter().try_for_each(|path| files::prepare(flag, path))?;
        }
        Ok(gate)
    }

    pub fn close(&self, gate: Gate<'_>, mut report: Report) -> Result<Outcome> {
        let (conclusion, remarks) = gate.close(&mut report)?;
        let writers: [&dyn Fn() -> Result<String>; 4] = [
            &|| report.to_json(),
            &|| junit::write(&report, self.strict, conclusion),
            &|| Ok(html::write(&report, self.strict, conclusion, &remarks)),
            &|| Ok(markdown::write(&report)),
        ];
        for ((_, path), write) in self.paths().into_iter().zip(writers) {
            path.iter().try_for_each(|path| files::write(path, write()?))?;
        }
        if self.update_baseline {
            // Only now is it known what the baseline does not take.
            self.say(&report.drivers.iter().map(text::failures).collect::<String>())?;
        }
        self.say(&(remarks + &text::summary(&report)))?;
        let last_line = text::last_line(&report, self.strict, conclusion);
        if matches!(conclusion, Conclusion::Unjudged(_) | Conclusion::NothingJudged) {
            bail!(last_line);
        }
        self.say(&(last_line + "\n"))?;
        Ok(Outcome::faulty_if(conclusion != Conclusion::Ok))
    }
}
