//! Writes Type 1 font programs, from charstrings that are spelled as in Adobe's book.
//!
//! ```
//! use dvitrip_corpus::type1::Program;
//!
//! let bar = "50 500 hsbw 0 hmoveto 100 hlineto 700 vlineto -100 hlineto closepath endchar";
//! assert!(Program::new("Bars").glyph("I", bar).pfa().starts_with(b"%!PS-AdobeFont-1.0: Bars"));
//! ```

use std::io::Write;

const EEXEC_KEY: u16 = 55_665;
const CHARSTRING_KEY: u16 = 4330;

#[rustfmt::skip]
const COMMANDS: [(&str, &[u8]); 25] = [
    ("hstem", &[1]), ("vstem", &[3]), ("vmoveto", &[4]), ("rlineto", &[5]), ("hlineto", &[6]),
    ("vlineto", &[7]), ("rrcurveto", &[8]), ("closepath", &[9]), ("callsubr", &[10]),
    ("return", &[11]), ("hsbw", &[13]), ("endchar", &[14]), ("rmoveto", &[21]), ("hmoveto", &[22]),
    ("vhcurveto", &[30]), ("hvcurveto", &[31]), ("dotsection", &[12, 0]), ("vstem3", &[12, 1]),
    ("hstem3", &[12, 2]), ("seac", &[12, 6]), ("sbw", &[12, 7]), ("div", &[12, 12]),
    ("callothersubr", &[12, 16]), ("pop", &[12, 17]), ("setcurrentpoint", &[12, 33]),
];

/// The first four subroutines of a font that uses flex or replaces hints.
pub const STANDARD_SUBROUTINES: [&str; 4] = [
    "3 0 callothersubr pop pop setcurrentpoint return",
    "0 1 callothersubr return",
    "0 2 callothersubr return",
    "return",
];

/// Adobe's cipher, after four bytes of padding.
fn encrypt(mut key: u16, plain: &[u8]) -> Vec<u8> {
    let step = |&byte: &u8| {
        let cipher = byte ^ (key >> 8) as u8;
        key = key.wrapping_add(cipher.into()).wrapping_mul(52_845).wrapping_add(22_719);
        cipher
    };
    [0; 4].iter().chain(plain).map(step).collect()
}

/// What stands after `eexec` for this text, in binary.
pub fn eexec(private: &[u8]) -> Vec<u8> {
    encrypt(EEXEC_KEY, private)
}

fn number(out: &mut Vec<u8>, n: i32) {
    match n.unsigned_abs() {
        0..=107 => out.push((n + 139) as u8),
        108..=1131 => out.extend([
            if n > 0 { 247 } else { 251 } + ((n.abs() - 108) >> 8) as u8,
            (n.abs() - 108) as u8,
        ]),
        _ => out.extend([255].into_iter().chain(n.to_be_bytes())),
    }
}

pub(crate) fn command(out: &mut Vec<u8>, operands: &[i32], name: &str) {
    operands.iter().for_each(|&n| number(out, n));
    let command = COMMANDS.iter().find(|(other, _)| *other == name);
    out.extend(command.unwrap_or_else(|| panic!("`{name}` is no command of Type 1")).1);
}

/// The bytes of whole numbers and commands, such as `0 500 hsbw endchar`.
pub fn charstring(text: &str) -> Vec<u8> {
    let mut out = Vec::new();
    for word in text.split_whitespace() {
        match word.parse() {
            Ok(n) => number(&mut out, n),
            Err(_) => command(&mut out, &[], word),
        }
    }
    out
}

#[derive(Clone, Debug)]
pub struct Program {
    pub name: String,
    pub matrix: [f64; 6],
    /// The name of the glyph for each code that has one; `None` for `StandardEncoding`.
    pub encoding: Option<Vec<(i32, String)>>,
    /// Each with its charstring.
    pub glyphs: Vec<(String, Vec<u8>)>,
    pub subroutines: Vec<Vec<u8>>,
    /// Whether the charstrings are encrypted. If not, `lenIV` is -1.
    pub encrypts: bool,
}

impl Program {
    /// A font of 1000 units to the em, in the standard encoding, with no glyphs yet.
    pub fn new(name: &str) -> Self {
        let (name, matrix) = (name.to_owned(), [0.001, 0.0, 0.0, 0.001, 0.0, 0.0]);
        Self { name, matrix, encoding: None, glyphs: vec![], subroutines: vec![], encrypts: true }
    }

    pub fn glyph(mut self, name: &str, text: &str) -> Self {
        self.glyphs.push((name.to_owned(), charstring(text)));
        self
    }

    /// Adds subroutines, which are numbered from 0.
    pub fn subroutines(mut self, texts: &[&str]) -> Self {
        self.subroutines.extend(texts.iter().map(|text| charstring(text)));
        self
    }

    /// The clear text, up to and including `eexec`.
    pub fn clear_text(&self) -> String {
        let (name, matrix) = (&self.name, self.matrix.map(|n| n.to_string()).join(" "));
        let encoding = self.encoding.as_ref().map_or("StandardEncoding".to_owned(), |codes| {
            let puts: String =
                codes.iter().map(|(code, glyph)| format!("dup {code} /{glyph} put\n")).collect();
            format!("256 array\n0 1 255 {{1 index exch /.notdef put}} for\n{puts}readonly")
        });
        format!(
            "%!PS-AdobeFont-1.0: {name} 001.000\n11 dict begin\n/FontName /{name} def\n\
             /FontType 1 def\n/PaintType 0 def\n/FontMatrix [{matrix}] readonly def\n\
             /FontBBox {{0 0 1000 1000}} readonly def\n/Encoding {encoding} def\n\
             currentdict end\ncurrentfile eexec\n"
        )
    }

    /// The rest, before `eexec`'s encryption.
    pub fn private_text(&self) -> Vec<u8> {
        let mut out = format!(
            "dup /Private 8 dict dup begin\n\
             /RD {{string currentfile exch readstring pop}} executeonly def\n\
             /ND {{noaccess def}} executeonly def\n/NP {{noaccess put}} executeonly def\n\
             /BlueValues [] def\n/MinFeature {{16 16}} def\n/password 5839 def\n{}/Subrs {} array\n",
            if self.encrypts { "" } else { "/lenIV -1 def\n" },
            self.subroutines.len()
        )
        .into_bytes();
        let entry = |out: &mut Vec<u8>, key: String, plain: &[u8], end: &str| {
            let bytes = if self.encrypts { encrypt(CHARSTRING_KEY, plain) } else { plain.to_vec() };
            let _ = write!(out, "{key} {} RD ", bytes.len());
            out.extend(bytes.iter().chain(end.as_bytes()));
        };
        for (number, plain) in self.subroutines.iter().enumerate() {
            entry(&mut out, format!("dup {number}"), plain, " NP\n");
        }
        let _ = writeln!(out, "ND\n2 index /CharStrings {} dict dup begin", self.glyphs.len());
        for (name, plain) in &self.glyphs {
            entry(&mut out, format!("/{name}"), plain, " ND\n");
        }
        out.extend(
            b"end\nend\nreadonly put\nnoaccess put\ndup /FontName get exch definefont pop\n",
        );
        out.extend(b"mark currentfile closefile\n");
        out
    }

    fn trailer() -> String {
        format!("{:064}\n", 0).repeat(8) + "cleartomark\n"
    }

    /// The file in segments, of which the encrypted one is binary.
    pub fn pfb(&self) -> Vec<u8> {
        let (clear, trailer) = (self.clear_text().into_bytes(), Self::trailer().into_bytes());
        let mut out = Vec::new();
        for (kind, segment) in [(1, clear), (2, eexec(&self.private_text())), (1, trailer)] {
            out.extend([128, kind]);
            out.extend((segment.len() as u32).to_le_bytes());
            out.extend(segment);
        }
        out.extend([128, 3]);
        out
    }

    /// The file as text, with the encrypted part in hexadecimal digits.
    pub fn pfa(&self) -> Vec<u8> {
        let mut out = self.clear_text().into_bytes();
        for line in eexec(&self.private_text()).chunks(32) {
            line.iter().for_each(|byte| _ = write!(out, "{byte:02x}"));
            out.push(b'\n');
        }
        out.extend(Self::trailer().into_bytes());
        out
    }
}
