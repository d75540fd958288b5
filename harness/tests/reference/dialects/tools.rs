//! Positions against pdvitype, updvitype and odvitype, and probe fonts against those engines' tools.

use dvitrip_corpus::{Dialect, cases};

use super::{folder_of, source};
use crate::support::{Folder, after, shared};

/// A glyph's code, h and v, or a rule's lower left corner, width and height on the sheet.
type Mark = Vec<i64>;

/// `d` is the direction, and `height` and `width` are the command's own.
fn rule(d: i64, [h, v]: [i64; 2], height: i64, width: i64) -> Mark {
    match d {
        0 => vec![h, v, width, height],
        1 => vec![h, v + width, height, width],
        _ => vec![h - height, v, height, width],
    }
}

fn listed(listing: &str) -> Vec<Mark> {
    let (mut marks, mut at, mut d) = (Vec::new(), [0; 2], 0);
    for line in listing.lines() {
        let command = line.trim_start_matches(|c: char| c.is_ascii_digit());
        let command = command.strip_prefix(": ").unwrap_or(line);
        match command.split(|c: char| !c.is_ascii_alphabetic()).next().unwrap() {
            "xxx" => continue,
            "beginning" => (at, d) = ([0; 2], 0),
            "level" => {
                at = ["(h=", ",v="].map(|label| after(line, label).unwrap());
                d = after(line, ",d=").unwrap_or(0);
            }
            "dir" => d = after(command, " ").unwrap(),
            "setrule" | "putrule" if !command.contains("invisible") => {
                let [height, width] = ["height ", "width "].map(|side| after(line, side).unwrap());
                marks.push(rule(d, at, height, width));
            }
            "setchar" => marks.push(vec![after(command, "setchar").unwrap(), at[0], at[1]]),
            "set" | "put" => marks.push(vec![after(command, " ").unwrap(), at[0], at[1]]),
            _ => {}
        }
        // A move reads `h:=1+2=3, hh:=4`.
        for (axis, label) in [", hh:=", ", vv:="].into_iter().enumerate() {
            if let Some((before, _)) = command.split_once(label) {
                at[axis] = before.rsplit('=').next().unwrap().parse().unwrap();
            }
        }
    }
    marks
}

/// Checks every mark of `doc.dvi`, and returns their number. The tool expands no virtual font, so
/// the reference gets the metrics alone.
fn agreeing_marks(dir: &Folder, tool: &str, name: &str) -> usize {
    let mut command = dir.line(&format!("{tool} doc.dvi"));
    let listing = crate::support::Ran::new(command.env("OFMFONTS", "fonts:"), "").ok().stdout();
    let _ = std::fs::remove_dir_all(dir.path("metrics"));
    std::fs::create_dir(dir.path("metrics")).unwrap();
    for line in listing.lines().filter(|line| line.starts_with("Font ")) {
        let font = line.split([' ', '\t']).nth(2).unwrap().split("---").next().unwrap();
        let found = dir.run(&format!("kpsewhich {font}.tfm fonts/{font}.ofm")).stdout();
        let path = dir.path(found.lines().next().unwrap_or_else(|| panic!("{name}: {font}")));
        std::fs::copy(&path, dir.path("metrics").join(path.file_name().unwrap())).unwrap();
    }
    let trace = dir.run("dvitrip render doc.dvi --fonts metrics --no-tex --to trace -o -").ok();
    let mark = |line: serde_json::Value| {
        let keys: &[_] = match line["kind"].as_str()? {
            "glyph" => &["code", "h", "v"],
            "rule" => &["h", "v", "width", "height"],
            _ => return None,
        };
        Some(Vec::from_iter(keys.iter().map(|&key| line[key].as_i64().unwrap())))
    };
    let lines = serde_json::Deserializer::from_slice(&trace.out).into_iter();
    let (ours, theirs): (Vec<Mark>, _) =
        (lines.flatten().filter_map(mark).collect(), listed(&listing));
    for (index, (ours, theirs)) in ours.iter().zip(&theirs).enumerate() {
        assert_eq!(ours, theirs, "mark {index} of {name}");
    }
    assert_eq!(ours.len(), theirs.len(), "{name}");
    ours.len()
}

#[test]
#[ignore = "needs pTeX and upTeX"]
fn japanese_documents_agree_with_their_dvitypes() {
    let dir = Folder::new();
    for (engine, tool) in [("uplatex", "updvitype"), ("platex", "pdvitype")] {
        for class in ["article", "tarticle"] {
            let prefix = if engine == "uplatex" { "u" } else { "" };
            let class = format!("{prefix}{}", if class == "article" { "jarticle" } else { class });
            dir.typeset(engine, &source("japanese.tex").replace("utarticle", &class));
            assert!(agreeing_marks(&dir, tool, &class) > 1000);
        }
    }
}

#[test]
#[ignore = "needs pTeX, upTeX and the shared folder"]
fn recorded_japanese_samples_agree_with_their_dvitypes() {
    let dir = Folder::new();
    for (name, tool) in [
        ("dvipdfm-x--ptex", "pdvitype"),
        ("dvi2tty--test", "pdvitype"),
        ("dvi2tty--uptex1", "updvitype"),
    ] {
        dir.take(&shared(&format!("samples/texlive/{name}.dvi")));
        assert!(agreeing_marks(&dir, tool, name) > 0);
    }
}

#[test]
#[ignore = "needs Aleph and Omega's tools"]
fn an_omega_document_agrees_with_odvitype_and_odvicopy() {
    let dir = Folder::new();
    for level in ["0", "1"] {
        dir.write(
            "fonts/wide.ovp",
            source("wide.ovp").replace("LEVEL D 1", &format!("LEVEL D {level}")),
        );
        dir.run("ovp2ovf fonts/wide.ovp fonts/wide.ovf fonts/wide.ofm").ok();
        dir.write("doc.tex", source("omega.tex"));
        let with_fonts = |line| {
            let variables = [("OFMFONTS", "fonts:"), ("OVFFONTS", "fonts:")];
            crate::support::Ran::new(dir.line(line).envs(variables), "").ok()
        };
        with_fonts("aleph -ini -interaction=batchmode doc");
        assert_eq!(agreeing_marks(&dir, "odvitype", level), 14);
        // odvicopy expands the virtual font.
        with_fonts("odvicopy doc.dvi copy.dvi");
        let [ours, theirs] = ["doc", "copy"].map(|name| {
            let ran =
                dir.run(&format!("dvitrip render {name}.dvi --fonts fonts --to trace -o -")).ok();
            let marks = [ran.marks("glyph"), ran.marks("rule")].concat();
            let keys = ["font", "size", "code", "h", "v", "width", "height"];
            Vec::from_iter(marks.iter().map(|mark| keys.map(|key| mark[key].clone())))
        });
        assert_eq!((ours.len(), &ours), (16, &theirs));
    }
}

/// This also shows that those tools take the probes' JFM and OFM files as the reference does.
#[test]
#[ignore = "needs upTeX and Omega's tools"]
fn the_cases_agree_with_updvitype_and_odvitype() {
    let mut count = 0;
    for case in cases().iter().filter(|case| case.edition > 1) {
        let sample = case.build(300);
        let speaks = |dialect| sample.dialects().any(|own| own.implies(dialect));
        let tool = match [Dialect::Omega, Dialect::PtexDir].map(speaks) {
            _ if sample.invalid => continue,
            [true, _] => "odvitype",
            [_, true] => "updvitype",
            _ => continue,
        };
        count += agreeing_marks(&folder_of(&case.id), tool, &case.id);
    }
    assert!(count > 200, "{count}");
}
