//! A document and its fonts as text that can be read back, so that a pattern can plant a fault in
//! any operand or file.
//!
//! The lines are `from 2` if the first page is not printed, `file NAME HEX` for each font of
//! metrics, packets or OpenType outlines, `text NAME LINE` for each line of a map or a CMap, and one
//! for each command. Lengths are in points. An edit may turn a number into a sum of products, and
//! may add the line `crash`.

use std::collections::BTreeMap;
use std::fmt::Write;
use std::path::Path;
use std::{fs, io};

use dvitrip_driver::Units;
use dvitrip_driver::dvi::{
    Direction, File, FontDef, Glyphs, NativeFontDef, NativeStyle, Op, PlacedGlyph, Preamble, Writer,
};
use regex::bytes::Regex;

/// Units in a point, and in the 1 of a native font's factors.
const ONE: f64 = 65536.0;
const BINARY: [&str; 7] = ["tfm", "vf", "ofm", "ovf", "otf", "ttf", "ttc"];
/// What shows a dialect in a listing. Plain DVI is spared, lest its failures block the cases.
const DIALECT: &str = r"(?m)^(pre [67]|dir |def \d+ \[|file \S+(ofm|tfm 000[9b]))";

fn hex(bytes: &[u8]) -> String {
    bytes.iter().fold(String::new(), |mut text, byte| {
        let _ = write!(text, "{byte:02x}");
        text
    })
}

fn unhex(text: &str) -> Vec<u8> {
    let byte = |at| u8::from_str_radix(&text[at..at + 2], 16).expect("the digits are hexadecimal");
    (0..text.len()).step_by(2).map(byte).collect()
}

fn value(sum: &str) -> f64 {
    let factor = |text: &str| text.parse::<f64>().expect("a factor is a number");
    sum.split('+').map(|product| product.split('*').map(factor).product::<f64>()).sum()
}

fn line(op: Op<'_>, width: u8) -> String {
    let points = |Units(n): Units| f64::from(n) / ONE;
    let register = |name: &str, by: Option<Units>| match by {
        Some(by) => format!("{name} {}", points(by)),
        None => name.to_owned(),
    };
    let text = String::from_utf8_lossy;
    match op {
        Op::Set(code) => format!("set{width} {code}"),
        Op::Put(code) => format!("put{width} {code}"),
        Op::SetRule { height, width } => format!("setrule {} {}", points(height), points(width)),
        Op::PutRule { height, width } => format!("putrule {} {}", points(height), points(width)),
        Op::Bop { counts, .. } => format!("bop {}", counts[0]),
        Op::Eop => "eop".into(),
        Op::Push => "push".into(),
        Op::Pop => "pop".into(),
        Op::Right(by) => register("right", Some(by)),
        Op::Down(by) => register("down", Some(by)),
        Op::W(by) => register("w", by),
        Op::X(by) => register("x", by),
        Op::Y(by) => register("y", by),
        Op::Z(by) => register("z", by),
        Op::Font(number) => format!("font {number}"),
        Op::Special(special) => format!("xxx {}", text(special)),
        Op::FontDef(def) => {
            let [size, design] = [def.size, def.design_size].map(points);
            format!("def {} {} {size} {design} {}", def.number, def.full_name(), def.checksum)
        }
        Op::NativeFontDef(NativeFontDef { number, size, file, color, style }) => {
            let ([extend, slant, pen], size) = (style.factors(), points(size));
            let (face, vertical) = (style.face, u8::from(style.is_vertical));
            let (file, color) = (text(file), color.map_or("-".into(), |color| hex(&color)));
            format!(
                "native {number} {file} size {size} face {face} vertical {vertical} \
                 color {color} extend {extend} slant {slant} embolden {pen}"
            )
        }
        Op::Glyphs(glyphs) => {
            let units = glyphs.text.map_or("-".into(), |text| (text.len() / 2).to_string());
            let placed = |one: PlacedGlyph| {
                format!(" {}@{},{}", one.index, points(one.right), points(one.down))
            };
            let all: String = glyphs.iter().map(placed).collect();
            format!("glyphs {} {units}{all}", points(glyphs.width))
        }
        Op::Direction(direction) => format!("dir {}", direction as u8),
        Op::BeginReflect => "reflect".into(),
        Op::EndReflect => "unreflect".into(),
        Op::Undefined(opcode) => format!("opcode {opcode}"),
        _ => "nop".into(),
    }
}

fn write(line: &str, writer: &mut Writer) {
    let words: Vec<_> = line.split(' ').collect();
    let whole = |at: usize| value(words[at]) as i32;
    let units = |text: &str| Units((value(text) * ONE).round() as i32);
    let length = |at: usize| units(words[at]);
    let operand = || words.get(1).map(|text| units(text));
    let name = words[0].trim_end_matches(|c: char| c.is_ascii_digit());
    let (packed, text);
    let op = match name {
        "" => return,
        "crash" => std::process::abort(),
        "set" => Op::Set(whole(1)),
        "put" => Op::Put(whole(1)),
        "setrule" => Op::SetRule { height: length(1), width: length(2) },
        "putrule" => Op::PutRule { height: length(1), width: length(2) },
        "bop" => Op::Bop { counts: [whole(1), 0, 0, 0, 0, 0, 0, 0, 0, 0], previous: 0 },
        "eop" => Op::Eop,
        "push" => Op::Push,
        "pop" => Op::Pop,
        "right" => Op::Right(length(1)),
        "down" => Op::Down(length(1)),
        "w" => Op::W(operand()),
        "x" => Op::X(operand()),
        "y" => Op::Y(operand()),
        "z" => Op::Z(operand()),
        "font" => Op::Font(whole(1)),
        "xxx" => Op::Special(&line.as_bytes()[4..]),
        "def" => Op::FontDef(FontDef {
            design_size: length(4),
            checksum: value(words[5]) as u32,
            ..FontDef::new(whole(1), words[2].as_bytes(), length(3))
        }),
        "native" => {
            let [extend, slant, embolden] = [12, 14, 16].map(|at| length(at).0);
            let (face, is_vertical) = (whole(6) as u32, whole(8) != 0);
            Op::NativeFontDef(NativeFontDef {
                number: whole(1),
                size: length(4),
                file: words[2].as_bytes(),
                color: u32::from_str_radix(words[10], 16).ok().map(u32::to_be_bytes),
                style: NativeStyle { face, is_vertical, extend, slant, embolden },
            })
        }
        "glyphs" => {
            let glyph = |word: &&str| {
                let parts: Vec<_> = word.split(['@', ',']).collect();
                let (right, down) = (units(parts[1]), units(parts[2]));
                PlacedGlyph { index: value(parts[0]) as u16, right, down }
            };
            packed = Glyphs::pack(&Vec::from_iter(words[3..].iter().map(glyph)));
            text = words[2].parse().ok().map(|count| b"\0a".repeat(count));
            Op::Glyphs(Glyphs { text: text.as_deref(), width: length(1), packed: &packed })
        }
        "dir" => Op::Direction(match whole(1) {
            0 => Direction::Right,
            1 => Direction::Down,
            _ => Direction::Up,
        }),
        "reflect" => Op::BeginReflect,
        "unreflect" => Op::EndReflect,
        "opcode" => Op::Undefined(whole(1) as u8),
        "nop" => Op::Nop,
        _ => panic!("no command is called {name}"),
    };
    writer.wide(words[0][name.len()..].parse().unwrap_or(0), op);
}

fn font_lines(folder: &Path) -> io::Result<Vec<String>> {
    let mut paths: Vec<_> = fs::read_dir(folder)?.flatten().map(|entry| entry.path()).collect();
    paths.sort();
    let mut lines = Vec::new();
    for path in paths.iter().filter(|path| path.is_file()) {
        let (name, bytes) = (path.file_name().unwrap_or_default().display(), fs::read(path)?);
        match path.extension().and_then(|ending| ending.to_str()) {
            Some(ending) if BINARY.contains(&ending) => {
                lines.push(format!("file {name} {}", hex(&bytes)));
            }
            None | Some("map") => {
                let text = String::from_utf8_lossy(&bytes);
                lines.extend(text.lines().map(|line| format!("text {name} {line}")));
            }
            _ => {}
        }
    }
    Ok(lines)
}

/// Runs in the document's folder, and changes the fonts there.
pub fn edited(dvi: &[u8], pattern: &str, replacement: &str) -> io::Result<Vec<u8>> {
    let (file, folder) = (File::open(dvi).map_err(io::Error::other)?, Path::new("fonts"));
    let preamble = file.preamble();
    let mut lines =
        Vec::from_iter(std::env::args().any(|one| one == "2-").then(|| "from 2".into()));
    lines.extend(font_lines(folder)?);
    lines.push(format!("pre {} {}", preamble.id, preamble.mag));
    let commands = file.commands().flatten().take_while(|(.., op)| !matches!(op, Op::Post(_)));
    lines.extend(commands.map(|(_, opcode, op)| line(op, Op::width_of(opcode))));

    let pattern = Regex::new(&format!("(?m-u){pattern}")).map_err(io::Error::other)?;
    let (text, replacement) = (lines.join("\n"), replacement.replace("\\n", "\n"));
    if !Regex::new(DIALECT).map_err(io::Error::other)?.is_match(text.as_bytes()) {
        return Ok(dvi.to_vec());
    }
    let text = pattern.replace_all(text.as_bytes(), replacement.as_bytes());
    let text = String::from_utf8_lossy(&text);
    let (mut writer, mut files) = (Writer::new(preamble), BTreeMap::<_, Vec<u8>>::new());
    for line in text.lines() {
        match line.splitn(3, ' ').collect::<Vec<_>>()[..] {
            ["from", _] => {}
            ["file", name, digits] => _ = files.insert(name, unhex(digits)),
            ["text", name, line] => files.entry(name).or_default().extend(line.bytes().chain([10])),
            ["pre", id, _] => writer = Writer::new(Preamble { id: value(id) as u8, ..preamble }),
            _ => write(line, &mut writer),
        }
    }
    files.iter().try_for_each(|(name, bytes)| fs::write(folder.join(name), bytes))?;
    Ok(writer.finish())
}
