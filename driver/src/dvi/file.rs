//! Opens a DVI file: says what it is, reads the preamble and finds the postamble.

use super::{FontDef, Op, Postamble, Preamble};
use crate::bytes::{Cursor, without_length_word};
use crate::{Diagnostic, Scale};

/// The byte that pads the end of a file.
pub(crate) const SIGNATURE: u8 = 223;

/// The sizes that a font may have, in DVI units (`dvi.font-def`).
pub(crate) const FONT_SIZES: std::ops::Range<i32> = 1..1 << 27;

/// A file with a valid preamble. The rest may still be damaged.
#[derive(Clone, Copy, Debug)]
pub struct File<'a> {
    bytes: &'a [u8],
    preamble: Preamble<'a>,
    body: usize,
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
        (id != 2).then(|| Diagnostic::error("dvi.preamble", 1, other_id(id)))
    }

    /// As [`open`](Self::open), but leaves [`wrong_id`](Self::wrong_id) to the caller.
    pub(crate) fn open_with_any_id(bytes: &'a [u8]) -> Result<Self, Diagnostic> {
        let bytes = without_length_word(bytes, &[247, 2]);
        if let Some(what) = other_format(bytes) {
            return Err(Diagnostic::error("dvi.preamble", 0, what));
        }
        let mut input = Cursor::new(bytes, 0, "dvi.structure");
        let Op::Pre(preamble) = Op::read(&mut input)? else {
            return Err(Diagnostic::error("dvi.preamble", 0, "the first command is not `pre`"));
        };
        if matches!(preamble.id, 3 | 5..=7) {
            return Err(Diagnostic::error("dvi.preamble", 1, other_id(preamble.id)));
        }
        let Preamble { num, den, mag, .. } = preamble;
        for (at, name, value) in [(2, "num", num), (6, "den", den), (10, "mag", mag)] {
            if value <= 0 {
                let message = format!("{name} is {value}, but must be positive");
                return Err(Diagnostic::error("dvi.preamble", at, message));
            }
        }
        let file = Self { bytes, preamble, body: input.at };
        // pTeX marks vertical writing in the last id byte alone.
        match file.trailer().filter(|&at| bytes[at + 5] == 3) {
            Some(at) => Err(Diagnostic::error("dvi.trailer", at + 5, other_id(3))),
            None => Ok(file),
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
        Commands(Some(self.body()))
    }

    pub(crate) fn body(&self) -> Cursor<'a> {
        Cursor::new(self.bytes, self.body, "dvi.structure")
    }

    /// The offset of `post_post`, found from the end.
    fn trailer(&self) -> Option<usize> {
        let id = self.bytes.iter().rposition(|&byte| byte != SIGNATURE)?;
        id.checked_sub(5).filter(|&at| self.bytes[at] == 249 && id + 1 < self.bytes.len())
    }

    /// The postamble and its fonts, if the end of the file leads to them.
    pub(crate) fn postamble(&self) -> Option<(Postamble, Vec<FontDef<'a>>)> {
        let mut input = self.body();
        input.at = self.trailer()? + 1;
        input.at = input.word().ok()?.try_into().ok()?;
        let Ok(Op::Post(postamble)) = Op::read(&mut input) else { return None };
        let mut fonts = Vec::new();
        loop {
            match Op::read(&mut input) {
                Ok(Op::FontDef(def)) => fonts.push(def),
                Ok(Op::Nop) => {}
                _ => return Some((postamble, fonts)),
            }
        }
    }
}

/// The commands of a file, each with its offset and opcode. An error ends the sequence.
pub struct Commands<'a>(Option<Cursor<'a>>);

impl<'a> Iterator for Commands<'a> {
    type Item = Result<(usize, u8, Op<'a>), Diagnostic>;

    #[inline]
    fn next(&mut self) -> Option<Self::Item> {
        let mut input = self.0.take()?;
        let at = input.at;
        let op = Op::read(&mut input);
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
        3 => "this is pTeX's extended DVI (id 3), not standard DVI (id 2)".to_owned(),
        5..=7 => format!("this is XeTeX's XDV (id {id}), not standard DVI (id 2)"),
        _ => format!("the identification byte is {id}, but DVI has 2"),
    }
}

/// Both sizes of a font lie strictly between 0 and 2^27 (`dvi.font-def`).
pub(crate) fn check_font_sizes(def: &FontDef<'_>, at: usize) -> Result<(), Diagnostic> {
    for (what, size) in [("size", def.size), ("design size", def.design_size)] {
        if !FONT_SIZES.contains(&size.0) {
            let message =
                format!("font {} has the {what} {size}, outside 1 to 2^27 - 1", def.number);
            return Err(Diagnostic::error("dvi.font-def", at, message));
        }
    }
    Ok(())
}
