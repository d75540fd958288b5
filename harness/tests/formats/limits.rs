//! Past each stated limit comes a refusal that names it.

use dvitrip::format::Format;
use dvitrip_driver::dvi::{FontDef, Op, Preamble, Writer};
use dvitrip_driver::font::vf::{self, LocalFont, Packet, VirtualFont};
use dvitrip_driver::{Cause, FixWord, Units, limits};

use crate::support::{Folder, error_in, read_with};

/// A folder whose `doc.dvi` has these commands on its page, in the font `f0`.
fn folder_with<'a>(ops: impl IntoIterator<Item = Op<'a>>) -> Folder {
    let (mut writer, size, dir) = (Writer::new(Preamble::TEX), Units(10 << 16), Folder::new());
    writer.op(Op::FontDef(FontDef::new(0, b"f0", size)));
    writer.op(Op::Bop { counts: [0; 10], previous: -1 }).op(Op::Font(0));
    ops.into_iter().fold(&mut writer, Writer::op).op(Op::Eop);
    dir.write("doc.dvi", writer.finish());
    dir
}

/// A folder whose document sets an `A` that is `copies` of the `A` of the next font, `levels` deep.
fn nested(levels: usize, copies: usize) -> Folder {
    let dir = folder_with([Op::Set(65)]);
    for level in 0..levels {
        let (mut font, design_size) = (VirtualFont::default(), FixWord::from_f64(10.0));
        font.design_size = design_size;
        font.fonts.push(LocalFont {
            scale: FixWord::from_f64(1.0),
            design_size,
            name: format!("f{}", level + 1),
            ..LocalFont::default()
        });
        font.packets.insert(65, Packet { commands: vec![65; copies], ..Packet::default() });
        dir.write(&format!("f{level}.vf"), vf::write(&font, &vf::Style::default()));
    }
    dir
}

const RENDER: &str = "render doc.dvi --to pbm -o out";

#[test]
fn the_size_of_a_file() {
    let dir = Folder::new();
    std::fs::File::create(dir.path("doc.dvi")).unwrap().set_len(limits::FILE_BYTES + 1).unwrap();
    for command in [RENDER, "lint doc.dvi", "diff doc.dvi doc.dvi"] {
        dir.fails(command, 2, "it is larger than 1024 MiB");
    }
}

#[test]
fn the_depth_of_the_stack() {
    let deep = |depth| {
        folder_with([Op::Push, Op::Pop].into_iter().flat_map(|op| std::iter::repeat_n(op, depth)))
    };
    deep(limits::STACK_DEPTH).ok(RENDER);
    deep(limits::STACK_DEPTH + 1).fails(RENDER, 1, "the stack is deeper");
}

#[test]
fn the_size_of_a_page() {
    let dir = folder_with([Op::Special(b"papersize=900in,900in")]);
    dir.fails(RENDER, 2, "beyond the limit");
    dir.fails("render doc.dvi --to meta -o out", 2, "beyond the limit");
    assert!(
        error_in(Format::Meta, b"O 0 `page 30000 30000\nC 200\nE 200").contains("beyond the limit")
    );
    assert!(
        error_in(Format::Meta, b"O 0 `page 16000 16000\nC 200\nr 1 0 16383 0 16383")
            .contains("a page in colour has more than")
    );
    assert!(error_in(Format::Pbm, b"P4 30000 30000 ").contains("beyond the limit"));
}

#[test]
fn the_size_of_a_glyph() {
    // A PK file whose one character, in the long form, claims 40000 by 40000 pixels.
    let words =
        |words: &[i32]| words.iter().flat_map(|word| word.to_be_bytes()).collect::<Vec<_>>();
    let font = [
        &[247, 89, 0][..],
        &words(&[10 << 20, 0, 272_046, 272_046]),
        &[7],
        &words(&[29, 65, 0, 0, 0, 40_000, 40_000, 0, 0]),
        &[0, 245],
    ];
    let dir = Folder::new();
    dir.write("f0.300pk", font.concat());
    dir.fails("lint f0.300pk", 1, "a glyph is 40000 by 40000 pixels; a side may be 0 to 32767");
}

#[test]
fn the_length_of_a_path() {
    let path = |points| {
        folder_with(std::iter::repeat_n(Op::Special(b"pa 1 1"), points))
            .ok(RENDER)
            .contains("[dvi.limits]")
    };
    assert!(!path(limits::PATH_POINTS) && path(limits::PATH_POINTS + 1));
}

#[test]
fn the_nesting_and_expansion_of_virtual_fonts() {
    nested(limits::VIRTUAL_DEPTH, 1).ok(RENDER);
    nested(limits::VIRTUAL_DEPTH + 1, 1).fails(RENDER, 1, "more than 64 virtual fonts deep");
    nested(9, 100).fails(RENDER, 1, "past its limit on expansion");
}

#[test]
fn the_work_that_a_small_job_may_cause() {
    let rules = ["\x1b*p0x0Y\x1b*c9999a9999b50g", &"2p".repeat(4000), "2P"].concat();
    assert!(error_in(Format::Pcl, rules.as_bytes()).contains("far more than its size warrants"));
    let discs = ["x T a\nx res 10 1 1\nx init\np1\n", &"H0DC100\n".repeat(4000), "x stop"].concat();
    assert!(error_in(Format::Troff, discs.as_bytes()).contains("far more than its size warrants"));
}

#[test]
fn every_reader_tells_our_limits_and_gaps_from_invalid_output() {
    let svg = |size: &str, body: &str| {
        format!(
            "<svg xmlns='http://www.w3.org/2000/svg' width='{size}' height='{size}'>{body}</svg>"
        )
    };
    let troff = |body: &str| format!("x T a\nx res 10 1 1\nx init\np1\n{body}\nx stop");
    let files = [
        (Format::Pbm, "P4 30000 30000 ".to_owned(), Cause::Limit),
        (Format::Pbm, "P4 0 1 ".to_owned(), Cause::Input),
        (Format::Pbm, "P4 8 8 ".to_owned(), Cause::Input),
        (Format::Svg, svg("1in", &("<g>".repeat(1100) + &"</g>".repeat(1100))), Cause::Limit),
        (Format::Svg, svg("1in", "<text>AB</text>"), Cause::Unsupported),
        (Format::Svg, svg("1in", "<image href='a.png'/>"), Cause::Unsupported),
        (Format::Svg, svg("1in", "<g>"), Cause::Input),
        (Format::Pcl, "\x1bEHello".to_owned(), Cause::Unsupported),
        (Format::Pcl, "\x1b*p12".to_owned(), Cause::Input),
        (Format::Troff, troff(&"H0DC100\n".repeat(4000)), Cause::Limit),
        (Format::Troff, troff("Dz 1 2"), Cause::Unsupported),
        (Format::Troff, troff("Dl 1"), Cause::Input),
        (Format::Meta, "O 0 `a\n".repeat(40), Cause::Limit),
        (Format::Meta, "C 200".to_owned(), Cause::Input),
        (Format::Pdf, "%PDF".to_owned(), Cause::Input),
        (Format::Ps, "%!".to_owned(), Cause::Unsupported),
    ];
    for (format, file, cause) in files {
        let findings = read_with(format, file.as_bytes(), |_| {}).1;
        let causes: Vec<_> = findings.iter().map(|finding| finding.cause).collect();
        assert_eq!(causes, [cause], "{format}: {findings:#?}");
    }
}
