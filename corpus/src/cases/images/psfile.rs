//! Each key of dvips's `PSfile`, and what an EPS file may do.

use kurbo::{Affine, Rect};

use super::{EPS, Inclusion, Probe, Suite};
use crate::Demand;
use crate::SpecialSet::{PsFile, PsFileCropped, PsFileKeys};
use crate::probe::picture;

const BOX: &str = "llx=0 lly=0 urx=120 ury=80";
const OFF_ORIGIN: Probe = Probe("probe.eps", || picture::eps((200.0, 300.0), ""));

fn scale(across: f64, up: f64) -> Affine {
    Affine::scale_non_uniform(across, up)
}

fn turn(degrees: f64) -> Affine {
    Affine::rotate(degrees.to_radians())
}

fn moved(right: f64, up: f64) -> Affine {
    Affine::translate((right, up))
}

pub(super) fn add(s: &mut Suite) {
    s.clause("image.psfile");
    let plain =
        |file, keys: &str, by| Inclusion::new(PsFile, file, &format!("PSfile=\"FILE\" {keys}"), by);
    let (whole, half_more) = (format!("{BOX} rwi=1800"), scale(1.5, 1.5));
    for (name, says, start) in [
        ("lower-case", "Its name may be written psfile", "psfile=\"FILE\""),
        ("unquoted", "A file's name needs no quotes", "PSfile=FILE"),
    ] {
        let inclusion = Inclusion::new(PsFile, EPS, &format!("{start} {whole}"), half_more);
        s.image(&format!("psfile/{name}"), says, inclusion);
    }
    for (name, says, keys, by) in [
        ("rwi", "rwi is ten times the width, and the height follows", "rwi=900", scale(0.75, 0.75)),
        ("rhi", "rhi is ten times the height, and the width follows", "rhi=1200", half_more),
        ("rwi-rhi", "With both, each side has its own scale", "rwi=900 rhi=1600", scale(0.75, 2.0)),
    ] {
        s.image(&format!("psfile/{name}"), says, plain(EPS, &format!("{BOX} {keys}"), by));
    }
    for (name, says, [llx, lly, urx, ury]) in [
        ("llx", "llx is the left side of the box", [40.0, 0.0, 120.0, 80.0]),
        ("lly", "lly is its bottom", [0.0, 10.0, 120.0, 80.0]),
        ("urx", "urx is its right side", [0.0, 0.0, 90.0, 80.0]),
        ("ury", "ury is its top", [0.0, 0.0, 120.0, 70.0]),
    ] {
        let keys =
            format!("llx={llx} lly={lly} urx={urx} ury={ury} rwi={} clip", (urx - llx) * 15.0);
        let inclusion = plain(EPS, &keys, half_more * moved(-llx, -lly));
        let says = format!("{says}, and clip cuts there");
        s.image(&format!("psfile/{name}"), &says, inclusion.showing(Rect::new(llx, lly, urx, ury)));
    }

    let keyed = |keys: &str, by| Inclusion { set: PsFileKeys, ..plain(EPS, keys, by) };
    let inner = keyed("llx=20 lly=20 urx=100 ury=60 rwi=1200", half_more * moved(-20.0, -20.0));
    s.image("psfile/no-clip", "Without clip, what lies outside the box shows", inner);
    for (name, says, keys, by) in [
        ("no-keys", "With no key, PostScript's origin is at the special", "", Affine::IDENTITY),
        ("no-rwi", "With neither rwi nor rhi, the size is the file's own", BOX, Affine::IDENTITY),
    ] {
        s.image(&format!("psfile/{name}"), says, keyed(keys, by));
    }
    for (name, says, keys, by) in [
        ("hoffset", "hoffset moves it right, in big points", "hoffset=36", moved(36.0, 0.0)),
        ("voffset", "voffset moves it up", "voffset=54", moved(0.0, 54.0)),
        ("hscale", "hscale is a percentage of its width", "hscale=50", scale(0.5, 1.0)),
        ("vscale", "vscale is a percentage of its height", "vscale=150", scale(1.0, 1.5)),
        ("angle", "angle turns it counterclockwise", "angle=30", turn(30.0)),
        ("angle-negative", "A negative angle turns it clockwise", "angle=-90", turn(-90.0)),
        (
            "all-keys",
            "It is turned, then scaled, then moved",
            "hoffset=-20 voffset=30 hscale=120 vscale=60 angle=30",
            moved(-20.0, 30.0) * scale(1.2, 0.6) * turn(30.0),
        ),
    ] {
        s.image(&format!("psfile/{name}"), says, keyed(&format!("{whole} {keys}"), by * half_more));
    }
    let old =
        keyed("hoffset=20 voffset=-40 hscale=50 vscale=75", moved(20.0, -40.0) * scale(0.5, 0.75));
    s.image("psfile/no-box", "Offsets and scales need no box", old);

    s.case("psfile/box-origin", "The box is given in the file's own coordinates", move |d| {
        let keys = "llx=200 lly=300 urx=320 ury=380 rwi=1800";
        plain(OFF_ORIGIN, keys, half_more)
            .alone(d.needs("psfile/graphicx").demands(Demand::Unclaimed(PsFileCropped)))
    });
    let cropped = Inclusion { set: PsFileCropped, ..plain(OFF_ORIGIN, &whole, half_more) };
    s.image("psfile/cropped", "The box is measured from the corner of the file's own", cropped);

    s.clause("image.defaults");
    for (name, keys) in [("llx", "lly=0"), ("lly", "llx=0")] {
        let inclusion = keyed(&format!("{keys} urx=120 ury=80 rwi=1800"), half_more);
        s.image(&format!("psfile/no-{name}"), &format!("{name} is 0 if it is left out"), inclusion);
    }

    s.clause("image.eps");
    let files: [(_, _, fn() -> _); 3] = [
        ("showpage", "calls showpage", || picture::eps((0.0, 0.0), "showpage")),
        ("untidy", "leaves operands, a dictionary and a changed state behind", || {
            picture::eps((0.0, 0.0), "1 2 (three) 5 dict begin 3 3 scale 1 setgray")
        }),
        ("preview", "has a header for a preview", || {
            let code = picture::eps((0.0, 0.0), "");
            let words = [0xc6d3_d0c5, 30, code.len() as u32, 0, 0, 0, 0].map(u32::to_le_bytes);
            [words.as_flattened(), &[0xff, 0xff], &code].concat()
        }),
    ];
    for (name, says, bytes) in files {
        let inclusion = plain(Probe(EPS.0, bytes), &whole, half_more);
        s.case(
            format!("psfile/{name}"),
            format!("The page goes on after a file that {says}"),
            move |d| inclusion.alone(d.needs("psfile/graphicx")).at(0, 320, |d| d.text("BC")),
        );
    }
}
