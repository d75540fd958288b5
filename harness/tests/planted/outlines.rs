//! The test driver's fonts from a map: it draws each glyph of the encoding, and paints it.

use std::collections::BTreeMap;
use std::sync::Arc;

use crate::bytes::{Fault, Result, refuse_if};
use crate::charstring::{Drawn, drawn};
use crate::fonts::{Glyph, Glyphs};
use crate::job::Files;
use crate::map::{self, Line, Names};
use crate::output::Point;
use crate::type1::{self, Program};

/// What a font of outlines has beside its glyphs.
#[derive(Default)]
pub struct Mapped {
    pub line: Line,
    pub names: Names,
    /// In ems, by the program.
    pub widths: BTreeMap<i64, f64>,
    /// The names of each accented glyph's parts.
    pub parts: BTreeMap<i64, Vec<String>>,
}

/// The pixels whose centres lie inside polygons that are in pixels, with y upward.
fn painted(contours: &[Vec<Point>], fault: Fault<'_>) -> Glyph {
    let mut crossings = Vec::new();
    for contour in contours {
        let edges = || contour.iter().zip(contour.iter().cycle().skip(1));
        let area: f64 = edges().map(|(a, b)| a[0] * b[1] - a[1] * b[0]).sum();
        let is_reversed = area < 0.0 && fault.is("type1/fills-holes");
        for (a, b) in edges() {
            for y in a[1].min(b[1]).round() as i64..a[1].max(b[1]).round() as i64 {
                let x = a[0] + (y as f64 + 0.5 - a[1]) / (b[1] - a[1]) * (b[0] - a[0]);
                crossings.push((
                    -y,
                    x.round() as i64,
                    if (a[1] < b[1]) != is_reversed { 1 } else { -1 },
                ));
            }
        }
    }
    crossings.sort_unstable();
    let (Some(&(top, ..)), Some(&(bottom, ..))) = (crossings.first(), crossings.last()) else {
        return Glyph::default();
    };
    let (left, right) =
        crossings.iter().fold((i64::MAX, i64::MIN), |(l, r), c| (l.min(c.1), r.max(c.1)));
    let (mut winding, mut runs) = (0, Vec::new());
    for pair in crossings.windows(2) {
        let [(row, start, turn), (_, end, _)] = [pair[0], pair[1]];
        winding += turn;
        let is_inside = if fault.is("type1/even-odd") { winding % 2 != 0 } else { winding != 0 };
        runs.extend(is_inside.then_some([row - top, start - left, end - start]));
    }
    Glyph {
        size: [right - left, bottom + 1 - top],
        offset: [-left, -top],
        runs,
        ..Glyph::default()
    }
}

/// A point of a glyph, in ems.
fn placed([x, y]: Point, glyph: &Drawn, program: &Program, line: &Line, fault: Fault<'_>) -> Point {
    let [mut wide, _, mut lean, mut high] = [0, 1, 2, 3].map(|i| program.matrix[i]);
    match fault.0 {
        "type1/y-down" => high = -high,
        "type1/matrix-one-scale" => wide = high,
        "type1/matrix-upright" => lean = 0.0,
        "type1/em-at-least-1000" if high > 0.001 => (wide, high) = (0.001, 0.001),
        "type1/em-at-most-1000" if high < 0.001 => (wide, high) = (0.001, 0.001),
        "type1/clips-to-bounds" if program.bounds == [0.0; 4] => return [0.0; 2],
        "map/slant-replaces-matrix" if line.slant != 0.0 => lean = 0.0,
        _ => {}
    }
    let y = if fault.is("type1/clips-below-em") { y.max(-1000.0) } else { y };
    let kept =
        if fault.is("map/extension-spares-bearing") { glyph.side_bearing * wide } else { 0.0 };
    let [x, y] = [wide * x + lean * y, high * y];
    [kept + line.extension * (x - kept) + line.slant * y, y]
}

fn charstring<'a>(program: &'a Program, name: &str, fault: Fault<'_>) -> Option<&'a Vec<u8>> {
    let mut glyphs = program.glyphs.iter();
    match fault.0 {
        "type1/name-by-prefix" => glyphs.find(|(own, _)| name.starts_with(*own)).map(|one| one.1),
        "type1/drops-suffix" => program.glyphs.get(name.split('.').next()?),
        "type1/only-known-names" if name.starts_with('g') && name.len() == 2 => None,
        _ => program.glyphs.get(name),
    }
}

/// A font's line, as a fault that keeps one font for each program has it.
fn own_line(lines: &[Line], name: &str, is_local: bool, fault: Fault<'_>) -> Option<Line> {
    let mut line = lines.iter().find(|line| line.names[0] == name)?.clone();
    let first = lines.iter().find(|other| other.program == line.program)?;
    match fault.0 {
        "map/no-encoding" => line.encoding = None,
        "map/file-by-name" => line.program = format!("{name}.{}", line.program.rsplit('.').next()?),
        "map/encoding-drops-slant" if line.encoding.is_some() => line.slant = 0.0,
        "map/first-line-encodes" => line.encoding.clone_from(&first.encoding),
        "map/one-encoding-a-program" if first.encoding.is_some() => {
            line.encoding.clone_from(&first.encoding)
        }
        "map/encoding-read-once"
            if lines
                .iter()
                .any(|other| other.encoding == line.encoding && other.program < line.program) =>
        {
            line.encoding = None
        }
        "map/slant-stays" if line.slant == 0.0 => line.slant = first.slant,
        "map/one-slant-a-program" if line.slant != 0.0 => line.slant = first.slant,
        "map/extension-stays" => line.extension = first.extension,
        "map/not-in-virtual" if is_local => return None,
        "map/no-encoding-in-virtual" if is_local => line.encoding = None,
        "map/no-slant-in-virtual" if is_local => line.slant = 0.0,
        _ => {}
    }
    Some(line)
}

/// The names of a font's glyphs, unless its encoding file is missing.
fn names(files: &Files, line: &Line, program: &Program, fault: Fault<'_>) -> Option<Names> {
    let is_kept = program.is_standard && fault.is("map/keeps-standard-encoding");
    let (mut names, loses_twins) = match line.encoding.as_ref().filter(|_| !is_kept) {
        Some(file) => (map::encoding(files.get(file)?, fault), "encoding/one-code-a-glyph"),
        None => (program.encoding.clone(), "type1/one-code-a-glyph"),
    };
    if fault.is(loses_twins) {
        let codes: BTreeMap<_, _> =
            names.iter().map(|(&code, name)| (name.clone(), code)).collect();
        names.retain(|code, name| codes[name] == *code);
    }
    if fault.is("map/only-encoded-glyphs") {
        names.retain(|_, name| program.encoding.values().any(|own| own == name));
    }
    Some(names)
}

/// The glyphs of a font whose em has `em` pixels at `scale` times its design size, if the map leads
/// to any. `is_local` says that a virtual font asks for it.
pub fn load(
    files: &Files,
    name: &str,
    [em, scale]: [f64; 2],
    is_local: bool,
    fault: Fault<'_>,
) -> Result<Option<(Glyphs, Mapped)>> {
    let Some((_, map)) = files.iter().find(|(file, _)| file.ends_with(".map")) else {
        return Ok(None);
    };
    let lacks = |part| refuse_if(fault.of("map/needs-", part), "a font is missing").map(|()| None);
    let Some(mut line) = own_line(&map::lines(map, fault)?, name, is_local, fault) else {
        let is_virtual = files.contains_key(&format!("{name}.vf"));
        return if is_virtual { Ok(None) } else { lacks("line") };
    };
    let namesake = files.get(&format!("{name}.pfb")).filter(|_| fault.is("map/own-file-first"));
    let Some(file) = namesake.or(files.get(&line.program)) else { return lacks("program") };
    let program = type1::read(file, fault)?;
    let Some(names) = names(files, &line, &program, fault) else { return lacks("encoding") };
    if fault.is("map/slant-unscaled") {
        line.slant /= scale;
    }
    let (mut glyphs, mut mapped) = (Glyphs::new(), Mapped::default());
    for (&code, name) in &names {
        let Some(commands) = charstring(&program, name, fault) else {
            refuse_if(
                fault.is("map/needs-every-glyph") && line.encoding.is_some(),
                "a glyph is missing",
            )?;
            continue;
        };
        let glyph = drawn(&program, &names, commands, [0.0; 2], fault)?;
        refuse_if(fault.is("type1/needs-ink") && glyph.contours.is_empty(), "a glyph is empty")?;
        let pixels = |&point: &Point| placed(point, &glyph, &program, &line, fault).map(|n| n * em);
        let contours: Vec<_> =
            glyph.contours.iter().map(|one| one.iter().map(pixels).collect()).collect();
        glyphs.insert(code, Arc::new(painted(&contours, fault)));
        mapped.widths.insert(code, glyph.width * program.matrix[0] * line.extension.abs());
        mapped.parts.insert(code, glyph.parts);
    }
    Ok(Some((glyphs, Mapped { line, names, ..mapped })))
}
