//! The work of `bench`.
//!
//! A `race` has an `entrant` for each driver and document. `history` stores the results, and `chart`
//! draws those.

pub mod chart;
mod entrant;
pub mod history;
mod race;

use std::fmt::Write;

use serde::{Deserialize, Serialize};

pub use entrant::measure;
pub use race::{Course, add_rivals, race};

/// The median of repeated measurements, with the least and the greatest.
#[derive(Clone, Copy, Debug, Default, PartialEq, Deserialize, Serialize)]
pub struct Spread {
    pub median: f64,
    pub min: f64,
    pub max: f64,
}

impl Spread {
    pub fn of(values: impl IntoIterator<Item = f64>) -> Self {
        let mut values: Vec<_> = values.into_iter().collect();
        values.sort_by(f64::total_cmp);
        let at = |index: usize| values.get(index).copied().unwrap_or(0.0);
        let last = values.len().saturating_sub(1);
        Self { median: (at(last / 2) + at(values.len() / 2)) / 2.0, min: at(0), max: at(last) }
    }

    fn show(self, factor: f64) -> String {
        let [median, min, max] = [self.median, self.min, self.max].map(|n| n * factor);
        let digits = if median < 10.0 { 2 } else { usize::from(median < 100.0) };
        format!("{median:.digits$} ({min:.digits$}-{max:.digits$})")
    }
}

/// One driver on one workload. Times are clock times, unless they say otherwise.
#[derive(Clone, Debug, PartialEq, Deserialize, Serialize)]
pub struct Timing {
    pub driver: String,
    pub workload: String,
    /// Its characters, rules and figures.
    pub marks: usize,
    pub seconds: Spread,
    pub cpu_seconds: Spread,
    /// The time for a page of one glyph.
    pub startup_seconds: Spread,
    /// With the start-up taken off.
    pub seconds_per_mark: Spread,
    pub peak_bytes: Spread,
    /// Its time over that of `reference`, in the same round.
    pub ratio: Spread,
    pub reference: String,
}

impl Timing {
    /// Whether it is of a driver that the user named, and not of a rival that was added.
    pub fn is_of(&self, named: &[String]) -> bool {
        self.driver != self.reference || named.contains(&self.driver)
    }

    /// What is said of it if its ratio is above `limit`.
    pub fn excess(&self, limit: f64) -> Option<String> {
        let Self { driver, ratio, reference, workload, .. } = self;
        let slow = format!("{driver} takes {:.2} times as long as {reference}", ratio.median);
        (ratio.median > limit)
            .then(|| format!("{slow} on {workload}, which is more than --max-ratio"))
    }
}

pub fn table(timings: &[Timing], runs: u32) -> String {
    let mut rows = vec![
        ["workload", "driver", "ms", "ns a character", "start-up ms", "peak MiB", "x reference"]
            .map(str::to_owned),
    ];
    rows.extend(timings.iter().map(|t| {
        let (time, each) = (t.seconds.show(1e3), t.seconds_per_mark.show(1e9));
        let (start, ratio) = (t.startup_seconds.show(1e3), t.ratio.show(1.0));
        let peak = format!("{:.1}", t.peak_bytes.max / 1_048_576.0);
        [t.workload.clone(), t.driver.clone(), time, each, start, peak, ratio]
    }));
    let widths: [usize; 7] = std::array::from_fn(|column| {
        rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0)
    });
    let mut out = String::new();
    for row in rows {
        let cells: Vec<_> =
            row.iter().zip(widths).map(|(cell, width)| format!("{cell:width$}")).collect();
        let _ = writeln!(out, "{}", cells.join("  ").trim_end());
    }
    format!("{out}Medians of {runs} interleaved runs, with the least and the greatest.\n")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn one_slow_run_does_not_move_the_median() {
        assert_eq!(Spread::of([3.0, 90.0, 1.0, 2.0]), Spread { median: 2.5, min: 1.0, max: 90.0 });
        assert_eq!(Spread::of([3.0, 90.0, 1.0]).median, 3.0);
    }
}
