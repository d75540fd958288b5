//! The specials by which LaTeX's packages turn, scale and link, in each back end's dialect.

use crate::SpecialSet;
use crate::doc::{Doc, pt};

/// What is done to a box, about the current point.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Change {
    /// Degrees, counterclockwise.
    Turn(f64),
    Scale(f64, f64),
}

/// The sets that have transforms, each with the start of its cases' ids.
pub(crate) const TRANSFORMS: [(SpecialSet, &str); 4] = [
    (SpecialSet::PdfTransform, "btrans"),
    (SpecialSet::XTransform, "x-transform"),
    (SpecialSet::PsTransform, "ps-transform"),
    (SpecialSet::SvgTransform, "svg-transform"),
];

/// The same for links.
pub(crate) const LINKS: [(SpecialSet, &str); 3] =
    [(SpecialSet::Html, "html"), (SpecialSet::PdfLink, "bann"), (SpecialSet::Pdfmark, "pdfmark")];

impl Change {
    /// The specials that come before the box, and the one after it.
    pub fn phrases(self, set: SpecialSet) -> (Vec<String>, String) {
        let about_point = |code: String| {
            format!("currentpoint currentpoint translate {code} neg exch neg exch translate")
        };
        let group = |steps: String| {
            let there = "translate({?x},{?y})";
            format!("dvisvgm:raw <g transform=\"{there}{steps}{there}scale(-1)\">")
        };
        let (before, after) = match (set, self) {
            (SpecialSet::PdfTransform, Self::Turn(by)) => {
                (format!("pdf:btrans rotate {by}"), "pdf:etrans".into())
            }
            (SpecialSet::PdfTransform, Self::Scale(x, y)) => {
                (format!("pdf:btrans xscale {x} yscale {y}"), "pdf:etrans".into())
            }
            (SpecialSet::XTransform, Self::Turn(by)) => {
                (format!("x:rotate {by}"), "x:grestore".into())
            }
            (SpecialSet::XTransform, Self::Scale(x, y)) => {
                (format!("x:scale {x} {y}"), "x:grestore".into())
            }
            (SpecialSet::PsTransform, Self::Turn(by)) => (
                format!("ps: gsave {}", about_point(format!("{by} neg rotate"))),
                "ps: currentpoint grestore moveto".into(),
            ),
            (SpecialSet::PsTransform, Self::Scale(x, y)) => (
                format!("ps: {}", about_point(format!("{x} {y} scale"))),
                format!("ps: {}", about_point(format!("1 {x} div 1 {y} div scale"))),
            ),
            (_, Self::Turn(by)) => {
                (group(format!("scale(1,-1)rotate({by})scale(-1,1)")), "dvisvgm:raw </g>".into())
            }
            (_, Self::Scale(x, y)) => {
                (group(format!("scale({x},{y})scale(-1)")), "dvisvgm:raw </g>".into())
            }
        };
        let save = (set == SpecialSet::XTransform).then(|| "x:gsave".to_owned());
        (save.into_iter().chain([before]).collect(), after)
    }
}

/// Where a link leads.
#[derive(Clone, Copy, Debug)]
pub(crate) enum To<'a> {
    Address(&'a str),
    Anchor(&'a str),
}

/// What hyperref's `pdfmark`s call. A link's area lies between the places of `H.S` and `H.R`.
const PDFMARK_PROCEDURES: &str = "! /H.S {currentpoint /low exch def /left exch def} def \
    /H.R {currentpoint /high exch def /right exch def} def /H.B {/Rect [left low right high]} def \
    /H.V {right high transform matrix defaultmatrix itransform null} def";
/// The points by which such an area reaches above and below the baseline.
const PDFMARK_REACH: [f64; 2] = [9.0, 2.0];

/// A string of PostScript or PDF.
fn string(text: &str) -> String {
    format!("({})", text.replace('\\', r"\\").replace('(', r"\(").replace(')', r"\)"))
}

impl Doc {
    /// Runs `body` in a box of no size, which is turned or scaled.
    pub fn changed(
        &mut self,
        set: SpecialSet,
        change: Change,
        body: impl FnOnce(&mut Self) -> &mut Self,
    ) -> &mut Self {
        let (before, after) = change.phrases(set);
        body(self.uses(set).each(before, Self::special).push()).pop().special(after)
    }

    /// Comes once, before any link or anchor.
    pub fn prepare_links(&mut self, set: SpecialSet) -> &mut Self {
        self.times((set == SpecialSet::Pdfmark).into(), |d| d.special(PDFMARK_PROCEDURES))
    }

    pub fn open_link(&mut self, set: SpecialSet, to: To<'_>) -> &mut Self {
        let annotation =
            |action| format!("pdf:bann<</Type/Annot/Subtype/Link/Border[0 0 0]/A<<{action}>>>>");
        match (set, to) {
            (SpecialSet::Html, To::Address(to)) => self.special(format!("html:<a href=\"{to}\">")),
            (SpecialSet::Html, To::Anchor(to)) => self.special(format!("html:<a href=\"#{to}\">")),
            (SpecialSet::PdfLink, To::Address(to)) => {
                self.special(annotation(format!("/S/URI/URI{}", string(to))))
            }
            (SpecialSet::PdfLink, To::Anchor(to)) => {
                self.special(annotation(format!("/S/GoTo/D{}", string(to))))
            }
            _ => self.push().down(pt(PDFMARK_REACH[1])).special("ps:SDict begin H.S end").pop(),
        }
    }

    pub fn close_link(&mut self, set: SpecialSet, to: To<'_>) -> &mut Self {
        let target = match (set, to) {
            (SpecialSet::Html, _) => return self.special("html:</a>"),
            (SpecialSet::PdfLink, _) => return self.special("pdf:eann"),
            (_, To::Address(to)) => format!("/Action <</Subtype/URI/URI{}>>", string(to)),
            (_, To::Anchor(to)) => format!("/Dest {} cvn", string(to)),
        };
        self.push().down(pt(-PDFMARK_REACH[0])).special("ps:SDict begin H.R end").pop();
        self.special(format!(
            "ps:SDict begin [/Border [0 0 0]{target}/Subtype /Link H.B /ANN pdfmark end"
        ))
    }

    pub fn linked(
        &mut self,
        set: SpecialSet,
        to: To<'_>,
        body: impl FnOnce(&mut Self) -> &mut Self,
    ) -> &mut Self {
        body(self.open_link(set, to)).close_link(set, to)
    }

    pub fn anchor(&mut self, set: SpecialSet, name: &str) -> &mut Self {
        let own = string(name);
        match set {
            SpecialSet::Html => {
                self.special(format!("html:<a name=\"{name}\">")).special("html:</a>")
            }
            SpecialSet::PdfLink => {
                self.special(format!("pdf:dest {own} [@thispage /XYZ @xpos @ypos null]"))
            }
            _ => self.special("ps:SDict begin H.S end").special("ps:SDict begin H.R end").special(
                format!("ps:SDict begin [/View [/XYZ H.V]/Dest {own} cvn /DEST pdfmark end"),
            ),
        }
    }
}
