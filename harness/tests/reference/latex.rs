//! Paper, transforms, links and images in `render`, on good input and on bad.

use dvitrip::format::Format;
use dvitrip_driver::Units;
use dvitrip_driver::dvi::Op;
use serde_json::json;

use crate::common::{Folder, Ran, case};
use crate::support::{INCH, document, inks, special};

const BOX: &str = "llx=0 lly=0 urx=120 ury=80 rwi=1200";

/// The second page has this special between two letters. The probe picture lies beside it.
fn with_special(text: &str) -> Folder {
    let down = Op::Down(Units(2 * INCH));
    let dir = Folder::with(&document(&[&[], &[Op::Set(65), down, special(text), Op::Set(66)]]));
    for id in ["psfile/graphicx", "pdf-image/png"] {
        case(id).beside.iter().for_each(|(name, bytes)| dir.write(name, bytes));
    }
    dir
}

/// Asserts that there is one warning, with these words, and that the page goes on.
#[track_caller]
fn warns_once(ran: Ran, words: &str) {
    let ran = ran.is(0, &[words, "page 2"]);
    assert_eq!(ran.text.matches("warning").count(), 1, "{}", ran.text);
    assert_eq!((ran.marks("glyph").len(), ran.marks("graphic").len()), (2, 0), "{words}");
}

#[test]
fn a_malformed_special_warns_once_with_its_page_and_word() {
    for (text, word) in [
        ("papersize=4furlongs,5in", "4furlongs"),
        ("pdf:pagesize width 5yd height 7in", "yd"),
        ("pdf:btrans rotate thirty", "thirty"),
        ("pdf:btrans spin 30", "spin"),
        ("pdf:btrans scale 0", "by zero"),
        ("pdf:btrans scale 99999", "over 10000"),
        ("pdf:etrans", "no transform is open"),
        ("x:scale 2 two", "two"),
        ("pdf:bann nonsense", "nonsense"),
        ("pdf:eann", "no link is open"),
        ("pdf:dest nameless", "nameless"),
        ("html:<a href=bare>", "bare"),
        ("pdf:bcolor [1 0]", "[1"),
        ("PSfile=probe.eps rwi=wide", "wide"),
        ("PSfile=probe.eps tilt=3", "tilt"),
        ("PSfile=probe.eps llx=0 lly=0 urx=1 ury=1 rwi=99999999", "over 1000 in"),
        ("PSfile=absent.eps", "absent.eps"),
        ("pdf:image width 3ft (probe.png)", "ft"),
        ("pdf:image (doc.dvi)", "is not EPS, PDF, PNG or JPEG"),
    ] {
        warns_once(with_special(text).render("--to trace"), word);
    }
}

#[test]
fn a_backquote_runs_no_command() {
    let dir = with_special("PSfile=\"`touch ran\"");
    warns_once(dir.render("--to trace"), "is a command, and none is ever run");
    dir.render("--to pbm -o out.pbm").ok();
    assert!(!dir.path("ran").exists());
}

#[test]
fn files_are_read_only_below_the_document_and_the_included_folders() {
    let outside = with_special("");
    let (folder, file) = (outside.path(""), outside.path("probe.png"));
    let upward = format!("../{}/probe.png", folder.file_name().unwrap().display());
    for name in [&file.display().to_string(), &upward, "link.png"] {
        let dir = with_special(&format!("pdf:image ({name})"));
        dir.link(&file, "link.png");
        warns_once(dir.render("--to trace"), "is no file below");
        dir.link(&folder, "other");
        let ran = dir.render("--to trace --include other").ok();
        assert_eq!(ran.marks("graphic").len(), 1, "{name}");
    }
}

#[test]
fn an_image_past_a_limit_is_refused_by_its_header_or_its_length() {
    let dir = with_special("pdf:image width 1in (big.png)");
    let mut file = Vec::new();
    let mut writer = png::Encoder::new(&mut file, 9000, 9000).write_header().unwrap();
    writer.write_chunk(png::chunk::IDAT, &[]).unwrap();
    drop(writer);
    dir.write("big.png", file);
    warns_once(dir.render("--to trace"), "over 64000000");
    std::fs::File::create(dir.path("big.png")).unwrap().set_len(257 << 20).unwrap();
    warns_once(dir.render("--to trace"), "over 256 MiB");
}

#[test]
fn without_ghostscript_an_eps_file_is_a_box() {
    let dir = with_special(&format!("PSfile=probe.eps {BOX}"));
    let mut command = dir.line("dvitrip render doc.dvi --fonts fonts --no-tex --to pbm -o out.pbm");
    Ran::new(command.env("DVITRIP_GS", "./absent"), "").is(0, &["is drawn as a box", "page 2"]);
    let ink = &inks(Format::Pbm, &dir.read("out.pbm"))[1];
    // Along its top and through its middle, which is 250 px from each side.
    let row = |y| ink.crop(dvitrip::model::Rect::at([400, y], [300, 5])).count();
    assert!(row(900 - 333 - 2) >= 300 && row(900 - 167) == 0);
}

#[test]
#[ignore = "needs Ghostscript"]
fn an_eps_file_can_neither_write_nor_read_files() {
    let dir = with_special(&format!("PSfile=bad.eps {BOX}"));
    // Ghostscript lets any program use its temporary folder.
    std::fs::create_dir(dir.path("tmp")).unwrap();
    for code in ["(made) (w) file closefile", "(doc.dvi) (r) file closefile"] {
        dir.write("bad.eps", format!("%!\n%%BoundingBox: 0 0 120 80\n{code}\n"));
        let mut command =
            dir.line("dvitrip render doc.dvi --fonts fonts --no-tex --to pbm -o out.pbm");
        Ran::new(command.env("TMPDIR", dir.path("tmp")), "").is(0, &["invalidfileaccess"]);
    }
    assert!(!dir.path("made").exists());
}

#[test]
fn a_trace_carries_the_sheet_transforms_links_and_graphics() {
    let (right, down) = (Op::Right(Units(INCH)), Op::Down(Units(2 * INCH)));
    let rule = Op::SetRule { height: Units(1000), width: Units(2000) };
    let turned = [
        special("pdf:btrans rotate 90"),
        Op::Push,
        right,
        Op::Set(65),
        Op::Pop,
        special("pdf:etrans"),
    ];
    let link = [
        special("html:<a href=\"a\\b\">"),
        rule,
        special("html:</a>"),
        special("html:<a name=\"n\">"),
    ];
    let page = [
        &[special("papersize=5in,7in"), down, special("pdf:image (probe.png)")],
        &turned[..],
        &link,
    ]
    .concat();
    let dir = with_special("");
    dir.write("doc.dvi", document(&[&page]));
    let ran = dir.render("--to trace").ok();
    let fields = |kind, keys: &[&str]| {
        json!(keys.iter().map(|key| ran.marks(kind)[0][key].clone()).collect::<Vec<_>>())
    };
    assert_eq!(fields("page", &["sheet"]), json!([[5.0, 7.0]]));
    // An inch to the right becomes an inch upward.
    assert_eq!(fields("glyph", &["h", "v", "vv"]), json!([0, INCH, 300]));
    let factors: Vec<f64> =
        serde_json::from_value(ran.marks("glyph")[0]["transform"].clone()).unwrap();
    assert_eq!(factors, [0.0, -1.0, 1.0, 0.0]);
    assert_eq!(
        fields("link", &["address", "h", "v", "width", "height"]),
        json!(["a\\b", 0, 2 * INCH, 2000, 1000])
    );
    assert_eq!(fields("anchor", &["name", "h", "v"]), json!(["n", 2000, 2 * INCH]));
    let corners: [[f64; 2]; 4] =
        serde_json::from_value(ran.marks("graphic")[0]["corners"].clone()).unwrap();
    let points = corners.map(|corner| corner.map(|n| (n * 72.0 / f64::from(INCH)).round()));
    assert_eq!(points, [[0.0, 144.0], [120.0, 144.0], [120.0, 64.0], [0.0, 64.0]]);
}
