//! Checks a charstring before it runs (`type1.charstring`).
//!
//! `read-fonts` obeys the commands of Type 2 as well, skips unknown ones, and makes up the operands
//! that are missing. It is given only what passes here.

use std::fmt;

use crate::limits;

/// Commands that are fit to run, or why they are not.
pub(super) type Charstring = Result<Vec<u8>, Fault>;

const ESCAPE: u8 = 12;
/// `closepath`, at which `read-fonts` does nothing but clear the stack.
const CLEAR: u8 = 9;
/// A larger number may only be divided.
const LARGEST: u32 = 32_000;

/// Why a glyph cannot be drawn.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Fault {
    Undefined(Vec<u8>),
    Operands {
        command: &'static str,
        wanted: usize,
        given: usize,
    },
    LargeNumber(i32),
    Unfinished,
    NoWidth,
    NoSubroutine(i32),
    InSubroutine(i32, Box<Fault>),
    /// A code that `seac` names.
    NoPart(i32),
    InPart(i32, Box<Fault>),
    TooDeep,
    Invalid,
    TooFar,
    TooLong,
}

impl Fault {
    pub fn clause(&self) -> &'static str {
        match self {
            Self::TooLong => limits::CLAUSE,
            Self::NoPart(_) | Self::InPart(..) => "type1.seac",
            _ => "type1.charstring",
        }
    }
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Undefined(bytes) => {
                let code: Vec<_> = bytes.iter().map(u8::to_string).collect();
                write!(f, "has the undefined command {}", code.join(" "))
            }
            Self::Operands { command, wanted, given } => {
                write!(f, "has `{command}` with the wrong number of operands: {given} for {wanted}")
            }
            Self::LargeNumber(n) => write!(f, "has the number {n}, which only `div` may take"),
            Self::Unfinished => write!(f, "ends without `endchar`, `seac` or `return`"),
            Self::NoWidth => write!(f, "has neither `hsbw` nor `sbw`"),
            Self::NoSubroutine(n) => write!(f, "calls subroutine {n}, which the font lacks"),
            Self::InSubroutine(n, fault) => write!(f, "calls subroutine {n}, which {fault}"),
            Self::NoPart(code) => {
                write!(f, "is made of standard code {code}, which the font lacks")
            }
            Self::InPart(code, fault) => {
                write!(f, "is made of standard code {code}, which {fault}")
            }
            Self::TooDeep => write!(f, "nests subroutines more than 10 deep, or `seac` in `seac`"),
            Self::Invalid => write!(f, "gives a command operands that it cannot take"),
            Self::TooFar => write!(f, "reaches more than 32,767 units from its origin"),
            Self::TooLong => {
                let most = limits::CHARSTRING_BYTES >> 20;
                write!(f, "passes a million commands, or the {most} MiB that a font may run")
            }
        }
    }
}

/// What a command does, as far as the check needs to know.
enum Command {
    /// Its name, and how many operands it takes. It clears the stack.
    Plain(&'static str, usize),
    /// It changes no outline. That goes for `setcurrentpoint` too: flex has moved there already,
    /// and `read-fonts` would lose the shift of an accent.
    Idle,
    Div,
    Pop,
    /// It leaves a stack whose depth only running it shows.
    Call,
    Seac,
    EndChar,
    Return,
}

fn command(bytes: &[u8]) -> Option<Command> {
    Some(match bytes {
        // 15 is in some of Adobe's early fonts.
        [1 | 3 | CLEAR | 15] | [ESCAPE, 0..=2 | 33] => Command::Idle,
        [4] => Command::Plain("vmoveto", 1),
        [5] => Command::Plain("rlineto", 2),
        [6] => Command::Plain("hlineto", 1),
        [7] => Command::Plain("vlineto", 1),
        [8] => Command::Plain("rrcurveto", 6),
        [10] | [ESCAPE, 16] => Command::Call,
        [11] => Command::Return,
        [13] => Command::Plain("hsbw", 2),
        [14] => Command::EndChar,
        [21] => Command::Plain("rmoveto", 2),
        [22] => Command::Plain("hmoveto", 1),
        [30] => Command::Plain("vhcurveto", 4),
        [31] => Command::Plain("hvcurveto", 4),
        [ESCAPE, 6] => Command::Seac,
        [ESCAPE, 7] => Command::Plain("sbw", 4),
        [ESCAPE, 12] => Command::Div,
        [ESCAPE, 17] => Command::Pop,
        _ => return None,
    })
}

pub(super) fn glyph(bytes: &[u8]) -> Charstring {
    checked(bytes, Some(0))
}

pub(super) fn is_seac(charstring: &Charstring) -> bool {
    charstring.as_ref().is_ok_and(|commands| commands.ends_with(&[ESCAPE, 6]))
}

pub(super) fn subroutine(bytes: &[u8]) -> Charstring {
    checked(bytes, None)
}

/// The commands up to the one that ends them. `depth` is that of the stack, while it is known.
fn checked(mut rest: &[u8], mut depth: Option<usize>) -> Charstring {
    let (mut out, mut undivided, mut has_called) = (Vec::with_capacity(rest.len()), None, false);
    while let Some(&first) = rest.first() {
        let length = match first {
            ESCAPE | 247..=254 => 2,
            255 => 5,
            _ => 1,
        };
        let bytes = rest.split_off(..length).ok_or(Fault::Unfinished)?;
        if first >= 32 {
            if let &[_, a, b, c, d] = bytes {
                let number = i32::from_be_bytes([a, b, c, d]);
                undivided = undivided.or((number.unsigned_abs() > LARGEST).then_some(number));
            }
            depth = depth.map(|depth| depth + 1);
            out.extend(bytes);
            continue;
        }
        let command = command(bytes).ok_or_else(|| Fault::Undefined(bytes.to_vec()))?;
        let takes = |command, wanted| match (depth, undivided) {
            (Some(given), _) if given != wanted => Err(Fault::Operands { command, wanted, given }),
            (_, Some(number)) => Err(Fault::LargeNumber(number)),
            _ => Ok(Some(0)),
        };
        has_called = matches!(command, Command::Call);
        depth = match command {
            Command::Plain(name, operands) => takes(name, operands)?,
            Command::Idle => Some(0),
            Command::Div if depth.is_some_and(|depth| depth < 2) => takes("div", 2)?,
            Command::Div => depth.map(|depth| depth - 1),
            Command::Pop | Command::Call => None,
            Command::Seac => return takes("seac", 5).map(|_| [&out, bytes].concat()),
            // Operands before it would pass for those of `seac`, as in Type 2.
            Command::EndChar => return Ok([&out, &[CLEAR][..], bytes].concat()),
            Command::Return => return Ok(out),
        };
        undivided = None;
        out.extend(if matches!(command, Command::Idle) { &[CLEAR] } else { bytes });
    }
    // A subroutine may end the glyph.
    if has_called { Ok(out) } else { Err(Fault::Unfinished) }
}
