//! A made-up font of curves, and a page of it as PDF and as SVG.

use std::fmt::Write;

use dvitrip_corpus::type1::Program;
use dvitrip_driver::font::{Outline, OutlineFont};
use kurbo::{BezPath, Circle, PathEl, Point, Shape};

use crate::text::Dice;

const LETTERS: std::ops::RangeInclusive<char> = 'a'..='z';
pub const GLYPHS: u64 = 26;
const LINES: usize = 50;
const COLUMNS: usize = 70;
pub const CHARACTERS: u64 = (LINES * COLUMNS) as u64;
/// In thousandths of an em.
const WIDTH: i32 = 600;

/// A ring and a dot, whose sizes tell the letters apart. Its units are thousandths of an em.
fn glyph(letter: char) -> BezPath {
    let step = f64::from(letter as u8 - b'a');
    let circle = |y, radius| Circle::new((300.0, y), radius).to_path(0.01);
    let mut path = circle(250.0, 250.0);
    path.extend(circle(250.0, 100.0 + 4.0 * step).reverse_subpaths());
    path.extend(circle(650.0, 30.0 + step));
    path
}

fn charstring(path: &BezPath) -> String {
    let mut last = Point::ZERO;
    let mut step = |to: Point| {
        let by = to.round() - std::mem::replace(&mut last, to.round());
        format!("{} {}", by.x, by.y)
    };
    let commands = path.iter().map(|element| match element {
        PathEl::MoveTo(to) => format!("{} rmoveto", step(to)),
        PathEl::LineTo(to) => format!("{} rlineto", step(to)),
        PathEl::CurveTo(a, b, c) => format!("{} {} {} rrcurveto", step(a), step(b), step(c)),
        _ => "closepath".to_owned(),
    });
    format!("0 {WIDTH} hsbw {} endchar", Vec::from_iter(commands).join(" "))
}

pub fn type1() -> Vec<u8> {
    let blank = Program::new("Rings").glyph(".notdef", "0 0 hsbw endchar");
    let add =
        |font: Program, letter: char| font.glyph(&letter.to_string(), &charstring(&glyph(letter)));
    LETTERS.fold(blank, add).pfa()
}

pub fn font() -> OutlineFont {
    let outline = |letter: char| {
        let path = kurbo::Affine::scale(0.001) * glyph(letter);
        (letter as i32, Outline { name: letter.into(), path, width: f64::from(WIDTH) / 1000.0 })
    };
    OutlineFont { glyphs: LETTERS.map(outline).collect(), ..OutlineFont::default() }
}

fn lines() -> Vec<String> {
    let mut dice = Dice(1993);
    let mut letter = || char::from(b'a' + dice.below(GLYPHS as i32) as u8);
    (0..LINES).map(|_| (0..COLUMNS).map(|_| letter()).collect()).collect()
}

/// As dvipdfmx writes text: in an embedded font, with a kern every few letters.
pub fn pdf() -> Vec<u8> {
    let kerned = |line: &String| {
        let words: Vec<_> = line.as_bytes().chunks(5).map(String::from_utf8_lossy).collect();
        format!("[({})] TJ 0 -12 Td", words.join(") -30 ("))
    };
    let stream = |text: &str| format!("<< /Length {} >>\nstream\n{text}\nendstream", text.len());
    let text = Vec::from_iter(lines().iter().map(kerned)).join("\n");
    let widths = format!("{WIDTH} ").repeat(GLYPHS as usize);
    let objects = [
        "<< /Type /Catalog /Pages 2 0 R >>".to_owned(),
        "<< /Type /Pages /Kids [3 0 R] /Count 1 >>".to_owned(),
        "<< /Type /Page /Parent 2 0 R /MediaBox [0 0 612 792] /Contents 4 0 R \
         /Resources << /Font << /F 5 0 R >> >> >>"
            .to_owned(),
        stream(&format!("BT /F 10 Tf 72 720 Td\n{text} ET")),
        format!(
            "<< /Type /Font /Subtype /Type1 /BaseFont /Rings /FirstChar 97 /LastChar 122 \
             /Widths [{widths}] /FontDescriptor 6 0 R >>"
        ),
        "<< /Type /FontDescriptor /FontName /Rings /Flags 4 /FontFile 7 0 R >>".to_owned(),
        stream(&String::from_utf8_lossy(&type1())),
    ];
    let (mut file, mut table) = ("%PDF-1.4\n".to_owned(), "0000000000 65535 f \n".to_owned());
    for (object, number) in objects.iter().zip(1..) {
        let _ = writeln!(table, "{:010} 00000 n ", file.len());
        let _ = writeln!(file, "{number} 0 obj\n{object}\nendobj");
    }
    let (start, size) = (file.len(), objects.len() + 1);
    let trailer = format!("trailer\n<< /Size {size} /Root 1 0 R >>\nstartxref\n{start}\n%%EOF\n");
    format!("{file}xref\n0 {size}\n{table}{trailer}").into_bytes()
}

/// As dvisvgm writes text without fonts: a path for each glyph, and a `use` for each character.
pub fn svg() -> Vec<u8> {
    let mut file =
        "<svg xmlns='http://www.w3.org/2000/svg' xmlns:xlink='http://www.w3.org/1999/xlink' \
                    width='612pt' height='792pt' viewBox='0 0 612 792'><defs>\n"
            .to_owned();
    for letter in LETTERS {
        let path = (kurbo::Affine::scale_non_uniform(0.01, -0.01) * glyph(letter)).to_svg();
        let _ = writeln!(file, "<path id='{letter}' d='{path}'/>");
    }
    file += "</defs>\n";
    for (line, y) in lines().iter().zip((72..).step_by(12)) {
        for (letter, x) in line.chars().zip((72..).step_by(6)) {
            let _ = writeln!(file, "<use x='{x}' y='{y}' xlink:href='#{letter}'/>");
        }
    }
    (file + "</svg>").into_bytes()
}
