//! What `check` and `merge` do with results: the baseline, the reports and the exit status.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use anyhow::Result;

use super::Outcome;
use crate::files::{self, Output};
use crate::report::baseline::Baseline;
use crate::report::{Report, html, junit, markdown, text};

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
    fn paths(&self) -> [&Option<PathBuf>; 4] {
        [&self.json, &self.junit, &self.html, &self.markdown]
    }

    /// Prints for the user, on standard error if a report takes standard output.
    pub fn say(&self, text: &str) -> Result<()> {
        let text = files::printable(text.as_bytes());
        let taken = self
            .paths()
            .into_iter()
            .flatten()
            .any(|path| path == Path::new("-") || path == Path::new("/dev/stdout"));
        let written = if taken {
            io::stderr().write_all(text.as_bytes())
        } else {
            io::stdout().write_all(text.as_bytes())
        };
        // A pager that has quit must not cost the reports, or change the verdict.
        Ok(written.or_else(|error| {
            if error.kind() == io::ErrorKind::BrokenPipe { Ok(()) } else { Err(error) }
        })?)
    }
}

pub struct Gate<'a> {
    flags: &'a ReportFlags,
    baseline: Option<Baseline>,
}

impl<'a> Gate<'a> {
    /// Fails now, and not after a long run, if a file cannot be read or written.
    pub fn open(flags: &'a ReportFlags) -> Result<Self> {
        let rewritten = flags.baseline.iter().filter(|_| flags.update_baseline);
        for path in flags
            .paths()
            .into_iter()
            .flatten()
            .chain(rewritten)
            .filter(|path| !path.exists() || path.is_file() || path.is_dir())
        {
            path.parent().map(std::fs::create_dir_all);
            Output::create(path)?;
        }
        let load = |path: &PathBuf| {
            if flags.update_baseline && !path.exists() {
                Ok(Baseline::empty())
            } else {
                Baseline::load(path)
            }
        };
        Ok(Self { flags, baseline: flags.baseline.as_ref().map(load).transpose()? })
    }

    pub fn lists(&self, driver: &str, case: &str) -> bool {
        self.baseline.as_ref().is_some_and(|baseline| baseline.lists(driver, case))
    }

    pub fn mark(&self, report: &mut Report) {
        self.baseline.iter().for_each(|baseline| baseline.mark(report));
    }

    pub fn close(mut self, mut report: Report) -> Result<Outcome> {
        let flags = self.flags;
        let mut remarks = Vec::new();
        if let Some((baseline, path)) = self.baseline.as_mut().zip(flags.baseline.as_ref()) {
            let stale = baseline.stale(&report);
            remarks.extend(
                stale.iter().map(|stale| stale.text.clone()).chain(baseline.near_misses(&report)),
            );
            if flags.update_baseline {
                let added = baseline.update(&report);
                files::write(path, baseline.to_text())?;
                remarks.push(format!("added {added} and removed {}", stale.len()));
            } else if !stale.is_empty() {
                remarks.push("--update-baseline removes those entries".to_owned());
            }
            remarks
                .iter_mut()
                .for_each(|remark| *remark = format!("{}: {remark}\n", path.display()));
        }
        self.mark(&mut report);
        let writers: [&dyn Fn() -> Result<String>; 4] = [
            &|| report.to_json(),
            &|| junit::write(&report, flags.strict),
            &|| Ok(html::write(&report)),
            &|| Ok(markdown::write(&report)),
        ];
        for (path, write) in flags.paths().into_iter().zip(writers) {
            path.iter().try_for_each(|path| files::write(path, write()?))?;
        }
        flags.say(&(remarks.concat() + &text::summary(&report, flags.strict)))?;
        Ok(Outcome::faulty_if(report.gates(flags.strict) > 0))
    }
}
