//! Drivers under test: `file` reads their descriptions, `presets` holds the built-in ones, and
//! `template` fills in their commands. `process` runs a program under a `supervisor`, and `run` puts
//! these together for one document. `ghostscript` paints PostScript and PDF, and `blame` keeps what
//! is the machine's fault or ours from being charged to a driver.

mod blame;
mod command;
mod file;
mod ghostscript;
mod presets;
mod process;
mod run;
mod supervisor;
mod template;

pub use blame::Limit;
pub use command::Inputs;
pub use file::{Absent, Driver, FontKind, Limits, Set};
pub use presets::{PEERS, REFERENCES, TEMPLATE, preset_edition};
pub use process::{Ending, end_all, run as run_watched};
pub use run::{Painting, Run};
pub use supervisor::supervise;

/// The candidate that a misspelt word most likely means, as the end of a message.
pub fn suggestion<'a>(word: &str, candidates: impl IntoIterator<Item = &'a str>) -> String {
    let distances = candidates.into_iter().map(|other| {
        (strsim::damerau_levenshtein(&word.to_lowercase(), &other.to_lowercase()), other)
    });
    let nearest = distances
        .filter(|&(distance, _)| distance <= 1 + word.len() / 4)
        .min_by_key(|&(distance, _)| distance);
    nearest.map_or_else(String::new, |(_, other)| format!("; did you mean `{other}`?"))
}
