//! The listing that DVItype prints at its output levels 3 and 4, and those of its relatives.
//!
//! These differ in their spaces, commas and brackets. dvipos also starts a command on the line of
//! the one before it.

use std::collections::HashMap;
use std::sync::{Arc, LazyLock};

use regex::Regex;

use super::{Reading, Result, Sink, excerpt, lines, unreadable};
use crate::model::{Axis, BLACK, Glyph, Mark, Page, Place, Point, Shape, point};

const MOVES: [&str; 9] = ["setchar", "set", "setrule", "right", "w", "x", "down", "y", "z"];
/// The commands that change nothing which the listing does not state again.
const INERT: [&str; 4] = ["nop", "push", "pop", "bop"];

/// The offset with which a command starts.
static OFFSET: LazyLock<Regex> =
    LazyLock::new(|| Regex::new(r"(?:^|\s)[0-9]+: +[a-z]").expect("the pattern is valid"));

/// The number at the start of a text, after any spaces, and what follows it.
fn number(text: &str) -> Option<(i64, &str)> {
    let text = text.trim_start();
    let end = text.find(|c: char| !c.is_ascii_digit() && c != '-').unwrap_or(text.len());
    Some((text[..end].parse().ok()?, &text[end..]))
}

/// What follows the first `label` that is not the end of a longer word.
fn beyond<'t>(text: &'t str, label: &str) -> Option<&'t str> {
    let starts = |&(at, _): &(usize, _)| !text[..at].ends_with(|c: char| c.is_ascii_alphabetic());
    Some(&text[text.match_indices(label).find(starts)?.0 + label.len()..])
}

/// The number that follows it.
fn after(text: &str, label: &str) -> Option<i64> {
    Some(number(beyond(text, label)?)?.0)
}

/// A text without the spaces around its signs, as in `h := 1 + 2 = 3`.
fn tight(text: &str) -> String {
    text.replace(" =", "=").replace(" :=", ":=")
}

#[derive(Default)]
struct Listing {
    page: Option<Page>,
    /// h and v, and hh and vv.
    units: Point,
    pixels: Point,
    /// The operand of pTeX's `dir`.
    direction: i64,
    /// The font whose definition is being listed, which may take several lines.
    defining: Option<i64>,
    sizes: HashMap<i64, f64>,
    font: Option<(Arc<str>, Option<f64>)>,
    /// Whether the last command moves, and has not yet said where to. That may take a line more.
    is_moving: bool,
}

impl Listing {
    fn mark(&mut self, shape: Shape) {
        let at = Place { units: Some(self.units.to_f64()), pixels: Some(self.pixels) };
        if let Some(page) = &mut self.page {
            page.marks.push(Mark::new(shape, at, BLACK));
        }
    }

    /// As in `height 5, width 9 (2x3 pixels)`.
    fn rule(&mut self, text: &str) -> Option<()> {
        let (width, rest) = number(beyond(text, "width")?)?;
        let (rows, rest) = number(rest.trim_start_matches([' ', '(']))?;
        let (columns, _) = number(rest.trim_start().strip_prefix('x')?)?;
        let (sides, pixels) = (point(width, after(text, "height")?), point(columns, rows));
        // A turned rule is placed by another of its corners, whose pixel the listing does not give.
        let corner = match self.direction {
            1 => Some(point(0, sides.x)),
            3 => Some(point(-sides.y, 0)),
            _ => None,
        };
        let [sides, pixels] = [sides, pixels].map(|both| corner.map_or(both, |_| both.swapped()));
        self.mark(Shape::Rule(Place { units: Some(sides.to_f64()), pixels: Some(pixels) }));
        if let Some((corner, mark)) =
            corner.zip(self.page.as_mut().and_then(|page| page.marks.last_mut()))
        {
            mark.at = Place::units(self.units.to_f64() + corner.to_f64());
        }
        Some(())
    }

    /// Takes in any new position.
    fn position(&mut self, text: &str) -> Option<()> {
        for (axis, label, pixel) in [(Axis::X, "h:=", "hh:="), (Axis::Y, "v:=", "vv:=")] {
            if let Some(sum) = beyond(text, label) {
                let (total, _) = number(sum.split_once('=')?.1)?;
                (self.units[axis], self.pixels[axis]) = (total, after(sum, pixel)?);
                self.is_moving = false;
            }
        }
        Some(())
    }

    /// Takes in a command without its offset, or a line that is none.
    fn line(&mut self, text: &str, is_command: bool) -> Option<()> {
        let text = &tight(text);
        let name = text.split(|c: char| !c.is_ascii_alphabetic()).next()?;
        // `setchar65` and `fntnum3` hold their operand; `set1 200` and `fnt1 70` are followed by it.
        let operand = || {
            let (first, rest) = number(&text[name.len()..])?;
            if name.len() > 3 && name != "fntdef" { Some(first) } else { Some(number(rest)?.0) }
        };
        match name {
            "xxx" => return Some(()),
            "setchar" | "set" | "put" if text.contains("invalid in font") => {}
            "setchar" | "set" | "put" => {
                let ((font, size), code) = (self.font.clone()?, operand()? as i32);
                self.mark(Shape::Glyph(Glyph { font: Some(font), size, code, bitmap: None }));
            }
            "setrule" | "putrule" if text.contains("invisible") => {}
            "setrule" | "putrule" => self.rule(text)?,
            "fnt" | "fntnum" => {
                self.font = beyond(text, "current font is").map(|name| {
                    (name.trim().into(), operand().and_then(|n| self.sizes.get(&n).copied()))
                });
            }
            "dir" => self.direction = after(text, name)?,
            "Font" => self.defining = after(text, name),
            "fntdef" => self.defining = operand(),
            "level" => {
                self.units = point(after(text, "h=")?, after(text, "v=")?);
                self.pixels = point(after(text, "hh=")?, after(text, "vv=")?);
                self.direction = after(text, "d=").unwrap_or(0);
            }
            _ if MOVES.contains(&name) => {}
            // DVItype ends each complaint with an exclamation mark.
            _ if is_command && !INERT.contains(&name) && !text.contains('!') => return None,
            _ => {}
        }
        if let Some((number, size)) = self.defining.zip(after(text, "loaded at size")) {
            self.sizes.insert(number, size as f64);
        }
        self.is_moving |= is_command && MOVES.contains(&name);
        self.position(text)
    }
}

/// The parts of a line, each with whether it is a command, and then without its offset.
fn commands(line: &str) -> impl Iterator<Item = (&str, bool)> {
    let (mut rest, mut is_command) = (Some(line), false);
    std::iter::from_fn(move || {
        let text = rest?;
        // A special may look like anything, and a font's number and name look like a command.
        let may_go_on = match is_command {
            true => !text.starts_with("xxx") && !text.starts_with("fntdef"),
            false => text.trim_start().starts_with(|c: char| c.is_ascii_digit()),
        };
        // The text that was set, in brackets, may come in the middle of a line.
        let text = if may_go_on { text.split('[').next()? } else { text };
        let next = if may_go_on { OFFSET.find(text) } else { None };
        rest = next.map(|next| &text[next.end() - 1..]);
        let part = &text[..next.map_or(text.len(), |next| next.start())];
        Some((part.trim(), std::mem::replace(&mut is_command, true)))
    })
}

pub fn read(bytes: &[u8], _: &mut Reading<'_>, sink: &mut Sink<'_>) -> Result<()> {
    let refusal = |(at, number, line): (usize, usize, &[u8])| {
        let line = excerpt(line);
        unreadable(at, format!("line {number} is not as DVItype prints it at level 4: {line}"))
    };
    let (mut listing, mut last_command) = (Listing::default(), Default::default());
    for line in lines(bytes).filter(|(.., line)| !line.starts_with(b"[")) {
        for (text, is_command) in commands(&String::from_utf8_lossy(line.2)) {
            if is_command && listing.is_moving {
                return Err(refusal(last_command));
            } else if is_command {
                last_command = line;
            }
            if text.starts_with("beginning of page") {
                listing.page = Some(Page::default());
                (listing.units, listing.pixels, listing.direction) = Default::default();
            } else if text.starts_with("eop") {
                if listing.page.take().is_some_and(|page| !sink(page)) {
                    return Ok(());
                }
            } else if listing.line(text, is_command).is_none() {
                return Err(refusal(line));
            }
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use dvitrip_driver::font::FontSearch;

    use super::*;

    /// The h of each mark on a page with these lines.
    fn places(lines: &str) -> Result<Vec<f64>> {
        let text =
            format!("9: beginning of page 1\n10: fntnum0 current font is f\n{lines}\n99: eop");
        let (mut fonts, mut places) = (FontSearch::new([]), Vec::new());
        read(text.as_bytes(), &mut Reading::new(300, &mut fonts), &mut |page| {
            places.extend(page.marks.iter().filter_map(|mark| Some(mark.at.units?.x)));
            true
        })?;
        Ok(places)
    }

    /// The lines have the forms that dvipos and pdvitype print.
    #[test]
    fn the_spacing_of_its_relatives_is_read() {
        let lines = "11:  set1 66  h:=0+5=5, hh:=0\n\
                     13:  put2 66 16: right3 7[B 1: a]\n h:=5+7=12, hh:=1\n\
                     20: setrule height 3 width 4 1x1 pixels\n h := 12+4 = 16, hh := 1\n\
                     29: set1 66(\"42) h:=16+5=21, hh:=1\n\
                     31: xxx '5: setchar1'";
        assert_eq!(places(lines), Ok(vec![0.0, 5.0, 12.0, 16.0]));
    }

    #[test]
    fn a_line_that_cannot_be_read_is_named() {
        for line in ["11: glyph 66 h:=0+5=5, hh:=0", "11: right3 7", "11: putrule 3 by 4"] {
            let message = places(line).unwrap_err().message;
            assert!(message.starts_with("line 3 ") && message.contains(line), "{message}");
        }
    }
}
