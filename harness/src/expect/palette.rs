//! Which colours will do for those of a document.

use std::collections::HashMap;

use crate::model::{BLACK, Rgb, WHITE};
use crate::tolerance::{CHROMATIC, KEPT_CHROMA, NEUTRAL, SAME_COLOR, SAME_GRAY, SAME_HUE};

/// How a document gives a colour, from the most exact.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Model {
    Light,
    BlackInk,
    Inks,
}

impl Model {
    fn of(special: &str) -> Self {
        if let Some(operands) = special.trim_start().strip_prefix("pdf:") {
            let first = operands.split(']').next().unwrap_or_default();
            let numbers = first.split([' ', '[']).filter_map(|word| word.parse().ok());
            return match numbers.collect::<Vec<f64>>()[..] {
                [_] | [_, _, _] => Self::Light,
                [0.0, 0.0, 0.0, _] => Self::BlackInk,
                _ => Self::Inks,
            };
        }
        let mut words = special.split_ascii_whitespace().skip(1).skip_while(|&word| word == "push");
        match words.next() {
            Some("rgb" | "gray" | "hsb") => Self::Light,
            Some("Black" | "Gray" | "White") => Self::BlackInk,
            Some("cmyk") if words.take(3).all(|word| word.parse() == Ok(0.0)) => Self::BlackInk,
            _ => Self::Inks,
        }
    }
}

/// Whether a special sets the colour of the sheet.
pub fn is_background(special: &[u8]) -> bool {
    let special = special.trim_ascii_start();
    let pdf = special.strip_prefix(b"pdf:").map(<[u8]>::trim_ascii_start).unwrap_or_default();
    special.starts_with(b"background") || pdf.starts_with(b"bgc") || pdf.starts_with(b"bb")
}

/// A document's colours, each with the least exact way in which it is given.
#[derive(Clone, Debug, Default)]
pub struct Palette(HashMap<Rgb, Model>);

/// The places of the weakest and the strongest channel.
fn extremes(color: Rgb) -> [usize; 2] {
    let mut channels = [0, 1, 2];
    channels.sort_by_key(|&i| color[i]);
    [channels[0], channels[2]]
}

fn chroma(color: Rgb) -> u8 {
    let [weak, strong] = extremes(color);
    color[strong] - color[weak]
}

impl Palette {
    /// Notes the colour that a special sets.
    pub fn add(&mut self, color: Rgb, special: &str) {
        self.note(color, Model::of(special));
        // In a document with any colour, dvips starts with the black of CMYK.
        self.note(BLACK, Model::BlackInk);
    }

    /// The same for one of troff's, which may be given as inks.
    pub fn add_troff(&mut self, color: Rgb, has_inks: bool) {
        self.note(color, if has_inks { Model::Inks } else { Model::Light });
    }

    fn note(&mut self, color: Rgb, model: Model) {
        self.0.entry(color).and_modify(|old| *old = model.max(*old)).or_insert(model);
    }

    /// Whether `seen` will do for `wanted`.
    pub fn accepts(&self, wanted: Rgb, seen: Rgb) -> bool {
        // Black and white need no special. Any other colour was set on a page that is left out.
        let unknown = if wanted == BLACK || wanted == WHITE { Model::Light } else { Model::Inks };
        let is_within = |tolerance| (0..3).all(|i| seen[i].abs_diff(wanted[i]) <= tolerance);
        let keeps_hue = || {
            let [weak, strong] = extremes(wanted);
            chroma(wanted) < CHROMATIC
                || seen[strong].saturating_sub(seen[weak]) >= chroma(wanted) / KEPT_CHROMA
        };
        match self.0.get(&wanted).copied().unwrap_or(unknown) {
            Model::Light => is_within(SAME_COLOR),
            Model::BlackInk => is_within(SAME_GRAY) && chroma(seen) <= NEUTRAL,
            Model::Inks => is_within(SAME_HUE) && keeps_hue(),
        }
    }
}
