//! The library as someone outside this workspace would use it, from the documented API alone.

mod released;
mod vector;

use std::sync::Arc;

use dvitrip_driver::device::Trace;
use dvitrip_driver::dvi::{File, FontDef, Op, Preamble, Writer};
use dvitrip_driver::font::tfm::{Character, Tfm};
use dvitrip_driver::font::{FontFiles, FontRequest, FontSource};
use dvitrip_driver::{Device, Diagnostic, FixWord, Options, Units, render};

const POINT: i32 = 1 << 16;

/// Gives every font the one letter A, half an em wide.
struct OneLetter;

impl FontSource for OneLetter {
    fn find(&mut self, _: &FontRequest) -> FontFiles {
        let (mut tfm, mut letter, mut files) =
            (Tfm::default(), Character::default(), FontFiles::default());
        letter.width = FixWord::from_f64(0.5);
        tfm.characters.insert(b'A', letter);
        files.metrics = Some(Arc::new(tfm));
        files
    }
}

/// Sends the device one page of these commands, on which font 0 is defined at 10 pt. Returns
/// the warnings.
fn print(ops: &[Op<'_>], options: &Options, device: &mut dyn Device) -> Vec<Diagnostic> {
    let (size, area, name) = (Units(10 * POINT), &b""[..], &b"letter"[..]);
    let font = FontDef { number: 0, checksum: 0, size, design_size: size, area, name };
    let mut writer = Writer::new(Preamble::TEX);
    writer.op(Op::Bop { counts: [7; 10], previous: -1 }).op(Op::FontDef(font));
    ops.iter().fold(&mut writer, |writer, &op| writer.op(op)).op(Op::Eop);
    let bytes = writer.finish();
    let file = File::open(&bytes).unwrap();
    let mut warnings = Vec::new();
    let mut report = |warning| warnings.push(warning);
    let summary = render(&file, options, &mut OneLetter, device, &mut report).unwrap();
    assert_eq!((summary.pages, summary.faulty), (1, false));
    warnings
}

fn special(text: &str) -> Op<'_> {
    Op::Special(text.as_bytes())
}

#[test]
fn like_specials_share_a_warning_but_each_missing_file_has_its_own() {
    let warnings = |specials: [&str; 3]| {
        print(&specials.map(special), &Options::default(), &mut Trace::new(Vec::new())).len()
    };
    assert_eq!(warnings(["ps: a", "ps: b", "pdf: a"]), 2);
    assert_eq!(warnings(["pn a", "pn b", "pn -1"]), 2);
    assert_eq!(warnings(["include PCL: a", "include PCL: b", "include PCL: a"]), 2);
}
