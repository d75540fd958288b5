//! Hosek's `include PCL:`. The figure is what its file prints alone, and the page is otherwise
//! what it would be without it.

use std::path::Path;

use dvitrip::format::Format;
use dvitrip::model::{Ink, Rect, point};
use dvitrip_driver::Units;
use dvitrip_driver::dvi::Op;

use crate::support::{Folder, INCH, INPUTS, differing, document, inks, job, read_with, special};

/// The sheets of a job, of which the reader understands all that leaves ink.
fn sheets(job: &[u8], dpi: u32) -> Vec<Ink> {
    let (pages, findings) = read_with(Format::Pcl, job, |reading| reading.dpi = dpi);
    assert!(
        findings.iter().all(|finding| finding.clause != "pcl.fonts" && !finding.is_error()),
        "{findings:#?}"
    );
    pages.into_iter().map(|page| page.picture.unwrap().ink).collect()
}

/// Two pages, each with text, a rule and a grey rule on either side of a figure at (2 in, 3 in).
fn dir() -> Folder {
    let rule = Op::SetRule { height: Units(INCH / 9), width: Units(INCH / 9) };
    let marks = [Op::Set(65), rule, special("color push gray .5"), rule, special("color pop")];
    let figure = [special("offset (1in,2in) include PCL: figure"), Op::Down(Units(INCH / 2))];
    let page = [&marks[..], &figure, &marks, &[Op::Set(66)]].concat();
    let dir = Folder::new();
    dir.write("doc.dvi", document(&[&page, &page]));
    dir.write_font("fonts/noisea");
    dir.write("fonts/noisea.3000pxl", dir.read("fonts/noisea.1500pxl"));
    dir
}

/// Checks that `file` adds to each page just what `alone` prints by itself, from its position
/// (0, 0). Returns the warnings about it.
fn assert_adds(file: &[u8], alone: &[u8]) -> String {
    let (dir, mut warnings) = (dir(), String::new());
    for (flags, dpi) in [("pcl", 300), ("pcl --dpi 600", 600), ("ljplus --origin 225,150", 300)] {
        dir.write("figure", "");
        let mut expected = sheets(&dir.render(&format!("--to {flags}")).ok().out, dpi);
        // Printed alone, a job has its position (0, 0) at (75, 150) on a sheet of 300 dpi.
        let shift = [600 - 75, 900 - 150].map(|dots| dots * i64::from(dpi) / 300);
        let figure = sheets(&job(&[b"^*p0x0Y", alone].concat()), dpi).remove(0);
        assert!(expected.len() == 2 && !figure.is_blank());
        expected.iter_mut().for_each(|page| page.add(&figure, shift));
        dir.write("figure", job(file));
        let ran = dir.render(&format!("--to {flags}")).ok();
        let ours = sheets(&ran.out, dpi);
        let wrong: Vec<_> = ours.iter().zip(&expected).map(|(a, b)| differing(a, b)).collect();
        assert_eq!(wrong, [0, 0], "{flags}: {}", file.escape_ascii());
        warnings.extend(ran.err.lines().filter(|line| line.contains("[hosek.include]")));
    }
    warnings
}

const BOX: &[u8] = b"^*c30a20b0P";

#[test]
fn a_figure_has_a_printers_defaults_and_its_origin_at_the_current_point() {
    for file in [
        BOX,
        b"^*p40x50Y^*c9a9b0P^*p+20x-7Y^*c0P^&a240h480V^*c0P\r^*c0P",
        b"^&k2G^&l4D^*p70X\n^*c9a9b0P^&l2C^=^&a+3R^*c0P",
        b"^&u600D^*p40x50Y^*c10a10b0P^*p+500x+500Y",
        b"^*p9x9Y^*r1A^*b1W\xf0^*rB^*p50X^*r0A^*b1W\x0f",
        b"^*p9x9Y^*t150R^*b2m2W\xfd\x1b^*b2W\0\x0c",
        b"^*t300R^*r4s1T^*r1A^*b2W\xff\xff^*b1W\xff^*rC",
    ] {
        assert_eq!(assert_adds(file, file), "");
    }
}

#[test]
fn what_acts_on_the_sheet_or_the_job_is_left_out() {
    let around: [(&[u8], &[u8]); 8] = [
        (b"^E", b"\x0c^E"),
        (b"^%-12345X@PJL SET PAPER=A4\r\n@PJL ENTER LANGUAGE=PCL\n", b"^%-12345X@PJL EOJ\n"),
        (b"^&l26a1o2h1s3X", b"^&l0H^&a2G"),
        (b"^&l3e5f-180u36Z^&a9L", b""),
        (b"^&u1200D^*b3M^E", b"^&u96D^*t75R^*b2M^*c0F^*c1F\x0e"),
        (b"", &[b'\n'; 99]),
        (b"", b"^%1BIN;"),
        (b"", b"^&f0X"),
    ];
    for (before, after) in around {
        assert_eq!(assert_adds(&[before, BOX, after].concat(), BOX), "");
    }
}

#[test]
fn a_figures_soft_fonts_do_not_replace_ours() {
    let mut header = [0; 64];
    (header[1], header[3], header[13]) = (64, 2, 1);
    let bar = [4, 0, 14, 1, 0, 0, 0, 1, 0, 3, 0, 8, 0, 2, 0, 40, 255, 255];
    for id in [&b""[..], b"^*c0D"] {
        let file = [id, b"^)s64W", &header, b"^*c65E^(s18W", &bar, b"^(0XAA^*c2F"].concat();
        assert_eq!(assert_adds(&file, &file), "");
    }
}

#[test]
fn a_second_page_or_a_broken_command_is_left_out_with_a_warning() {
    for (rest, words) in [
        (&b"\x0c^*c90a90b0P"[..], "only the first page"),
        (b"^*b500W\x01", "a broken command"),
        (b"^*p1x", "a broken command"),
        (b"^", "a broken command"),
    ] {
        assert!(assert_adds(&[BOX, rest].concat(), BOX).contains(words), "{words}");
    }
}

#[test]
fn tex_documents_keep_their_text_and_get_their_figures() {
    let inputs = [("inc", "box.PCL", 600), ("inc2", "fig.PCL", 300), ("inc3", "mar.PCL", 300)];
    for (input, name, dpi) in inputs {
        let dir = Folder::with_input(&format!("{input}.dvi"));
        let file = std::fs::read(Path::new(INPUTS).join(name)).unwrap();
        dir.write(name, &file);
        let text = dir.render(&format!("--to pbm --dpi {dpi}")).ends(0, "PCL:");
        let text = inks(Format::Pbm, &text.out).remove(0);
        let mut pages = sheets(&dir.render(&format!("--to pcl --dpi {dpi}")).ok().out, dpi);
        assert!(pages.len() == 1 && pages[0].has(&text, Default::default()), "{input}");
        let alone = sheets(&file, dpi).remove(0);
        let last = |ink: &Ink| ink.pixels(0).last().unwrap();
        pages[0].remove(&text, [0, 0]);
        // The figure is whole, and nothing else has been added.
        let (end, mut expected) = (last(&pages[0]), Ink::new(text.size()));
        expected.add(&alone, end - last(&alone));
        expected.remove(&text, [0, 0]);
        assert_eq!(differing(&pages[0], &expected), 0, "{input}");
        if input == "inc" {
            assert!(
                pages[0].crop(Rect::at(end - point(599, 599), [600, 600])).count() == 600 * 600
            );
        }
    }
}
