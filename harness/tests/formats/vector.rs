//! The readers of PDF and SVG. Expected places come from the two specifications: at 72 dpi a pixel
//! is a unit of PDF, and at 96 dpi one of SVG.

use std::fmt::Write;

use dvitrip::format::Format;
use dvitrip::model::{Body, Page};
use dvitrip_driver::{Cause, Diagnostic};

use crate::common::{Folder, Ran, images, read_with};

fn run(dir: &Folder, words: &str) -> Ran {
    Ran::new(&mut dir.dvitrip(words), "")
}

fn stream(keys: &str, data: &str) -> String {
    format!("<< {keys} /Length {} >>\nstream\n{data}\nendstream", data.len())
}

/// A page of 100 by 200 units. The further objects are numbered from 5.
fn pdf(content: &str, resources: &str, further: &[String]) -> Vec<u8> {
    let page = format!("/MediaBox [0 0 100 200] /Resources << {resources} >> /Contents 4 0 R");
    let first = [
        "<< /Type /Catalog /Pages 2 0 R >>".to_owned(),
        "<< /Type /Pages /Kids [3 0 R] /Count 1 >>".to_owned(),
        format!("<< /Type /Page /Parent 2 0 R {page} >>"),
        stream("", content),
    ];
    let (mut file, mut table) = ("%PDF-1.4\n".to_owned(), "0000000000 65535 f \n".to_owned());
    for (object, number) in first.iter().chain(further).zip(1..) {
        writeln!(table, "{:010} 00000 n ", file.len()).unwrap();
        writeln!(file, "{number} 0 obj\n{object}\nendobj").unwrap();
    }
    let (start, size) = (file.len(), 5 + further.len());
    let trailer = format!("trailer\n<< /Size {size} /Root 1 0 R >>\nstartxref\n{start}\n%%EOF\n");
    format!("{file}xref\n0 {size}\n{table}{trailer}").into_bytes()
}

fn svg(body: &str) -> Vec<u8> {
    let spaces = "xmlns='http://www.w3.org/2000/svg' xmlns:xlink='http://www.w3.org/1999/xlink'";
    format!("<svg {spaces} width='100' height='200'>\n{body}</svg>").into_bytes()
}

fn read(format: Format, bytes: &[u8]) -> (Vec<Page>, Vec<Diagnostic>) {
    read_with(format, bytes, |reading| reading.dpi = if format == Format::Pdf { 72 } else { 96 })
}

/// The page of a file of which there is nothing to say.
#[track_caller]
fn page(format: Format, bytes: &[u8]) -> Page {
    let (mut pages, findings) = read(format, bytes);
    assert!(findings.is_empty() && pages.len() == 1, "{findings:?}");
    pages.remove(0)
}

/// The left, top, right and bottom of each mark, to a hundredth.
fn bounds(page: &Page) -> Vec<[f64; 4]> {
    let areas = page.marks.iter().map(|mark| mark.drawn_bounds().unwrap());
    areas
        .map(|area| [area.x0, area.y0, area.x1, area.y1].map(|n| (n * 100.0).round() / 100.0))
        .collect()
}

#[track_caller]
fn says(format: Format, bytes: &[u8], cause: Cause, words: &str) {
    let findings = read(format, bytes).1;
    let is_it =
        |finding: &Diagnostic| finding.cause == cause && finding.to_string().contains(words);
    assert!(findings.iter().any(is_it), "expected `{words}` in {findings:?}");
}

#[test]
fn a_rule_is_a_rectangle_however_it_is_drawn() {
    let mask = "q 30 0 0 0.5 10 150 cm BI /IM true /W 1 /H 1 /BPC 1 /F /AHx ID 00> EI Q";
    let content = format!(
        "10 150 30 0.5 re f  0.5 w 10 150.25 m 40 150.25 l S  {mask}
         10 150 m 10 150.5 l 40 150.5 l 40 150 l f  q 10 0 30 200 re W n 0 150 99 0.5 re f Q"
    );
    let body = "<rect x='10' y='49.5' width='30' height='.5'/><path d='M10 49.5h30v.5H10z'/>
        <line x1='10' x2='40' y1='49.75' y2='49.75' stroke='black' stroke-width='.5'/>
        <g transform='translate(10 49.5)'><rect width='60' height='1' transform='scale(.5)'/></g>
        <clipPath id='c'><rect x='10' width='30' height='200'/></clipPath>
        <rect y='49.5' width='99' height='.5' clip-path='url(#c)'/>";
    for page in [page(Format::Pdf, &pdf(&content, "", &[])), page(Format::Svg, &svg(body))] {
        assert_eq!(bounds(&page), [[10.0, 49.5, 40.0, 50.0]; 5]);
        let is_rule = |drawing: &std::sync::Arc<dvitrip::model::Drawing>| {
            drawing.is_rectangle() && drawing.is_plain()
        };
        assert!(page.marks.iter().all(|mark| mark.drawing().is_some_and(is_rule)));
    }
    let others = "0 0 m 9 0 l 9 9 l f  0 0 9 9 re S  1 J 0 5 m 9 5 l S  0 0 m 9 9 l 9 0 l 0 9 l f";
    let others = page(Format::Pdf, &pdf(others, "", &[])).marks;
    assert_eq!(
        others.iter().map(|mark| mark.drawing().unwrap().is_rectangle()).collect::<Vec<_>>(),
        [false; 4]
    );
}

#[test]
fn what_cannot_be_seen_is_no_mark() {
    let content =
        "q 0 0 5 5 re W n 10 10 5 5 re f Q  q /Clear gs 0 0 5 5 re f Q  BT 3 Tr /F 9 Tf (a) Tj ET";
    let resources = "/ExtGState << /Clear << /ca 0 >> >> /Font << /F << /Subtype /Type1 /BaseFont /Courier >> >>";
    assert_eq!(page(Format::Pdf, &pdf(content, resources, &[])).marks, []);
    let body = ["fill='none'", "opacity='0'", "display='none'", "visibility='hidden'"];
    let body = body.map(|how| format!("<rect width='5' height='5' {how}/>")).concat();
    assert_eq!(page(Format::Svg, &svg(&body)).marks, []);
}

#[test]
fn a_pages_own_unit_scales_it() {
    let page = page(Format::Pdf, &pdf("10 150 5 5 re f", ">> /UserUnit 2 /Spare <<", &[]));
    assert_eq!(bounds(&page), [[20.0, 90.0, 30.0, 100.0]]);
}

#[test]
fn inks_become_light_as_in_postscript() {
    let content = "0 1 0.5 0.2 k 0 0 5 5 re f  0.2 g 0 0 5 5 re f  0 0 1 rg 0 0 5 5 re f";
    let colors: Vec<_> =
        page(Format::Pdf, &pdf(content, "", &[])).marks.iter().map(|mark| mark.color).collect();
    assert_eq!(colors, [[204, 0, 77], [51; 3], [0, 0, 255]]);
}

#[test]
fn a_font_that_pdf_only_names_gives_names_codes_and_places() {
    let font = |name, more| {
        format!(
            "<< /Subtype /Type1 /BaseFont /{name} /FirstChar 65 /LastChar 66 /Widths [500 700] {more} >>"
        )
    };
    let fonts = [
        font("One", "/Encoding << /Differences [66 /eacute] >>"),
        font("Two", "/Encoding /WinAnsiEncoding"),
    ];
    let content = "BT /A 10 Tf 20 150 Td (AB) Tj ET q BT /B 10 Tf () Tj 20 100 Td [(B) -100 (A)] TJ ET Q BT (A) Tj ET";
    let page = page(Format::Pdf, &pdf(content, "/Font << /A 5 0 R /B 6 0 R >>", &fonts));
    let named = page.marks.iter().map(|mark| match &mark.drawing().unwrap().body {
        Body::Named { font, code, glyph, em } => {
            format!(
                "{font} {code} {glyph:?} {:.1} at {:.1}",
                em.as_coeffs()[0],
                mark.at.units.unwrap()
            )
        }
        other => panic!("{other:?}"),
    });
    let expected = [
        "One 65 None 10.0 at (20.0, 50.0)",
        "One 66 Some(\"eacute\") 10.0 at (25.0, 50.0)",
        "Two 66 Some(\"B\") 10.0 at (20.0, 100.0)",
        "Two 65 Some(\"A\") 10.0 at (28.0, 100.0)",
        "One 65 None 10.0 at (0.0, 200.0)",
    ];
    assert_eq!(named.collect::<Vec<_>>(), expected);
}

#[test]
fn a_type_3_glyph_is_its_bitmap_without_blank_margins() {
    let font = "<< /Subtype /Type3 /FontMatrix [0.1 0 0 0.1 0 0] /FontBBox [0 0 9 9] /FirstChar 97 \
        /LastChar 97 /Widths [10] /Encoding << /Differences [97 /a] >> /CharProcs << /a 6 0 R >> >>";
    let glyph = "10 0 0 0 8 3 d1 8 0 0 3 0 0 cm BI /IM true /W 8 /H 3 /BPC 1 /D [1 0] /F /AHx ID 004070> EI";
    let objects = [font.to_owned(), stream("", glyph)];
    let page = page(
        Format::Pdf,
        &pdf("BT /F 10 Tf 20 150 Td (aa) Tj ET", "/Font << /F 5 0 R >>", &objects),
    );
    assert_eq!(bounds(&page), [[21.0, 48.0, 24.0, 50.0], [31.0, 48.0, 34.0, 50.0]]);
    let drawing = page.marks[0].drawing().unwrap();
    assert!(
        drawing.is_text
            && matches!(&drawing.body, Body::Mask(ink, _) if ink.to_bytes() == [0x80, 0xe0])
    );
}

const SVG_FONT: &str = "<defs><font horiz-adv-x='500'><font-face font-family='f' units-per-em='1000'/>
    <glyph unicode='a' d='M0 0h400L0 700z'/><glyph unicode='&lt;' horiz-adv-x='1000' d='M0 0h900L0 100z'/>
    </font></defs><style>text.t {font-family:f;font-size:10px} .red {fill:#f00}</style>";

#[test]
fn svg_text_is_set_by_its_font_and_its_places() {
    let text = "<text class='t' x='10' y='50'>a&lt;a<tspan x='60' dy='5' class='red'>a</tspan><tspan dx='1'>a</tspan></text>";
    let page = page(Format::Svg, &svg(&format!("{SVG_FONT}{text}")));
    let expected = [
        [10.0, 43.0, 14.0, 50.0],
        [15.0, 49.0, 24.0, 50.0],
        [25.0, 43.0, 29.0, 50.0],
        [60.0, 48.0, 64.0, 55.0],
        [66.0, 48.0, 70.0, 55.0],
    ];
    assert_eq!(bounds(&page), expected);
    assert_eq!([page.marks[2].color, page.marks[3].color], [[0; 3], [255, 0, 0]]);
    assert!(page.marks.iter().all(|mark| mark.drawing().unwrap().is_text));
}

#[test]
fn what_is_passed_over_is_named() {
    for (body, words) in [
        ("<image width='5' height='5' xlink:href='a.png'/>", "<image>"),
        ("<g><blink/></g>", "<blink>"),
        ("<text font-family='Times'>ab</text>", "text in `Times`"),
        (&format!("{SVG_FONT}<text class='t' rotate='9'>a</text>"), "`rotate`"),
        (
            "<mask id='m'><rect width='5' height='5'/></mask><rect width='5' height='5' mask='url(#m)'/>",
            "<mask>",
        ),
    ] {
        says(Format::Svg, &svg(body), Cause::Unsupported, words);
    }
    says(Format::Svg, &svg("<use xlink:href='#g1'/>"), Cause::Undefined, "a <use> names `#g1`");
    says(Format::Pdf, &pdf("1 2 frob", "", &[]), Cause::Undefined, "page 1: the operator `frob`");
    let multiplying = pdf("/G gs 0 0 5 5 re f", "/ExtGState << /G << /BM /Multiply >> >>", &[]);
    says(Format::Pdf, &multiplying, Cause::Unsupported, "blend modes");
}

#[test]
fn a_broken_file_gives_its_place_and_cause() {
    let whole = pdf("0 0 5 5 re f", "", &[]);
    let font =
        "<< /Subtype /Type1 /BaseFont /Bad /FontDescriptor << /FontFile 6 0 R >> >>".to_owned();
    let form = stream("/Subtype /Form /BBox [0 0 9 9]", "/X Do");
    for (bytes, words) in [
        (whole[..300].to_vec(), "byte 300: it is cut short"),
        (pdf("0 0 m 5 l S", "", &[]), "page 1: its contents cannot be parsed after 1 operators"),
        (pdf("(open", "", &[]), "page 1: its contents cannot be parsed"),
        (pdf("BT /F 9 Tf ET", "", &[]), "page 1: its resources lack the font `F`"),
        (pdf("/X Do", "/XObject << /X 5 0 R >>", &[form]), "the form `X` holds itself"),
        (
            pdf("BT /F 9 Tf (a) Tj ET", "/Font << /F 5 0 R >>", &[font, stream("", "junk")]),
            "the font `Bad` cannot be read",
        ),
    ] {
        says(Format::Pdf, &bytes, Cause::Input, words);
    }
    says(Format::Svg, &svg("<g>"), Cause::Input, "at 2:4");
    let face =
        "<style>@font-face{font-family:w;src:url(data:a/b;base64,d09GRg==)}</style><text>a</text>";
    says(Format::Svg, &svg(face), Cause::Input, "line 2: the font `w` cannot be read");
}

#[test]
fn no_file_takes_the_program_down_with_its_parser() {
    let dir = Folder::new();
    dir.write("deep.pdf", pdf(&format!("{} d", "[".repeat(3_000_000)), "", &[]));
    run(&dir, "lint deep.pdf").is(1, &["deep.pdf: "]);
    dir.write("deep.svg", svg(&"<g>".repeat(500_000)));
    run(&dir, "lint deep.svg").is(1, &["deep.svg: "]);
    // Each form draws the next twice, and the last fills the page.
    let form = |n: usize| {
        let keys = format!(
            "/Subtype /Form /BBox [0 0 100 200] /Resources << /XObject << /X {} 0 R >> >>",
            n + 6
        );
        stream(&keys, if n < 17 { "/X Do /X Do" } else { "0 0 m 99 0 l 0 199 l f" })
    };
    dir.write(
        "wide.pdf",
        pdf("/X Do", "/XObject << /X 5 0 R >>", &(0..=17).map(form).collect::<Vec<_>>()),
    );
    run(&dir, "render wide.pdf --to png -o out.png").is(1, &["dvi.limits"]);
}

#[test]
fn render_paints_both_alike_and_diff_tells_them_apart() {
    let dir = Folder::new();
    let sheet = |body: &str| {
        String::from_utf8(svg(body))
            .unwrap()
            .replace("'100' height='200'", "'100pt' height='200pt' viewBox='0 0 100 200'")
    };
    dir.write("a.pdf", pdf("1 0 0 rg 10 150 m 40 150 l 10 190 l f 0 g 50 50 20 2 re f", "", &[]));
    dir.write(
        "a.svg",
        sheet(
            "<path fill='red' d='M10 50H40L10 10z'/><rect x='50' y='148' width='20' height='2'/>",
        ),
    );
    dir.write(
        "b.svg",
        sheet(
            "<path fill='red' d='M15 50H45L15 10z'/><rect x='50' y='149' width='20' height='1'/>",
        ),
    );
    run(&dir, "diff a.pdf a.svg").is(0, &["the same 1 page(s)"]);
    run(&dir, "diff a.pdf b.svg")
        .is(1, &["moved: a shape of 126 by 167 px", "px right", "a rule of 84 by 5 px"]);
    for name in ["a.pdf", "a.svg"] {
        run(&dir, &format!("render {name} --to png --dpi 72 -o {name}.png")).ok();
    }
    let picture = images(Format::Png, &dir.read("a.pdf.png"), |_| {}).remove(0);
    assert_eq!([picture.size().x, picture.size().y], [100, 200]);
    let colors = [(12, 48), (38, 12), (50, 149), (50, 150)].map(|(x, y)| picture.color(x, y));
    assert_eq!(colors, [[255, 0, 0], [255; 3], [0; 3], [255; 3]]);
    assert_eq!(dir.read("a.pdf.png"), dir.read("a.svg.png"));
}
