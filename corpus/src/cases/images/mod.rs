//! Included graphics. Each case states where the probe picture must lie, from the manual's own words.

mod pdf;
mod psfile;

use kurbo::{Affine, Rect};

use super::Suite;
use super::color::{CLOSE, RED, corner};
use crate::doc::{Doc, pt};
use crate::figure::area;
use crate::phrases::Change;
use crate::probe::picture::{self, BLOCKS, FRAME};
use crate::{Demand, Messages, SpecialSet};

/// A file that lies beside the document.
#[derive(Clone, Copy)]
pub(crate) struct Probe(pub &'static str, pub fn() -> Vec<u8>);

const EPS: Probe = Probe("probe.eps", || picture::eps((0.0, 0.0), ""));
const PDF: Probe = Probe("probe.pdf", || picture::pdf((0.0, 0.0), 0));
const SECOND_PAGE: Probe = Probe("probe.pdf", || picture::pdf((0.0, 0.0), 1));
const PNG: Probe = Probe("probe.png", || picture::png(png::ColorType::Rgb));
const JPEG: Probe = Probe("probe.jpg", || picture::jpeg(false));

/// A special, its file, and what it must show.
#[derive(Clone)]
pub(crate) struct Inclusion {
    pub set: SpecialSet,
    special: String,
    file: Probe,
    /// From the picture to big points about the special, with y upward.
    by: Affine,
    /// The part of the picture that shows.
    shown: Rect,
}

impl Inclusion {
    /// `FILE` in the special stands for the file's name.
    fn new(set: SpecialSet, file: Probe, special: &str, by: Affine) -> Self {
        Self { set, special: special.replace("FILE", file.0), file, by, shown: FRAME }
    }

    fn showing(self, shown: Rect) -> Self {
        Self { shown, ..self }
    }

    /// Writes the special where `at` has led. `outer` is a transform about that point.
    pub fn put<'a>(&self, d: &'a mut Doc, outer: Affine) -> &'a mut Doc {
        let Probe(name, bytes) = self.file;
        if d.sample.beside.iter().all(|(other, _)| other != name) {
            d.sample.beside.push((name.to_owned(), bytes()));
        }
        let by = Affine::scale_non_uniform(1000.0 / 72.0, -1000.0 / 72.0) * outer * self.by;
        let blocks = BLOCKS.iter().map(|block| block.intersect(self.shown));
        d.uses(self.set).special(&self.special).each(
            blocks.filter(|block| block.area() > 0.0),
            |d, block| {
                let Rect { x0, y0, x1, y1 } = block;
                let outline = [(x0, y0), (x1, y0), (x1, y1), (x0, y1), (x0, y0)]
                    .map(|at| by * kurbo::Point::from(at));
                d.pictures(area(outline.map(|at| [at.x, at.y]).into(), 1.0))
            },
        )
    }

    /// Marks the origin, and puts it where there is room on every side.
    fn alone<'a>(&self, d: &'a mut Doc) -> &'a mut Doc {
        d.at(0, 0, Doc::mark).at(190, 260, |d| self.put(d, Affine::IDENTITY))
    }
}

/// Each form of special, as `graphicx` writes it for a width of 180 bp. With each come the start of
/// its cases' ids, and the transforms of the same back end.
pub(crate) fn forms() -> [(&'static str, Inclusion, SpecialSet); 5] {
    use SpecialSet::*;
    let keys = "=\"FILE\" llx=0 lly=0 urx=120 ury=80 rwi=1800 ";
    let form = |set, file, special: &str| Inclusion::new(set, file, special, Affine::scale(1.5));
    let svg = "dvisvgm:raw <g transform=\"translate({?x},{?y})\"><svg overflow=\"visible\" width=\"180\" \
        height=\"120\" viewBox=\"0 0 120 80\"><image width=\"120\" height=\"80\" xlink:href=\"FILE\"/></svg></g>";
    // SVG hangs an image from its top left corner.
    let hanging = Affine::scale(1.5).then_translate((0.0, -120.0).into());
    [
        ("psfile", form(PsFile, EPS, &format!("PSfile{keys}")), PsTransform),
        ("psfile-bitmap", form(PsFileBitmap, PNG, &format!("PSfile{keys}")), PsTransform),
        (
            "pdf-image",
            form(PdfImage, PNG, "pdf:image bbox 0 0 120 80 clip 0 width 180bp (FILE) "),
            PdfTransform,
        ),
        ("pdffile", form(PdfFile, PDF, &format!("pdffile{keys}")), PsTransform),
        ("svg-image", Inclusion::new(SvgImage, PNG, svg, hanging), SvgTransform),
    ]
}

impl Suite {
    /// A case that builds on the first of its form.
    fn image(&mut self, id: &str, says: &str, inclusion: Inclusion) {
        let first = format!("{}/graphicx", id.split('/').next().unwrap_or(id));
        self.case(id, says, move |d| inclusion.alone(d.needs(&first)));
    }
}

fn add_form(s: &mut Suite, prefix: &'static str, form: &Inclusion, transforms: SpecialSet) {
    type Scene = fn(&mut Doc, (Inclusion, SpecialSet)) -> &mut Doc;
    let scenes: [(&str, &str, Scene); 5] = [
        ("position", "An image moves no mark", |d, (form, _)| {
            d.at(40, 200, |d| {
                form.put(d.at(-30, 0, Doc::mark), Affine::IDENTITY).right(pt(200)).text("BC")
            })
        }),
        ("again", "One file comes twice on a page, and again on the next", |d, (form, _)| {
            form.alone(d).at(20, 480, |d| form.put(d, Affine::IDENTITY));
            form.alone(d.page())
        }),
        ("magnified", "Magnification enlarges an image", |d, (form, _)| {
            d.mag(2000).at(0, 0, Doc::mark).at(20, 150, |d| form.put(d, Affine::IDENTITY))
        }),
        ("turned", "An image turns with the text around it", |d, (form, transforms)| {
            let turn = Affine::rotate(30_f64.to_radians());
            d.at(0, 0, Doc::mark)
                .at(150, 300, |d| d.changed(transforms, Change::Turn(30.0), |d| form.put(d, turn)))
        }),
        (
            "color",
            "An image keeps its own colours, and leaves the text's as it was",
            |d, (form, _)| {
                d.uses(SpecialSet::Color).demands(Demand::Primaries).needs("color/rgb");
                d.special("color push rgb 1 0 0").at(190, 260, |d| form.put(d, Affine::IDENTITY));
                d.at(0, 40, |d| d.block(20, 20).sees(corner(RED, CLOSE))).special("color pop")
            },
        ),
    ];
    s.clause("image.place");
    // Raw SVG has its own lengths, which no driver magnifies.
    let applies = |name| name != "magnified" || form.set != SpecialSet::SvgImage;
    for (name, says, scene) in scenes.into_iter().filter(|(name, ..)| applies(*name)) {
        let form = form.clone();
        s.case(format!("{prefix}/{name}"), says, move |d| {
            scene(d.needs(&format!("{prefix}/graphicx")), (form.clone(), transforms))
        });
    }

    s.clause("image.missing");
    // SVG only names its file, and whoever shows it opens that.
    let faults = [("missing", "is missing"), ("broken", "is broken")];
    for (name, says) in faults.into_iter().filter(|_| form.set != SpecialSet::SvgImage) {
        let form = form.clone();
        s.case(
            format!("{prefix}/{name}"),
            format!("A file that {says} gives a message"),
            move |d| {
                d.needs(&format!("{prefix}/graphicx")).with(|sample| sample.invalid = true);
                d.contrast(Messages::Warning, |d, cause| {
                    form.alone(d)
                        .times(cause.into(), |d| d.with(|sample| spoil(&mut sample.beside, name)))
                })
            },
        );
    }
}

fn spoil(files: &mut Vec<(String, Vec<u8>)>, how: &str) {
    match how {
        "missing" => files.clear(),
        _ => files.iter_mut().for_each(|(_, bytes)| *bytes = (0..=255).rev().collect()),
    }
}

pub(super) fn add(s: &mut Suite) {
    for (prefix, form, transforms) in forms() {
        s.clause(match form.set {
            SpecialSet::PdfImage => "image.pdf",
            SpecialSet::PsFile => "image.psfile",
            _ => "image.graphicx",
        });
        s.image(
            &format!("{prefix}/graphicx"),
            "An image lies where graphicx puts it",
            form.clone(),
        );
        let other = |file: Probe| Inclusion {
            special: form.special.replace(form.file.0, file.0),
            file,
            ..form.clone()
        };
        if form.file.0 == PNG.0 {
            s.image(&format!("{prefix}/jpeg"), "The image is a JPEG file", other(JPEG));
        } else if form.set == SpecialSet::PdfFile {
            let second =
                Inclusion { special: format!("{} page=2", form.special), ..other(SECOND_PAGE) };
            s.image("pdffile/page", "page chooses a page of the file", second);
        }
        add_form(s, prefix, &form, transforms);
    }
    psfile::add(s);
    pdf::add(s);
}
