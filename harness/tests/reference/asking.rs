//! How often TeX is asked for fonts.

use dvitrip_driver::dvi::Op;

use crate::support::{Folder, Ran, document};

/// Runs dvitrip, and counts the runs of a program, for which `script` stands.
fn counting(dir: &Folder, program: &str, script: &str, line: &str) -> (Ran, usize) {
    dir.write("runs", "");
    dir.write("script", format!("#!/bin/sh\necho >>runs\nPATH=${{PATH#*:}}\n{script}\n"));
    // Another test's fork could hold it open for writing if this process wrote it.
    dir.run(&format!("install -D script bin/{program}")).ok();
    let path = format!("{}:{}", dir.path("bin").display(), std::env::var("PATH").unwrap());
    let mut command = dir.line(&format!("dvitrip {line}"));
    let ran = Ran::new(command.env("PATH", path).env("TEXMFVAR", dir.path("var")), "").ok();
    (ran, dir.read("runs").len())
}

/// Writes `doc.troff`, with a page for each size, in hundredths of a point, and an `A` on each.
fn write_sizes(dir: &Folder, sizes: impl Iterator<Item = u32>) {
    let page = |size| format!("p1\nf1\ns{size}\nV60000\nH60000\ncA\n");
    let pages: String = sizes.map(page).collect();
    dir.write(
        "doc.troff",
        format!("x T dvi\nx res 57816 1 1\nx init\nx font 1 cmr10\n{pages}x stop\n"),
    );
}

#[test]
fn tex_is_not_asked_if_the_folders_have_everything() {
    let dir = Folder::with(&document(&[&[Op::Set(65)]]));
    for command in ["render --to pcl -o -", "render --to trace -o -", "lint"] {
        let runs = |flags| counting(&dir, "kpsewhich", "", &format!("{command} doc.dvi {flags}")).1;
        assert!(runs("--fonts fonts") == 0 && runs("") > 0, "{command}");
    }
}

#[test]
#[ignore = "needs TeX"]
fn many_sizes_take_few_runs_of_kpsewhich_and_miss_no_font() {
    let dir = Folder::named("plain");
    // A font that only TeX can find, and whose `A` is not that of the outlines.
    let other = dir.run("kpsewhich -mode=ljfour cmbx10.600pk").ok().stdout();
    dir.write("var/fonts/pk/cx/deep/dpi600/cmr10.pk", std::fs::read(other.trim()).unwrap());
    let render = |pages| {
        let line = format!("render doc.troff --to pbm --paper 2in,2in --no-mktexpk -o - {pages}");
        counting(&dir, "kpsewhich", "exec kpsewhich \"$@\"", &line)
    };
    write_sizes(&dir, (1000..1995).step_by(5).chain([2000, 1500]));
    let (all, runs) = render("");
    assert!(runs < 20 && all.err.is_empty(), "{runs} runs: {}", all.err);
    assert!(all.out.ends_with(&render("--pages 200-").0.out));
    std::fs::remove_dir_all(dir.path("var")).unwrap();
    assert!(!all.out.ends_with(&render("--pages 200-").0.out));
}

#[test]
#[ignore = "needs TeX"]
fn metafont_makes_only_so_many_sizes_of_a_font_that_has_outlines() {
    let dir = Folder::named("plain");
    write_sizes(&dir, (1100..2000).step_by(10));
    let (ran, runs) =
        counting(&dir, "mktexpk", "", "render doc.troff --to pbm --paper 2in,2in -o -");
    assert_eq!((runs, &*ran.err), (32, ""));
}
