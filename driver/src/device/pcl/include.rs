//! Confines an included PCL file to a figure on our page (`hosek.include`).
//!
//! The file starts from a printer's defaults, with its position (0, 0) at the current point.
//! Commands that would eject or lay out the page are dropped. Its soft fonts get ids that ours do
//! not use, and every other setting is undone after it.

use std::collections::{BTreeSet, HashMap};

use super::LAST_FONT_ID;
use super::split::{Command, Piece, Pieces};
use crate::device::{Warnings, emit};
use crate::limits;
use crate::units::GridPoint;

/// Commands that act on the job or the sheet: paper, trays, orientation, margins, copies, sides.
const DROPPED: [&[u8; 3]; 22] = [
    b"&lA", b"&lE", b"&lF", b"&lG", b"&lH", b"&lL", b"&lM", b"&lO", b"&lP", b"&lS", b"&lT", b"&lU",
    b"&lX", b"&lZ", b"&aG", b"&aL", b"&aM", b"&aW", b"&fI", b"&fJ", b"&rF", b"&sC",
];

/// Commands whose effect lasts, each with the command that undoes it.
const UNDONE: [(&[u8; 3], &str); 17] = [
    (b"&aP", "&a0P"),
    (b"&cT", "&c0T"),
    (b"&dD", "&d@"),
    (b"&tP", "&t0P"),
    (b"*bM", "*b0M"),
    (b"*cG", "*c0G"),
    (b"*lO", "*l252O"),
    (b"*lR", "*l0R"),
    (b"*rF", "*r3F"),
    // Only a reset removes a raster's bounds, so they become larger than any sheet.
    (b"*rS", "*r32767S"),
    (b"*rT", "*r32767T"),
    (b"*rU", "*r1U"),
    (b"*vW", "*r1U"),
    (b"*vS", "*v1S"),
    (b"*vN", "*v0N"),
    (b"*vO", "*v0O"),
    (b"*vT", "*v0T"),
];

/// PCL units in an inch, after a reset.
const DEFAULT_UNITS: i64 = 300;
/// Decipoints from line to line, after a reset.
const DEFAULT_LINE: f64 = 120.0;
const SHIFT_OUT: u8 = 14;
const SHIFT_IN: &str = "\x0f";

/// Where a file goes.
pub(super) struct Place<'a> {
    /// The cursor, in dots.
    pub origin: GridPoint,
    pub dpi: i64,
    /// Whether one of our soft fonts has this id.
    pub has_font: &'a dyn Fn(i32) -> bool,
}

/// What the file has set since its start or its last reset.
#[derive(Default)]
struct Settings {
    /// Places in [`UNDONE`].
    changed: BTreeSet<usize>,
    /// In decipoints.
    line: Option<f64>,
    /// Bit 0 adds a line feed to a carriage return, and bit 1 a return to a line feed.
    line_termination: i64,
    in_macro: bool,
    in_hpgl: bool,
    shifted: bool,
    has_raster_margin: bool,
    has_picture_frame: bool,
}

struct Filter<'a> {
    out: &'a mut Vec<u8>,
    place: &'a Place<'a>,
    settings: Settings,
    /// PCL units in an inch, as the commands so far leave them.
    units: i64,
    /// Whether the units need restoring. The LaserJet Plus has no such command, so it is sent only
    /// where it must be.
    has_set_units: bool,
    /// From the file's font ids to the printer's.
    font_ids: HashMap<i64, i32>,
    last_font_id: i32,
    sets_raster_height: bool,
}

/// Appends the file's first page. Returns whether it has set a raster height, which only a reset
/// can undo, and which changes where each later raster leaves the cursor.
pub(super) fn copy(
    code: &[u8],
    place: &Place<'_>,
    out: &mut Vec<u8>,
    warnings: &mut Warnings,
) -> bool {
    let mut filter = Filter {
        out,
        place,
        settings: Settings::default(),
        units: place.dpi,
        has_set_units: false,
        font_ids: HashMap::new(),
        last_font_id: limits::FONTS as i32,
        sets_raster_height: false,
    };
    filter.start();
    let (mut marked, mut ejected) = (false, false);
    for piece in Pieces::new(code) {
        if let Piece::Broken = piece {
            let message = "an included PCL file has a broken command, and is left out from there";
            warnings.once("hosek.include", message);
            break;
        }
        let marks = piece.marks() && !filter.settings.in_macro;
        if marks && ejected {
            warnings.once("hosek.include", "only the first page of included PCL is printed");
            break;
        }
        marked |= marks;
        let feeds = matches!(piece, Piece::Byte(b'\x0c')) && !filter.settings.in_hpgl;
        ejected |= marked && (feeds || matches!(piece, Piece::Reset));
        if filter.out.len() > limits::PCL_PAGE_BYTES {
            break;
        } else if !ejected {
            filter.piece(piece);
        }
    }
    filter.undo();
    if filter.has_set_units {
        emit!(*filter.out, "\x1b&u", place.dpi, "D");
    }
    emit!(*filter.out, "\x1b*t", place.dpi, "R");
    filter.sets_raster_height
}

impl Filter<'_> {
    /// Replaces what our own output has set with a printer's defaults.
    fn start(&mut self) {
        self.set_units(DEFAULT_UNITS);
        let id = self.font_id(0);
        emit!(*self.out, "\x1b*t75R\x1b(3@\x1b*c0a0b", id, "D");
    }

    fn undo(&mut self) {
        let Settings { changed, in_macro, in_hpgl, shifted, .. } =
            std::mem::take(&mut self.settings);
        for (is_open, end) in [(in_hpgl, "\x1b%0A"), (in_macro, "\x1b&f1X"), (shifted, SHIFT_IN)] {
            if is_open {
                emit!(*self.out, end);
            }
        }
        emit!(*self.out, "\x1b*rB");
        changed.into_iter().for_each(|place| emit!(*self.out, "\x1b", UNDONE[place].1));
    }

    fn set_units(&mut self, units: i64) {
        if std::mem::replace(&mut self.units, units) != units {
            emit!(*self.out, "\x1b&u", units, "D");
            self.has_set_units = true;
        }
    }

    fn font_id(&mut self, theirs: i64) -> i32 {
        *self.font_ids.entry(theirs).or_insert_with(|| {
            let mut later = self.last_font_id + 1..=LAST_FONT_ID;
            let free = later.find(|&id| !(self.place.has_font)(id));
            self.last_font_id = free.unwrap_or(self.last_font_id);
            self.last_font_id
        })
    }

    /// Moves to the file's position 0 along the axis `b'X'` or `b'Y'`.
    fn go_to_origin(&mut self, axis: u8) {
        let GridPoint { x, y } = self.place.origin;
        let (units, to) = (self.units, if axis == b'X' { x } else { y });
        self.set_units(self.place.dpi);
        // PCL takes a signed number as a relative move, so go to row 0 and then up from there.
        emit!(*self.out, "\x1b*p", if to < 0 { "0y" } else { "" }, to, &[axis][..]);
        self.set_units(units);
    }

    /// Moves down by lines. The printer's own way would eject the page at its foot.
    fn feed(&mut self, lines: f64) {
        let decipoints = lines * self.settings.line.unwrap_or(DEFAULT_LINE);
        let value = format!("{:+.2}", decipoints.clamp(-32_767.0, 32_767.0));
        emit!(*self.out, "\x1b&a", &*value, "V");
    }

    fn piece(&mut self, piece: Piece<'_>) {
        match piece {
            Piece::Reset => {
                self.undo();
                self.start();
            }
            Piece::Byte(byte) if self.settings.in_hpgl => self.out.push(byte),
            Piece::Byte(byte @ (b'\r' | b'\n')) => {
                if byte == b'\r' || self.settings.line_termination & 2 != 0 {
                    self.go_to_origin(b'X');
                }
                if byte == b'\n' || self.settings.line_termination & 1 != 0 {
                    self.feed(1.0);
                }
            }
            Piece::Byte(b'\x0c') | Piece::Broken => {}
            Piece::Byte(byte) => {
                self.settings.shifted |= byte == SHIFT_OUT;
                self.out.push(byte);
            }
            Piece::Command(command) if self.settings.in_hpgl && &command.name != b"% A" => {}
            Piece::Escape(b'=') if !self.settings.in_hpgl => self.feed(0.5),
            // The others clear the margins, print test pages, or print commands as text.
            Piece::Escape(_) => {}
            Piece::Command(command) if DROPPED.contains(&&command.name) => {}
            Piece::Command(command) => self.command(&command),
        }
    }

    fn command(&mut self, command: &Command<'_>) {
        let n = command.integer();
        self.settings.changed.extend(UNDONE.iter().position(|(name, _)| **name == command.name));
        let mut value = command.value.to_vec();
        match &command.name {
            b"*pX" | b"*pY" | b"&aH" | b"&aV" | b"&aC" if !command.is_signed() => {
                self.go_to_origin(if b"YV".contains(&command.name[2]) { b'Y' } else { b'X' });
                value.insert(0, b'+');
            }
            b"&aR" => {
                if !command.is_signed() {
                    self.go_to_origin(b'Y');
                }
                return self.feed(command.number);
            }
            b"&lC" => return self.settings.line = Some(15.0 * command.number.abs()),
            b"&lD" => {
                return self.settings.line = Some(720.0 / if n > 0 { n as f64 } else { 12.0 });
            }
            b"&kG" => return self.settings.line_termination = n,
            b"&uD" => return self.set_units(n),
            b"*cD" | b"( X" | b") X" => value = self.font_id(n).to_string().into_bytes(),
            // These would delete our fonts too, or outlast the job.
            b"*cF" if matches!(n, 0 | 1 | 5) => return,
            // An overlay would be printed on our pages.
            b"&fX" if n == 4 => return,
            b"&fX" if n <= 1 => (value, self.settings.in_macro) = (n.to_string().into(), n == 0),
            b"*rT" => self.sets_raster_height = true,
            b"*rA" => {
                // An even value starts the raster at the left edge, and the next at the cursor.
                if n % 2 == 0 {
                    self.go_to_origin(b'X');
                }
                (value, self.settings.has_raster_margin) = ((n | 1).to_string().into(), true);
            }
            b"*bV" | b"*bW" if !self.settings.has_raster_margin => {
                self.go_to_origin(b'X');
                emit!(*self.out, "\x1b*r1A");
                self.settings.has_raster_margin = true;
            }
            b"*rC" => self.settings.has_raster_margin = false,
            b"*cT" => self.settings.has_picture_frame = true,
            b"% A" => self.settings.in_hpgl = false,
            b"% B" => {
                if !std::mem::replace(&mut self.settings.has_picture_frame, true) {
                    emit!(*self.out, "\x1b&f0S");
                    b"XY".iter().for_each(|&axis| self.go_to_origin(axis));
                    emit!(*self.out, "\x1b*c0T\x1b&f1S");
                }
                self.settings.in_hpgl = true;
            }
            _ => {}
        }
        let (opening, letter) = command.name.split_at(2);
        emit!(*self.out, "\x1b", opening.trim_ascii_end(), &value[..], letter, command.data);
    }
}
