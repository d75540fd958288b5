//! The cases on maps see what real drivers make of each part of a line.

use crate::support::Folder;

/// A case, and a `sed` command that takes what it tests out of the map.
const OMISSIONS: [(&str, &str); 3] = [
    ("map/encoding", r#"s/ "[^ ]* ReEncodeFont" <[^ ]*//"#),
    ("map/slant", r#"s/ "[^ ]* SlantFont"//"#),
    ("map/extend", r#"s/ "[^ ]* ExtendFont"//"#),
];

/// The file of a preset whose map is edited before its program runs.
fn with_edited_map(preset: &str, edit: &str) -> String {
    let text = dvitrip::subject::preset(preset).unwrap();
    let mut file: toml::Table = toml::from_str(text).unwrap();
    let script = r#"sed -i "$0" "$1/dvitrip.map" && shift && exec "$@""#;
    let before = ["sh", "-c", script, edit, "{fonts}"].map(toml::Value::from);
    file["run"].as_array_mut().unwrap().splice(..0, before);
    toml::to_string(&file).unwrap()
}

#[test]
#[ignore = "needs TeX Live, dvisvgm and Ghostscript"]
fn a_driver_fails_a_case_when_its_map_lacks_an_encoding_a_slant_or_an_extension() {
    let dir = Folder::new();
    for preset in ["dvips-type1", "dvipdfmx-type1", "dvisvgm"] {
        for (case, omission) in OMISSIONS {
            for (edit, status, verdict) in [("", 0, "pass"), (omission, 1, "fail")] {
                dir.write("d.toml", with_edited_map(preset, edit));
                dir.run(&format!("check d.toml --only {case} --json r.json")).is(status, &[]);
                assert_eq!(dir.verdicts("r.json"), [format!("{case} {verdict}")], "{preset}");
            }
            // A run that ended early would fail too, and show nothing of the judge.
            let report = dir.json("r.json");
            let message = report["drivers"][0]["cases"][0]["message"].as_str().unwrap();
            assert!(message.starts_with("glyph "), "{preset}: {message}");
        }
    }
}
