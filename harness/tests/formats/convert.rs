//! `render` and `lint` on PCL, troff output and metafiles.

use crate::support::{Desk, case};

#[test]
fn each_format_is_valid_and_renders_to_the_documents_own_image() {
    let desk = Desk::with(&case("pages/two"));
    desk.ok("render doc.dvi --to pbm -o doc.pbm --rounding exact");
    for format in ["pcl", "troff", "meta", "meta-text"] {
        desk.ok(&format!("render doc.dvi --to {format} -o out --rounding exact"));
        assert_eq!(desk.ok("lint out"), "out: valid\n");
        desk.ok("render out --to pbm -o again.pbm");
        assert!(desk.read("again.pbm") == desk.read("doc.pbm"), "{format}");
        desk.ok(&format!("render out --to png --pages 2 -o {format}-%d.png"));
        desk.ok(&format!("diff doc.dvi {format}-2.png --pages 2 --rounding exact"));
        assert!(!desk.path(&format!("{format}-1.png")).exists());
    }
}

#[test]
fn a_metafile_turns_into_its_other_form() {
    let desk = Desk::with(&case("pages/two"));
    desk.ok("render doc.dvi --to meta -o doc.mta");
    desk.ok("render doc.dvi --to meta-text -o doc.met");
    assert_eq!(desk.ok("render doc.mta --to meta-text -o -").into_bytes(), desk.read("doc.met"));
    desk.ok("render doc.met --to meta -o again.mta");
    assert_eq!(desk.read("again.mta"), desk.read("doc.mta"));
    desk.ok("render doc.mta --to meta-text --expand -o flat.met");
    assert!(!desk.read("flat.met").windows(2).any(|pair| pair == b"\ns"));
    desk.ok("diff doc.dvi flat.met");
}

#[test]
fn what_cannot_be_done_is_refused() {
    let desk = Desk::with(&case("pages/two"));
    desk.ok("render doc.dvi --to pcl -o doc.pcl");
    desk.fails(
        "render doc.pcl --to troff -o out",
        2,
        "doc.pcl is PCL, which goes only to png or pbm",
    );
    desk.fails("render doc.pcl --to png -o out", 2, "a PNG file holds one page");
    desk.fails("render doc.pcl --to pbm -o out --reverse", 2, "--reverse is for DVI");
    desk.fails("render doc.pcl --to pbm -o out --pages 3", 2, "has no page among those chosen");
    desk.fails("render doc.pcl --to pbm -o out --dpi 90000", 2, "beyond the limit");
    desk.fails("render doc.dvi --to meta -o out --expand", 2, "--expand goes with a metafile");
    assert!(!desk.path("out").exists());
}

#[test]
fn a_damaged_file_does_not_replace_earlier_output() {
    let desk = Desk::new();
    desk.write("out", "earlier");
    desk.write("bad.pcl", "\x1bE\x0c\x1b*p");
    desk.fails(
        "render bad.pcl --to pbm -o out",
        1,
        "error: bad.pcl: byte 6, page 2: the file ends inside a command",
    );
    desk.write("bad.met", "E 200\nr 0 1 2\n");
    desk.fails(
        "render bad.met --to meta -o out",
        1,
        "error: bad.met: line 2: expected four coordinates, found nothing",
    );
    desk.fails("lint bad.met bad.pcl", 1, "bad.met: 1 error");
    assert_eq!(desk.read("out"), b"earlier");
    assert!(desk.read("out.partial").starts_with(b"P4"));
}

#[test]
fn includes_come_from_below_the_files_folder_and_mdir_alone() {
    let desk = Desk::new();
    desk.write("work/parts/near.met", "r 0 1 1 2 2\n");
    desk.write("standard/far.met", "r 0 3 3 4 4\n");
    desk.write("outside.met", "r 0 5 5 6 6\n");
    std::os::unix::fs::symlink(desk.path("outside.met"), desk.path("work/link.met")).unwrap();
    desk.write("work/a.met", "I 0 `parts/near.met\nI 1 `far.met\n");
    let expanded = desk.ok("render work/a.met --to meta-text --expand -o -");
    assert_eq!(expanded, "r   0     1     1     2     2 \nr   0     3     3     4     4 \n");
    for include in [
        "0 `far.met",
        "1 `../outside.met",
        "1 `link.met",
        &format!("1 `{}", desk.path("outside.met").display()),
    ] {
        desk.write("work/a.met", format!("I {include}\n"));
        desk.fails(
            "lint work/a.met",
            1,
            "is neither beside the metafile nor, if standard, in MDIR",
        );
    }
}

#[test]
fn an_include_of_itself_or_of_too_much_is_refused() {
    let desk = Desk::new();
    desk.write("a.met", "I 0 `b.met\n");
    desk.write("b.met", "E 200\nI 0 `b.met\n");
    desk.fails("lint a.met", 1, "b.met: line 2: `b.met` includes itself [meta.include]");
    (0..30)
        .for_each(|n| desk.write(&format!("{n}.met"), format!("I 0 `{}.met\n", n + 1).repeat(2)));
    desk.write("30.met", "");
    desk.fails("lint 0.met", 1, "[dvi.limits]");
}
