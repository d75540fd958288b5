//! Page images, against dvips's through Ghostscript.

use dvitrip::format::Format;
use dvitrip::model::{Ink, Raster, WHITE};
use dvitrip_driver::dvi::{File, Op, Writer};

use crate::support::{Folder, INCH, differing, document, inks, pages, shared, special};

/// dvips's pages of `doc.dvi`, which lie one row above ours.
fn dvips(dir: &Folder, settings: &str) -> Vec<Raster> {
    dir.run("dvips -q -D300 -u /dev/null -t letter -o doc.ps doc.dvi").ok();
    let flags = "-q -dBATCH -dNOPAUSE -r300 -dUseFastColor -sOutputFile=doc.pnm";
    dir.run(&format!("gs {flags} {settings} -f doc.ps")).ok();
    pages(Format::Pbm, &dir.read("doc.pnm"))
}

fn page_pairs(dir: &Folder, settings: &str) -> Vec<(Ink, Ink)> {
    let ours = dir.run("dvitrip render doc.dvi --to pbm --origin 300,299 -o -").ok();
    let (ours, theirs) =
        (inks(Format::Pbm, &ours.out), dvips(dir, &format!("-sDEVICE=pbmraw {settings}")));
    assert_eq!(ours.len(), theirs.len());
    ours.into_iter().zip(theirs.into_iter().map(|page| page.ink)).collect()
}

#[test]
#[ignore = "needs dvips, Ghostscript and the shared folder"]
fn recorded_text_is_the_same_to_the_pixel() {
    let dir = Folder::with_oracle_fonts();
    for name in ["text", "bigchar", "magstep"] {
        dir.take(&shared(&format!("oracles/dviplus/cases/{name}.dvi")));
        for (ours, theirs) in page_pairs(&dir, "-c 0 0 .setfilladjust2") {
            assert!(ours.count() > 0);
            assert_eq!(differing(&ours, &theirs), 0, "{name}");
        }
    }
}

/// The document without its shades and paper size, and with broken lines drawn solid. Each page
/// repeats the pen, which dvips forgets although `tpicpn.dvi` relies on it.
fn solid_strokes(dvi: &[u8]) -> Vec<u8> {
    let file = File::open(dvi).unwrap();
    let (mut writer, mut pen) = (Writer::new(file.preamble()), Op::Nop);
    for (_, _, op) in file.commands().map(Result::unwrap) {
        match op {
            Op::Post(_) => break,
            Op::Bop { .. } => writer.op(op).op(pen),
            Op::Special([b's', b'h', ..] | [b'p', b'a', b'p', ..] | b"wh" | b"bk") => continue,
            Op::Special([b'd', b'a' | b't', ..]) => writer.op(special("fp")),
            Op::Special([b's', b'p', ..]) => writer.op(special("sp")),
            Op::Special([b'p', b'n', ..]) => {
                pen = op;
                writer.op(op)
            }
            _ => writer.op(op),
        };
    }
    writer.finish()
}

#[test]
#[ignore = "needs dvips, Ghostscript, groff and the shared folder"]
fn recorded_solid_strokes_lie_within_three_pixels() {
    let dir = Folder::with_oracle_fonts();
    dir.link(&shared("samples"), "samples");
    let samples =
        ["pic/figure.dvi", "texlive/dviout-util--tpicpn.dvi", "texlive/dviout-util--tpicsh.dvi"];
    let mut documents = samples.map(|name| (name, dir.read(&format!("samples/{name}")))).to_vec();
    documents.push(("page.tr", dir.run("groff -p -Tdvi samples/pic/page.tr").ok().out));
    // The pixels of `a` that are more than 3 px from all of `b`.
    let strays = |a: &Ink, b: &Ink| {
        let mut far = a.clone();
        for offset in (-3..=3).flat_map(|x| (-3..=3).map(move |y| [x, y])) {
            if offset[0] * offset[0] + offset[1] * offset[1] <= 9 {
                far.remove(b, offset);
            }
        }
        far.count()
    };
    for (name, dvi) in documents {
        dir.write("doc.dvi", solid_strokes(&dvi));
        // With its fill adjustment off, Ghostscript leaves gaps in thin curves.
        for (ours, theirs) in page_pairs(&dir, "") {
            assert!(ours.count() > 0);
            assert_eq!([strays(&ours, &theirs), strays(&theirs, &ours)], [0, 0], "{name}");
        }
    }
}

#[test]
#[ignore = "needs dvips and Ghostscript"]
fn every_colour_model_and_name_is_dvipss() {
    let dir = Folder::with(&[]);
    let prologue =
        std::fs::read_to_string(dir.run("kpsewhich color.pro").ok().stdout().trim()).unwrap();
    let name = regex::Regex::new(r"/([A-Z][A-Za-z]+)\s*\{[\d.\s]+setcmykcolor").unwrap();
    let mut colors: Vec<_> =
        name.captures_iter(&prologue).map(|name| format!("color {}", &name[1])).collect();
    assert_eq!(colors.len(), 68);
    let models = [
        "gray .3",
        "rgb .9 .4 .1",
        "cmyk .1 .5 .8 .3",
        "hsb .1 .8 .9",
        "hsb .45 1 .5",
        "hsb .8 .5 1",
    ];
    colors.extend(models.map(|model| format!("color {model}")));
    let side = dvitrip_driver::Units(INCH / 10);
    let square = |color| [special(color), Op::SetRule { height: side, width: side }];
    dir.write(
        "doc.dvi",
        document(&[&colors.iter().map(String::as_str).flat_map(square).collect::<Vec<_>>()]),
    );
    let ours = pages(Format::Png, &dir.render("--to png").ok().out).remove(0);
    let theirs = dvips(&dir, "-sDEVICE=ppmraw").remove(0);
    for (color, x) in colors.iter().zip((315..).step_by(30)) {
        let (a, b) = (ours.color(x, 285), theirs.color(x, 285));
        assert!((0..3).all(|i| a[i].abs_diff(b[i]) <= 1), "{color}: {a:?}, not {b:?}");
        assert_eq!(a == WHITE, color == "color White");
    }
}
