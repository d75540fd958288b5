//! Which specials open a group and which close one, whether or not we know what else they do.

use super::scan::Scanner;
use super::{color, link, transform};

/// A kind of group. Groups of different kinds may overlap.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Pair {
    /// A colour on the stack.
    Color,
    /// dvipdfmx's saved graphics state.
    PdfState,
    /// PostScript's.
    PsState,
    /// A scaling in PostScript, and its inverse.
    PsScale,
    /// SVG's `<g>`.
    SvgGroup,
    /// A link or an anchor.
    Link,
}

/// What a special does to the groups of one kind: it closes some, and then opens some.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Nesting {
    /// Their kind.
    pub pair: Pair,
    /// How many it closes.
    pub closes: usize,
    /// How many it leaves open.
    pub opens: usize,
}

impl Nesting {
    /// Each step says whether it opens.
    fn of_steps(pair: Pair, steps: impl IntoIterator<Item = bool>) -> Option<Self> {
        let (mut closes, mut opens) = (0, 0);
        for step in steps {
            match (step, opens) {
                (true, _) => opens += 1,
                (false, 0) => closes += 1,
                (false, _) => opens -= 1,
            }
        }
        (closes + opens > 0).then_some(Self { pair, closes, opens })
    }

    /// `None` for a special that leaves the groups as they are.
    pub fn of(text: &[u8]) -> Option<Self> {
        let text = text.trim_ascii();
        let steps = [
            (Pair::Color, color::opens(text)),
            (Pair::Link, link::opens(text)),
            (Pair::PdfState, transform::opens_pdf_state(text)),
            (Pair::PsScale, transform::opens_scale(text)),
        ];
        if let Some(&(pair, step)) = steps.iter().find(|(_, step)| step.is_some()) {
            Self::of_steps(pair, step)
        } else if let Some(code) = text.strip_prefix(b"ps:") {
            let words = code.split(|byte| !byte.is_ascii_alphanumeric());
            let steps = words.filter(|word| matches!(*word, b"gsave" | b"grestore"));
            Self::of_steps(Pair::PsState, steps.map(|word| word == b"gsave"))
        } else if let Some(("raw", _)) = Scanner::after("dvisvgm:", text, "") {
            let steps = text.split(|&byte| byte == b'<').skip(1).filter_map(|tag| {
                let tag = tag.split(|&byte| byte == b'>').next()?.trim_ascii_end();
                let name = tag.split(|byte| byte.is_ascii_whitespace() || *byte == b'{').next()?;
                (matches!(name, b"g" | b"/g") && !tag.ends_with(b"/")).then_some(name == b"g")
            });
            Self::of_steps(Pair::SvgGroup, steps)
        } else {
            None
        }
    }
}

#[cfg(test)]
mod tests {
    use super::Pair::*;
    use super::*;

    #[test]
    fn groups_are_counted_in_code_that_we_do_not_know() {
        for (text, expected) in [
            ("color push Red", Some((Color, 0, 1))),
            ("pdf: ec", Some((Color, 1, 0))),
            ("pdf:bt rotate 9", Some((PdfState, 0, 1))),
            ("pdf:econtent", Some((PdfState, 1, 0))),
            ("ps:: grestore gsave gsave 1 setgray", Some((PsState, 1, 2))),
            ("ps: gsave fill grestore", None),
            ("dvisvgm:raw <g fill='red'>{?nl}<glyph/><g/>", Some((SvgGroup, 0, 1))),
            ("dvisvgm:raw </g></g>{?nl}", Some((SvgGroup, 2, 0))),
            ("dvisvgm:rawdef <g>", None),
            ("html:<a name='x'>", Some((Link, 0, 1))),
            ("ps:SDict begin [/Dest (a) cvn H.B /ANN pdfmark end", Some((Link, 1, 0))),
            ("pdf:bgcolor [1 0 0]", None),
        ] {
            let nesting = Nesting::of(text.as_bytes());
            assert_eq!(nesting.map(|n| (n.pair, n.closes, n.opens)), expected, "{text}");
        }
    }
}
