//! Specials that leave no mark and move none: what ordinary LaTeX writes for headers, bookmarks
//! and the properties of a document.

/// A kind of inert special.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Inert {
    /// It has the driver load a file of PostScript, or only definitions.
    Header,
    /// Any other.
    Other,
}

/// dvipdfmx's commands that only add to the file's objects.
const PDF_OBJECTS: &str = "ann annot annotate article bead close dest docinfo docview fstream \
    majorversion minorversion names obj object out outline put stream thread \
    tounicode trailerid";
/// The kinds of `pdfmark` that do the same.
const PDFMARKS: &str = "/ANN /APPEND /ARTICLE /CLOSE /DEST /DOCINFO /DOCVIEW /EMBED /LNK \
    /Metadata /OBJ /OUT /PAGE /PAGELABEL /PAGES /PUT /PUTINTERVAL";
/// Keys that turn or cut a page, whatever sets them.
const SHEET_KEYS: [&str; 4] = ["/Rotate", "/CropBox", "/MediaBox", "/UserUnit"];
/// What the names start with of the procedures by which hyperref and l3backend note positions.
const PROCEDURES: [&str; 4] = ["H.", "pdf.", "/pdf.", "/color."];

fn is_among(list: &str, word: &str) -> bool {
    list.split_ascii_whitespace().any(|one| one == word)
}

fn of_pdf(text: &str) -> Option<Inert> {
    let command = text.split(|c: char| !c.is_ascii_alphabetic()).next()?;
    (is_among(PDF_OBJECTS, command) || text == "pagesize default").then_some(Inert::Other)
}

/// `code` lies between `SDict begin` and `end`.
fn of_postscript(code: &str) -> Option<Inert> {
    let words: Vec<_> = code.split_ascii_whitespace().collect();
    let is_procedure = |word: &&str| PROCEDURES.iter().any(|start| word.starts_with(start));
    let is_data =
        |word: &&str| word.parse::<f64>().is_ok() || ["def", "{", "}", "{}"].contains(word);
    match words[..] {
        [first, .., kind, "pdfmark"] if first.starts_with('[') || first == "mark" => {
            is_among(PDFMARKS, &kind[kind.rfind('/')?..]).then_some(Inert::Other)
        }
        // hyperref's cure for one version of Distiller, inside an empty clip.
        ["/product", "where{pop", ..] => Some(Inert::Other),
        _ => {
            let is_known = words.iter().all(|word| is_procedure(word) || is_data(word));
            (is_known && words.iter().any(is_procedure)).then_some(Inert::Other)
        }
    }
}

impl Inert {
    /// `None` for any special that may leave a mark, or that we do not know.
    pub fn of(text: &[u8]) -> Option<Self> {
        let text = String::from_utf8_lossy(text.trim_ascii());
        let after = |start| text.strip_prefix(start).map(str::trim_ascii_start);
        if SHEET_KEYS.iter().any(|key| text.contains(key)) {
            None
        } else if let Some(rest) = after("pdf:") {
            of_pdf(rest)
        } else if let Some(operands) = after("dvisvgm:bbox") {
            // These bear only on a sheet that is cut to its marks, unless they fix it.
            (!operands.starts_with('f')).then_some(Self::Other)
        } else if let Some(code) = after("ps:") {
            of_postscript(code.strip_prefix("SDict begin")?.strip_suffix("end")?)
        } else if let Some(code) = after("!") {
            // dvips runs its hooks on each page. TikZ's only prepare for transparency.
            (!code.contains("-hook") || code.contains("pdf14devicefilter")).then_some(Self::Other)
        } else if after("header").is_some_and(|rest| rest.starts_with('=')) {
            Some(Self::Header)
        } else {
            after("src:").or(after("dvipdfmx:config")).map(|_| Self::Other)
        }
    }
}

#[cfg(test)]
mod tests {
    use super::Inert::{self, *};

    #[test]
    fn what_latex_writes_is_inert() {
        for (text, kind) in [
            ("header=l3backend-dvips.pro", Header),
            ("src:12 a.tex", Other),
            ("! /landplus90 true store", Other),
            ("ps:SDict begin 12 H.A end", Other),
            ("ps:SDict begin pdf.save.ll end", Other),
            ("ps:SDict begin [/Dest (a) cvn /DEST pdfmark end", Other),
            ("ps:SDict begin [/Subtype /Link /Rect [0 0 9 9] /ANN pdfmark end", Other),
            ("pdf:dest (page.1) [@thispage /XYZ @xpos @ypos null]", Other),
            ("dvipdfmx:config C 0x0010", Other),
            ("dvisvgm:bbox lock", Other),
        ] {
            assert_eq!(Inert::of(text.as_bytes()), Some(kind), "{text}");
        }
    }

    #[test]
    fn what_may_draw_is_not() {
        for text in [
            "ps:SDict begin 0 0 moveto H.S end",
            "ps:SDict begin 1 end",
            "ps:SDict begin [{x} /SP pdfmark end",
            "ps:SDict begin [{ThisPage}<</Rotate 90>> /PUT pdfmark end",
            "ps: H.S",
            "! userdict /bop-hook {0 0 moveto} put",
            "pdf:content 0 0 m",
            "pdf:btrans",
            "pdf:put @thispage <</CropBox[0 0 9 9]>>",
            "html:<img src=\"a.png\">",
            "dvisvgm:bbox fix 0 0 9 9",
            "headers",
            "",
        ] {
            assert_eq!(Inert::of(text.as_bytes()), None, "{text}");
        }
    }
}
