//! Ghostscript stays from one case to the next, and no verdict depends on that.

use crate::support::{Folder, case};

const CASES: &str = "--only 'op/{set,put}[123]' -j1 --json r.json";
/// For two test pages, for calibration, and for all the cases.
const USUAL_STARTS: usize = 4;

/// With `d.toml`, which is dvips with PostScript before its output: `on_set3` for the case
/// `op/set3`, and `otherwise` for the rest.
fn with_prologue(on_set3: &str, otherwise: &str) -> Folder {
    let dir = Folder::new();
    dir.write("set3.ps", format!("%!\n{on_set3}\n"));
    dir.write("other.ps", format!("%!\n{otherwise}\n"));
    dir.write("set3.dvi", case("op/set3").bytes);
    let script = r#"if cmp -s "$1" "$0/set3.dvi"; then cat "$0/set3.ps"; else cat "$0/other.ps"; fi; dvips -q -D 300 -u /dev/null -M -o - "$1""#;
    let run = serde_json::json!(["sh", "-c", script, "{here}", "{dvi}"]);
    let env = "env = { TFMFONTS = '{fonts}:', PKFONTS = '{fonts}:' }";
    dir.write("d.toml", format!("run = {run}\noutput = 'ps'\n{env}"));
    dir.program("gs", r#"echo >> "$HERE/starts"; exec gs "$@""#);
    dir
}

/// The cases that do not pass, and how often Ghostscript was started.
fn check(dir: &Folder, driver: &str) -> (Vec<String>, usize) {
    dir.shell(&format!("HERE=$PWD DVITRIP_GS=./gs dvitrip check {driver} {CASES}"));
    let mut verdicts = dir.verdicts("r.json");
    assert_eq!(verdicts.len(), 6, "{verdicts:?}");
    verdicts.retain(|verdict| !verdict.ends_with(" pass"));
    (verdicts, dir.text("starts").len())
}

#[test]
#[ignore = "needs dvips and Ghostscript"]
fn what_a_case_leaves_in_memory_or_on_the_page_is_gone_in_the_next() {
    let litter = "globaldict /seen known { nonsense } if globaldict /seen true put
        userdict /end-hook { 0 0 300 300 rectfill } put";
    assert_eq!(check(&with_prologue(litter, litter), "d.toml"), (vec![], USUAL_STARTS));
}

#[test]
#[ignore = "needs dvips and Ghostscript"]
fn a_font_does_not_get_the_glyphs_of_an_earlier_one_with_its_unique_id() {
    let font = |ink: &str| {
        format!(
            "/F << /FontType 3 /UniqueID 4000001 /FontMatrix [1 0 0 1 0 0] /FontBBox [0 0 1 1]
             /Encoding StandardEncoding /BuildChar {{ pop pop 1 0 0 0 1 1 setcachedevice {ink} }} >>
             definefont pop /bop-hook {{ /F 10 selectfont 50 50 moveto (a) show }} def"
        )
    };
    let dir = with_prologue(&font("0 0 1 1 rectfill"), &font(""));
    assert_eq!(check(&dir, "d.toml").0, ["op/set3 fail"]);
}

#[test]
#[ignore = "needs dvips and Ghostscript"]
fn an_error_a_quit_or_a_hang_spoils_no_other_case() {
    // Only a resident has anything to wait for on its input.
    let waits = "(%stdin) (r) file read { pop } if";
    for (misdeed, failures) in [("nonsense", 1), ("quit", 1), (waits, 0)] {
        let verdicts = check(&with_prologue(misdeed, ""), "d.toml").0;
        assert_eq!(verdicts, ["op/set3 fail"][..failures], "{misdeed}");
    }
}

#[test]
#[ignore = "needs dvips and Ghostscript"]
fn a_document_that_changes_the_system_gets_a_process_of_its_own() {
    let dir = with_prologue("<< /MaxFormCache 0 >> setsystemparams", "");
    assert_eq!(check(&dir, "d.toml"), (vec![], USUAL_STARTS + 1));
}

#[test]
#[ignore = "needs dvips and Ghostscript"]
fn a_resident_that_paints_wrongly_or_cannot_start_fails_no_case() {
    let halves =
        r#"for word; do shift; set -- "$@" "$(printf %s "$word" | sed s/^-r300/-r150/)"; done"#;
    for mishap in [halves, "exit 1"] {
        let dir = with_prologue("", "");
        let script = format!(
            r#"echo >> "$HERE/starts"; case "$*" in *NOOUTERSAVE*) {mishap};; esac; exec gs "$@""#
        );
        dir.program("gs", &script);
        let (failures, starts) = check(&dir, "d.toml");
        assert!(
            failures.is_empty() && starts > 6 + USUAL_STARTS,
            "{mishap}: {failures:?} after {starts} starts"
        );
    }
}
