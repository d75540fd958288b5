//! Each fault has its place and its cause, in `render` and `lint` alike.

use dvitrip_driver::dvi::{File, Op};

use super::folder_of;
use crate::support::{Folder, case};

/// The offset of the first command that `wanted` picks.
fn offset(dvi: &[u8], wanted: fn(Op<'_>) -> bool) -> usize {
    File::open(dvi).unwrap().commands().flatten().find(|&(.., op)| wanted(op)).unwrap().0
}

fn lint(dir: &Folder, file: &str) -> crate::support::Ran {
    dir.run(&format!("dvitrip lint --no-tex --fonts fonts {file}"))
}

#[track_caller]
fn is_refused(dir: &Folder, words: &[&str]) {
    dir.render("--to trace").is(1, words);
    lint(dir, "doc.dvi").is(1, words);
}

#[test]
fn a_command_in_a_file_of_another_id_is_named() {
    let is_dir = |op: Op<'_>| matches!(op, Op::Direction(_));
    for (id, new, wanted, words) in [
        ("ptex/dir-0", 2, is_dir as fn(Op<'_>) -> bool, "as `dir`, pTeX has it"),
        ("ptex/dir-0", 7, is_dir, "as `dir`, pTeX has it"),
        ("xdv/glyph", 2, |op| matches!(op, Op::NativeFontDef(_)), "as `define_native_font`, XDV"),
        ("xdv/text", 6, |op| matches!(op, Op::Glyphs(_)), "XDV has it, if its id is 7"),
        ("reflect/order", 2, |op| op == Op::BeginReflect, "as `begin_reflect`, XDV"),
    ] {
        let (dir, mut dvi) = (folder_of(id), case(id).bytes);
        let (at, last) = (offset(&dvi, wanted), dvi.iter().rposition(|&byte| byte != 223).unwrap());
        (dvi[1], dvi[last]) = (new, new);
        dir.write("doc.dvi", dvi);
        is_refused(&dir, &[&format!("byte {at}, page 1"), words]);
    }
}

#[test]
fn xdv_of_id_5_is_refused_by_name() {
    let (dir, mut dvi) = (folder_of("xdv/glyph"), case("xdv/glyph").bytes);
    dvi[1] = 5;
    dir.write("doc.dvi", dvi);
    is_refused(&dir, &["byte 1:", "XDV", "5"]);
}

#[test]
fn faults_in_glyphs_and_segments_have_their_places() {
    let is_far = |op: Op<'_>| matches!(op, Op::Glyphs(all) if all.iter().any(|one| one.index > 9));
    for (id, wanted, words) in [
        (
            "xdv/index-past-font",
            is_far as fn(Op<'_>) -> bool,
            "glyph 60000 lies past the 10 glyphs",
        ),
        ("xdv/glyphs-in-tfm-font", is_far, "`trip0` is no native font"),
    ] {
        is_refused(
            &folder_of(id),
            &[&format!("byte {}, page 1", offset(&case(id).bytes, wanted)), words],
        );
    }
    for id in ["reflect/unended", "reflect/unbegun"] {
        is_refused(&folder_of(id), &["page 1", "[xdv.reflect]"]);
    }
}

#[test]
fn a_broken_font_gives_its_file_offset_and_cause() {
    fn replaced(bytes: &mut [u8], old: &[u8], new: &[u8]) -> usize {
        let at = bytes.windows(old.len()).position(|window| window == old).unwrap();
        bytes[at..at + new.len()].copy_from_slice(new);
        at
    }
    fn cut(bytes: &mut Vec<u8>) -> usize {
        bytes.truncate(bytes.len() - 8);
        bytes.len()
    }
    type Damage = fn(&mut Vec<u8>) -> usize;
    let faults: [(_, _, Damage, _); 9] = [
        ("ptex/jfm", "trip1.tfm", cut, "the data ends here"),
        (
            "ptex/jfm-type",
            "trip1.tfm",
            |file| replaced(file, b"\x30\x44\0\x01", b"\x30\x44\0\x09"),
            "the code 0x3044 has the undefined type 9",
        ),
        ("omega/ofm", "trip1.ofm", cut, "the data ends here"),
        ("omega/ofm", "trip1.ofm", |file| replaced(file, &[0; 4], &[0, 0, 0, 2]), "the level is 2"),
        (
            "omega/repeats",
            "trip100.ofm",
            |file| replaced(file, b"\0\x01\x01\x01\0\0\0\0\0\x04", b"\0\x01\x01\x01\0\0\0\0\0\x09"),
            "an entry reaches the code 954, but the last is 950",
        ),
        (
            "ptex/jfm",
            "Trip1-H",
            |file| replaced(file, b"843", b"84x"),
            "`84x` stands where a CID belongs",
        ),
        ("xdv/glyph", "trip1.otf", cut, "the file ends here, but its table `post` runs to byte"),
        (
            "xdv/glyph",
            "trip1.otf",
            |file| replaced(file, b"OTTO", b"%PDF"),
            "does not start as an OpenType",
        ),
        (
            "luatex/glyph",
            "trip1.otf",
            |file| replaced(file, b"\x3c\xf5\0\x03\x03\xe8", b"\x3c\xf5\0\x03\0\0") + 4,
            "an em has 0 units",
        ),
    ];
    for (id, name, damage, cause) in faults {
        let (dir, name) = (folder_of(id), format!("fonts/{name}"));
        let mut bytes = dir.read(&name);
        let place = format!("{name}: byte {}", damage(&mut bytes));
        dir.write(&name, bytes);
        dir.render("--to pbm").is(1, &[&place, cause]);
        lint(&dir, &name).is(1, &[&place, cause]);
    }
}

#[test]
fn a_cmap_that_uses_itself_is_an_error() {
    let dir = folder_of("cmap/usecmap");
    dir.write("fonts/Trip2-H", dir.text("fonts/Trip2-H").replace("/Trip1-H", "/Trip2-H"));
    dir.render("--to pbm").is(1, &["Trip2-H: byte ", "`usecmap` leads in a circle"]);
}

#[test]
fn an_absent_font_is_reported_once_under_its_name_and_kind() {
    for (id, file, words) in [
        ("xdv/slant", "trip1.otf", "the OpenType font `trip1.otf` was not found"),
        ("luatex/slant", "trip1.otf", "the OpenType font `trip1.otf` was not found"),
        (
            "ptex/jfm-advance",
            "trip1.otf",
            "the JFM font `trip1` keeps its widths, but has no glyphs",
        ),
        ("ptex/jfm-advance", "Trip1-H", "needs the CMap `Trip1-H`, which was not found"),
    ] {
        let dir = folder_of(id);
        let whole = dir.render("--to trace").ok().marks("glyph");
        std::fs::remove_file(dir.path("fonts").join(file)).unwrap();
        let ran = dir.render("--to pbm");
        assert_eq!(ran.err.matches(words).count(), 1, "{id}: {}", ran.err);
        // LuaTeX's widths are in that file alone.
        if !id.starts_with("luatex") {
            let places = |marks: Vec<serde_json::Value>| {
                Vec::from_iter(marks.iter().map(|mark| [mark["h"].clone(), mark["v"].clone()]))
            };
            assert_eq!(places(dir.render("--to trace").marks("glyph")), places(whole), "{id}");
        }
    }
}
