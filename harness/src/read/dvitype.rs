//! The listing that DVItype prints at its output levels 3 and 4.

use std::collections::HashMap;
use std::sync::Arc;

use super::{Reading, Result, Sink, lines, unreadable};
use crate::model::{Axis, BLACK, Glyph, Mark, Page, Place, Point, Shape, point};

/// The number that follows the first `label`.
fn after(text: &str, label: &str) -> Option<i64> {
    let rest = text.split_once(label)?.1;
    rest[..rest.find(|c: char| !c.is_ascii_digit() && c != '-').unwrap_or(rest.len())].parse().ok()
}

#[derive(Default)]
struct Listing {
    page: Option<Page>,
    /// h and v, and hh and vv.
    units: Point,
    pixels: Point,
    /// The font whose definition is being listed, which may take several lines.
    defining: Option<i64>,
    sizes: HashMap<i64, f64>,
    font: Option<(Arc<str>, Option<f64>)>,
}

impl Listing {
    fn mark(&mut self, shape: Shape) {
        let at = Place { units: Some(self.units.to_f64()), pixels: Some(self.pixels) };
        if let Some(page) = &mut self.page {
            page.marks.push(Mark::new(shape, at, BLACK));
        }
    }

    /// Takes in a line, or what follows the byte offset on a command's line.
    fn line(&mut self, text: &str) -> Option<()> {
        let name = text.split(|c: char| !c.is_ascii_alphabetic()).next()?;
        // `setchar65` and `fntnum3` hold their operand; `set1 200` and `fnt1 70` are followed by it.
        let operand = || {
            if name.len() > 3 && name != "fntdef" { after(text, name) } else { after(text, " ") }
        };
        match name {
            "xxx" => return Some(()),
            "setchar" | "set" | "put" if !text.contains("invalid in font") => {
                let (font, size) = self.font.clone()?;
                self.mark(Shape::Glyph(Glyph {
                    font: Some(font),
                    size,
                    code: operand()? as i32,
                    bitmap: None,
                }));
            }
            "setrule" | "putrule" if !text.contains("(invisible)") => {
                let units = point(after(text, "width ")?, after(text, "height ")?).to_f64();
                self.mark(Shape::Rule(Place {
                    units: Some(units),
                    pixels: Some(point(after(text.split_once('(')?.1, "x")?, after(text, "(")?)),
                }));
            }
            "fnt" | "fntnum" => {
                self.font = text.split_once("current font is ").map(|(_, name)| {
                    (name.trim_end().into(), operand().and_then(|n| self.sizes.get(&n).copied()))
                });
            }
            "Font" => self.defining = after(text, " "),
            "fntdef" => self.defining = operand(),
            "level" => {
                self.units = point(after(text, "(h=")?, after(text, ",v=")?);
                self.pixels = point(after(text, ",hh=")?, after(text, ",vv=")?);
            }
            _ => {}
        }
        if let Some((number, size)) = self.defining.zip(after(text, "loaded at size ")) {
            self.sizes.insert(number, size as f64);
        }
        for (axis, label, pixel) in [(Axis::X, " h:=", ", hh:="), (Axis::Y, " v:=", ", vv:=")] {
            if let Some((_, sum)) = text.split_once(label) {
                (self.units[axis], self.pixels[axis]) = (after(sum, "=")?, after(sum, pixel)?);
            }
        }
        Some(())
    }
}

pub fn read(bytes: &[u8], _: &mut Reading<'_>, sink: &mut Sink<'_>) -> Result<()> {
    let mut listing = Listing::default();
    for (at, number, line) in lines(bytes).filter(|(.., line)| !line.starts_with(b"[")) {
        let line = String::from_utf8_lossy(line);
        let command = line.split_once(": ").filter(|(offset, _)| offset.parse::<u64>().is_ok());
        let text = command.map_or(&*line, |(_, command)| command);
        if text.starts_with("beginning of page") {
            listing.page = Some(Page::default());
            (listing.units, listing.pixels) = Default::default();
        } else if text.starts_with("eop") {
            if listing.page.take().is_some_and(|page| !sink(page)) {
                break;
            }
        } else if listing.line(text).is_none() {
            let line = super::excerpt(line.as_bytes());
            let message = format!("line {number} is not as DVItype prints it at level 4: {line}");
            return Err(unreadable(at, message));
        }
    }
    Ok(())
}
