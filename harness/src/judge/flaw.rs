//! What is wrong with a page, and the clause that it breaks.

use super::Thing;
use crate::page::Rect;

/// The clause for what no narrower one covers: a driver interprets every DVI command.
pub const ANY_COMMAND: &str = "level0.2.1";
/// A mark within this many inches of its place was rounded wrongly, and one further off was moved
/// wrongly. It is twice the widest drift limit that a driver may choose.
const ROUNDING_REACH: f64 = 0.02;

/// The kinds of flaw, for telling whether two documents fail in the same way.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Kind {
    /// No output, unreadable output, or the wrong pages.
    Output,
    Missing,
    Moved,
    /// The wrong glyph, size or colour.
    Wrong,
    Stray,
    Figure,
    Messages,
}

/// The first thing that is wrong with a page.
#[derive(Clone, Debug)]
pub struct Flaw {
    pub kind: Kind,
    /// The clause that it breaks, as far as the page tells. A case of the suite names its own.
    pub clause: &'static str,
    pub text: String,
    /// The part of the sheet that shows it.
    pub focus: Option<Rect>,
    /// The marks that are wrong, this one included.
    pub marks: usize,
}

impl Flaw {
    pub fn new(kind: Kind, clause: &'static str, text: impl Into<String>) -> Self {
        Self { kind, clause, text: text.into(), focus: None, marks: 1 }
    }

    pub(super) fn missing(thing: Thing, text: String) -> Self {
        let clause = match thing {
            Thing::Glyph { .. } => "dvi.set",
            Thing::Rule(_) => "dvi.rule",
        };
        Self::new(Kind::Missing, clause, text)
    }

    /// Another glyph, or a rule of another size.
    pub(super) fn misdrawn(thing: Thing, text: String) -> Self {
        let clause = match thing {
            Thing::Glyph { .. } => "dvi.set",
            Thing::Rule(_) => "level0.2.3.2",
        };
        Self::new(Kind::Wrong, clause, text)
    }

    /// A mark that lies this many pixels from its place.
    pub(super) fn moved(by: [f64; 2], dpi: u32, text: String) -> Self {
        let is_rounding = by.iter().all(|n| n.abs() <= ROUNDING_REACH * f64::from(dpi));
        Self::new(Kind::Moved, if is_rounding { "level0.2.6.2" } else { "dvi.move" }, text)
    }

    pub(super) fn at(self, focus: Rect) -> Self {
        Self { focus: Some(focus), ..self }
    }

    /// Mentions the marks after the first that are not right either.
    pub(super) fn and_others(mut self, count: usize) -> Self {
        match count {
            0 => {}
            1 => self.text += "; 1 more mark is wrong",
            _ => self.text += &format!("; {count} more marks are wrong"),
        }
        Self { marks: 1 + count, ..self }
    }
}

/// "3 px left of and 1 px above", for a displacement that is not zero.
pub(super) fn displacement([x, y]: [f64; 2], unit: &str) -> String {
    let part = |n: f64, back, on| {
        (n != 0.0).then(|| format!("{} {unit} {}", n.abs(), if n < 0.0 { back } else { on }))
    };
    [part(x, "left of", "right of"), part(y, "above", "below")]
        .into_iter()
        .flatten()
        .collect::<Vec<_>>()
        .join(" and ")
}
