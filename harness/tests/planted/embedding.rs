//! The faults of a driver that embeds fonts of outlines, and has another program set text in them.

use std::sync::Arc;

use crate::bytes::{Fault, Result, refuse_if};
use crate::job::Font;

struct Use {
    font: Arc<Font>,
    code: i64,
    page: i64,
    is_skipped: bool,
}

/// The characters so far of the fonts that a map leads to.
#[derive(Default)]
pub struct Embedding(Vec<Use>);

impl Embedding {
    /// Takes down a character, and says whether its font's subset holds it.
    pub fn holds(
        &mut self,
        font: &Arc<Font>,
        code: i64,
        page: i64,
        is_skipped: bool,
        fault: Fault<'_>,
    ) -> bool {
        let Some(own) = &font.mapped else { return true };
        self.0.push(Use { font: font.clone(), code, page, is_skipped });
        let is_kin =
            |one: &&Use| one.font.mapped.iter().any(|other| other.line.program == own.line.program);
        let uses: Vec<_> = self.0.iter().filter(is_kin).collect();
        let first = uses[0];
        let is_used =
            |counts: &dyn Fn(&Use) -> bool| uses.iter().any(|one| one.code == code && counts(one));
        match fault.0 {
            "subset/first-page" => is_used(&|one| one.page == first.page),
            "subset/first-size" => is_used(&|one| one.font.size == first.font.size),
            "subset/first-font" => is_used(&|one| one.font.name == first.font.name),
            "subset/sent-with-first-use" => !first.is_skipped,
            "subset/by-first-encoding" => first.font.mapped.iter().any(|other| {
                uses.iter().any(|one| other.names.get(&one.code) == own.names.get(&code))
            }),
            "subset/loses-parts" => own
                .parts
                .get(&code)
                .into_iter()
                .flatten()
                .all(|part| uses.iter().any(|one| own.names.get(&one.code) == Some(part))),
            _ => true,
        }
    }

    /// How far a character advances, whose TFM file says `width`.
    pub fn width(&self, font: &Font, code: i64, width: i64, fault: Fault<'_>) -> Result<i64> {
        let Some(mapped) = &font.mapped else { return Ok(width) };
        let Some(ems) = mapped.widths.get(&code) else {
            let is_named = mapped.names.contains_key(&code);
            refuse_if(is_named && fault.is("map/needs-used-glyphs"), "a glyph is missing")?;
            return Ok(if fault.is("type1/missing-glyph-stays") { 0 } else { width });
        };
        let own = (ems * font.size as f64) as i64;
        let namesake = mapped.names.iter().find(|(_, name)| mapped.names.get(&code) == Some(name));
        let of_first_font = self.0.first().filter(|first| {
            first.font.size == font.size
                && first.font.mapped.iter().any(|one| one.line.program == mapped.line.program)
        });
        Ok(match fault.0 {
            "type1/at-most-own-width" => width.min(own + 1),
            "type1/at-least-own-width" => width.max(own - 1),
            "map/extends-widths" => (width as f64 * mapped.line.extension) as i64,
            "type1/width-by-name" => {
                namesake.and_then(|(code, _)| font.widths.get(code)).map_or(width, |&w| w)
            }
            "map/first-widths" => {
                of_first_font.and_then(|one| one.font.widths.get(&code)).map_or(width, |&w| w)
            }
            _ => width,
        })
    }

    /// The units by which a text matrix moves the last character right, which belongs at `[h, v]`.
    pub fn displacement(&self, [h, v]: [i64; 2], fault: Fault<'_>) -> i64 {
        let Some((last, earlier)) = self.0.split_last() else { return 0 };
        let widths =
            || earlier.iter().filter_map(|one| one.font.widths.get(&one.code)).sum::<i64>();
        match (last.font.mapped.as_ref().map(|mapped| &mapped.line), fault.0) {
            (Some(line), "map/slants-moves") => (-line.slant * v as f64) as i64,
            (Some(line), "map/extends-moves") => {
                ((line.extension - 1.0) * (h - widths()) as f64) as i64
            }
            _ => 0,
        }
    }
}
