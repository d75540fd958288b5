//! The lines of a run of glyphs, which differ only in their codes, h and hh.

use serde_json::json;

use crate::device::runs::Steps;
use crate::device::{Position, Short, emit};
use crate::dvi::scan::Run;
use crate::{Font, Pixels, Units};

/// Holds the longest part at any offset that a byte can give, so that no write needs a check.
const LINE_ROOM: usize = 256 + 64;
const RUN_ROOM: usize = 8 * LINE_ROOM;

/// A part of a line, padded to a fixed size as a [`Short`] is.
#[derive(Clone, Copy)]
struct Part<const N: usize> {
    bytes: [u8; N],
    len: u8,
}

impl<const N: usize> Part<N> {
    fn new(text: &[u8]) -> Option<Self> {
        let mut bytes = [0; N];
        bytes.get_mut(..text.len())?.copy_from_slice(text);
        Some(Self { bytes, len: text.len() as u8 })
    }

    /// Writes it at an offset, and returns the next.
    #[inline(always)]
    fn put(&self, line: &mut [u8; LINE_ROOM], at: u8) -> u8 {
        line[usize::from(at)..][..N].copy_from_slice(&self.bytes);
        at + self.len
    }
}

impl From<Short> for Part<8> {
    #[inline(always)]
    fn from(short: Short) -> Self {
        Self { bytes: short.bytes.to_le_bytes(), len: short.len as u8 }
    }
}

/// What the lines of one font share.
pub(super) struct Face {
    /// All before the code.
    pub opening: String,
    padded: Option<Part<64>>,
    pub steps: Steps,
}

impl Face {
    #[cold]
    pub fn new(font: &Font) -> Box<Self> {
        let (name, size) = (json!(font.name()), font.size());
        let opening = format!(r#"{{"kind":"glyph","font":{name},"size":{size},"code":"#);
        Box::new(Self { padded: Part::new(opening.as_bytes()), opening, steps: Steps::new() })
    }
}

/// The lines of a page. Those of runs are written in place, with no check of the room for each part.
pub(super) struct Lines {
    /// Of these, `len` are in use.
    bytes: Vec<u8>,
    len: usize,
    /// The v and vv of the last run.
    row: Option<(Units, Pixels)>,
    /// What follows h, and what follows hh.
    parts: Option<[Part<32>; 2]>,
    /// Each code, up to the value of h.
    codes: [Part<8>; 128],
}

impl Default for Lines {
    fn default() -> Self {
        let code = |code| Short::new(format!(r#"{code},"h":"#).as_bytes()).into();
        Self { bytes: Vec::new(), len: 0, row: None, parts: None, codes: std::array::from_fn(code) }
    }
}

impl Lines {
    /// Moves other lines here, and makes room for a run after them.
    #[inline(never)]
    fn append(&mut self, others: &mut Vec<u8>) {
        let (start, end) = (self.len, self.len + others.len());
        self.bytes.resize(self.bytes.len().max(end + RUN_ROOM), 0);
        self.bytes[start..end].copy_from_slice(others);
        self.len = end;
        others.clear();
    }

    /// Takes out all the lines so far.
    pub fn take(&mut self) -> &[u8] {
        &self.bytes[..std::mem::take(&mut self.len)]
    }

    /// For when the end of a line changes.
    pub fn forget_row(&mut self) {
        self.row = None;
    }

    /// Makes ready for a run that follows `others`, and whose lines end in `closing`.
    #[inline(always)]
    pub fn prepare(&mut self, others: &mut Vec<u8>, at: Position, closing: &str) {
        if !others.is_empty() || self.bytes.len() < self.len + RUN_ROOM {
            self.append(others);
        }
        if self.row.replace((at.v, at.vv)) != Some((at.v, at.vv)) {
            self.describe(at.v, at.vv, closing, others);
        }
    }

    /// `room` is empty, and is left so.
    #[inline(never)]
    fn describe(&mut self, v: Units, vv: Pixels, closing: &str, room: &mut Vec<u8>) {
        emit!(*room, r#","v":"#, v.0, r#","hh":"#);
        let split = room.len();
        emit!(*room, r#","vv":"#, vv.0, closing);
        self.parts = Part::new(&room[..split]).zip(Part::new(&room[split..])).map(Into::into);
        room.clear();
    }

    /// Adds a run, unless a part is too long, or a number too large or negative.
    #[inline(never)]
    pub fn run(&mut self, face: &Face, font: &Font, mut run: Run, at: Position) -> Option<()> {
        let (opening, [after_h, after_hh]) = (face.padded.as_ref()?, self.parts.as_ref()?);
        let (mut h, mut hh, mut len) = (at.h.0 as u32, u32::try_from(at.hh.0).ok()?, self.len);
        while let Some(code) = run.pop() {
            if h >= 100_000_000 || hh >= 10_000 {
                return None;
            }
            let line = self.bytes[len..].first_chunk_mut()?;
            let mut at = opening.put(line, 0);
            at = self.codes[code].put(line, at);
            if h < 10_000 {
                at = Part::from(Short::small_decimal(h)).put(line, at);
            } else {
                at = Part::from(Short::small_decimal(h / 10_000)).put(line, at);
                at = Part::from(Short::four_digits(h % 10_000)).put(line, at);
            }
            at = after_h.put(line, at);
            at = Part::from(Short::small_decimal(hh)).put(line, at);
            len += usize::from(after_hh.put(line, at));
            h += font.characters[code].width.0 as u32;
            hh += font.characters[code].advance as u32;
        }
        self.len = len;
        Some(())
    }
}
