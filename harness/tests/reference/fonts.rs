//! The font readers and writers, against Knuth's and Rokicki's programs.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use dvitrip_corpus::FontFormat;
use dvitrip_driver::FixWord;
use dvitrip_driver::dvi::{FontDef, Op};
use dvitrip_driver::font::{Glyph, RasterFont, gf, pk, pxl, tfm, vf};

use crate::support::{FONT, Folder, after, document_in, files, shared};

/// Each character's black pixels, in Metafont's coordinates.
type Pictures = BTreeMap<i64, BTreeSet<[i64; 2]>>;

fn pictures(font: &RasterFont) -> Pictures {
    let pixels = |glyph: &Glyph| {
        let all =
            (0..glyph.bitmap.height()).flat_map(|y| (0..glyph.bitmap.width()).map(move |x| (x, y)));
        let place =
            |(x, y)| [i64::from(x) - i64::from(glyph.hoff), i64::from(glyph.voff) - i64::from(y)];
        all.filter(|&(x, y)| glyph.bitmap.get(x, y)).map(place).collect()
    };
    font.glyphs.iter().map(|(&code, glyph)| (code.into(), pixels(glyph))).collect()
}

/// Checks a font against what GFtype shows of `font.gf`.
fn assert_as_gftype_shows(dir: &Folder, font: &RasterFont, name: &str) {
    let (mut shown, mut code, mut corner) = (Pictures::new(), 0, [0; 2]);
    for line in dir.run("gftype -images font.gf").ok().stdout().lines() {
        if let Some(next) = after(line, "beginning of char ") {
            code = next;
            shown.insert(code, BTreeSet::new());
        } else if let Some(x) = after(line, "lower left corner is at (") {
            corner = [x, after(line, ",").unwrap()];
        } else if let Some(code) = after(line, "Character ") {
            let glyph = &font.glyphs[&(code as i32)];
            assert_eq!(after(line, "width "), Some(glyph.tfm_width.0.into()), "{name} {code}");
            assert!(glyph.escapement.is_none_or(|pixels| after(line, "(") == Some(pixels.into())));
        } else if line.bytes().all(|byte| b" *".contains(&byte)) {
            corner[1] -= 1;
            let black = line.match_indices('*').map(|(x, _)| [corner[0] + x as i64, corner[1]]);
            shown.get_mut(&code).into_iter().for_each(|pixels| pixels.extend(black.clone()));
        }
    }
    assert!(shown == pictures(font), "{name}");
}

#[test]
#[ignore = "needs TeX and the shared folder"]
fn recorded_pk_gf_and_pxl_read_as_pktype_and_gftype_show() {
    let dir = Folder::with_oracle_fonts();
    for path in files(&shared("oracles/dviplus/fonts"), "pk") {
        let name = path.file_name().unwrap().to_str().unwrap();
        let font = pk::parse(&dir.read(&format!("fonts/{name}"))).unwrap();
        let listing = dir.run(&format!("pktype fonts/{name}")).ok().stdout();
        assert_eq!(after(&listing, "Checksum = "), Some((font.checksum as i32).into()));
        assert_eq!(after(&listing, "Design size = "), Some(font.design_size.0.into()));
        assert_eq!(listing.matches("Character = ").count(), font.glyphs.len());
        for packet in listing.split("Flag byte").skip(1) {
            let number = |label| after(packet, &format!("{label} = ")).unwrap() as i32;
            let Glyph { bitmap, hoff, voff, tfm_width, escapement, .. } =
                &font.glyphs[&number("Character")];
            assert_eq!(
                [
                    tfm_width.0,
                    escapement.unwrap(),
                    bitmap.height() as i32,
                    bitmap.width() as i32,
                    *hoff,
                    *voff
                ],
                ["TFM width", "dx", "Height", "Width", "X-offset", "Y-offset"].map(|label| {
                    match label {
                        "dx" => (f64::from(number(label)) / 65536.0).round() as i32,
                        _ => number(label),
                    }
                })
            );
        }
        dir.run(&format!("pktogf fonts/{name} font.gf")).ok();
        assert_as_gftype_shows(&dir, &font, name);
        assert_as_gftype_shows(&dir, &gf::parse(&dir.read("font.gf")).unwrap(), name);
        if let Some(stem) = name.strip_suffix(".300pk") {
            let font = pxl::parse(&dir.read(&format!("fonts/Mag1500/{stem}.PXL"))).unwrap();
            assert_as_gftype_shows(&dir, &font, name);
        }
    }
}

#[test]
#[ignore = "needs TeX"]
fn metafonts_own_output_reads_as_gftype_shows() {
    let dir = Folder::new();
    dir.run(r"mf \mode=cx;batchmode;input cmex10").ok();
    dir.write("font.gf", dir.read("cmex10.300gf"));
    assert_as_gftype_shows(&dir, &gf::parse(&dir.read("font.gf")).unwrap(), "cmex10");
    assert_eq!(dir.run("dvitrip lint font.gf").ok().stdout(), "font.gf: valid\n");
}

fn installed(dir: &Folder, name: &str) -> PathBuf {
    dir.run(&format!("kpsewhich {name}")).ok().stdout().trim().into()
}

/// The value of the first property with this name in a property list; zero if there is none.
fn property(list: &str, name: &str) -> FixWord {
    let value =
        list.split_once(&format!("({name} R ")).map(|(_, rest)| rest.split(')').next().unwrap());
    FixWord::from_f64(value.map_or(0.0, |value| value.parse().unwrap()))
}

/// Each character's code and its part of a property list.
fn characters(list: &str) -> Vec<(u8, &str)> {
    let code = |part: &str| u8::from_str_radix(part.lines().next().unwrap(), 8).unwrap();
    list.split("(CHARACTER O ").skip(1).map(|part| (code(part), part)).collect()
}

#[test]
#[ignore = "needs TeX"]
fn tfm_reads_as_tftopl_shows() {
    let dir = Folder::new();
    for name in
        ["cmr10", "cmti12", "cmmi10", "cmsy10", "cmex10", "cminch", "line10", "ptmr8t", "psyr"]
    {
        let font =
            tfm::parse(&std::fs::read(installed(&dir, &format!("{name}.tfm"))).unwrap()).unwrap();
        let list = dir.run(&format!("tftopl -charcode-format=octal {name}")).ok().stdout();
        assert!(list.contains(&format!("(CHECKSUM O {:o})", font.checksum)), "{name}");
        assert_eq!(
            [font.design_size, font.parameter(2), font.parameter(4), font.parameter(6)],
            ["DESIGNSIZE", "SPACE", "SHRINK", "QUAD"].map(|name| property(&list, name))
        );
        let boxes = |(code, part)| {
            (code, ["CHARWD", "CHARHT", "CHARDP", "CHARIC"].map(|name| property(part, name)))
        };
        let ours =
            font.characters.iter().map(|(&code, c)| (code, [c.width, c.height, c.depth, c.italic]));
        assert!(ours.eq(characters(&list).into_iter().map(boxes)), "{name}");
    }
}

const VIRTUAL: [&str; 6] = ["ptmr7t", "ptmr8t", "ptmrc7t", "ptmr8c", "zptmcm7m", "zptmcm7v"];

#[test]
#[ignore = "needs TeX"]
fn vf_reads_as_vftovp_shows() {
    let dir = Folder::new();
    for name in VIRTUAL {
        let font =
            vf::parse(&std::fs::read(installed(&dir, &format!("{name}.vf"))).unwrap()).unwrap();
        let list = dir.run(&format!("vftovp -charcode-format=octal {name}")).ok().stdout();
        let locals: Vec<_> = list.split("(MAPFONT ").skip(1).collect();
        assert_eq!(locals.len(), font.fonts.len());
        for (part, local) in locals.iter().zip(&font.fonts) {
            assert!(part.contains(&format!("(FONTNAME {})", local.name)));
            assert_eq!(
                [local.scale, local.design_size],
                ["FONTAT", "FONTDSIZE"].map(|name| property(part, name))
            );
        }
        let theirs = characters(&list)
            .into_iter()
            .map(|(code, part)| (code.into(), property(part, "CHARWD")));
        assert!(
            font.packets.iter().map(|(&code, packet)| (code, packet.width)).eq(theirs),
            "{name}"
        );
    }
}

/// Checks that `doc.dvi` has the glyphs and rules of dvicopy's expansion of it, which differs.
fn assert_expands_as_dvicopy(dir: &Folder, name: &str) {
    dir.run("dvicopy doc.dvi copy.dvi").ok();
    let listing = dir.run("dvitype -output-level=0 copy.dvi").ok().stdout();
    assert!(!listing.contains(&format!(" {name}")), "dvicopy kept {name}");
    let [ours, theirs] = ["doc", "copy"].map(|file| {
        let trace =
            dir.run(&format!("dvitrip render {file}.dvi --to trace --rounding exact -o -")).ok();
        [trace.marks("glyph"), trace.marks("rule")].concat()
    });
    assert!(ours.len() > 50 && ours.len() == theirs.len(), "{name}");
    ours.iter().zip(&theirs).for_each(|(ours, theirs)| assert_eq!(ours, theirs, "{name}"));
}

#[test]
#[ignore = "needs TeX with its recommended fonts"]
fn virtual_fonts_expand_as_dvicopy_expands_them() {
    let dir = Folder::new();
    dir.typeset("latex", r"\RequirePackage{mathptmx}\RequirePackage[T1]{fontenc}\input sample2e");
    assert_expands_as_dvicopy(&dir, "ptmr8t");
    for (name, size) in
        VIRTUAL.into_iter().zip([655_360, 717_621, 9_000_001, 100_001, 458_752, 786_433])
    {
        let font =
            vf::parse(&std::fs::read(installed(&dir, &format!("{name}.vf"))).unwrap()).unwrap();
        let every: Vec<_> =
            font.packets.keys().flat_map(|&code| [Op::Put(code), Op::Set(code)]).collect();
        let def = FontDef { name: name.as_bytes(), size: dvitrip_driver::Units(size), ..FONT };
        dir.write("doc.dvi", document_in(def, &[&every]));
        assert_expands_as_dvicopy(&dir, name);
    }
}

#[test]
#[ignore = "needs TeX"]
fn lint_accepts_every_installed_font() {
    fn walk(folder: &Path, found: &mut Vec<PathBuf>) {
        for path in folder.read_dir().unwrap().map(|entry| entry.unwrap().path()) {
            if path.is_dir() { walk(&path, found) } else { found.push(path) }
        }
    }
    let (dir, mut found) = (Folder::new(), Vec::new());
    let root = installed(&dir, "-var-value=TEXMFDIST").join("fonts");
    ["tfm", "vf"].iter().for_each(|kind| walk(&root.join(kind), &mut found));
    found.retain(|path| {
        path.extension().is_some_and(|extension| extension == "tfm" || extension == "vf")
    });
    assert!(found.len() > 500);
    for paths in found.chunks(2000) {
        let output = dir.line("dvitrip lint").args(paths).output().unwrap();
        let errors = String::from_utf8_lossy(&output.stdout);
        let errors: Vec<_> = errors.lines().filter(|line| line.starts_with("error")).collect();
        assert!(output.status.success(), "{errors:#?}");
    }
}

#[test]
#[ignore = "needs TeX"]
fn the_fonts_that_cases_write_pass_the_outside_validators() {
    let dir = Folder::new();
    let about_fonts = |clause: &str| {
        ["tfm.", "pk.", "gf.", "vf."].iter().any(|prefix| clause.starts_with(prefix))
    };
    let mut seen = BTreeSet::new();
    for case in dvitrip_corpus::cases().iter().filter(|case| about_fonts(case.clause)) {
        let shapes = if case.clause.starts_with("gf.") { FontFormat::Gf } else { FontFormat::Pk };
        let files = case.build(300).fonts.files(true, Some(shapes), 1.0).unwrap();
        files.iter().for_each(|(name, bytes)| dir.write(name, bytes));
        for (name, _) in files.into_iter().filter(|file| seen.insert(file.clone())) {
            let program = match &name[name.len() - 2..] {
                "fm" => "tftopl",
                "vf" => "vftovp",
                "pk" => "pktype",
                _ => "gftype",
            };
            let ran =
                dir.line(&format!("{program} ./{name}")).env("TFMFONTS", ".").output().unwrap();
            let [out, err] =
                [ran.stdout, ran.stderr].map(|text| String::from_utf8_lossy(&text).into_owned());
            let complains = !err.is_empty() || program.ends_with("type") && out.contains("!\n");
            assert!(ran.status.success() && !complains, "{}: {name}: {err}", case.id);
        }
    }
    assert!(seen.len() > 50);
}
