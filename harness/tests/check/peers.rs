//! Real drivers on real documents. `.ci/run` also gates each preset on its baseline.

use crate::support::Folder;

#[test]
#[ignore = "needs TeX Live, dvipng and Ghostscript"]
fn the_known_fatal_errors_are_found_under_their_own_clauses() {
    let dir = Folder::new();
    let faults = [
        ("dvips", "op/set4", "level0.2.1"),
        ("dvipdfmx", "op/put4", "level0.2.1"),
        ("dvipng", "stack/depth-100", "level0.2.5"),
        ("dvilj2p", "stack/depth-100", "level0.2.5"),
        ("dvipdfmx", "missing/goes-on", "level0.4.4"),
        ("dvilj2p", "special/70000-bytes", "dvi.xxx"),
    ];
    for (driver, case, clause) in faults {
        let ran = dir
            .run(&format!("check {driver} --only {case}"))
            .is(1, &[&format!("FAIL {driver} {case} [{clause}, must]")]);
        let alone = dir
            .shell(ran.text.lines().find_map(|line| line.strip_prefix("  reproduce  ")).unwrap());
        assert!(
            ["fatal", "unexpected command"]
                .iter()
                .any(|word| alone.text.to_lowercase().contains(word)),
            "{}",
            alone.text
        );
    }
    dir.run("check dvipng dvipdfmx --only 'round/*'").is(0, &[]);
    for driver in ["dvipng", "dvipdfmx"] {
        dir.run(&format!(
            "check {driver} --only round/kern --only round/escapement --rounding level0"
        ))
        .is(1, &["level0.2.6.2"]);
    }
}

#[test]
#[ignore = "needs every preset's program, and LaTeX"]
fn no_preset_is_accused_on_latexs_own_sample() {
    let dir = Folder::new();
    dir.shell("latex -interaction=batchmode sample2e").is(0, &[]);
    // dvilj does crash on it: it has 13 fonts.
    for (name, _) in
        dvitrip::subject::PEERS.into_iter().filter(|(name, _)| !name.starts_with("dvilj"))
    {
        dir.run(&format!("check {name} --file sample2e.dvi --json r.json"));
        let pages = dir.verdicts("r.json");
        // Its bullets have outlines only with cm-super, and matplotlib stops without them.
        if name == "matplotlib-pdf" && pages[0] == "document skip" {
            assert!(dir.text("r.json").contains("no outlines of the font tcrm1000"));
            continue;
        }
        assert_eq!(
            pages,
            ["document pass", "page/1 pass", "page/2 pass", "page/3 pass"],
            "{name}: {}",
            dir.json("r.json")["drivers"][0]["cases"][2]["message"]
        );
    }
}
