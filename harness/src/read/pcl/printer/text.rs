//! The commands that load soft fonts and print with them.

use std::sync::Arc;

use dvitrip_driver::Diagnostic;

use super::Printer;
use crate::page::{Ink, What};
use crate::read::pcl::INCH;
use crate::read::pcl::fonts::{self, SoftFont};
use crate::read::pcl::syntax::Command;
use crate::read::{Stamp, limits};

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
            self.s.spacing[0] = font.pitch * INCH / 4 / font.resolution;
        }
    }

    pub(super) fn finish_download(&mut self) -> Result<(), Diagnostic> {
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
        match (fonts::character(&block), self.fonts.get_mut(&self.s.font_id)) {
            (Ok(mut character), Some(font)) => {
                character.ink = Arc::new(Arc::unwrap_or_clone(character.ink).resampled(from, to));
                character.offset = character.offset.map(|dots| dots * to / from);
                font.characters.insert(self.s.code, character);
            }
            (Ok(_), None) => self.error(
                "pcl.fonts",
                format!("a character is sent for font {}, which has no header", self.s.font_id),
            ),
            (Err(message), _) => self.error("pcl.fonts", message),
        }
        Ok(())
    }

    fn print(&mut self, byte: u8, ink: Arc<Ink>, offset: [i64; 2]) -> Result<(), Diagnostic> {
        let at = self.pixel(self.s.cursor);
        let corner = [at[0] + offset[0], at[1] + offset[1]];
        let rows = ink.size()[1].min(self.sheet().size()[1]);
        self.reading.spend((ink.size()[0] / 16 + 4) * rows, self.at)?;
        self.sheet().add(&ink, corner);
        if let Some(stamps) = self.reading.stamps.as_ref().filter(|_| self.s.quarter_turns == 0) {
            let font = self.s.font().map(|id| format!("soft font {id}").into());
            stamps.borrow_mut().push(Stamp {
                what: What::Glyph { font, size: None, code: byte.into() },
                at,
                corner,
                ink,
            });
        }
        Ok(())
    }

    /// Obeys a line feed, a form feed or a carriage return.
    fn end_line(&mut self, byte: u8) {
        if byte == b'\r' || self.s.line_termination & 2 != 0 {
            self.s.go(0, self.s.left_margin);
        }
        if byte == b'\x0c' {
            self.form_feed();
        } else if byte == b'\n' || self.s.line_termination & 1 != 0 {
            self.feed(self.s.spacing[1]);
        }
    }

    pub(super) fn byte(&mut self, byte: u8, transparent: bool) -> Result<(), Diagnostic> {
        let s = &mut self.s;
        let font = s.font().and_then(|id| self.fonts.get(&id));
        if !transparent && !font.map_or(byte >= 32, |font| font.prints(byte)) {
            match byte {
                8 => s.go(0, s.cursor[0] - s.spacing[0]),
                9 => s.go(0, (s.cursor[0] / (8 * s.spacing[0]).max(1) + 1) * 8 * s.spacing[0]),
                10 | 12 | 13 => self.end_line(byte),
                14 | 15 => self.shift(usize::from(byte == 14)),
                _ => {}
            }
            return Ok(());
        }
        let (mut advance, known) = (s.spacing[0], font.is_some());
        if font.is_some_and(|font| font.is_uninterpreted) {
            self.pass_over("pcl.fonts", "the reader does not print scalable or landscape fonts");
            self.sheet();
        } else if known && s.cursor[0] >= s.logical()[0] {
            self.warn(
                "pcl.page",
                "a character at the right edge of the logical page is not printed",
            );
        } else if let Some((font, character)) =
            font.and_then(|font| Some((font, font.characters.get(&byte.into())?)))
        {
            if font.proportional {
                advance = character.advance * INCH / 4 / font.resolution;
            }
            self.print(byte, character.ink.clone(), character.offset)?;
        } else if byte != b' ' && known {
            self.error(
                "pcl.fonts",
                format!("character {byte} is printed, but the current font does not have it"),
            );
        } else if byte != b' ' {
            self.pass_over(
                "pcl.fonts",
                "text is printed with no soft font selected; the reader has no resident fonts",
            );
            self.sheet();
        }
        self.s.go(0, self.s.cursor[0] + advance);
        Ok(())
    }
}
