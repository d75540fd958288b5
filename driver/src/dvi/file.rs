//! Opens a DVI file: says what it is, reads the preamble and finds the postamble.

use super::{Definition, Dialect, Op, Postamble, Preamble, Repertoire};
use crate::bytes::{Cursor, without_length_word};
use crate::{Diagnostic, Scale};

/// The byte that pads the end of a file.
pub(crate) const SIGNATURE: u8 = 223;

/// A file with a valid preamble. The rest may still be damaged.
#[derive(Clone, Copy, Debug)]
pub struct File<'a> {
    bytes: &'a [u8],
    preamble: Preamble<'a>,
    body: usize,
    pub(crate) repertoire: Repertoire,
}

impl<'a> File<'a> {
    /// Reads the preamble, and refuses formats that only look like DVI.
    pub fn open(bytes: &'a [u8]) -> Result<Self, Diagnostic> {
        let file = Self::open_with_any_id(bytes)?;
        file.wrong_id().map_or(Ok(file), Err)
    }

    /// The error for an id that is neither DVI's nor that of another known format.
    pub(crate) fn wrong_id(&self) -> Option<Diagnostic> {
        let id = self.preamble.id;
        (!matches!(id, 2 | 3 | 6 | 7)).then(|| Diagnostic::error("dvi.preamble", 1, other_id(id)))
    }

    /// As [`open`](Self::open), but leaves [`wrong_id`](Self::wrong_id) to the caller.
    pub(crate) fn open_with_any_id(bytes: &'a [u8]) -> Result<Self, Diagnostic> {
        let bytes = without_length_word(bytes, &[247, 2]);
        if let Some(what) = other_format(bytes) {
            return Err(Diagnostic::error("dvi.preamble", 0, what));
        }
        let mut input = Cursor::new(bytes, 0, "dvi.structure");
        let Op::Pre(preamble) = Op::read(&mut input, Repertoire::Plain)? else {
            return Err(Diagnostic::error("dvi.preamble", 0, "the first command is not `pre`"));
        };
        if matches!(preamble.id, 4 | 5) {
            return Err(Diagnostic::error("dvi.preamble", 1, other_id(preamble.id)));
        }
        let Preamble { num, den, mag, .. } = preamble;
        for (at, name, value) in [(2, "num", num), (6, "den", den), (10, "mag", mag)] {
            if value <= 0 {
                let message = format!("{name} is {value}, but must be positive");
                return Err(Diagnostic::error("dvi.preamble", at, message));
            }
        }
        let repertoire = Repertoire::of(preamble.id, trailer(bytes).map(|at| bytes[at + 5]));
        Ok(Self { bytes, preamble, body: input.at, repertoire })
    }

    /// The dialect that its id bytes and commands need. Its fonts may need others.
    #[doc(hidden)]
    pub fn dialect(&self) -> Option<Dialect> {
        let reflects = || self.commands().flatten().any(|(.., op)| op == Op::BeginReflect);
        match self.repertoire {
            Repertoire::Plain => None,
            Repertoire::Ptex => trailer(self.bytes).and(Some(Dialect::PtexDir)),
            _ => Some(if reflects() { Dialect::XdvReflect } else { Dialect::Xdv }),
        }
    }

    /// The parameters of the file's `pre`.
    pub fn preamble(&self) -> Preamble<'a> {
        self.preamble
    }

    /// The document's scale at `dpi`; `None` if that is zero.
    pub fn scale(&self, dpi: u32) -> Option<Scale> {
        Scale::new(self.preamble.num, self.preamble.den, self.preamble.mag, dpi)
    }

    /// Every command after the preamble, up to and including `post_post`.
    pub fn commands(&self) -> Commands<'a> {
        Commands(Some(self.body()), self.repertoire)
    }

    pub(crate) fn body(&self) -> Cursor<'a> {
        Cursor::new(self.bytes, self.body, "dvi.structure")
    }

    /// The postamble and its fonts, if the end of the file leads to them.
    pub(crate) fn postamble(&self) -> Option<(Postamble, Vec<(i32, Definition)>)> {
        let mut input = self.body();
        input.at = trailer(self.bytes)? + 1;
        input.at = input.word().ok()?.try_into().ok()?;
        let Ok(Op::Post(postamble)) = Op::read(&mut input, self.repertoire) else { return None };
        let mut fonts = Vec::new();
        while let Ok(op @ (Op::FontDef(_) | Op::NativeFontDef(_) | Op::Nop)) =
            Op::read(&mut input, self.repertoire)
        {
            fonts.extend(Definition::of(&op, &self.preamble));
        }
        Some((postamble, fonts))
    }
}

/// The offset of `post_post`, found from the end.
fn trailer(bytes: &[u8]) -> Option<usize> {
    let id = bytes.iter().rposition(|&byte| byte != SIGNATURE)?;
    id.checked_sub(5).filter(|&at| bytes[at] == 249 && id + 1 < bytes.len())
}

/// The commands of a file, each with its offset and opcode. An error ends the sequence.
pub struct Commands<'a>(Option<Cursor<'a>>, Repertoire);

impl<'a> Iterator for Commands<'a> {
    type Item = Result<(usize, u8, Op<'a>), Diagnostic>;

    #[inline]
    fn next(&mut self) -> Option<Self::Item> {
        let mut input = self.0.take()?;
        let at = input.at;
        let op = Op::read(&mut input, self.1);
        if !matches!(op, Err(_) | Ok(Op::PostPost { .. })) {
            self.0 = Some(input);
        }
        Some(op.map(|op| (at, input.bytes[at], op)))
    }
}

fn other_format(bytes: &[u8]) -> Option<String> {
    let what = match bytes {
        [] => return Some("the file is empty".to_owned()),
        [247, 89, ..] => "a PK font",
        [247, 131, ..] => "a GF font",
        [247, 202, ..] => "a virtual font",
        [247, ..] => return None,
        [b'%', b'P', b'D', b'F', ..] => {
            "a PDF file (`latex` and `tex` write DVI; `pdflatex` does not)"
        }
        [b'%', b'!', ..] => "a PostScript file",
        [0x1f, 0x8b, ..] => "a file compressed with gzip",
        [0x89, b'P', b'N', b'G', ..] => "a PNG image",
        [b'\\' | b'%', ..] => "text, perhaps TeX source",
        [first, ..] => {
            return Some(format!("this is not DVI: it starts with byte {first}, not 247"));
        }
    };
    Some(format!("this is {what}, not DVI"))
}

fn other_id(id: u8) -> String {
    match id {
        4 | 5 => {
            format!("this is XDV of id {id}, from a XeTeX before 2014; only ids 6 and 7 are read")
        }
        _ => format!("the identification byte is {id}, but DVI has 2, and XDV 6 or 7"),
    }
}
