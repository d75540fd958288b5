//! A Type 1 program that a case describes: each glyph's charstring, and beside it what that draws.

use std::collections::BTreeMap;

use dvitrip_driver::font::Outline;
use kurbo::{Affine, BezPath, Rect, Shape};

use crate::type1::{Program, STANDARD_SUBROUTINES, Style, charstring};

/// The advance of each glyph that a case draws itself, in the program's units.
const DRAWN_WIDTH: i32 = 1000;

/// Flex, always as its two curves, and the answer of an interpreter that keeps the old hints.
const OTHER_SUBROUTINES: &str = "/OtherSubrs [\n\
    {pop grestore 16 2 roll 12 6 roll curveto curveto pop pop}\n{gsave}\n{currentpoint}\n{pop 3}\n\
    ] noaccess def\n";

/// In the program's units.
#[derive(Clone, Debug)]
struct Glyph {
    commands: String,
    path: BezPath,
    width: i32,
}

impl Glyph {
    /// One contour: a stem, and six lower columns whose heights spell `number` in base 4.
    fn spelled(number: usize) -> Self {
        let width = 800 + 100 * (number % 3) as i32;
        let columns = (0..6).map(|place| 100 + 150 * (number >> (2 * place) & 3) as i32);
        let heights: Vec<_> = columns.chain([700]).collect();
        let (mut commands, mut path) =
            (format!("0 {width} hsbw 0 hmoveto 700 hlineto"), BezPath::new());
        path.move_to((0.0, 0.0));
        path.line_to((700.0, 0.0));
        let (mut x, mut y) = (700, 0);
        for level in heights.chunk_by(|a, b| a == b) {
            let across = -100 * level.len() as i32;
            commands += &format!(" {} vlineto {across} hlineto", level[0] - y);
            path.line_to((f64::from(x), f64::from(level[0])));
            (x, y) = (x + across, level[0]);
            path.line_to((f64::from(x), f64::from(y)));
        }
        path.close_path();
        Self { commands: commands + " closepath endchar", path, width }
    }
}

/// The outline that spells a number, and its width, in thousandths of an em.
pub(super) fn spelled(number: usize) -> (BezPath, i32) {
    let Glyph { path, width, .. } = Glyph::spelled(number);
    (path, width)
}

#[derive(Clone, Debug)]
pub(crate) struct Face {
    /// What its glyphs spell, beside their own places in it. It is below 8.
    pub id: u8,
    /// All but its glyphs and its encoding.
    program: Program,
    glyphs: BTreeMap<String, Glyph>,
    /// Its own encoding.
    pub codes: BTreeMap<u8, String>,
    /// Whether it calls that encoding `StandardEncoding`.
    pub is_standard: bool,
    pub is_pfa: bool,
    /// Whether its `FontBBox` is true, and not all zeros.
    pub has_bounds: bool,
}

impl Face {
    /// The letters A to H at their usual codes, in a program with the entries that real ones have.
    pub fn new(id: u8) -> Self {
        let mut program = Program::new(&format!("Trip{id}")).subroutines(&STANDARD_SUBROUTINES);
        program.style.entries = format!(
            "/FontInfo 9 dict dup begin\n/version (001.000) readonly def\n\
             /Notice (A probe font) readonly def\n/FullName (Trip{id}) readonly def\n\
             /FamilyName (Trip) readonly def\n/Weight (Medium) readonly def\n/ItalicAngle 0 def\n\
             /isFixedPitch false def\n/UnderlinePosition -100 def\n/UnderlineThickness 50 def\n\
             end readonly def\n"
        );
        program.style.private_entries = format!("/BlueShift 21 def\n{OTHER_SUBROUTINES}");
        let (glyphs, codes, is_standard, is_pfa) = Default::default();
        let face = Self { id, program, glyphs, codes, is_standard, is_pfa, has_bounds: true };
        face.encoded((b'A'..=b'H').map(|code| (code, char::from(code))))
    }

    /// Adds a glyph of each name that it lacks, and gives them no codes.
    pub fn unencoded(mut self, names: impl IntoIterator<Item = impl ToString>) -> Self {
        for name in names {
            let number = self.glyphs.len() + 512 * usize::from(self.id);
            self.glyphs.entry(name.to_string()).or_insert_with(|| Glyph::spelled(number));
        }
        self
    }

    /// The same with a code for each.
    pub fn encoded(mut self, codes: impl IntoIterator<Item = (u8, impl ToString)>) -> Self {
        for (code, name) in codes {
            self.codes.insert(code, name.to_string());
            self = self.unencoded([name]);
        }
        self
    }

    /// Gives a glyph a charstring that advances by 1000 units, and draws `path`, in SVG's syntax.
    pub fn drawn(mut self, name: &str, commands: &str, path: &str) -> Self {
        let path = BezPath::from_svg(path).expect("the path is valid");
        self.glyphs
            .insert(name.into(), Glyph { commands: commands.into(), path, width: DRAWN_WIDTH });
        self
    }

    /// Adds subroutines, which are numbered from 4.
    pub fn subroutines(mut self, texts: impl IntoIterator<Item = impl AsRef<str>>) -> Self {
        self.program.subroutines.extend(texts.into_iter().map(|text| charstring(text.as_ref())));
        self
    }

    /// Scales it to `x` and `y` ems a unit, and moves each point right by `slant` times its height.
    pub fn matrix(mut self, [x, y]: [f64; 2], slant: f64) -> Self {
        self.program.matrix = [x, 0.0, slant * y, y, 0.0, 0.0];
        self
    }

    pub fn named(mut self, name: &str) -> Self {
        self.program.name = name.into();
        self
    }

    pub fn style(mut self, change: impl FnOnce(&mut Style)) -> Self {
        change(&mut self.program.style);
        self
    }

    pub fn with(mut self, change: impl FnOnce(&mut Self)) -> Self {
        change(&mut self);
        self
    }

    /// Its PostScript name.
    pub fn name(&self) -> &str {
        &self.program.name
    }

    pub fn file_name(&self) -> String {
        format!("trip{}.{}", self.id, if self.is_pfa { "pfa" } else { "pfb" })
    }

    pub fn outline(&self, name: &str) -> Option<Outline> {
        let (glyph, matrix) = (self.glyphs.get(name)?, self.program.matrix);
        let (path, width) = (Affine::new(matrix) * &glyph.path, f64::from(glyph.width) * matrix[0]);
        Some(Outline { name: name.into(), path, width })
    }

    pub fn file(&self) -> Vec<u8> {
        let start = self.program.clone().glyph(".notdef", "0 500 hsbw endchar");
        let mut program = self
            .glyphs
            .iter()
            .fold(start, |program, (name, one)| program.glyph(name, &one.commands));
        let codes = self.codes.iter().map(|(&code, name)| (code.into(), name.clone()));
        program.encoding = (!self.is_standard).then(|| codes.collect());
        let boxes = self.glyphs.values().map(|glyph| glyph.path.bounding_box());
        let Rect { x0, y0, x1, y1 } = boxes.fold(Rect::ZERO, |all, one| all.union(one)).expand();
        program.bounds = if self.has_bounds { [x0, y0, x1, y1].map(|n| n as i32) } else { [0; 4] };
        if self.is_pfa { program.pfa() } else { program.pfb() }
    }
}
