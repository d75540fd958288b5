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
/// The bytes that come before a text in the cipher, unless `lenIV` says otherwise.
const PADDING: usize = 4;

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

/// Adobe's cipher, after some bytes of padding.
fn encrypt(mut key: u16, padding: usize, plain: &[u8]) -> Vec<u8> {
    let step = |&byte: &u8| {
        let cipher = byte ^ (key >> 8) as u8;
        key = key.wrapping_add(cipher.into()).wrapping_mul(52_845).wrapping_add(22_719);
        cipher
    };
    std::iter::repeat_n(&0, padding).chain(plain).map(step).collect()
}

/// What stands after `eexec` for this text, in binary.
pub fn eexec(private: &[u8]) -> Vec<u8> {
    encrypt(EEXEC_KEY, PADDING, private)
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

/// The choices in writing a program that change none of its glyphs.
#[derive(Clone, Debug)]
pub struct Style {
    /// What follows `%!`.
    pub header: &'static str,
    /// Lines that open the font's dictionary, and further ones for the private dictionary.
    pub entries: String,
    pub private_entries: String,
    /// What stands for `RD`, `ND` and `NP`.
    pub procedures: [&'static str; 3],
    pub len_iv: usize,
    pub octal_codes: bool,
    pub omits_subroutines: bool,
    pub line_end: &'static str,
    /// The length of the longest binary segment of a PFB file.
    pub segment_bytes: usize,
}

impl Default for Style {
    fn default() -> Self {
        Self {
            header: "PS-AdobeFont-1.0",
            entries: String::new(),
            private_entries: String::new(),
            procedures: ["RD", "ND", "NP"],
            len_iv: PADDING,
            octal_codes: false,
            omits_subroutines: false,
            line_end: "\n",
            segment_bytes: usize::MAX,
        }
    }
}

impl Style {
    fn lines(&self, text: &str) -> String {
        text.replace('\n', self.line_end)
    }
}

#[derive(Clone, Debug)]
pub struct Program {
    pub name: String,
    pub matrix: [f64; 6],
    /// Its `FontBBox`.
    pub bounds: [i32; 4],
    /// The name of the glyph for each code that has one; `None` for `StandardEncoding`.
    pub encoding: Option<Vec<(i32, String)>>,
    /// Each with its charstring.
    pub glyphs: Vec<(String, Vec<u8>)>,
    pub subroutines: Vec<Vec<u8>>,
    /// Whether the charstrings are encrypted. If not, `lenIV` is -1.
    pub encrypts: bool,
    pub style: Style,
}

impl Program {
    /// A font of 1000 units to the em, in the standard encoding, with no glyphs yet.
    pub fn new(name: &str) -> Self {
        let (name, matrix) = (name.to_owned(), [0.001, 0.0, 0.0, 0.001, 0.0, 0.0]);
        let (encoding, glyphs, subroutines, style) = Default::default();
        let bounds = [0, 0, 1000, 1000];
        Self { name, matrix, bounds, encoding, glyphs, subroutines, encrypts: true, style }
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
        let Style { header, entries, octal_codes, .. } = &self.style;
        let put = |(code, glyph): &(i32, String)| {
            let code = if *octal_codes { format!("8#{code:o}") } else { code.to_string() };
            format!("dup {code} /{glyph} put\n")
        };
        let encoding = self.encoding.as_ref().map_or("StandardEncoding".to_owned(), |codes| {
            let puts: String = codes.iter().map(put).collect();
            format!("256 array\n0 1 255 {{1 index exch /.notdef put}} for\n{puts}readonly")
        });
        let bounds = self.bounds.map(|n| n.to_string()).join(" ");
        self.style.lines(&format!(
            "%!{header}: {name} 001.000\n11 dict begin\n{entries}/FontName /{name} def\n\
             /FontType 1 def\n/PaintType 0 def\n/FontMatrix [{matrix}] readonly def\n\
             /FontBBox {{{bounds}}} readonly def\n/Encoding {encoding} def\n\
             currentdict end\ncurrentfile eexec\n"
        ))
    }

    /// The private dictionary, up to its subroutines.
    fn private_entries(&self) -> String {
        let Style { procedures, private_entries, len_iv, .. } = &self.style;
        let room = 8 + private_entries.lines().count();
        let bodies = ["string currentfile exch readstring pop", "noaccess def", "noaccess put"];
        let named = procedures.iter().zip(bodies);
        let definitions: String =
            named.map(|(name, body)| format!("/{name} {{{body}}} executeonly def\n")).collect();
        let len_iv = match (self.encrypts, *len_iv) {
            (false, _) => "/lenIV -1 def\n".to_owned(),
            (true, PADDING) => String::new(),
            (true, bytes) => format!("/lenIV {bytes} def\n"),
        };
        format!(
            "dup /Private {room} dict dup begin\n{definitions}/BlueValues [] def\n\
             /MinFeature {{16 16}} def\n/password 5839 def\n{len_iv}{private_entries}"
        )
    }

    /// The rest, before `eexec`'s encryption.
    pub fn private_text(&self) -> Vec<u8> {
        let ([read, define, put], style) = (self.style.procedures, &self.style);
        let text = |text: &str| style.lines(text).into_bytes();
        let entry = |key: String, plain: &[u8], end: &str| {
            let cipher = || encrypt(CHARSTRING_KEY, style.len_iv, plain);
            let bytes = if self.encrypts { cipher() } else { plain.to_vec() };
            [text(&format!("{key} {} {read} ", bytes.len())), bytes, text(&format!(" {end}\n"))]
                .concat()
        };
        let mut out = text(&self.private_entries());
        if !style.omits_subroutines {
            out.extend(text(&format!("/Subrs {} array\n", self.subroutines.len())));
            for (number, plain) in self.subroutines.iter().enumerate() {
                out.extend(entry(format!("dup {number}"), plain, put));
            }
            out.extend(text(&format!("{define}\n")));
        }
        out.extend(text(&format!("2 index /CharStrings {} dict dup begin\n", self.glyphs.len())));
        for (name, plain) in &self.glyphs {
            out.extend(entry(format!("/{name}"), plain, define));
        }
        out.extend(text(
            "end\nend\nreadonly put\nnoaccess put\ndup /FontName get exch definefont pop\n\
             mark currentfile closefile\n",
        ));
        out
    }

    fn trailer(&self) -> Vec<u8> {
        self.style.lines(&(format!("{:064}\n", 0).repeat(8) + "cleartomark\n")).into_bytes()
    }

    /// The file in segments, of which the encrypted ones are binary.
    pub fn pfb(&self) -> Vec<u8> {
        let (clear, trailer) = (self.clear_text().into_bytes(), self.trailer());
        let (cipher, mut out) = (eexec(&self.private_text()), Vec::new());
        let binary = cipher.chunks(self.style.segment_bytes).map(|segment| (2, segment));
        for (kind, segment) in [(1, &clear[..])].into_iter().chain(binary).chain([(1, &*trailer)]) {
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
        out.extend(self.trailer());
        out
    }
}
