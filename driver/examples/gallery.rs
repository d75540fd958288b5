//! Draws every special, and rewrites the gallery at the end of `docs/specials.md`.

use std::error::Error;
use std::fs;
use std::path::Path;

use dvitrip_driver::device::Images;
use dvitrip_driver::dvi::{File, Op, Preamble, Writer};
use dvitrip_driver::font::FontSearch;
use dvitrip_driver::{Options, Units, render};

const HEADING: &str = "## Gallery\n";
const DPI: u32 = 150;

/// A file name, and specials between bars. `push`, `pop`, `rule` and `down` are DVI commands.
type Picture = (&'static str, &'static str);

#[rustfmt::skip]
const TPIC: &[Picture] = &[
    ("fp", "pa 0 600|pa 300 0|pa 600 600|pa 900 0|fp"),
    ("pn", "pn 60|pa 0 600|pa 300 0|pa 600 600|pa 900 0|fp"),
    ("da", "pa 0 600|pa 450 0|pa 900 600|da 0.08"),
    ("dt", "pn 20|pa 0 600|pa 450 0|pa 900 600|dt 0.08"),
    ("sp", "pa 0 600|pa 300 0|pa 600 600|pa 900 0|sp"),
    ("sp-dashed", "pa 0 600|pa 300 0|pa 600 600|pa 900 0|sp 0.06"),
    ("sp-dotted", "pn 20|pa 0 600|pa 300 0|pa 600 600|pa 900 0|sp -0.06"),
    ("ar", "ar 450 300 300 300 0 4.712"),
    ("sh", "sh 0.25|ar 450 300 450 300 0 6.284"),
    ("ia", "push|rule|pop|sh 0.4|ia 450 300 450 300 0 6.284"),
    ("ip", "tx 1|sh|pa 0 600|pa 450 0|pa 900 600|pa 0 600|ip"),
    ("wh", "bk|ia 450 300 450 300 0 6.284|wh|ia 600 300 200 200 0 6.284"),
];

#[rustfmt::skip]
const HOSEK: &[Picture] = &[
    ("line", r#"line 9mm "0; line 9mm "45; line 9mm /1,-2"#),
    ("arc", r#"arc 8mm "0 "270"#),
    ("circle", "circle 8mm; disk 4mm"),
    ("pie", r#"linewidth 4pt pie 8mm "20 "80; linewidth 4pt offset +(2mm,0mm) pie 8mm "-95 "-87"#),
    ("spline", "spline +(1cm,-2cm) +(2cm,2cm) +(0cm,8mm)"),
    ("butt", r#"linewidth 4mm linecap butt line 7mm "-50"#),
    ("round", r#"linewidth 4mm linecap round line 7mm "-50"#),
    ("square", r#"linewidth 4mm linecap square line 7mm "-50"#),
    ("bar", r#"linewidth 4mm linecap bar line 7mm "-50"#),
    ("scale", r#"turn "30 scale <2,1> circle 5mm; scale [4mm,12mm] disk 1pt"#),
    ("black", "black red disk 7mm; black red&white offset +(5mm,0mm) disk 5mm"),
    ("beginbar", "linewidth 2pt beginbar a:|down|endbar a:"),
    ("textcolor", "textcolor green|push|rule|pop|down|rule"),
    ("bitmap", "black blue white yellow include BITMAP: rings"),
    ("halftone", "include HALFTONE: ramp"),
    ("portrait", r#"portrait; pie 8mm "-20 "20"#),
    ("landscape", r#"landscape; pie 8mm "-20 "20"#),
    ("rotate", r#"rotate "170; pie 8mm "-20 "20"#),
];

#[rustfmt::skip]
const COLOR: &[Picture] = &[
    ("color-push", "color push rgb 1 0 0|rule|down|color pop|rule"),
    ("color-models", "color gray 0.6|rule|color cmyk 1 0 0 0|rule|down|color hsb 0.1 1 1|rule|color Plum|rule"),
    ("background", "background Apricot|rule"),
];

/// The files that `include` draws: 64 by 40 pixels at 120 dpi.
fn write_images(folder: &Path) -> std::io::Result<()> {
    let header = [64_u32, 40, 120].map(u32::to_be_bytes).concat();
    let ring = |x: i32, y: i32| u64::from(((x - 32).pow(2) + (y - 20).pow(2)).isqrt() / 5 % 2 == 0);
    let rings = (0..40).flat_map(|y| (0..64).fold(0, |row, x| row << 1 | ring(x, y)).to_be_bytes());
    fs::write(folder.join("rings.BITMAP"), [header.clone(), rings.collect()].concat())?;
    let ramp = (0..40).flat_map(|_| (0..64).map(|x| 4 * x));
    fs::write(folder.join("ramp.HALFTONE"), [vec![8], header, ramp.collect()].concat())
}

fn draw(commands: &str, options: &Options, path: &Path) -> Result<(), Box<dyn Error>> {
    let mut writer = Writer::new(Preamble::TEX);
    writer.op(Op::Bop { counts: [0; 10], previous: -1 });
    let side = Units(16 << 16);
    for command in commands.split('|') {
        match command {
            "push" => writer.op(Op::Push),
            "pop" => writer.op(Op::Pop),
            "down" => writer.op(Op::Down(side)),
            "rule" => writer
                .op(Op::Down(side))
                .op(Op::SetRule { height: side, width: side })
                .op(Op::Down(Units(-side.0))),
            text => writer.op(Op::Special(text.as_bytes())),
        };
    }
    writer.op(Op::Eop);
    let mut device = Images::colored(|_, image| image.write_png(fs::File::create(path)?, DPI));
    let mut remarks = Vec::new();
    let mut report = |remark| remarks.push(remark);
    render(
        &File::open(&writer.finish())?,
        options,
        &mut FontSearch::new([]),
        &mut device,
        &mut report,
    )?;
    remarks.pop().map_or(Ok(()), |remark| Err(remark.into()))
}

fn main() -> Result<(), Box<dyn Error>> {
    let docs = Path::new(env!("CARGO_MANIFEST_DIR")).join("../docs");
    let (page, pictures, includes) =
        (docs.join("specials.md"), docs.join("specials"), tempfile::tempdir()?);
    let text = fs::read_to_string(&page)?;
    let mut text = text.split(HEADING).next().unwrap_or_default().to_owned() + HEADING;
    text += &format!(
        "\n`cargo gallery` draws these at {DPI} dpi and rewrites this section. *push*, *pop*, *down* and \
         *rule*\nare DVI commands; a rule stands in for text.\n"
    );
    fs::create_dir_all(&pictures)?;
    write_images(includes.path())?;
    let mut options = Options::default();
    (options.dpi, options.include_folders) = (DPI, vec![includes.path().to_owned()]);
    for (title, set, paper, origin) in [
        ("tpic, from near the top left corner", TPIC, "1.1in,0.8in", [15, 15]),
        ("Hosek, from the centre", HOSEK, "1.1in,1.1in", [82, 82]),
        ("Colour", COLOR, "1.1in,0.65in", [15, 15]),
    ] {
        (options.paper, options.origin) = (Some(paper.parse()?), Some(origin));
        text += &format!("\n### {title}\n\n| Specials | Page |\n|---|---|\n");
        for (name, commands) in set {
            draw(commands, &options, &pictures.join(format!("{name}.png")))?;
            let shown = |command| match command {
                "push" | "pop" | "down" | "rule" => format!("*{command}*"),
                special => format!("`{special}`"),
            };
            let list = commands.split('|').map(shown).collect::<Vec<_>>().join(", ");
            text += &format!("| {list} | ![{name}](specials/{name}.png) |\n");
        }
    }
    Ok(fs::write(page, text)?)
}
