//! Has `read-fonts` run a charstring, and keeps account of its work and of what it misses.

use std::cell::{Cell, RefCell};

use kurbo::{BezPath, Point};
use read_fonts::model::Error;
use read_fonts::ps::PredefinedEncoding;
use read_fonts::ps::charstring::{CharstringContext, CharstringKind, CommandSink, evaluate};
use read_fonts::types::Fixed;

use super::Type1;
use super::charstring::{Charstring, Fault};
use crate::font::Outline;

/// The numbers and commands after which `read-fonts` gives a glyph up.
const MOST_COMMANDS: usize = 1_000_000;
/// Its coordinates wrap around at this many units, which shows as a longer step.
const WRAP: f64 = 32_768.0;
/// The most that a multiple master font has.
const MASTERS: usize = 16;

/// The glyphs of an encoding that PostScript defines.
pub(super) fn named_encoding(name: &[u8]) -> Option<Vec<String>> {
    let encoding = match name {
        b"StandardEncoding" => PredefinedEncoding::Standard,
        b"ISOLatin1Encoding" => PredefinedEncoding::IsoLatin1,
        _ => return None,
    };
    Some((0..=u8::MAX).map(|code| encoding.name(code).to_owned()).collect())
}

/// A glyph without its name. What it runs is taken from `bytes_left`.
pub(super) fn outline(
    font: &Type1,
    charstring: &Charstring,
    bytes_left: &mut usize,
) -> Result<Outline, Fault> {
    let weights = font.weights.iter().take(MASTERS).map(|&share| Fixed::from_f64(share)).collect();
    let run = Run { font, weights, bytes_left: Cell::new(*bytes_left), fault: RefCell::default() };
    let mut pen = Pen::default();
    let width = run.enter(charstring.as_deref().map_err(Fault::clone));
    let width = width.and_then(|commands| evaluate(&run, None, commands, &mut pen));
    let bytes_run = std::mem::replace(bytes_left, run.bytes_left.get()) - *bytes_left;
    let width = width.map_err(|error| {
        run.fault.take().unwrap_or(match error {
            Error::LimitExceeded if bytes_run >= MOST_COMMANDS => Fault::TooLong,
            Error::LimitExceeded => Fault::TooDeep,
            _ => Fault::Invalid,
        })
    })?;
    if pen.has_wrapped {
        return Err(Fault::TooFar);
    }
    let width = width.ok_or(Fault::NoWidth)?.to_f64() * font.matrix.as_coeffs()[0];
    Ok(Outline { path: font.matrix * pen.path, width, ..Outline::default() })
}

/// What one glyph may call on.
struct Run<'a> {
    font: &'a Type1,
    weights: Vec<Fixed>,
    bytes_left: Cell<usize>,
    /// Why it was stopped, for which the errors of `read-fonts` have no room.
    fault: RefCell<Option<Fault>>,
}

impl<'a> Run<'a> {
    fn enter(&self, commands: Result<&'a [u8], Fault>) -> Result<&'a [u8], Error> {
        let afforded = commands.and_then(|commands| {
            self.bytes_left.set(self.bytes_left.get().saturating_sub(commands.len()));
            if self.bytes_left.get() == 0 { Err(Fault::TooLong) } else { Ok(commands) }
        });
        afforded.map_err(|fault| {
            self.fault.replace(Some(fault));
            Error::Malformed
        })
    }

    /// The glyph that has this code in the standard encoding, whatever the font's own is.
    fn part(&self, code: i32) -> Result<&'a [u8], Error> {
        let name = u8::try_from(code).map(|code| PredefinedEncoding::Standard.name(code));
        self.enter(match name.ok().and_then(|name| self.font.glyphs.get(name)) {
            Some((_, Ok(commands))) => Ok(commands),
            Some((_, Err(fault))) => Err(Fault::InPart(code, fault.clone().into())),
            None => Err(Fault::NoPart(code)),
        })
    }
}

impl CharstringContext for Run<'_> {
    fn kind(&self) -> CharstringKind {
        CharstringKind::Type1
    }

    fn seac_components(&self, base: i32, accent: i32) -> Result<[&[u8]; 2], Error> {
        Ok([self.part(base)?, self.part(accent)?])
    }

    fn global_subr(&self, _: i32) -> Result<&[u8], Error> {
        Err(Error::MissingResource)
    }

    fn subr(&self, number: i32) -> Result<&[u8], Error> {
        self.enter(match self.font.subroutines.get(&number.into()) {
            Some(Ok(commands)) => Ok(commands),
            Some(Err(fault)) => Err(Fault::InSubroutine(number, fault.clone().into())),
            None => Err(Fault::NoSubroutine(number)),
        })
    }

    fn weight_vector(&self) -> &[Fixed] {
        &self.weights
    }
}

/// Collects a path, without the moves from which nothing is drawn.
#[derive(Default)]
struct Pen {
    path: BezPath,
    last: Point,
    is_down: bool,
    has_wrapped: bool,
}

impl Pen {
    fn go(&mut self, x: Fixed, y: Fixed) -> Point {
        let point = Point::new(x.to_f64(), y.to_f64());
        let step = point - std::mem::replace(&mut self.last, point);
        self.has_wrapped |= step.x.abs().max(step.y.abs()) > WRAP;
        point
    }

    fn lower(&mut self) {
        if !std::mem::replace(&mut self.is_down, true) {
            self.path.move_to(self.last);
        }
    }
}

impl CommandSink for Pen {
    fn move_to(&mut self, x: Fixed, y: Fixed) {
        self.close();
        self.go(x, y);
    }

    fn line_to(&mut self, x: Fixed, y: Fixed) {
        self.lower();
        let end = self.go(x, y);
        self.path.line_to(end);
    }

    fn curve_to(&mut self, x1: Fixed, y1: Fixed, x2: Fixed, y2: Fixed, x: Fixed, y: Fixed) {
        self.lower();
        let (first, second, end) = (self.go(x1, y1), self.go(x2, y2), self.go(x, y));
        self.path.curve_to(first, second, end);
    }

    fn close(&mut self) {
        if std::mem::take(&mut self.is_down) {
            self.path.close_path();
        }
    }
}
