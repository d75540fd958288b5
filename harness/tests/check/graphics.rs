//! Images and links in a user's document, where no case describes them.

use dvitrip_driver::Units;
use dvitrip_driver::dvi::Op;

use crate::support::Folder;
use crate::user_document::{CHECK, book};

const SIDE: usize = 64;

/// A picture that has no blank part, as a photograph has none.
fn photograph(pixel: impl Fn(u8, u8) -> [u8; 3]) -> Vec<u8> {
    let mut file = Vec::new();
    let mut encoder = png::Encoder::new(&mut file, SIDE as u32, SIDE as u32);
    encoder.set_color(png::ColorType::Rgb);
    let samples =
        (0..SIDE * SIDE).flat_map(|at| pixel((at % SIDE * 3) as u8, (at / SIDE * 3) as u8));
    encoder.write_header().unwrap().write_image_data(&samples.collect::<Vec<_>>()).unwrap();
    file
}

#[test]
fn a_photograph_must_keep_its_colors_and_its_sides() {
    let dir = Folder::new();
    // In the margin below the text.
    let image = [Op::Down(Units(60 << 16)), Op::Special(b"pdf:image width 0.8in (a.png)")];
    book(&dir, &image.map(|op| (0, op)));
    dir.write("a.png", photograph(|x, y| [x, y, 90]));
    let script = r#"[ ! -e a.png ] || cp "$HERE/shown.png" a.png; "$0" render "$1" --to png --no-tex --fonts "$2" -o "$3/%d.png""#;
    dir.driver("d", script, "specials = ['pdf-image']\nenv.HERE = '{here}'");
    dir.write("d.toml", dir.text("d.toml").replace("'pbm'", "'png'"));
    type Pixel = fn(u8, u8) -> [u8; 3];
    let pictures: [(Pixel, _); 4] = [
        (|x, y| [x + 20, y, 70], 0),
        (|x, y| [189 - x, y, 90], 1),
        (|x, y| [90, y, x], 1),
        (|x, y| [x / 3 + y / 2; 3], 1),
    ];
    for (pixel, status) in pictures {
        dir.write("shown.png", photograph(pixel));
        dir.run(CHECK).is(status, &[["3 judged whole", "its tones are wrong"][status as usize]]);
    }
}

#[test]
fn a_link_inside_a_transform_must_keep_its_address() {
    let dir = Folder::new();
    let [turn, open, close, end] =
        ["pdf:btrans rotate 9", "html:<a href=\"here\">", "html:</a>", "pdf:etrans"];
    let special = |text: &'static str| Op::Special(text.as_bytes());
    book(
        &dir,
        &[special(turn), special(open), Op::Put(65), special(close), special(end)]
            .map(|op| (0, op)),
    );
    let claims = "specials = ['pdf-transform', 'html']";
    dir.filter("d", "cat", claims);
    dir.run(CHECK).is(0, &["3 judged whole"]);
    dir.filter("d", "sed s/here/there/", claims);
    dir.run(CHECK).is(1, &["page/2", "no link to `here`"]);
}

#[test]
fn diff_sees_an_image_that_a_trace_lacks() {
    let (dir, sample) = (Folder::new(), crate::common::case("pdf-image/png"));
    dir.document("doc", &sample);
    dir.write("probe.png", &sample.beside[0].1);
    dir.run("render doc.dvi --fonts fonts --no-tex --to trace -o all.jsonl").ok();
    dir.shell("grep -v graphic all.jsonl >less.jsonl").ok();
    dir.run("diff doc.dvi all.jsonl --fonts fonts --no-tex").ok();
    dir.run("diff all.jsonl less.jsonl").is(1, &["missing: "]);
}
