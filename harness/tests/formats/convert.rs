//! `render` and `lint` on PCL, troff output and metafiles.

use crate::support::{Folder, case};

#[test]
fn each_format_is_valid_and_renders_to_the_documents_own_image() {
    let dir = Folder::with(&case("pages/two"));
    dir.ok("render doc.dvi --to pbm -o doc.pbm --rounding exact");
    for format in ["pcl", "troff", "meta", "meta-text"] {
        dir.ok(&format!("render doc.dvi --to {format} -o out --rounding exact"));
        assert_eq!(dir.ok("lint out"), "out: valid\n");
        dir.ok("render out --to pbm -o again.pbm");
        assert!(dir.read("again.pbm") == dir.read("doc.pbm"), "{format}");
        dir.ok(&format!("render out --to png --pages 2 -o {format}-%d.png"));
        dir.ok(&format!("diff doc.dvi {format}-2.png --pages 2 --rounding exact"));
        assert!(!dir.path(&format!("{format}-1.png")).exists());
    }
}

#[test]
fn a_metafile_turns_into_its_other_form() {
    let dir = Folder::with(&case("pages/two"));
    dir.ok("render doc.dvi --to meta -o doc.mta");
    dir.ok("render doc.dvi --to meta-text -o doc.met");
    assert_eq!(dir.ok("render doc.mta --to meta-text -o -").into_bytes(), dir.read("doc.met"));
    dir.ok("render doc.met --to meta -o again.mta");
    assert_eq!(dir.read("again.mta"), dir.read("doc.mta"));
    dir.ok("render doc.mta --to meta-text --expand -o flat.met");
    assert!(!dir.read("flat.met").windows(2).any(|pair| pair == b"\ns"));
    dir.ok("diff doc.dvi flat.met");
}

#[test]
fn what_cannot_be_done_is_refused() {
    let dir = Folder::with(&case("pages/two"));
    dir.ok("render doc.dvi --to pcl -o doc.pcl");
    dir.fails(
        "render doc.pcl --to troff -o out",
        2,
        "doc.pcl is PCL, which goes only to png or pbm",
    );
    dir.fails("render doc.pcl --to png -o out", 2, "a PNG file holds one page");
    dir.fails("render doc.pcl --to pbm -o out --reverse", 2, "--reverse is for DVI");
    dir.fails("render doc.pcl --to pbm -o out --pages 3", 2, "has no page among those chosen");
    dir.fails("render doc.pcl --to pbm -o out --dpi 90000", 2, "beyond the limit");
    dir.fails("render doc.dvi --to meta -o out --expand", 2, "--expand goes with a metafile");
    assert!(!dir.path("out").exists());
}

#[test]
fn a_damaged_file_does_not_replace_earlier_output() {
    let dir = Folder::new();
    dir.write("out", "earlier");
    dir.write("bad.pcl", "\x1bE\x0c\x1b*p");
    dir.fails(
        "render bad.pcl --to pbm -o out",
        1,
        "error: bad.pcl: byte 6, page 2: the file ends inside a command",
    );
    dir.write("bad.met", "E 200\nr 0 1 2\n");
    dir.fails(
        "render bad.met --to meta -o out",
        1,
        "error: bad.met: line 2: expected four coordinates, found nothing",
    );
    dir.fails("lint bad.met bad.pcl", 1, "bad.met: 1 error");
    assert_eq!(dir.read("out"), b"earlier");
    assert!(dir.read("out.partial").starts_with(b"P4"));
}

#[test]
fn includes_come_from_below_the_files_folder_and_mdir_alone() {
    // A metafile's strings are ASCII, and one of them is this folder's path.
    let dir = Folder::named("include");
    dir.write("work/parts/near.met", "r 0 1 1 2 2\n");
    dir.write("standard/far.met", "r 0 3 3 4 4\n");
    dir.write("outside.met", "r 0 5 5 6 6\n");
    std::os::unix::fs::symlink(dir.path("outside.met"), dir.path("work/link.met")).unwrap();
    dir.write("work/a.met", "I 0 `parts/near.met\nI 1 `far.met\n");
    let expanded = dir.ok("render work/a.met --to meta-text --expand -o -");
    assert_eq!(expanded, "r   0     1     1     2     2 \nr   0     3     3     4     4 \n");
    for include in [
        "0 `far.met",
        "1 `../outside.met",
        "1 `link.met",
        &format!("1 `{}", dir.path("outside.met").display()),
    ] {
        dir.write("work/a.met", format!("I {include}\n"));
        dir.fails("lint work/a.met", 1, "is neither beside the metafile nor, if standard, in MDIR");
    }
}

#[test]
fn an_include_of_itself_or_of_too_much_is_refused() {
    let dir = Folder::new();
    dir.write("a.met", "I 0 `b.met\n");
    dir.write("b.met", "E 200\nI 0 `b.met\n");
    dir.fails("lint a.met", 1, "b.met: line 2: `b.met` includes itself [meta.include]");
    (0..30).for_each(|n| dir.write(&format!("{n}.met"), format!("I 0 `{}.met\n", n + 1).repeat(2)));
    dir.write("30.met", "");
    dir.fails("lint 0.met", 1, "[dvi.limits]");
}
