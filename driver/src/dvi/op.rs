//! DVI commands, read from bytes and written back (Level 0, appendix A.2).

use std::fmt;

use super::{Direction, Glyphs, NativeFont, NativeFontDef, Repertoire, dialect};
use crate::bytes::{Cursor, put, put_short_string, put_words, signed_width, unsigned_width};
use crate::diagnostic::quoted;
use crate::{Diagnostic, Units};

const EOP: u8 = 140;

/// The parameters of `pre`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Preamble<'a> {
    /// The format's number, which is 2 for DVI.
    pub id: u8,
    /// A DVI unit is `num / den` times 10^-7 metres.
    pub num: i32,
    /// See `num`.
    pub den: i32,
    /// The magnification, times 1000.
    pub mag: i32,
    /// Any text, of at most 255 bytes.
    pub comment: &'a [u8],
}

impl Preamble<'static> {
    /// TeX's units, the scaled point, without magnification.
    pub const TEX: Self =
        Self { id: 2, num: 25_400_000, den: 473_628_672, mag: 1000, comment: b"" };
}

impl Preamble<'_> {
    /// DVI units in one point, before magnification.
    pub fn units_per_point(&self) -> f64 {
        254_000.0 / 72.27 * f64::from(self.den) / f64::from(self.num)
    }
}

/// The parameters of `post`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Postamble {
    /// The offset of the last `bop`.
    pub last_page: i32,
    /// As in the preamble.
    pub num: i32,
    /// As in the preamble.
    pub den: i32,
    /// As in the preamble.
    pub mag: i32,
    /// The height plus depth of the tallest page.
    pub max_v: Units,
    /// The width of the widest page.
    pub max_h: Units,
    /// The deepest that `push` goes.
    pub max_stack: u16,
    /// The number of pages, modulo 2^16.
    pub pages: u16,
}

/// The parameters of `fnt_def`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct FontDef<'a> {
    /// The number by which the document selects it.
    pub number: i32,
    /// What TeX and the driver compare, to be sure of the same font. Zero matches any.
    pub checksum: u32,
    /// The size at which it is used.
    pub size: Units,
    /// The size for which it was designed.
    pub design_size: Units,
    /// Its folder. TeX leaves this empty.
    pub area: &'a [u8],
    /// Its name, such as `cmr10`.
    pub name: &'a [u8],
}

impl<'a> FontDef<'a> {
    /// A font at its design size, with no area and no checksum.
    #[doc(hidden)]
    pub const fn new(number: i32, name: &'a [u8], size: Units) -> Self {
        Self { number, checksum: 0, size, design_size: size, area: b"", name }
    }

    /// The area and the name together.
    pub fn full_name(&self) -> String {
        String::from_utf8_lossy(&[self.area, self.name].concat()).into_owned()
    }
}

/// One command, whatever the width of its operand. `W(None)` is `w0`, and so on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Op<'a> {
    /// Prints the character with this code, and moves right by its width.
    Set(i32),
    /// Prints the character with this code, and does not move.
    Put(i32),
    /// Prints a rule, and moves right by its width.
    SetRule {
        /// Upward from the current point.
        height: Units,
        /// Rightward from the current point.
        width: Units,
    },
    /// Prints a rule, and does not move.
    PutRule {
        /// Upward from the current point.
        height: Units,
        /// Rightward from the current point.
        width: Units,
    },
    /// Does nothing.
    Nop,
    /// Begins a page.
    Bop {
        /// TeX's `\count0` to `\count9`, of which the first is the page number.
        counts: [i32; 10],
        /// The offset of the previous `bop`, or -1.
        previous: i32,
    },
    /// Ends a page.
    Eop,
    /// Saves the position and the four spacing registers.
    Push,
    /// Restores them.
    Pop,
    /// Moves right.
    Right(Units),
    /// Moves right by the register w, after setting it to any operand.
    W(Option<Units>),
    /// The same for x.
    X(Option<Units>),
    /// Moves down.
    Down(Units),
    /// Moves down by the register y, after setting it to any operand.
    Y(Option<Units>),
    /// The same for z.
    Z(Option<Units>),
    /// Selects the font with this number.
    Font(i32),
    /// `xxx`: text for the driver, whose meaning DVI leaves open.
    Special(&'a [u8]),
    /// Defines a font.
    FontDef(FontDef<'a>),
    /// Begins the file.
    Pre(Preamble<'a>),
    /// Begins the postamble.
    Post(Postamble),
    /// Ends the postamble.
    PostPost {
        /// The offset of `post`.
        postamble: i32,
        /// As in the preamble.
        id: u8,
    },
    /// One of the opcodes 250 to 255, unless the file's dialect defines it.
    Undefined(u8),
    #[doc(hidden)]
    BeginReflect,
    #[doc(hidden)]
    EndReflect,
    #[doc(hidden)]
    NativeFontDef(NativeFontDef<'a>),
    #[doc(hidden)]
    Glyphs(Glyphs<'a>),
    #[doc(hidden)]
    Direction(Direction),
}

/// The first opcode and the name of each family whose members differ in operand width.
const FAMILIES: [(u8, &str); 11] = [
    (128, "set"),
    (133, "put"),
    (143, "right"),
    (148, "w"),
    (153, "x"),
    (157, "down"),
    (162, "y"),
    (167, "z"),
    (235, "fnt"),
    (239, "xxx"),
    (243, "fnt_def"),
];

fn family(opcode: u8) -> Option<(&'static str, u8)> {
    let (first, name) = FAMILIES.iter().find(|(first, _)| (*first..first + 4).contains(&opcode))?;
    Some((name, opcode - first + 1))
}

impl<'a> Op<'a> {
    // Not inlined: running text takes the fast path, and a copy for each device is slow to compile.
    #[inline(never)]
    pub(crate) fn read(input: &mut Cursor<'a>, repertoire: Repertoire) -> Result<Self, Diagnostic> {
        // One arm for each width lets the compiler unroll the loads.
        macro_rules! length {
            ($width:expr) => {
                Units(match $width {
                    1 => input.signed(1)?,
                    2 => input.signed(2)?,
                    3 => input.signed(3)?,
                    _ => input.signed(4)?,
                })
            };
        }
        let opcode = input.byte()?;
        Ok(match opcode {
            0..=127 => Op::Set(opcode.into()),
            128..=131 => Op::Set(input.unsigned(opcode - 127)?),
            132 => Op::SetRule { height: length!(4), width: length!(4) },
            133..=136 => Op::Put(input.unsigned(opcode - 132)?),
            137 => Op::PutRule { height: length!(4), width: length!(4) },
            138 => Op::Nop,
            139 => {
                let mut counts = [0; 10];
                for count in &mut counts {
                    *count = input.word()?;
                }
                Op::Bop { counts, previous: input.word()? }
            }
            EOP => Op::Eop,
            141 => Op::Push,
            142 => Op::Pop,
            143..=146 => Op::Right(length!(opcode - 142)),
            147 => Op::W(None),
            148..=151 => Op::W(Some(length!(opcode - 147))),
            152 => Op::X(None),
            153..=156 => Op::X(Some(length!(opcode - 152))),
            157..=160 => Op::Down(length!(opcode - 156)),
            161 => Op::Y(None),
            162..=165 => Op::Y(Some(length!(opcode - 161))),
            166 => Op::Z(None),
            167..=170 => Op::Z(Some(length!(opcode - 166))),
            171..=234 => Op::Font(i32::from(opcode) - 171),
            235..=238 => Op::Font(input.unsigned(opcode - 234)?),
            239..=242 => Op::Special(input.string(opcode - 238)?),
            243..=246 => {
                let number = input.unsigned(opcode - 242)?;
                let checksum = input.word()? as u32;
                let (size, design_size) = (length!(4), length!(4));
                let (area, name) = (input.byte()?, input.byte()?);
                let (area, name) = (input.take(area.into())?, input.take(name.into())?);
                Op::FontDef(FontDef { number, checksum, size, design_size, area, name })
            }
            247 => Op::Pre(Preamble {
                id: input.byte()?,
                num: input.word()?,
                den: input.word()?,
                mag: input.word()?,
                comment: input.string(1)?,
            }),
            248 => Op::Post(Postamble {
                last_page: input.word()?,
                num: input.word()?,
                den: input.word()?,
                mag: input.word()?,
                max_v: length!(4),
                max_h: length!(4),
                max_stack: input.unsigned(2)? as u16,
                pages: input.unsigned(2)? as u16,
            }),
            249 => Op::PostPost { postamble: input.word()?, id: input.byte()? },
            250..=255 => return repertoire.read(opcode, input),
        })
    }

    /// The operand width that `opcode` selects: 1 to 4, or 0 where there is no choice.
    pub fn width_of(opcode: u8) -> u8 {
        family(opcode).map_or(0, |(_, width)| width)
    }

    /// The name of an opcode, such as `right3`. `set_char` and `fnt_num` stand for their ranges.
    pub fn name_of(opcode: u8) -> String {
        if let Some((name, width)) = family(opcode) {
            return format!("{name}{width}");
        }
        match opcode {
            0..=127 => "set_char",
            132 => "set_rule",
            137 => "put_rule",
            138 => "nop",
            139 => "bop",
            EOP => "eop",
            141 => "push",
            142 => "pop",
            147 => "w0",
            152 => "x0",
            161 => "y0",
            166 => "z0",
            171..=234 => "fnt_num",
            247 => "pre",
            248 => "post",
            249 => "post_post",
            _ => "undefined",
        }
        .to_owned()
    }

    /// The same for this command, which may be a dialect's.
    #[doc(hidden)]
    pub fn name(&self, opcode: u8) -> String {
        match self {
            Op::Undefined(_) => Self::name_of(opcode),
            _ if opcode < 250 => Self::name_of(opcode),
            _ => dialect::meaning(opcode).0.to_owned(),
        }
    }

    /// The number and the whole name of the font that it defines, if it defines one.
    #[doc(hidden)]
    pub fn defined_font(&self) -> Option<(i32, String)> {
        match *self {
            Op::FontDef(def) => Some((def.number, def.full_name())),
            Op::NativeFontDef(NativeFontDef { number, file, style, .. }) => {
                let file = &String::from_utf8_lossy(file);
                Some((number, NativeFont { file, style }.to_string()))
            }
            _ => None,
        }
    }

    /// Appends the command in its shortest form whose operand has at least `width` bytes.
    pub fn write(&self, width: u8, out: &mut Vec<u8>) {
        let mut sized = |first: u8, value: i32, least: u8| {
            let width = width.clamp(least, 4);
            out.push(first + width - 1);
            put(out, value, width);
        };
        let mut length = |first, Units(value)| sized(first, value, signed_width(value));
        match *self {
            Op::Set(code @ 0..=127) if width == 0 => out.push(code as u8),
            Op::Font(number @ 0..=63) if width == 0 => out.push(171 + number as u8),
            Op::Set(code) => sized(128, code, unsigned_width(code)),
            Op::Put(code) => sized(133, code, unsigned_width(code)),
            Op::Font(number) => sized(235, number, unsigned_width(number)),
            Op::SetRule { height, width } | Op::PutRule { height, width } => {
                out.push(if matches!(self, Op::SetRule { .. }) { 132 } else { 137 });
                put_words(out, &[height.0, width.0]);
            }
            Op::Nop => out.push(138),
            Op::Bop { counts, previous } => {
                out.push(139);
                put_words(out, &counts);
                put(out, previous, 4);
            }
            Op::Eop => out.push(EOP),
            Op::Push => out.push(141),
            Op::Pop => out.push(142),
            Op::Right(by) => length(143, by),
            Op::W(Some(by)) => length(148, by),
            Op::X(Some(by)) => length(153, by),
            Op::Down(by) => length(157, by),
            Op::Y(Some(by)) => length(162, by),
            Op::Z(Some(by)) => length(167, by),
            Op::W(None) => out.push(147),
            Op::X(None) => out.push(152),
            Op::Y(None) => out.push(161),
            Op::Z(None) => out.push(166),
            Op::Special(text) => {
                sized(239, text.len() as i32, unsigned_width(text.len() as i32));
                out.extend_from_slice(text);
            }
            Op::FontDef(def) => {
                sized(243, def.number, unsigned_width(def.number));
                put_words(out, &[def.checksum as i32, def.size.0, def.design_size.0]);
                let [area, name] = [def.area, def.name].map(|part| &part[..part.len().min(255)]);
                out.extend([area.len() as u8, name.len() as u8]);
                out.extend(area.iter().chain(name));
            }
            Op::Pre(pre) => {
                out.extend([247, pre.id]);
                put_words(out, &[pre.num, pre.den, pre.mag]);
                put_short_string(out, pre.comment);
            }
            Op::Post(post) => {
                out.push(248);
                put_words(out, &[post.last_page, post.num, post.den, post.mag]);
                put_words(out, &[post.max_v.0, post.max_h.0]);
                out.extend([post.max_stack, post.pages].iter().flat_map(|n| n.to_be_bytes()));
            }
            Op::PostPost { postamble, id } => {
                out.push(249);
                put(out, postamble, 4);
                out.push(id);
            }
            Op::Undefined(opcode) => out.push(opcode),
            Op::BeginReflect => out.push(250),
            Op::EndReflect => out.push(251),
            Op::NativeFontDef(def) => def.write(out),
            Op::Glyphs(glyphs) => glyphs.write(out),
            Op::Direction(direction) => out.extend([Direction::OPCODE, direction as u8]),
        }
    }
}

/// Shows the operands alone, since the name depends on the encoding.
impl fmt::Display for Op<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Op::Set(n) | Op::Put(n) | Op::Font(n) => write!(f, "{n}"),
            Op::SetRule { height, width } | Op::PutRule { height, width } => {
                write!(f, "height {height} width {width}")
            }
            Op::Bop { counts, .. } => write!(f, "{counts:?}"),
            Op::Right(by) | Op::Down(by) => write!(f, "{by}"),
            Op::W(Some(by)) | Op::X(Some(by)) | Op::Y(Some(by)) | Op::Z(Some(by)) => {
                write!(f, "{by}")
            }
            Op::Special(text) => f.write_str(&quoted(text)),
            Op::FontDef(def) => {
                let name = quoted(def.full_name().as_bytes());
                write!(f, "{} {name} size {} design {}", def.number, def.size, def.design_size)
            }
            Op::Pre(pre) => write!(f, "num {} den {} mag {}", pre.num, pre.den, pre.mag),
            Op::Post(post) => write!(f, "stack {} pages {}", post.max_stack, post.pages),
            Op::Undefined(opcode) => write!(f, "{opcode}"),
            Op::NativeFontDef(def) => {
                let name = quoted(self.defined_font().unwrap_or_default().1.as_bytes());
                write!(f, "{} {name} size {}", def.number, def.size)?;
                def.color.iter().try_for_each(|color| write!(f, " colour {color:?}"))
            }
            Op::Glyphs(glyphs) => {
                write!(f, "width {}", glyphs.width)?;
                glyphs
                    .iter()
                    .try_for_each(|one| write!(f, " {} at {},{}", one.index, one.right, one.down))
            }
            Op::Direction(direction) => write!(f, "{}", direction as u8),
            _ => Ok(()),
        }
    }
}
