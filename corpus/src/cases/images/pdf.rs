//! Each key of dvipdfmx's `pdf:image`, and each format that it takes.

use kurbo::{Affine, Rect};
use png::ColorType;

use super::{EPS, Inclusion, JPEG, PDF, PNG, Probe, SECOND_PAGE, Suite};
use crate::SpecialSet::PdfImage;
use crate::probe::picture;

pub(super) fn add(s: &mut Suite) {
    s.clause("image.pdf");
    let image = |file, keys: &str, by| {
        Inclusion::new(PdfImage, file, &format!("pdf:image {keys} (FILE)"), by)
    };
    let (scale, half_more) = (Affine::scale_non_uniform, Affine::scale(1.5));
    for (name, says, keys, by) in [
        ("width", "width sets the width, and the height follows", "width 2.5in", half_more),
        (
            "height",
            "height sets the height, and the width follows",
            "height 60bp",
            scale(0.75, 0.75),
        ),
        (
            "width-height",
            "With both, each side has its own scale",
            "width 90bp height 160bp",
            scale(0.75, 2.0),
        ),
        (
            "depth",
            "depth lowers it, and adds to its height",
            "height 80bp depth 40bp",
            half_more.then_translate((0.0, -40.0).into()),
        ),
        ("scale", "scale enlarges it", "scale 1.5", half_more),
        ("xscale", "xscale widens it", "xscale 1.5", scale(1.5, 1.0)),
        ("yscale", "yscale heightens it", "yscale 2", scale(1.0, 2.0)),
        (
            "rotate",
            "rotate turns it counterclockwise",
            "width 180bp rotate 30",
            half_more.then_rotate(30_f64.to_radians()),
        ),
        (
            "matrix",
            "matrix shears and moves it",
            "matrix 1 0 0.5 1.5 10 20",
            Affine::new([1.0, 0.0, 0.5, 1.5, 10.0, 20.0]),
        ),
    ] {
        s.image(&format!("pdf-image/{name}"), says, image(PDF, keys, by));
    }
    let (part, by) =
        (Rect::new(40.0, 10.0, 110.0, 70.0), half_more.pre_translate((-40.0, -10.0).into()));
    let keys = "bbox 40 10 110 70 width 105bp";
    s.image(
        "pdf-image/bbox",
        "bbox chooses a part, and cuts off the rest",
        image(PDF, keys, by).showing(part),
    );
    s.image(
        "pdf-image/bbox-png",
        "bbox measures a PNG file in big points",
        image(PNG, keys, by).showing(part),
    );
    s.image(
        "pdf-image/no-clip",
        "With clip 0, the rest shows too",
        image(PDF, &format!("{keys} clip 0"), by),
    );
    s.image(
        "pdf-image/page",
        "page chooses a page of the file",
        image(SECOND_PAGE, "page 2", Affine::IDENTITY),
    );
    let epdf = "pdf:epdf pagebox cropbox bbox 0 0 120 80 clip 0 width 180bp (FILE) ";
    s.image(
        "pdf-image/epdf",
        "pdf:epdf includes a PDF file",
        Inclusion::new(PdfImage, PDF, epdf, half_more),
    );

    for (name, what, file) in [
        ("pdf", "A PDF file", PDF),
        (
            "pdf-origin",
            "A PDF file whose box is off the origin",
            Probe(PDF.0, || picture::pdf((200.0, 300.0), 0)),
        ),
        ("eps", "An EPS file", EPS),
        ("png", "A PNG file of 288 dpi", PNG),
        ("png-gray", "A grey PNG file", Probe(PNG.0, || picture::png(ColorType::Grayscale))),
        (
            "png-palette",
            "A PNG file with a palette",
            Probe(PNG.0, || picture::png(ColorType::Indexed)),
        ),
        (
            "png-opacity",
            "A PNG file with clear parts",
            Probe(PNG.0, || picture::png(ColorType::Rgba)),
        ),
        ("jpeg-size", "A JPEG file of 288 dpi", JPEG),
        ("jpeg-progressive", "A progressive JPEG file", Probe(JPEG.0, || picture::jpeg(true))),
    ] {
        let says = format!("{what} has its own size, with no key");
        s.image(&format!("pdf-image/{name}"), &says, image(file, "", Affine::IDENTITY));
    }
}
