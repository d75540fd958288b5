//! Drivers under test: `file` reads their descriptions, `presets` holds the built-in ones,
//! `template` fills in their commands, `process` runs a program under watch, and `run` puts these
//! together for one document.

mod file;
mod presets;
mod process;
mod run;
mod template;

pub use file::{Driver, FontKind, Limits, Set};
pub use presets::{PEERS, REFERENCES, TEMPLATE};
pub use process::{Ending, Interrupted, catch_interrupts, interrupted, run as run_watched};
pub use run::{Inputs, Run};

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
