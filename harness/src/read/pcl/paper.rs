//! The sheets that a job may choose, by a PCL code or in PJL.

use super::{DOT, INCH};
use crate::model::{Axis, Point, point};

/// A sheet, upright.
#[derive(Clone, Copy, Default)]
pub struct Paper {
    pub size: Point,
    /// From the edge to the logical page, in portrait and in landscape.
    pub insets: [i64; 2],
}

/// PCL cuts a sheet's sides to whole dots.
const fn inches(width: f64, height: f64) -> Paper {
    let size = point((width * 300.0) as i64 * DOT, (height * 300.0) as i64 * DOT);
    Paper { size, insets: [75 * DOT, 60 * DOT] }
}

const fn millimetres(width: f64, height: f64) -> Paper {
    Paper { insets: [71 * DOT, 59 * DOT], ..inches(width / 25.4, height / 25.4) }
}

pub const LETTER: Paper = inches(8.5, 11.0);

/// The code of the sheet whose size the job gives itself.
pub const CUSTOM: i64 = 101;

/// Each code of HP's printers, and the sheet's name in PJL.
const PAPERS: [(i64, &str, Paper); 31] = [
    (1, "EXECUTIVE", inches(7.25, 10.5)),
    (2, "LETTER", LETTER),
    (3, "LEGAL", inches(8.5, 14.0)),
    (6, "LEDGER", inches(11.0, 17.0)),
    (15, "STATEMENT", inches(5.5, 8.5)),
    (16, "SUPERB", inches(13.0, 19.0)),
    (24, "A6", millimetres(105.0, 148.0)),
    (25, "A5", millimetres(148.0, 210.0)),
    (26, "A4", millimetres(210.0, 297.0)),
    (27, "A3", millimetres(297.0, 420.0)),
    (28, "A2", millimetres(420.0, 594.0)),
    (29, "A1", millimetres(594.0, 841.0)),
    (30, "A0", millimetres(841.0, 1189.0)),
    (45, "JISB5", millimetres(182.0, 257.0)),
    (46, "JISB4", millimetres(257.0, 364.0)),
    (71, "JPOST", millimetres(100.0, 148.0)),
    (72, "JPOSTD", millimetres(148.0, 200.0)),
    (73, "A6CARD", millimetres(105.0, 148.0)),
    (74, "INDEX4X6", inches(4.0, 6.0)),
    (75, "INDEX5X8", inches(5.0, 8.0)),
    (78, "INDEX3X5", inches(3.0, 5.0)),
    (80, "MONARCH", inches(3.875, 7.5)),
    (81, "COM10", inches(4.125, 9.5)),
    (90, "DL", millimetres(110.0, 220.0)),
    (91, "C5", millimetres(162.0, 229.0)),
    (92, "C6", millimetres(114.0, 162.0)),
    (100, "B5", millimetres(176.0, 250.0)),
    (109, "A2ENVELOPE", inches(4.375, 5.75)),
    (110, "CHOU3", millimetres(120.0, 235.0)),
    (111, "CHOU4", millimetres(90.0, 205.0)),
    (113, "KAKU2", millimetres(240.0, 332.0)),
];

pub fn by_code(code: i64) -> Option<Paper> {
    PAPERS.iter().find(|(known, ..)| *known == code).map(|&(.., paper)| paper)
}

/// A side of a custom sheet, from decipoints. It has room for a logical page.
pub fn custom_side(decipoints: i64) -> i64 {
    (10 * decipoints.clamp(0, 1 << 20)).max(INCH)
}

/// What PJL has chosen, to which a reset returns.
#[derive(Clone, Copy, Default)]
pub struct Defaults {
    named: Option<Paper>,
    custom: Point<Option<i64>>,
    pub is_landscape: bool,
    /// Between `JOB` and `EOJ`, the choices outlast a change of language.
    pub in_job: bool,
}

impl Defaults {
    pub fn paper(&self) -> Paper {
        match self.custom {
            Point { x: Some(x), y: Some(y) } => Paper { size: point(x, y), ..LETTER },
            _ => self.named.unwrap_or(LETTER),
        }
    }

    /// Obeys a line of PJL. Returns false if it sets up the sheet in a way that we do not know.
    pub fn obey(&mut self, words: &[String]) -> bool {
        let words: Vec<_> = words.iter().map(String::as_str).collect();
        match words[..] {
            ["JOB", ..] => self.in_job = true,
            ["EOJ", ..] | ["RESET"] => *self = Self::default(),
            ["SET", "PAPER", name] => {
                let name = name.replace('_', "");
                self.named = PAPERS.iter().find(|(_, known, _)| *known == name).map(|row| row.2);
                return self.named.is_some() || name == "CUSTOM";
            }
            ["SET", side @ ("PAPERWIDTH" | "PAPERLENGTH"), decipoints] => {
                self.custom[Axis::y_if(side == "PAPERLENGTH")] =
                    decipoints.parse().ok().map(custom_side);
            }
            ["SET", "ORIENTATION", way] => self.is_landscape = way == "LANDSCAPE",
            ["SET", "EDGETOEDGE" | "WIDEA4", answer] => return answer == "NO",
            _ => {}
        }
        true
    }
}
