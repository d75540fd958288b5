//! The commands that load soft fonts and print with them.

use std::sync::Arc;

use super::Printer;
use crate::model::{Axis, BLACK, Glyph, Mark, Place, PlacedInk, Shape};
use crate::read::Result;
use crate::read::limits;
use crate::read::pcl::INCH;
use crate::read::pcl::fonts::{self, SoftFont};
use crate::read::pcl::syntax::Command;

impl Printer<'_, '_, '_> {
    pub(super) fn manage_fonts(&mut self, command: &Command<'_>) {
        let (n, id) = (command.value as i64, self.s.font_id);
        match (&command.name, command.data) {
            (b")sW", header) => match SoftFont::new(header) {
                Ok(font) => drop(self.fonts.insert(id, font)),
                Err(message) => self.error("pcl.fonts", message),
            },
            (b"(sW", [_, 1..=255, more @ ..]) => match &mut self.download {
                Some((_, block)) => block.extend(more),
                None => self.error("pcl.fonts", "a continuation block follows no character".into()),
            },
            (b"(sW", block) => self.download = Some((self.at, block.to_vec())),
            ([which, b' ', b'X'], _) => match self.fonts.get(&n) {
                Some(_) => {
                    let which = usize::from(*which == b')');
                    self.s.selected[which] = Some(n);
                    if which == self.s.shift {
                        self.shift(which);
                    }
                }
                // A printer keeps its font. dvilj does this for a font that it sends as rasters.
                None => self.warn("pcl.fonts", &format!("font {n} is selected, but is not loaded")),
            },
            _ => match (n, self.fonts.get_mut(&id)) {
                (0 | 1, _) => self.fonts.retain(|_, font| n == 1 && font.permanent),
                (2, Some(_)) => drop(self.fonts.remove(&id)),
                (2, None) => self.warn("pcl.fonts", "a font is deleted that is not loaded"),
                (3, Some(font)) => drop(font.characters.remove(&self.s.code)),
                (4 | 5, Some(font)) => font.permanent = n == 5,
                _ => {}
            },
        }
    }

    /// Prints with the primary or the secondary font from here on.
    fn shift(&mut self, which: usize) {
        self.s.shift = which;
        if let Some(font) = self.s.font().and_then(|id| self.fonts.get(&id)) {
            self.s.spacing.x = font.pitch * INCH / 4 / font.resolution;
        }
    }

    pub(super) fn finish_download(&mut self) -> Result<()> {
        let Some((at, block)) = self.download.take() else { return Ok(()) };
        if self.fonts.get(&self.s.font_id).is_some_and(|font| font.is_uninterpreted) {
            return Ok(());
        }
        self.at = at;
        let to = i64::from(self.reading.dpi);
        let from = self.fonts.get(&self.s.font_id).map_or(to, |font| font.resolution);
        let bytes = fonts::unpacked_bytes(&block, (to + from - 1) / from);
        self.downloaded += bytes;
        if self.downloaded > limits::SOFT_FONT_BYTES {
            let most = limits::SOFT_FONT_BYTES >> 20;
            return Err(limits::passed(
                at,
                format!("the characters unpack to more than {most} MiB"),
            ));
        }
        self.reading.spend(bytes * if from == to { 1 } else { 32 }, at)?;
        match (fonts::character(&block, from, to), self.fonts.get_mut(&self.s.font_id)) {
            (Ok(character), Some(font)) => drop(font.characters.insert(self.s.code, character)),
            (Ok(_), None) => self.error(
                "pcl.fonts",
                format!("a character is sent for font {}, which has no header", self.s.font_id),
            ),
            (Err(message), _) => self.error("pcl.fonts", message),
        }
        Ok(())
    }

    fn print(&mut self, byte: u8, bitmap: Arc<PlacedInk>) -> Result<()> {
        let PlacedInk { corner, ink } = &*bitmap;
        let (at, rows) = (self.pixel(self.s.cursor), ink.size().y.min(self.sheet().size().y));
        self.reading.spend((ink.size().x / 16 + 4) * rows, self.at)?;
        self.sheet().add(ink, at + *corner);
        if self.reading.lists_glyphs && self.s.quarter_turns == 0 {
            let font = self.s.font().map(|id| format!("soft font {id}").into());
            let glyph = Glyph { font, size: None, code: byte.into(), bitmap: Some(bitmap) };
            self.glyphs.push(Mark::new(Shape::Glyph(glyph), Place::pixels(at), BLACK));
        }
        Ok(())
    }

    /// Obeys a line feed, a form feed or a carriage return.
    fn end_line(&mut self, byte: u8) {
        if byte == b'\r' || self.s.line_termination & 2 != 0 {
            self.s.go(Axis::X, self.s.left_margin);
        }
        if byte == b'\x0c' {
            self.form_feed();
        } else if byte == b'\n' || self.s.line_termination & 1 != 0 {
            self.feed(self.s.spacing.y);
        }
    }

    pub(super) fn byte(&mut self, byte: u8, transparent: bool) -> Result<()> {
        let s = &mut self.s;
        let font = s.font().and_then(|id| self.fonts.get(&id));
        if !transparent && !font.map_or(byte >= 32, |font| font.prints(byte)) {
            match byte {
                8 => s.go(Axis::X, s.cursor.x - s.spacing.x),
                9 => s.go(Axis::X, (s.cursor.x / (8 * s.spacing.x).max(1) + 1) * 8 * s.spacing.x),
                10 | 12 | 13 => self.end_line(byte),
                14 | 15 => self.shift(usize::from(byte == 14)),
                _ => {}
            }
            return Ok(());
        }
        let (mut advance, known) = (s.spacing.x, font.is_some());
        if font.is_some_and(|font| font.is_uninterpreted) {
            self.pass_over("pcl.fonts", "the reader does not print scalable or landscape fonts");
            self.sheet();
        } else if known && s.cursor.x >= s.logical().x {
            let why = "a character at the right edge of the logical page is not printed";
            self.warn("pcl.page", why);
        } else if let Some((font, character)) =
            font.and_then(|font| Some((font, font.characters.get(&byte.into())?)))
        {
            if font.proportional {
                advance = character.advance * INCH / 4 / font.resolution;
            }
            self.print(byte, character.bitmap.clone())?;
        } else if byte != b' ' && known {
            let why = format!("character {byte} is printed, but the current font does not have it");
            self.error("pcl.fonts", why);
        } else if byte != b' ' {
            let why =
                "text is printed with no soft font selected; the reader has no resident fonts";
            self.pass_over("pcl.fonts", why);
            self.sheet();
        }
        self.s.go(Axis::X, self.s.cursor.x + advance);
        Ok(())
    }
}
