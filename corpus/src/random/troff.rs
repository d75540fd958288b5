//! Valid random documents for a postprocessor.
//!
//! A page is a series of passages, each of which starts at a stated place and cannot leave the page
//! from there. None has a form on which groff's texts and programs disagree.

use std::collections::BTreeSet;

use arbitrary::Unstructured;

use crate::Sample;
use crate::probe::Probe;
use crate::troff::{Device, Roff};

/// What the documents may use.
pub struct Menu {
    pub dpi: u32,
    pub device: Device,
    /// Whether the output can stretch and slant glyphs.
    pub distortions: bool,
    /// The ids of cases whose features are left out.
    pub without: BTreeSet<String>,
}

const FONTS: i32 = 3;
/// The steps of a passage, and the points that each may lead away from its start.
const STEPS: i32 = 4;
const STRIDE: i32 = 24;

struct Generator<'a, 'b> {
    input: &'a mut Unstructured<'b>,
    menu: &'a Menu,
    doc: Roff,
    /// Decides which features this document uses.
    salt: u64,
}

/// A document made from these bytes. Any bytes will do, and the same ones give the same document.
pub fn generate(input: &mut Unstructured<'_>, menu: &Menu) -> Sample {
    let (salt, doc) = (input.arbitrary().unwrap_or_default(), Roff::new(menu.dpi, &menu.device));
    let mut generator = Generator { input, menu, doc, salt };
    generator.document();
    generator.doc.finish()
}

impl Generator<'_, '_> {
    fn int(&mut self, low: i32, high: i32) -> i32 {
        self.input.int_in_range(low..=high).unwrap_or(low)
    }

    /// Whether this document has the feature that these cases test. The first names it.
    fn has(&self, names: &str) -> bool {
        let is_known = |name| self.menu.without.contains(&format!("troff/{name}"));
        let hash = names
            .bytes()
            .fold(self.salt, |hash, byte| (hash ^ u64::from(byte)).wrapping_mul(0x0100_0000_01b3));
        !names.split(' ').any(is_known) && !(hash >> 32).is_multiple_of(3)
    }

    /// A length of up to `most` points, in tenths.
    fn length(&mut self, least: i32, most: i32) -> String {
        format!("{{{}}}", f64::from(self.int(10 * least, 10 * most)) / 10.0)
    }

    fn offsets(&mut self, pairs: i32) -> String {
        let reach = STRIDE / pairs;
        (0..2 * pairs).map(|_| format!(" {}", self.length(-reach, reach))).collect()
    }

    fn letters(&mut self, most: i32) -> String {
        (0..self.int(1, most)).map(|_| char::from(b'A' + self.int(0, 25) as u8)).collect()
    }

    /// One channel is low, so that the colour shows as ink.
    fn color(&mut self) -> String {
        let mut parts = [(); 3].map(|()| self.int(0, 65_535));
        parts[self.int(0, 2) as usize] /= 4;
        format!("r {} {} {}", parts[0], parts[1], parts[2])
    }

    /// Changes the font, the size, a colour or the pen.
    fn setting(&mut self) -> Option<String> {
        let distortions = self.menu.distortions;
        Some(match self.int(0, 9) {
            0 if self.has("fonts font-back font-widths") => format!("f{}", self.int(1, FONTS)),
            1 if self.has("size size-widths") => format!("s<{}>", self.int(8, 20)),
            2 if self.has("color-rgb color-line color-spares-solids") => {
                format!("m{}", self.color())
            }
            3 if self.has("color-default") => "md".to_owned(),
            4 if self.has("fill-rgb fill-spares-text fill-next-page") => {
                format!("DF{}", self.color())
            }
            5 if self.has("fill-gray fill-obscures fill-spares-text fill-next-page") => {
                format!("DFg {}", self.int(0, 5) * 13_107)
            }
            6 if self.has("pen pen-changes") => format!("Dt {} 0", self.length(1, 5)),
            7 if distortions && self.has("height height-over-size height-next-page") => {
                format!("x H <{}>", [6, 24, 30][self.int(0, 2) as usize])
            }
            8 if distortions && self.has("slant slant-and-height slant-next-page") => {
                format!("x S {}", self.int(-2, 2) * 15)
            }
            9 if self.has("escape escape-continued") => "x X trip: one; +two".to_owned(),
            _ => return None,
        })
    }

    fn figure(&mut self) -> Option<String> {
        let width = self.length(4, STRIDE);
        Some(match self.int(0, 8) {
            0 if self.has("line line-moves") => format!("Dl{}", self.offsets(1)),
            1 if self.has("circle circle-moves") => format!("Dc {width}"),
            2 if self.has("disc disc-moves") => format!("DC {width} 0"),
            3 if self.has("ellipse ellipse-moves") => {
                format!("De {width} {}", self.length(4, STRIDE))
            }
            4 if self.has("solid-ellipse solid-ellipse-moves") => {
                format!("DE {width} {}; V{}", self.length(4, STRIDE), self.length(250, 550))
            }
            5 if self.has("arc arc-moves arc-most arc-half") => {
                // Its ends lie on the same circle if one radius is the other, turned.
                let [a, b] = [self.int(3, STRIDE / 3), self.int(-STRIDE / 3, STRIDE / 3)];
                let [c, d] = [[b, -a], [a, b], [-b, a]][self.int(0, 2) as usize];
                format!("Da {{{a}}} {{{b}}} {{{c}}} {{{d}}}")
            }
            6 if self.has("spline spline-moves spline-two-legs") => {
                format!("D~{}", self.offsets(2))
            }
            7 if self.has("polygon polygon-moves") => format!("Dp{}", self.offsets(2)),
            8 if self.has("solid-polygon solid-polygon-moves") => format!("DP{}", self.offsets(2)),
            _ => return None,
        })
    }

    fn step(&mut self) -> Option<String> {
        let letter = self.letters(1);
        Some(match self.int(0, 11) {
            0 => format!("c{letter}"),
            1 if self.has("named named-stays") => format!("C{letter}"),
            2 if self.has("indexed indexed-stays") => format!("N{}", letter.as_bytes()[0]),
            3 | 4 if self.has("word word-moves") => format!("t{}", self.letters(2)),
            5 if self.has("tracked tracked-last") => {
                format!("u{} {}", self.length(-1, 3), self.letters(2))
            }
            6 if self.has("right left right-then-down") => {
                format!("h{}", self.length(-STRIDE, STRIDE))
            }
            7 if self.has("down up") => format!("v{}", self.length(-STRIDE, STRIDE)),
            8 if self.has("line-break line-break-keeps line-break-first") => "n{12} 0".to_owned(),
            9 => self.setting()?,
            _ => self.figure()?,
        })
    }

    fn passage(&mut self) {
        let settings: Vec<_> = (0..self.int(0, 3)).filter_map(|_| self.setting()).collect();
        let start = format!("V{}; H{}", self.length(160, 640), self.length(160, 360));
        let steps: Vec<_> = (0..self.int(1, STEPS)).filter_map(|_| self.step()).collect();
        settings.into_iter().chain([start]).chain(steps).for_each(|line| _ = self.doc.lines(line));
    }

    fn document(&mut self) {
        let pages = if self.has("pages color-next-page") { self.int(1, 3) } else { 1 };
        for page in 1..=pages {
            if page > 1 {
                self.doc.page(page);
            }
            for id in 1..if self.has("fonts font-back font-widths") { FONTS } else { 1 } {
                self.doc.font(format!("TRIP{id}"), Probe::new(id as u8));
                self.doc.lines(format!("x font {} TRIP{id}", id + 1));
            }
            (0..self.int(2, 12)).for_each(|_| self.passage());
        }
    }
}
