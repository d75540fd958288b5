//! A landscape document with transforms, links, figures and TikZ, each driver with its own back end.

use dvitrip::format::Format;
use dvitrip::model::Rect;
use dvitrip::subject::preset;

use crate::common::{case, images};
use crate::support::Folder;

/// Makes `NAME.dvi`, which has a TikZ picture unless its name starts with `plain`.
fn typeset(dir: &Folder, driver: &str, name: &str) {
    let (is_bad, has_tikz) = (name.ends_with("-bad"), !name.starts_with("plain"));
    let switches = format!(r"\newif\ifbad\bad{is_bad}\newif\iftikz\tikz{has_tikz}");
    dir.write(
        &format!("{name}.tex"),
        format!(r"\documentclass[{driver}]{{article}}{switches}\input{{landscape}}"),
    );
    // This saves a second run.
    dir.write(&format!("{name}.aux"), r"\newlabel{figures}{{2}{3}{Figures}{section.2}{}}");
    dir.shell(&format!("latex -interaction=batchmode {name}")).ok();
}

fn folder() -> Folder {
    let dir = Folder::with_inputs("latex");
    dir.write("probe.eps", &case("psfile/box-origin").beside[0].1);
    dir
}

fn passes_and_damage_fails(driver: &str) {
    let dir = folder();
    ["plain", "tikz-ok", "tikz-bad"].iter().for_each(|name| typeset(&dir, driver, name));
    dir.run(&format!("check {driver} --file plain.dvi"))
        .is(0, &["4 pass", "3 judged whole, 0 by a twin"]);
    dir.run(&format!("check {driver} --file tikz-ok.dvi"))
        .is(0, &["5 pass", "3 judged whole, 1 by a twin"]);

    // The document gives way to its damaged copy. Its twin, which is as long, has a letter changed.
    let script = r#"[ $(wc -c <doc.dvi) = $(wc -c <"$HERE/tikz-ok.dvi") ] &&
        if grep -aq -e pgfo -e bcontent -e miterlimit doc.dvi; then cp "$HERE/tikz-bad.dvi" doc.dvi
        else perl -0777 -pi -e 's/done/donc/' doc.dvi; fi; exec "$@""#;
    dir.write("damage.sh", script);
    let damaging =
        preset(driver).unwrap().replace("run = [", r#"run = ["sh", "{here}/damage.sh", "#);
    dir.write("d.toml", damaging + "HERE = '{here}'\n");
    dir.run("check d.toml --file tikz-ok.dvi --json r.json").is(1, &[]);
    let expected = ["document pass", "page/1 fail", "page/2 fail", "page/3 fail", "page/4 fail"];
    assert_eq!(dir.verdicts("r.json"), expected);
}

#[test]
#[ignore = "needs LaTeX, TikZ, dvips and Ghostscript"]
fn with_dvips() {
    passes_and_damage_fails("dvips");
}

#[test]
#[ignore = "needs LaTeX, TikZ, dvipdfmx and Ghostscript"]
fn with_dvipdfmx() {
    passes_and_damage_fails("dvipdfmx");
}

#[test]
#[ignore = "needs LaTeX, TikZ, dvisvgm and Ghostscript"]
fn with_dvisvgm() {
    passes_and_damage_fails("dvisvgm");
}

#[test]
#[ignore = "needs LaTeX, dvipdfmx and Ghostscript"]
fn the_reference_paints_what_dvipdfmx_does() {
    let dir = folder();
    typeset(&dir, "dvipdfmx", "plain");
    let paint = "gs -q -sDEVICE=png16m -r300 -dShowAnnots=false -o gs-%d.png plain.pdf";
    dir.shell(&format!("dvipdfmx -q plain && {paint}")).ok();
    let compared = dir.run("diff plain.dvi plain.pdf").is(1, &["of 3 page(s)"]);
    assert!(!compared.text.contains("page 3:"), "the figures differ: {}", compared.text);
    dir.run("render plain.dvi --to png -o ours-%d.png").ok();
    for page in 1..=3 {
        let ink = |name| {
            images(Format::Png, &dir.read(&format!("{name}-{page}.png")), |_| {}).remove(0).ink
        };
        let (ours, theirs) = (ink("ours"), ink("gs"));
        assert!(ours.count() > 1000);
        // An enlarged bitmap has steps of 5 px, and may lie a whole step from the outline.
        for (one, other) in [(&ours, &theirs), (&theirs, &ours)] {
            let mut tiles =
                Rect::at([0, 0], [440, 310]).pixels().map(|at| Rect::at(at * 8, [8, 8]));
            let is_alone =
                |tile: &Rect| one.crop(*tile).count() > 0 && other.crop(tile.grown(8)).count() == 0;
            assert_eq!(tiles.find(is_alone), None, "page {page}");
        }
    }
}
