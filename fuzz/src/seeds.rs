//! Starting inputs for each target, made from the corpus of cases.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::LazyLock;

use dvitrip::format::Target;
use dvitrip::model::{Ink, Raster};
use dvitrip_corpus::type1::Program;
use dvitrip_corpus::{Case, FontFormat, Input, Sample, cases_for};
use dvitrip_driver::dvi::{File, Op};

use crate::outlines;

type Seeds = Vec<Vec<u8>>;

/// The cases that are small enough, each with its id.
static SAMPLES: LazyLock<Vec<(&str, Sample)>> = LazyLock::new(|| {
    let built = cases_for(Input::Dvi).iter().map(|case| (case.id.as_str(), case.build(300)));
    built.filter(|(_, sample)| sample.bytes.len() <= 2048).collect()
});

fn ops(sample: &Sample) -> impl Iterator<Item = Op<'_>> {
    File::open(&sample.bytes)
        .into_iter()
        .flat_map(|file| file.commands().flatten())
        .map(|(.., op)| op)
}

/// The cases whose ids start with one of these.
fn samples(topics: &[&str]) -> impl Iterator<Item = &'static Sample> {
    SAMPLES
        .iter()
        .filter(|(id, _)| topics.iter().any(|topic| id.starts_with(topic)))
        .map(|(_, sample)| sample)
}

/// Font files whose names end so, cut down to a few of the characters that their case sets.
fn font_files(topics: &[&str], shapes: Option<FontFormat>, ending: &str) -> Seeds {
    let files = |sample: &Sample| {
        let codes: BTreeSet<_> = ops(sample)
            .filter_map(|op| if let Op::Set(code) = op { Some(code) } else { None })
            .take(3)
            .collect();
        let names = ops(sample)
            .filter_map(|op| if let Op::FontDef(def) = op { Some(def.full_name()) } else { None });
        let keep: BTreeMap<_, _> = names.map(|name| (name, codes.clone())).collect();
        sample.fonts.reduced(&keep).files(true, shapes, 1.0).unwrap_or_default()
    };
    let all = samples(topics).flat_map(files);
    all.filter(|(name, _)| name.ends_with(ending)).map(|(_, bytes)| bytes).collect()
}

/// What a writer makes of one case in every few.
fn outputs(language: Target) -> Seeds {
    let output = |sample: &Sample| {
        let file = File::open(&sample.bytes).ok()?;
        Some(language.write(&file, &language.options(), &mut &sample.fonts).ok()?.0)
    };
    samples(&[""]).step_by(7).filter_map(output).collect()
}

/// Bytes with no pattern, the same on every run.
fn noise(count: u8, length: usize) -> Seeds {
    let stream = |seed: u8| {
        let states = std::iter::successors(Some(u64::from(seed)), |state| {
            let product = state.wrapping_mul(6_364_136_223_846_793_005);
            Some(product.wrapping_add(1_442_695_040_888_963_407))
        });
        [seed]
            .into_iter()
            .chain(states.skip(2).map(|state| (state >> 56) as u8))
            .take(length)
            .collect()
    };
    (0..count).map(stream).collect()
}

fn with(mut seeds: Seeds, more: &[&[u8]]) -> Seeds {
    seeds.extend(more.iter().map(|seed| seed.to_vec()));
    seeds
}

pub fn dvi() -> Seeds {
    samples(&[""]).map(|sample| sample.bytes.clone()).collect()
}

pub fn pxl() -> Seeds {
    let mut seeds = font_files(&["basic/", "pxl/", "glyph/"], Some(FontFormat::Pxl), "pxl");
    // RTE-A starts a file with its length in words.
    let counted =
        seeds.first().map(|seed| [&(seed.len() as u32 / 4).to_be_bytes(), &seed[..]].concat());
    seeds.extend(counted);
    seeds
}

pub fn pk() -> Seeds {
    font_files(&["basic/", "pk/", "glyph/"], Some(FontFormat::Pk), "pk")
}

pub fn gf() -> Seeds {
    font_files(&["basic/", "gf/", "glyph/"], Some(FontFormat::Gf), "gf")
}

pub fn tfm() -> Seeds {
    font_files(&["basic/", "tfm/"], None, "tfm")
}

pub fn vf() -> Seeds {
    font_files(&["vf/"], None, "vf")
}

pub fn aliases() -> Seeds {
    with(
        Vec::new(),
        &[b"% Ours\ncmr10 roman x\r\ninclude more.map @c\rlone\n", b"\xff\xfea\0 \0b\0"],
    )
}

pub fn font_map() -> Seeds {
    let texts: &[&[u8]] = &[
        outlines::MAP.as_bytes(),
        b"% Ours\r\na e p -s -.2 -e 1.5 -b 1 -r -m <00>\rb none !p.pfb\rc@U@ H :0:c/AJ16,Bold -w 0",
        b"\xef\xbb\xbfa R 4 \"9 ObliqueSlant SlantFont\" <[ e % ours\nr R\nr2 R <p.pfb\n b <t.ttf",
    ];
    with(Vec::new(), texts)
}

pub fn encoding() -> Seeds {
    let whole = format!("% Ours\r\n/E [{}/B/C] def", "/A".repeat(254));
    with(vec![whole.into()], &[b"/E[/A (a\\)) {b}]", b"cmr10:\n[/A]"])
}

pub fn type1() -> Seeds {
    let program = outlines::program();
    let encoding = Some(vec![(0, "A".into()), (255, "C".into())]);
    let plain = |program: &Program| {
        [program.clear_text().trim_end().as_bytes(), b"\0", &program.private_text()].concat()
    };
    let encrypted = Program { encrypts: true, encoding, ..program.clone() };
    vec![plain(&program), plain(&encrypted), encrypted.pfb(), encrypted.pfa()]
}

/// The whole files of the dialects' cases whose names this accepts.
fn dialect_files(is_wanted: fn(&str) -> bool) -> Seeds {
    let files = |sample: &Sample| sample.fonts.files(true, None, 1.0).unwrap_or_default();
    let all = samples(&["xdv/", "ptex/", "cmap/", "omega/"]).flat_map(files);
    all.filter(|(name, _)| is_wanted(name)).map(|(_, bytes)| bytes).collect()
}

pub fn jfm() -> Seeds {
    let mut seeds = dialect_files(|name| name.ends_with(".tfm"));
    seeds.retain(|bytes| matches!(bytes[..], [0, 9 | 11, ..]));
    seeds
}

pub fn ofm() -> Seeds {
    dialect_files(|name| name.ends_with(".ofm"))
}

pub fn cmap() -> Seeds {
    dialect_files(|name| !name.contains('.'))
}

pub fn opentype() -> Seeds {
    // No scripts, and a feature `vert`, whose one lookup adds 1 to the glyphs 1 and 3.
    const GSUB: [u16; 27] = [
        1, 0, 10, 12, 26, 0, 1, 0x7665, 0x7274, 8, 0, 1, 0, 1, 4, 1, 0, 1, 8, 1, 6, 1, 1, 2, 1, 3,
        0,
    ];
    // It takes the place of the table `post`.
    let with_gsub = |font: &Vec<u8>| {
        let mut font = font.clone();
        let at = font.windows(4).position(|tag| tag == b"post")?;
        let place = [font.len(), 2 * GSUB.len()].map(|n| (n as u32).to_be_bytes());
        font[at..at + 16].copy_from_slice([*b"GSUB", [0; 4], place[0], place[1]].as_flattened());
        font.extend(GSUB.iter().flat_map(|half| half.to_be_bytes()));
        Some(font)
    };
    let fonts =
        dialect_files(|name| [".otf", ".ttf", ".ttc"].iter().any(|end| name.ends_with(end)));
    fonts.iter().filter_map(with_gsub).chain(fonts.clone()).collect()
}

pub fn included_pcl() -> Seeds {
    let more: &[&[u8]] = &[
        b"\x1bE\x1b&l3e8D\x1b&k2G\x1b&u600D\x1b*p9x9Y\x1b*r8s2t0A\x1b*b1W\xff\x1b*rC\n\x1b&a2R\x0c\x1bE",
        b"\x1b&f1y0X\x1b*c9a9b0P\x1b&f1x2X\x1b*c1d2F\x1b(1X\x0e\x1b%1BIN;PD9,9;\x1b%0A\x1b=",
    ];
    with(pcl(), more)
}

pub fn graphic() -> Seeds {
    let files = samples(&["pdf-image/", "psfile/"]).flat_map(|sample| sample.beside.clone());
    files.map(|(_, bytes)| bytes).collect()
}

pub fn specials() -> Seeds {
    let parts = |sample| {
        let part = |op| match op {
            Op::Special(text) => Some(text),
            Op::Push => Some(&b"{"[..]),
            Op::Pop => Some(&b"}"[..]),
            Op::Set(_) => Some(&b"A"[..]),
            _ => None,
        };
        ops(sample).filter_map(part).collect::<Vec<_>>().join(&0)
    };
    samples(&[""])
        .filter(|sample| ops(sample).any(|op| matches!(op, Op::Special(_))))
        .map(parts)
        .collect()
}

pub fn pcl() -> Seeds {
    let rest: &[&[u8]] = &[
        b"\x1b%-12345X@PJL SET RESOLUTION=600\n\x1bE\x1b&l1O\x1b&u600D\x1b&a9h9v2c2R\x1b*c9a9b50g2P\t\r\n\x08",
        b"\x1b*t100R\x1b*r1A\x1b*b1m2W\x03U\x1b*b2m4W\xfdU\x00A\x1b*b3m3W\x1f\x01Z\x1b*b2Y\x1b*rC",
        b"\x1b%-12345X@PJL SET PAPER=A5\n\x1b&l1o1s9U\x1b*r8s4t0A\x1b*b5m7W\0\0\x01U\x05\0\x02\x1b&f2000i3000J\x1b&l101A\x1b%0BIN;",
    ];
    with([outputs(Target::Pcl), outputs(Target::Ljplus)].concat(), rest)
}

pub fn troff() -> Seeds {
    let rest: &[&[u8]] = &[
        b"x T dvi\nx res 57816 1 1\nx init\np1\nx font 1 TR\nf1 s1000 V70000 H70000\nmc 1 2 3\nCfi\ncA12Bwn9 0\nu5 ab\nx stop\n",
        b"x T ps\nx res 72000 1 1\nx init\np1\nV9000\nDFk 1 2 3 4\nDR 900 900\nDl 9 9 .\nx X a\n+b\nx stop\n",
    ];
    let with_descriptions = |case: &Case| {
        let Sample { bytes, descriptions, .. } = case.build(300);
        [&bytes[..], &descriptions[0].1, &descriptions[1].1].join(&0)
    };
    let cases = cases_for(Input::Troff).iter().step_by(3).map(with_descriptions);
    with(outputs(Target::Troff), rest).into_iter().chain(cases).collect()
}

pub fn meta() -> Seeds {
    let rest: &[&[u8]] = &[
        b"O 0 `A'\nl 124 0 0 9000 9000\nC 200\nO 0 `b\nt 25 0 0 9000 9000\nv 0 0 0 9000 900 `AA\nC 200\ns 60 0 0 9000 9000 `b\nm 4 9 900 9 900 `A\n",
        b"S 0\nS 5 `P7\np 104 0 0 9000 9000 `0 0 9000 0 0 9000\nr 101 0 0 900 900\nU 5\nR 6\nU 0\nP 0 `wait\nD 200\nE 200\nI 1 `a\n",
    ];
    with([outputs(Target::Meta), outputs(Target::MetaText)].concat(), rest)
}

pub fn pdf() -> Seeds {
    let stream = |keys: &str, data: &str| {
        format!("<<{keys}/Length {}>>stream\n{data}\nendstream", data.len())
    };
    let mask = "BI/IM true/W 8/H 2/F/AHx ID 4070> EI";
    let file = |(content, others): (&str, &[String])| {
        let resources = "/Font<</F 5 0 R>>/XObject<</X 5 0 R>>/ExtGState<</G<</ca .5/BM/Darken>>>>";
        let first = [
            "<</Type/Catalog/Pages 2 0 R>>".to_owned(),
            "<</Type/Pages/Kids[3 0 R]/Count 1>>".to_owned(),
            format!("<</Type/Page/MediaBox[0 0 99 99]/Resources<<{resources}>>/Contents 4 0 R>>"),
            stream("", content),
        ];
        let objects = first.iter().chain(others).zip(1..);
        objects
            .flat_map(|(object, n)| format!("{n} 0 obj\n{object}\nendobj\n").into_bytes())
            .collect()
    };
    let text = "BT/F 9 Tf 9 9 Td(a)Tj 2 Tr[(a)-9(b)]TJ ET";
    let encoding = "/FirstChar 97/LastChar 97/Widths[9]/Encoding<</Differences[97/a]>>";
    let type3 =
        format!("<</Subtype/Type3/FontMatrix[.1 0 0 .1 0 0]/CharProcs<</a 6 0 R>>{encoding}>>");
    let pages: [(&str, &[String]); 5] = [
        (
            "q 0 0 m 9 50 l 50 9 l W n 0 1 1 0 k 5 5 40 40 re f* Q [2]0 d 1 J 0 0 m 9 9 9 50 70 9 c S",
            &[],
        ),
        (&format!("/G gs 30 0 0 30 9 9 cm {mask} BI/W 1/H 1/BPC 8/CS/G/F/AHx ID 80> EI"), &[]),
        (text, &[format!("<</Subtype/Type1/BaseFont/Times-Roman{encoding}>>")]),
        (text, &[type3, stream("", &format!("9 0 0 0 9 9 d1 8 0 0 2 0 0 cm {mask}"))]),
        ("/X Do", &[stream("/Subtype/Form/BBox[0 0 50 50]", "9 9 60 9 re B")]),
    ];
    pages.map(file).to_vec()
}

pub fn svg() -> Seeds {
    let bodies = [
        "<path id='a' d='M0 0h9q9 9 0 20z' fill-rule='evenodd'/><use href='#a' x='30' opacity='.5'/>",
        "<clipPath id='a'><circle r='30'/></clipPath><g clip-path='url(#a)' transform='scale(2)'>\
         <rect width='40' height='9'/><line x2='30' y2='9' stroke='red' stroke-dasharray='2'/></g>",
        "<font><font-face font-family='f'/><glyph unicode='a' horiz-adv-x='500' d='M0 0h400L0 700z'/>\
         </font><style>.t{font-family:f;font-size:9pt}</style>\
         <text class='t' x='9' y='50'>a <tspan dx='1 2'>aa</tspan></text><text x='1 9'>abc</text>",
        "<style>@font-face{font-family:f;src:url(data:a;base64,AAEAAAAA)}</style><text>a</text><image/>",
    ];
    let file =
        |body| format!("<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 99 99'>{body}</svg>");
    bodies.map(|body| file(body).into_bytes()).to_vec()
}

pub fn trace_image() -> Seeds {
    let mut page = Raster::from(Ink::from_fn([9, 3], |x, y| x > y));
    let plain = page.clone().into_png(300);
    page.paint(&Ink::solid([2, 2]), Default::default(), [200, 0, 0]);
    let images: &[&[u8]] = &[
        &plain,
        &page.clone().into_png(300),
        b"P1 2 1 0 1",
        b"P2 1 1 9 4",
        b"P4\n#\n3 1\n\xa0",
        b"P6 1 1 255 abc",
        b"P5 1 1 999 ab",
        b"%!PS-Adobe-3.0 EPSF-3.0\n%%BoundingBox: (atend)\n%%BoundingBox: -9 2.5 30 900\n",
        b"Font 0: f---loaded at size 9 DVI units\n1: beginning of page 1\n2: fntnum0 current font is f\n\
          3:  put2 66 6: setchar65 h:=0+5=5, hh:=1\n7: setrule height 3, width 4 (1x1 pixels)[A]\n \
          h:=5+4=9, hh:=2\n8: pop\nlevel 0:(h=0,v=0,hh=0,vv=0)\n9: z0 1 v:=0+1=1, vv:=0\n10: eop",
    ];
    with(outputs(Target::Trace), images)
}

pub fn baseline() -> Seeds {
    let texts: &[&[u8]] = &[
        b"# top\n\n# above\ndvips op/set4  # note\n\"my driver\" page/1 blocked\n# end\n",
        b"edition = 1\nedition = 2 for a # note\nedition=2 for \"b c\" color/* op/set4\na b\n",
    ];
    with(Vec::new(), texts)
}

pub fn driver_file() -> Seeds {
    let presets = dvitrip::subject::PEERS.map(|(_, text)| text.into()).to_vec();
    with(presets, &[b"run = ['a']\noutput = 'pbm'\nenv.A = '{b}'\n[[files]]\n[limits]\ndpi = 1"])
}

pub fn document() -> Seeds {
    noise(28, 1024)
}

pub fn fonts() -> Seeds {
    noise(64, 160)
}
