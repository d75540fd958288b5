//! `lint`: each finding with its place, and DVItype's verdicts.

use dvitrip_driver::Units;
use dvitrip_driver::dvi::{File, FontDef, Op};
use dvitrip_driver::font::FontSearch;
use dvitrip_driver::lint::{Format, lint};

use crate::support::{FONT, Folder, SYNTHETIC, document, document_in, files, shared, special};

/// Each finding as `severity clause offset page`.
fn findings(dvi: &[u8]) -> Vec<String> {
    let all = lint(dvi, Format::Dvi, &mut FontSearch::new([SYNTHETIC.into()]));
    let brief = |d: &dvitrip_driver::Diagnostic| {
        format!("{:?} {} {} {}", d.severity, d.clause, d.offset.unwrap(), d.page.unwrap_or(0))
    };
    all.iter().map(brief).collect()
}

/// The offset of each command that `wanted` picks.
fn offsets(dvi: &[u8], wanted: impl Fn(Op<'_>) -> bool) -> Vec<usize> {
    let commands = File::open(dvi).unwrap().commands().map(Result::unwrap);
    commands.filter(|&(_, _, op)| wanted(op)).map(|(at, ..)| at).collect()
}

#[test]
fn one_pass_finds_every_fault_in_the_frame() {
    let good = document(&[&[Op::Push, Op::Set(65), Op::Pop], &[Op::Set(66)]]);
    assert_eq!(findings(&good), [""; 0]);
    let bop = offsets(&good, |op| matches!(op, Op::Bop { .. }));
    let post = offsets(&good, |op| matches!(op, Op::Post(_)))[0];
    let end = offsets(&good, |op| matches!(op, Op::PostPost { .. }))[0];
    // Each byte to spoil, and the finding that it must draw.
    let faults = [
        (1, "dvi.preamble", 1, 0),
        (post + 26, "dvi.postamble", bop[0] + 46, 1),
        (bop[1] + 44, "dvi.pointers", bop[1] + 41, 2),
        (post + 4, "dvi.pointers", post + 1, 0),
        (post + 8, "dvi.postamble", post + 5, 0),
        (post + 12, "dvi.postamble", post + 9, 0),
        (post + 16, "dvi.postamble", post + 13, 0),
        (post + 28, "dvi.postamble", post + 27, 0),
        (post + 34, "dvi.font-def", post + 29, 0),
        (post + 38, "dvi.font-def", post + 29, 0),
        (post + 42, "dvi.font-def", post + 29, 0),
        (post + 45, "dvi.font-def", post + 29, 0),
        (end + 4, "dvi.pointers", end + 1, 0),
        (end + 5, "dvi.trailer", end + 5, 0),
        (end + 7, "dvi.trailer", end + 7, 0),
    ];
    let (mut all, mut expected) = (good.clone(), Vec::new());
    for (byte, clause, at, page) in faults {
        let mut one = good.clone();
        one[byte] = good[byte].wrapping_sub(1);
        all[byte] = one[byte];
        expected.push(format!("Error {clause} {at} {page}"));
        assert_eq!(findings(&one), expected[expected.len() - 1..], "byte {byte}");
    }
    assert_eq!(findings(&all), expected);
}

#[test]
fn faults_within_pages_have_their_clause_offset_and_page() {
    let far = Op::Right(Units(i32::MAX));
    for (ops, expected) in [
        (&[Op::Pop][..], &[("Error dvi.stack", 0)][..]),
        (&[Op::Push, Op::Nop], &[("Error dvi.stack", 2)]),
        (&[Op::Undefined(250), Op::Pop], &[("Error dvi.opcodes", 0), ("Error dvi.stack", 1)]),
        (&[Op::Font(9), Op::Set(65)], &[("Error dvi.font-def", 0)]),
        (&[Op::FontDef(FONT)], &[("Error dvi.font-def", 0)]),
        (&[Op::PostPost { postamble: 0, id: 2 }], &[("Error dvi.structure", 0)]),
        (&[far, Op::Set(65)], &[("Warning dvi.extent", 0), ("Error dvi.overflow", 5)]),
        (
            &[Op::Down(Units(-1 << 30)), Op::Y(Some(Units(-1 << 30)))],
            &[("Warning dvi.extent", 0), ("Error dvi.overflow", 5)],
        ),
        (&[Op::Set(65), Op::Set(200)], &[("Warning dvi.missing-character", 1)]),
        (&[special("caf\u{e9}")], &[("Warning dvi.xxx", 0)]),
    ] {
        // The second page starts where the first, which is empty, ends.
        let start = offsets(&document(&[&[], &[]]), |op| op == Op::Eop)[1];
        let expected: Vec<_> =
            expected.iter().map(|(what, at)| format!("{what} {} 2", start + at)).collect();
        assert_eq!(findings(&document(&[&[], ops])), expected);
    }
}

#[test]
fn font_definitions_are_held_to_their_files() {
    for (font, expected) in [
        (FontDef { size: Units(1 << 27), ..FONT }, "Error dvi.font-def 15 0"),
        (FontDef { design_size: Units(0), ..FONT }, "Error dvi.font-def 15 0"),
        (FontDef { name: b"", ..FONT }, "Error dvi.font-def 15 0"),
        (FontDef { design_size: Units(700_000), ..FONT }, "Warning dvi.font-def 15 0"),
        (FontDef { name: b"none", ..FONT }, "Warning level0.4.4 15 0"),
    ] {
        assert_eq!(findings(&document_in(font, &[&[Op::Set(65)]])), [expected]);
    }
}

#[test]
fn each_file_gets_a_verdict_and_the_worst_gives_the_status() {
    let dir = Folder::with(&document(&[&[special("\n")]]));
    dir.write("cut.tfm", &dir.read("fonts/noisea.tfm")[..100]);
    dir.write("nameless", dir.read("fonts/Mag1500/noisea.PXL"));
    let lint = |files: &str| dir.run(&format!("dvitrip lint --no-tex --fonts fonts {files}"));
    let text = lint("doc.dvi fonts/noisea.tfm nameless").ok().stdout();
    assert!(
        text.ends_with(
            "doc.dvi: valid, with 1 warning\nfonts/noisea.tfm: valid\nnameless: valid\n"
        )
    );
    let text = lint("cut.tfm doc.dvi").ends(1, "").stdout();
    assert!(
        text.starts_with("error: cut.tfm: byte 100: the data ends here")
            && text.contains("[tfm.lengths]")
    );
    assert!(
        lint("none.dvi cut.tfm")
            .ends(2, "cannot read none.dvi")
            .stdout()
            .contains("cut.tfm: 1 error")
    );
}

/// Whether DVItype finds `doc.dvi` malformed, and does not just remark on it.
fn dvitype_objects(dir: &Folder) -> bool {
    // At level 3 it reads from the front, and at level 4 from the back.
    objects_at(dir, 3) || objects_at(dir, 4)
}

fn objects_at(dir: &Folder, level: u8) -> bool {
    #[rustfmt::skip]
    const OBJECTIONS: [&str; 18] = [
        "should be", "undefined command", "within a page", "bop occurred", "illegal at level zero",
        "stack not empty", "deeper than claimed", "doesn't match", "there are really", "overflow",
        "is not postpost", "bad postamble pointer", "not enough signature", "bad scale", "bad design size",
        "already defined", "null font name", "negative length",
    ];
    let ran = dir.run(&format!("dvitype -output-level={level} doc.dvi"));
    let text = ran.stdout();
    // A font that cannot be loaded counts there as undefined.
    let undefined = text.contains("UNDEFINED") || text.contains("never defined");
    ran.status != 0
        || undefined && !text.contains("not loaded")
        || text.lines().any(|line| {
            !line.starts_with('[')
                && !line.contains("xxx '")
                && OBJECTIONS.iter().any(|words| line.contains(words))
        })
}

#[test]
#[ignore = "needs TeX and the shared folder"]
fn recorded_each_of_tex_lives_samples_renders_or_is_refused_with_its_reason() {
    let refused = [
        ("ids_a_b", "the identification byte is 10"),
        ("opc_fe", "command 254 is undefined"),
        ("void", "the file has no pages"),
    ];
    let dir = Folder::new();
    for path in files(&shared("samples/texlive"), ".dvi") {
        dir.take(&path);
        let reason =
            refused.iter().find(|(name, _)| path.ends_with(format!("dvipdfm-x--{name}.dvi")));
        for format in ["pcl", "ljplus", "pbm", "troff", "meta", "trace"] {
            let ran =
                dir.run(&format!("dvitrip render doc.dvi --no-mktexpk --to {format} -o /dev/null"));
            ran.ends(reason.is_some().into(), reason.map_or("", |(_, words)| words));
        }
        let lint = dir.run("dvitrip lint doc.dvi");
        // DVItype knows no dialect.
        let is_dialect =
            ["ptex.dvi", "reverse.dvi"].iter().any(|end| path.to_string_lossy().ends_with(end));
        let is_invalid = !is_dialect && dvitype_objects(&dir);
        assert_eq!(lint.status, i32::from(is_invalid), "{}: {}", path.display(), lint.stdout());
        let check = dir.run("dvitrip check reference-trace --file doc.dvi");
        assert_eq!(
            check.status == 2 && check.err.contains("[dvi."),
            is_invalid,
            "{}: {}",
            path.display(),
            check.text
        );
    }
}

#[test]
#[ignore = "needs TeX"]
fn lint_and_dvitype_agree_on_a_document_with_any_byte_spoilt() {
    let rule = Op::SetRule { height: Units(70_000), width: Units(90_000) };
    let first =
        [Op::Push, Op::Down(Units(900_000)), Op::Set(65), Op::W(Some(Units(999))), rule, Op::Pop];
    let good = document(&[&first, &[special("a"), Op::Put(66)]]);
    let dir = Folder::with(&good);
    let mut objections = 0;
    for (at, change) in (0..good.len()).flat_map(|at| [(at, 1), (at, 0x80), (at, 0xf3)]) {
        let mut dvi = good.clone();
        dvi[at] ^= change;
        dir.write("doc.dvi", &dvi);
        let (ours, objects) = (findings(&dvi), dvitype_objects(&dir));
        objections += usize::from(objects);
        // DVItype does not ask that the postamble list each font, and misses a wrong last byte.
        let is_error = |finding: &&String| finding.starts_with("Error");
        let mut errors = ours.iter().filter(is_error);
        // Nor does it know pTeX, whose files end with the id 3.
        let is_ptex = dvi.iter().rposition(|&byte| byte != 223) == Some(at) && dvi[at] == 3;
        let agrees = if objects && !is_ptex {
            errors.count() > 0
        } else {
            errors.all(|error| error.contains("dvi.font-def") || at + 1 == good.len())
        };
        assert!(agrees, "byte {at} ^ {change}: {ours:?}");
    }
    assert!(objections > good.len());
}
