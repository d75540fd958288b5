//! TeX font metrics (Level 0, appendix D).
//!
//! Each dimension is a [`FixWord`]: a multiple of the size at which the font is used.
//!
//! ```
//! use dvitrip_driver::font::tfm::{self, Character, Tfm};
//! use dvitrip_driver::{FixWord, Units};
//!
//! let (mut font, mut letter) = (Tfm::default(), Character::default());
//! (font.design_size, letter.width) = (FixWord::from_f64(10.0), FixWord::from_f64(0.75));
//! font.characters.insert(b'A', letter);
//!
//! let read = tfm::parse(&tfm::write(&font)?)?;
//! assert_eq!(read.characters[&b'A'].width.at(Units(12 << 16)), Units(9 << 16));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

use std::collections::BTreeMap;

use super::dimensions::{Lengths, Sides, Table};
use super::format::{Contents, FontRole, Row};
use super::{Unwritable, jfm};
use crate::bytes::{Cursor, put, put_words};
use crate::diagnostic::Findings;
use crate::{Diagnostic, FixWord};

pub(super) const ROW: Row = Row {
    recognises: states_its_length,
    read: Some(|bytes, findings| match jfm::kind(bytes) {
        Some(_) => jfm::read(bytes, findings).map(Contents::WideMetrics),
        None => read(bytes, findings).map(Contents::Metrics),
    }),
    is_in_tex: true,
    ..Row::new(FontRole::Metrics)
};

/// TFM has no magic number. It opens with its length in words, and then the header's length, whose
/// high byte is zero in any real file. JFM has one word before those.
fn states_its_length(bytes: &[u8]) -> bool {
    let start = bytes.get(jfm::kind(bytes).map_or(0, |_| 4)..).unwrap_or_default();
    matches!(start, &[high, low, 0, ..] if (usize::from(high) << 8 | usize::from(low)) * 4 == bytes.len())
}

/// What a character's `remainder` byte means.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Tag {
    #[default]
    /// Nothing.
    None,
    /// The start of its program in `lig_kern`.
    LigKern(u8),
    /// The next larger character.
    Larger(u8),
    /// Its recipe in `extensible`.
    Extensible(u8),
}

/// The box of one character.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Character {
    /// How far it moves the position.
    pub width: FixWord,
    /// Above the baseline.
    pub height: FixWord,
    /// Below the baseline.
    pub depth: FixWord,
    /// The italic correction.
    pub italic: FixWord,
    /// What else the font says of it.
    pub tag: Tag,
}

/// The contents of a TFM file.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Tfm {
    /// What TeX and the driver compare, to be sure of the same font. Zero matches any.
    pub checksum: u32,
    /// In points.
    pub design_size: FixWord,
    /// The header after its first two words.
    pub header: Vec<[u8; 4]>,
    /// By character code.
    pub characters: BTreeMap<u8, Character>,
    /// The steps of the ligature and kerning programs, as the file holds them.
    pub lig_kern: Vec<[u8; 4]>,
    /// The kerns that those steps name.
    pub kerns: Vec<FixWord>,
    /// The recipes of extensible characters: top, middle, bottom and repeated piece.
    pub extensible: Vec<[u8; 4]>,
    /// Slant, space, stretch, shrink, x-height, quad, and so on.
    pub parameters: Vec<FixWord>,
}

impl Tfm {
    /// The parameter with this number, from 1. As in TeX, an absent one is zero.
    pub fn parameter(&self, number: usize) -> FixWord {
        self.parameters.get(number.wrapping_sub(1)).copied().unwrap_or_default()
    }
}

/// Reads a TFM file.
pub fn parse(bytes: &[u8]) -> Result<Tfm, Diagnostic> {
    Findings::strict(read, bytes)
}

/// Checks the twelve lengths; returns the first code and the ten tables.
fn tables<'a>(
    bytes: &'a [u8],
    findings: &mut Findings,
) -> Result<(usize, [Table<'a>; 10]), Diagnostic> {
    const CLAUSE: &str = "tfm.lengths";
    let fault = |at, message: String| Err(Diagnostic::error(CLAUSE, at, message));
    let mut input = Cursor::new(bytes, 0, CLAUSE);
    let mut sizes = [0; 12];
    for size in &mut sizes {
        *size = input.unsigned(2)? as usize;
    }
    let [lf, lh, bc, ec, nw, nh, nd, ni, nl, nk, ne, np] = sizes;
    match lf {
        0 => return fault(0, "this looks like Omega's OFM, not TFM".into()),
        9 | 11 => return fault(0, "this looks like pTeX's JFM, not TFM".into()),
        _ => {}
    }
    if let Some(index) = sizes.iter().position(|&size| size >= 1 << 15) {
        return fault(2 * index, format!("the length {} is 2^15 or more", sizes[index]));
    }
    if bc > ec + 1 || ec > 255 {
        return fault(4, format!("the character codes run from {bc} to {ec}"));
    }
    let lengths = [lh, ec + 1 - bc, nw, nh, nd, ni, nl, nk, ne, np];
    let (dimensions, sum) = ([nw, nh, nd, ni], 6 + lengths.iter().sum::<usize>());
    Lengths { clause: CLAUSE, at: 0, width: 2, file: lf, header: lh, dimensions, sum }
        .check(bytes.len(), findings)?;
    Ok((bc, Table::all(&mut input, lengths)?))
}

fn read(bytes: &[u8], findings: &mut Findings) -> Result<Tfm, Diagnostic> {
    let (first_code, tables) = tables(bytes, findings)?;
    let [header, info, widths, heights, depths, italics, lig_kern, kerns, recipes, parameters] =
        tables;
    let kerns = kerns.dimensions("kern", 0, findings);
    let parameters = parameters.dimensions("parameter", 1, findings);
    let (checksum, design_size) = header.header(findings);
    let mut tfm = Tfm {
        checksum,
        design_size,
        header: header.words[2..].to_vec(),
        characters: BTreeMap::new(),
        lig_kern: lig_kern.words.to_vec(),
        kerns,
        extensible: recipes.words.to_vec(),
        parameters,
    };
    let sides = Sides::new([widths, heights, depths, italics], findings);
    for (index, &word) in info.words.iter().enumerate().filter(|(_, word)| word[0] != 0) {
        let (code, at) = ((first_code + index) as u8, info.at + 4 * index);
        let character =
            sides.character(Sides::indexes(word), (format_args!("character {code}"), at), findings);
        let tag = match word[2] & 3 {
            0 => Tag::None,
            1 => Tag::LigKern(word[3]),
            2 => Tag::Larger(word[3]),
            _ => Tag::Extensible(word[3]),
        };
        tfm.characters.insert(code, Character { tag, ..character });
    }
    check_tags(&tfm, |code| info.at + 4 * (usize::from(code) - first_code), findings);
    check_programs(&tfm, lig_kern.at, recipes.at, findings);
    Ok(tfm)
}

fn check_tags(tfm: &Tfm, offset: impl Fn(u8) -> usize, findings: &mut Findings) {
    let larger = |code: &u8| match tfm.characters.get(code)?.tag {
        Tag::Larger(next) => Some(next),
        _ => None,
    };
    for (&code, character) in &tfm.characters {
        let (clause, fault) = match character.tag {
            Tag::LigKern(start) if usize::from(start) >= tfm.lig_kern.len() => {
                ("tfm.lig-kern", "starts its ligature program past the table's end")
            }
            Tag::Extensible(recipe) if usize::from(recipe) >= tfm.extensible.len() => {
                ("tfm.extensible", "has a recipe past the table's end")
            }
            Tag::Larger(next) if !tfm.characters.contains_key(&next) => {
                ("tfm.char-list", "has a larger form that does not exist")
            }
            Tag::Larger(next)
                if std::iter::successors(Some(next), larger).take(256).any(|c| c == code) =>
            {
                ("tfm.char-list", "is a larger form of itself")
            }
            _ => continue,
        };
        findings.error(clause, offset(code), format!("character {code} {fault}"));
    }
}

fn check_programs(tfm: &Tfm, lig_kern_at: usize, recipes_at: usize, findings: &mut Findings) {
    let exists = |code| tfm.characters.contains_key(&code);
    let boundary = tfm.lig_kern.first().filter(|step| step[0] == 255).map(|step| step[1]);
    for (index, &[skip, next, op, remainder]) in tfm.lig_kern.iter().enumerate() {
        let wide = |high: u8| usize::from(high) * 256 + usize::from(remainder);
        let fault = if skip > 128 {
            (wide(op) >= tfm.lig_kern.len()).then_some("points past the table's end")
        } else if !exists(next) && Some(next) != boundary || op < 128 && !exists(remainder) {
            Some("names a character that does not exist")
        } else if op >= 128 && wide(op - 128) >= tfm.kerns.len() {
            Some("names a kern that does not exist")
        } else {
            let beyond = skip < 128 && index + usize::from(skip) + 1 >= tfm.lig_kern.len();
            beyond.then_some("continues past the table's end")
        };
        if let Some(fault) = fault {
            let message = format!("ligature step {index} {fault}");
            findings.error("tfm.lig-kern", lig_kern_at + 4 * index, message);
        }
    }
    for (index, recipe) in tfm.extensible.iter().enumerate() {
        if !exists(recipe[3]) || recipe[..3].iter().any(|&piece| piece != 0 && !exists(piece)) {
            let message = format!("recipe {index} names a character that does not exist");
            findings.error("tfm.extensible", recipes_at + 4 * index, message);
        }
    }
}

/// Writes a TFM file.
pub fn write(tfm: &Tfm) -> Result<Vec<u8>, Unwritable> {
    let first = tfm.characters.keys().next().map_or(1, |&code| usize::from(code));
    let last = tfm.characters.keys().last().map_or(0, |&code| usize::from(code));
    let mut tables = [(); 4].map(|()| vec![0]);
    let mut info = vec![[0; 4]; last + 1 - first];
    for (&code, c) in &tfm.characters {
        let mut indices = [0; 4];
        for (i, (value, most)) in
            [(c.width, 255), (c.height, 15), (c.depth, 15), (c.italic, 63)].into_iter().enumerate()
        {
            // Width 0 marks an absent character, so a zero width needs an entry of its own.
            let (table, skip) = (&mut tables[i], usize::from(i == 0));
            let index = (skip..table.len()).find(|&i| table[i] == value.0).unwrap_or(table.len());
            if index > most {
                let message = format!("character {code} overfills a table of {most} dimensions");
                return Err(Unwritable(message));
            }
            if index == table.len() {
                table.push(value.0);
            }
            indices[i] = index as u8;
        }
        let (tag, remainder) = match c.tag {
            Tag::None => (0, 0),
            Tag::LigKern(n) => (1, n),
            Tag::Larger(n) => (2, n),
            Tag::Extensible(n) => (3, n),
        };
        info[usize::from(code) - first] =
            [indices[0], indices[1] << 4 | indices[2], indices[3] << 2 | tag, remainder];
    }
    let mut body = Vec::new();
    put_words(&mut body, &[tfm.checksum as i32, tfm.design_size.0]);
    body.extend(tfm.header.iter().chain(&info).flatten());
    put_words(&mut body, &tables.concat());
    body.extend(tfm.lig_kern.as_flattened());
    tfm.kerns.iter().for_each(|kern| put(&mut body, kern.0, 4));
    body.extend(tfm.extensible.as_flattened());
    tfm.parameters.iter().for_each(|parameter| put(&mut body, parameter.0, 4));
    let words = 6 + body.len() / 4;
    if words >= 1 << 15 {
        return Err(Unwritable(format!("the metrics take {words} words; TFM holds 32767")));
    }
    let mut sizes = vec![words, 2 + tfm.header.len(), first, last];
    sizes.extend(tables.iter().map(Vec::len));
    sizes.extend([tfm.lig_kern.len(), tfm.kerns.len(), tfm.extensible.len(), tfm.parameters.len()]);
    Ok(sizes.into_iter().flat_map(|size| (size as u16).to_be_bytes()).chain(body).collect())
}
