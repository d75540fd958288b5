//! Real drivers in the modes in which they crop and smooth.

use crate::support::Folder;

const BOXES: &str = "--only paper.crop --json r.json";

/// With a driver file's program given these arguments too.
fn with_arguments(dir: &Folder, file: &str, arguments: &str) {
    let text = dir.text(file).replacen(", \"{dvi}\"]", &format!(", {arguments}, \"{{dvi}}\"]"), 1);
    dir.write("d.toml", text);
}

#[test]
#[ignore = "needs dvipng, dvisvgm, dvips and Ghostscript"]
fn the_default_modes_pass_cases_of_each_kind() {
    let dir = Folder::with_inputs("drivers");
    let only = "--only '{stack/keeps-*,rule/*-half,pk/offset-below,glyph/outside-box,pages/blank-middle,vf/remap}'";
    dir.run(&format!("check png-default.toml eps.toml {only}"))
        .is(0, &["png-default 12 pass", "eps 12 pass"]);
    dir.run(&format!("check svg-default.toml {only} --only tpic/line")).is(0, &["12 pass"]);
    dir.run("check png-default.toml --only 'background/*' --only color/rgb --strict").ok();
}

#[test]
#[ignore = "needs dvipng"]
fn each_key_that_dvipng_lacks_is_named() {
    let dir = Folder::with_inputs("drivers");
    for key in ["oversample = 4", "cropped = true"] {
        dir.write("d.toml", dir.text("png-default.toml").replace(key, ""));
        dir.run("check d.toml --only basic/glyph").is(1, &[&format!("set `{key}`")]);
    }
}

#[test]
#[ignore = "needs dvipng, dvisvgm, dvips and Ghostscript"]
fn a_box_is_held_to_what_the_driver_file_declares() {
    let dir = Folder::with_inputs("drivers");
    let declare = |file, line: &str| dir.write("d.toml", format!("{line}\n{}", dir.text(file)));
    declare("png-default.toml", "crop_box = ['ink', 'origin']");
    dir.run(&format!("check d.toml {BOXES}")).is(0, &["8 pass"]);
    declare("png-default.toml", "crop_box = ['ink']");
    dir.run(&format!("check d.toml {BOXES}")).is(1, &["7 pass, 1 fail", "paper/crop-away"]);
    declare("eps.toml", "crop_box = ['metrics']");
    dir.run(&format!("check d.toml {BOXES}")).is(0, &["7 pass"]);
    declare("eps.toml", "crop_box = ['ink']");
    dir.run(&format!("check d.toml {BOXES}")).is(1, &["paper/crop-glyphs", "but need only be"]);

    with_arguments(&dir, "svg-default.toml", "'--bbox=5bp'");
    dir.run("check d.toml --only paper/crop-rules").is(1, &["but need only be"]);
    declare("d.toml", "crop_margin = 5");
    dir.run("check d.toml --only paper/crop-rules").ok();
    with_arguments(&dir, "svg-default.toml", "'--bbox=-1bp'");
    dir.run("check d.toml --only paper/crop-rules").is(1, &["cuts off the rule"]);
}

#[test]
#[ignore = "needs dvipos"]
fn the_listing_of_dvipos_is_read() {
    let dir = Folder::with_inputs("drivers");
    dir.run("check dvipos.toml --only 'op/*' --only 'rule/*' --only 'tfm/scale-*'").ok();
}
