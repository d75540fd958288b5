//! `check --file` and `shrink`, on a user's own document.

use dvitrip_driver::dvi::{File, Op, Writer};

use crate::support::{Folder, NO_SET4, RENDER};

/// Three pages of text as `doc.dvi`, with these commands at the end of the second.
pub fn book(dir: &Folder, extra: &[(u8, Op<'_>)]) {
    let mut sample = dvitrip_corpus::workload("math", 300, 3).unwrap();
    let dvi = sample.bytes.clone();
    let (file, mut page) = (File::open(&dvi).unwrap(), 0);
    let mut writer = Writer::new(file.preamble());
    for (_, _, op) in file.commands().flatten().take_while(|(.., op)| !matches!(op, Op::Post(_))) {
        page += i32::from(op == Op::Eop);
        if op == Op::Eop && page == 2 {
            extra.iter().for_each(|&(width, op)| _ = writer.wide(width, op));
        }
        writer.op(op);
    }
    sample.bytes = writer.finish();
    dir.document("doc", &sample);
}

pub const CHECK: &str = "check d.toml --file doc.dvi --fonts fonts --no-tex --json r.json";

#[test]
fn each_page_is_a_case_and_the_first_wrong_mark_is_named() {
    let dir = Folder::new();
    book(&dir, &[]);
    dir.driver("d", &format!("{RENDER} --reverse"), "rounding = 'level0'");
    dir.run(CHECK).is(0, &["4 pass"]);
    dir.driver("d", &format!("{RENDER} --rounding exact"), "rounding = 'level0'");
    dir.run(CHECK)
        .is(1, &["FAIL d page/1 [level0.2.6.2", "glyph ", " px ", "more marks are wrong"]);
    dir.driver("d", &format!("{RENDER} --max-pages 2"), "");
    dir.run(CHECK).is(1, &["expected 3 pages, seen 2"]);
    assert_eq!(
        dir.verdicts("r.json"),
        ["document fail", "page/1 pass", "page/2 pass", "page/3 blocked"]
    );
}

#[test]
fn no_driver_is_blamed_for_a_broken_file_or_a_missing_font() {
    let dir = Folder::new();
    dir.driver("d", RENDER, "");
    book(&dir, &[]);
    dir.run(&CHECK.replace("--fonts fonts", ""))
        .is(2, &["of the font trip1 was not found", "0 pass, 4 skip"]);
    book(&dir, &[(0, Op::Undefined(250))]);
    dir.run(CHECK).is(2, &["doc.dvi: byte ", "command 250 is undefined"]);
    book(&dir, &vec![(0, Op::Special(b"pa 0 0")); dvitrip_driver::limits::PATH_POINTS + 1]);
    dir.run(CHECK).is(2, &["dvi.limits", "The file may be valid"]);
}

#[test]
fn one_driver_that_was_judged_does_not_make_up_for_another() {
    let dir = Folder::new();
    book(&dir, &[]);
    dir.driver("d", RENDER, "");
    // The document's fonts have no outlines.
    let run = r#"grep -qs trip0.pfb "$2/dvitrip.map" || exit 1;"#;
    dir.driver("outlines", &format!("{run} {RENDER}"), "fonts = ['tfm', 'type1']");
    dir.run(&format!("{CHECK} outlines.toml")).is(2, &["4 pass", "nothing of outlines was judged"]);
}

#[test]
fn a_font_in_an_area_is_given_to_the_driver() {
    let dir = Folder::new();
    let case = dvitrip_corpus::cases().iter().find(|case| case.id == "font/area").unwrap();
    let sample = case.build(300);
    dir.document("doc", &sample);
    sample.beside.iter().for_each(|(name, bytes)| dir.write(name, bytes));
    dir.driver("d", RENDER, "");
    dir.run(CHECK).is(0, &["2 pass"]);
}

#[test]
fn shrinking_leaves_the_command_at_fault_in_a_valid_file() {
    let dir = Folder::new();
    dir.driver("d", &format!("{NO_SET4} {RENDER}"), "");
    let shrink = "shrink d.toml doc.dvi --fonts fonts --no-tex -o small.dvi";
    book(&dir, &[]);
    dir.run(shrink).is(2, &["nothing to shrink"]);
    book(&dir, &[(4, Op::Set(70))]);
    dir.run(&shrink.replace("small", "doc")).is(2, &["would replace the input"]);
    dir.run(shrink).is(0, &["no set4"]);
    let small = std::fs::read(dir.path("small.dvi")).unwrap();
    let names: Vec<_> = File::open(&small)
        .unwrap()
        .commands()
        .flatten()
        .map(|(_, opcode, _)| Op::name_of(opcode))
        .collect();
    assert_eq!(
        names,
        ["bop", "fnt_def1", "fnt_num", "set4", "eop", "post", "fnt_def1", "post_post"]
    );
    dir.run("lint small.dvi --fonts fonts --no-tex").is(0, &[]);
}
