//! Plants a fault in a real driver, by changing the document that it gets or the file that it
//! writes. These faults reach the judge through PostScript, PDF and SVG.

use std::path::PathBuf;
use std::process::{Command, ExitCode};
use std::{env, fs, io};

use dvitrip_driver::Units;
use dvitrip_driver::dvi::{File, Op, Writer};
use regex::bytes::Regex;

use crate::listing;
use crate::scripted_faults::{self, ScriptedFault};

/// The variables that name the real program and the fault. Arguments would not do, since those for
/// a later first page come straight after the program's name.
pub const PROGRAM: &str = "PLANTED_PROGRAM";
pub const FAULT: &str = "PLANTED_FAULT";

pub const PRESETS: [&str; 3] = ["dvips", "dvipdfmx", "dvisvgm"];

/// Changes to commands: the fault, and a case that must catch it.
const IN_COMMANDS: &[(&str, &str)] = &[
    ("char/wrong-127", "code/127"),
    ("char/loses-0", "code/0"),
    ("char/put-moves", "op/put1"),
    ("font/always-first", "font/two"),
    ("move/2-percent-far", "op/right4"),
    ("rule/lost", "op/put_rule"),
    ("rule/sides-swapped", "op/put_rule"),
    ("rule/2-px-wider", "op/put_rule"),
    ("rule/2-px-higher", "op/put_rule"),
    ("rule/draws-negative", "rule/put-negative-width"),
    ("mag/ignored", "mag/2000"),
    ("page/drops-second", "pages/two"),
];

/// A fault, a case that must catch it, a pattern, and what replaces each match.
type Edit = [&'static str; 4];

const IN_SPECIALS: &[Edit] = &[
    ["color/lost", "color/rgb", "^color push .*", "color push gray 0"],
    ["color/10-too-dark", "color/rgb", "rgb 1 0 0", "rgb 0.96 0 0"],
    ["color/pop-ignored", "color/pop", "^color pop", ""],
    ["background/lost", "background/between-marks", "^background .*", ""],
    ["background/wrong", "background/between-marks", "1 1 0.8", "1 1 0.9"],
    ["tpic/pen-ignored", "tpic/pen-50", "^pn .*", "pn 20"],
    ["tpic/dashes-solid", "tpic/dash-100", "^da .*", "fp"],
    ["tpic/dots-are-dashes", "tpic/dot-100", "^dt", "da"],
    ["tpic/ip-draws", "tpic/ip", "^ip", "fp"],
    ["tpic/shade-ignored", "shade/half", "^sh.*", ""],
];

/// For each preset in turn. In PDF, an edit keeps the length, so that the file's offsets stay true.
const IN_OUTPUT: [&[Edit]; 3] = [
    &[
        ["origin/3-px", "basic/origin", "%%EndProlog", "/bop-hook {0.72 0 translate} def"],
        [
            "page/stretched",
            "op/down4",
            "%%EndProlog",
            "/bop-hook {0 720 translate 1 1.02 scale 0 -720 translate} def",
        ],
        ["page/stray-dot", "pages/two", "%%Page: 2 2", "300 300 1 1 rectfill"],
        ["page/extra", "pages/two", "%%Page: 2 2", "showpage"],
        ["color/channels-swapped", "color/rgb", "TeXcolorrgb\\s+(\\d)", "3 1 roll TeXcolorrgb $1"],
        ["file/broken", "pages/two", "%%Page: 2 2", "nosuchoperator"],
    ],
    &[
        ["origin/4-px", "basic/origin", "1 0 0 1 72 720 cm", "1 0 0 1 73 720 cm"],
        ["rule/never-filled", "op/put_rule", " re f", " re n"],
        ["color/strokes-only", "color/rgb", " rg", " RG"],
        ["tpic/dashes-lost", "tpic/dash-100", "\\] 0 d", "] 0 n"],
    ],
    &[
        ["origin/4-px", "basic/origin", "viewBox='-72", "viewBox='-73"],
        ["glyph/hidden", "basic/advance", "(<use [^>]*-67')", "$1 visibility='hidden'"],
        ["glyph/dangling", "basic/advance", "href='#g0-67'", "href='#nothing'"],
        ["rule/transparent", "op/put_rule", "<rect ", "<rect opacity='0' "],
        ["rule/pale", "op/put_rule", "<rect ", "<rect opacity='0.6' "],
        ["color/no-fill", "color/rgb", " fill='#\\w+'", ""],
        ["tpic/dashes-lost", "tpic/dash-100", "stroke-dasharray", "data-dasharray"],
    ],
];

fn in_output(preset: &str) -> impl Iterator<Item = &'static Edit> {
    PRESETS
        .iter()
        .zip(IN_OUTPUT)
        .filter(move |(name, _)| **name == preset)
        .flat_map(|(_, edits)| edits)
}

/// The faults that are planted in a preset, each with a case that must catch it.
pub fn faults(preset: &str) -> Vec<(&'static str, &'static str)> {
    let edits = IN_SPECIALS.iter().chain(in_output(preset)).map(|&[fault, case, ..]| (fault, case));
    IN_COMMANDS.iter().copied().chain(edits).collect()
}

fn edited([_, _, pattern, replacement]: &Edit, bytes: &[u8]) -> Vec<u8> {
    let pattern = Regex::new(pattern).expect("the pattern is valid");
    pattern.replace_all(bytes, replacement.as_bytes()).into_owned()
}

/// `pixel` is in DVI units.
fn changed<'a>(op: Op<'a>, fault: &str, pixel: f64) -> Op<'a> {
    let grown = |side: Units| Units(side.0 + (2.0 * pixel) as i32);
    match (fault, op) {
        ("char/wrong-127", Op::Set(127)) => Op::Set(65),
        ("char/loses-0", Op::Set(0) | Op::Put(0)) => Op::Nop,
        ("char/put-moves", Op::Put(code)) => Op::Set(code),
        ("font/always-first", Op::Font(_)) => Op::Font(0),
        ("move/2-percent-far", Op::Right(by)) => Op::Right(Units(by.0 + by.0 / 50)),
        (_, Op::PutRule { height, width }) => match fault {
            "rule/lost" => Op::Nop,
            "rule/sides-swapped" => Op::PutRule { height: width, width: height },
            "rule/2-px-wider" => Op::PutRule { height, width: grown(width) },
            "rule/2-px-higher" => Op::PutRule { height: grown(height), width },
            "rule/draws-negative" => Op::PutRule { height, width: Units(width.0.abs()) },
            _ => op,
        },
        _ => op,
    }
}

fn changed_document(dvi: &[u8], fault: &str) -> io::Result<Vec<u8>> {
    let file = File::open(dvi).map_err(io::Error::other)?;
    let mut preamble = file.preamble();
    if fault == "mag/ignored" {
        preamble.mag = 1000;
    }
    let pixel = preamble.units_per_point() * 72.27 / 300.0;
    let edit = IN_SPECIALS.iter().find(|edit| edit[0] == fault);
    let (mut writer, mut page) = (Writer::new(preamble), 0);
    for (_, opcode, op) in file.commands().flatten() {
        page += usize::from(matches!(op, Op::Bop { .. }));
        match (op, edit) {
            (Op::Post(_), _) => break,
            _ if fault == "page/drops-second" && page == 2 => {}
            (Op::Special(text), Some(edit)) => _ = writer.op(Op::Special(&edited(edit, text))),
            _ => _ = writer.wide(Op::width_of(opcode), changed(op, fault, pixel)),
        }
    }
    Ok(writer.finish())
}

fn edit_troff(fault: &ScriptedFault) -> io::Result<()> {
    let paths = ["doc.troff", "fonts/devps/DESC", "fonts/devps/TRIP0", "fonts/devps/TRIP1"];
    let mut files = paths.into_iter().filter_map(|path| Some((path, fs::read(path).ok()?)));
    files.try_for_each(|(path, bytes)| fs::write(path, fault.edited(&bytes)?))
}

/// Runs in the folder that dvitrip made, with the preset's own arguments.
pub fn run(program: &str) -> io::Result<ExitCode> {
    let fault = env::var(FAULT).map_err(io::Error::other)?;
    let scripted = scripted_faults::all().find(|one| one.name == fault);
    if fs::exists("doc.troff")? {
        scripted.iter().try_for_each(edit_troff)?;
    } else {
        let dvi = fs::read("doc.dvi")?;
        let dvi = match scripted.as_ref().filter(|one| !one.is_in("output")) {
            Some(one) => one.edited(&dvi)?,
            None if fault == scripted_faults::UNCHANGED => listing::edited(&dvi, "^$", "")?,
            None => changed_document(&dvi, &fault)?,
        };
        fs::write("doc.dvi", dvi)?;
    }
    // Without compression, an edit can find the PDF's operators.
    let plain = (program == "dvipdfmx").then_some("-z0");
    let status = Command::new(program).args(plain).args(env::args_os().skip(1)).status()?;
    let of_trace = scripted
        .filter(|one| one.is_in("output"))
        .map(|one| ["", "", one.pattern, one.replacement]);
    if let Some(edit) = in_output(program).find(|edit| edit[0] == fault).or(of_trace.as_ref()) {
        let pages = fs::read_dir("out").into_iter().flatten().flatten().map(|entry| entry.path());
        for path in pages
            .chain(["out.ps", "out.pdf", "out.jsonl"].map(PathBuf::from))
            .filter(|path| path.exists())
        {
            fs::write(&path, edited(edit, &fs::read(&path)?))?;
        }
    }
    Ok(if status.success() { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}
