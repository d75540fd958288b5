//! The listing that DVItype prints at its output levels 3 and 4.

use std::collections::HashMap;
use std::sync::Arc;

use dvitrip_driver::Diagnostic;

use super::{Sink, lines, unreadable};
use crate::page::{BLACK, Mark, MarkPage, Place, Seen, What};

/// The number that follows the first `label`.
fn after(text: &str, label: &str) -> Option<i64> {
    let rest = text.split_once(label)?.1;
    rest[..rest.find(|c: char| !c.is_ascii_digit() && c != '-').unwrap_or(rest.len())].parse().ok()
}

#[derive(Default)]
struct Listing {
    page: Option<MarkPage>,
    /// h, v, hh and vv.
    position: [i64; 4],
    /// The font whose definition is being listed, which may take several lines.
    defining: Option<i64>,
    sizes: HashMap<i64, f64>,
    font: Option<(Arc<str>, Option<f64>)>,
}

impl Listing {
    fn mark(&mut self, what: What) {
        let [h, v, hh, vv] = self.position;
        if let Some(page) = &mut self.page {
            page.marks.push(Mark {
                what,
                at: Place { units: Some([h as f64, v as f64]), pixels: Some([hh, vv]) },
                color: BLACK,
            });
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
                self.mark(What::Glyph { font: Some(font), size, code: operand()? as i32 });
            }
            "setrule" | "putrule" if !text.contains("(invisible)") => {
                let units = [after(text, "width ")? as f64, after(text, "height ")? as f64];
                self.mark(What::Rule(Place {
                    units: Some(units),
                    pixels: Some([after(text.split_once('(')?.1, "x")?, after(text, "(")?]),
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
                self.position = [
                    after(text, "(h=")?,
                    after(text, ",v=")?,
                    after(text, ",hh=")?,
                    after(text, ",vv=")?,
                ]
            }
            _ => {}
        }
        if let Some((number, size)) = self.defining.zip(after(text, "loaded at size ")) {
            self.sizes.insert(number, size as f64);
        }
        for (axis, label, pixel) in [(0, " h:=", ", hh:="), (1, " v:=", ", vv:=")] {
            if let Some((_, sum)) = text.split_once(label) {
                (self.position[axis], self.position[axis + 2]) =
                    (after(sum, "=")?, after(sum, pixel)?);
            }
        }
        Some(())
    }
}

pub fn read(bytes: &[u8], sink: &mut Sink<'_>) -> Result<(), Diagnostic> {
    let mut listing = Listing::default();
    for (at, number, line) in lines(bytes).filter(|(.., line)| !line.starts_with(b"[")) {
        let line = String::from_utf8_lossy(line);
        let text = line
            .split_once(": ")
            .filter(|(offset, _)| offset.parse::<u64>().is_ok())
            .map_or(&*line, |(_, command)| command);
        if text.starts_with("beginning of page") {
            (listing.page, listing.position) = (Some(MarkPage::default()), [0; 4]);
        } else if text.starts_with("eop") {
            if listing.page.take().is_some_and(|page| !sink(Seen::Marks(page))) {
                break;
            }
        } else if listing.line(text).is_none() {
            return Err(unreadable(
                at,
                format!(
                    "line {number} is not as DVItype prints it at level 4: {}",
                    super::excerpt(line.as_bytes())
                ),
            ));
        }
    }
    Ok(())
}
