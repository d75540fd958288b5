//! What `diff` has found, in words.

use std::fmt;

use super::words::hex;
use crate::format::{DVIPLUS_MARGINS, DVIPLUS_ORIGIN};
use crate::model::Point;
use crate::outcome::{Change, Difference};

/// Lines that are shown for a page, without `--all`.
const LINES: usize = 20;
/// This many marks that have moved alike share one line.
const CROWD: usize = 5;

/// Whether it is the move between a LaserJet Plus's page and another at 300 dpi: the printer's
/// margins, without or with DVIplus's origin.
fn is_ljplus(by: Point<f64>) -> bool {
    let [margins, origin] =
        [DVIPLUS_MARGINS, DVIPLUS_ORIGIN].map(|n| Point::from(n).map(f64::from));
    [margins, Point::splat(300.0) - margins - origin].contains(&by.map(f64::abs))
}

/// Such as `1 px right and 0.25 px up`.
fn direction(by: Point<f64>) -> String {
    let parts = [(by.x, "left", "right"), (by.y, "up", "down")].into_iter();
    let part = |(n, back, on): (f64, _, _)| {
        format!("{} px {}", (n.abs() * 1000.0).round() / 1000.0, if n > 0.0 { on } else { back })
    };
    let words =
        parts.filter(|part| part.0.abs() >= 0.0005).map(part).collect::<Vec<_>>().join(" and ");
    if words.is_empty() { "less than 0.001 px".to_owned() } else { words }
}

impl fmt::Display for Difference {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { change, item, at } = self;
        let how = match change {
            Change::Missing => return write!(f, "missing: {item} at {at}"),
            Change::Extra => return write!(f, "extra: {item} at {at}"),
            Change::Moved(by) => return write!(f, "moved: {item} at {at}, {}", direction(*by)),
            Change::Became(other) => &format!("became {other}"),
            Change::Color(Some(color)) => &format!("became {}", hex(*color)),
            Change::Color(None) => "has another colour",
            Change::FontSize(points) => &format!("is now at {points:.2} pt"),
            Change::Size => "changed its size by less than 0.01 px",
            Change::Pixels => "has other pixels",
        };
        write!(f, "changed: {item} at {at} {how}")
    }
}

/// What differs on a page. Unless `all`, it fits on a screen.
pub fn listing(number: usize, found: &[Difference], all: bool) -> String {
    let (mut lines, mut rest) = (Vec::new(), found.iter().collect::<Vec<_>>());
    while !rest.is_empty() && !all && lines.len() < LINES {
        let first @ Difference { change, item, at } = rest.remove(0);
        let crowd = 1 + rest.iter().filter(|other| other.change == *change).count();
        lines.push(match *change {
            Change::Moved(by) if crowd >= CROWD => {
                rest.retain(|other| other.change != *change);
                let hint = if is_ljplus(by) { "; for a LaserJet Plus, try --ljplus" } else { "" };
                format!("moved: {crowd} marks, {}, from {item} at {at} on{hint}", direction(by))
            }
            _ => first.to_string(),
        });
    }
    if all {
        lines.extend(rest.iter().map(ToString::to_string));
    } else if !rest.is_empty() {
        lines.push(format!("and {} more; --all lists them", rest.len()));
    }
    format!("page {number}: {} difference(s)\n  {}\n", found.len(), lines.join("\n  "))
}
