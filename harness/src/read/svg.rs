//! SVG, through resvg. Glyphs must be paths: there are no fonts to set text with.

use dvitrip_driver::Diagnostic;
use resvg::tiny_skia::{Color, Pixmap, Transform};
use resvg::usvg::roxmltree::{self, Document, ParsingOptions};
use resvg::usvg::{self, Error, ImageHrefResolver, Options, ShapeRendering, Tree};

use super::{
    Reading, Result, Sink, check_color_size, checked_size, limits, uninterpreted, unreadable,
};
use crate::model::Raster;

/// Elements that paint, and that resvg leaves out as we build it.
const NOT_PAINTED: [&str; 3] = ["text", "image", "foreignObject"];

pub fn read(bytes: &[u8], reading: &mut Reading<'_>, sink: &mut Sink<'_>) -> Result<()> {
    // Output under test gets to read no other file.
    let image_href_resolver =
        ImageHrefResolver { resolve_string: Box::new(|_, _| None), ..ImageHrefResolver::default() };
    let options = Options {
        shape_rendering: ShapeRendering::CrispEdges,
        image_href_resolver,
        ..Options::default()
    };
    let tree = parse(bytes, &options, reading).map_err(refusal)?;
    let scale = reading.dpi as f32 / options.dpi;
    let size = checked_size(
        (tree.size().width() * scale).round() as u64,
        (tree.size().height() * scale).round() as u64,
        0,
    )?;
    check_color_size(size, reading.color_pixels)?;
    let mut pixmap = Pixmap::new(size.x as u32, size.y as u32)
        .ok_or_else(|| limits::passed(0, "the SVG page is too large"))?;
    pixmap.fill(Color::WHITE);
    resvg::render(&tree, Transform::from_scale(scale, scale), &mut pixmap.as_mut());
    let pixels = pixmap.take().as_chunks().0.iter().map(|&[r, g, b, _]| [r, g, b]).collect();
    sink(Raster::from_rgb(size, pixels).into());
    Ok(())
}

/// Parses a plain or compressed file, and notes what will not be painted.
fn parse(bytes: &[u8], options: &Options<'_>, reading: &mut Reading<'_>) -> Result<Tree, Error> {
    let unpacked = bytes.starts_with(b"\x1f\x8b").then(|| usvg::decompress_svgz(bytes));
    let unpacked = unpacked.transpose()?;
    let bytes = unpacked.as_deref().unwrap_or(bytes);
    // XML has other encodings. Beyond ASCII they differ only in text, which is not painted.
    let normalized = str::from_utf8(bytes).is_err().then(|| crate::text::normalized(bytes));
    let text = String::from_utf8_lossy(normalized.as_deref().unwrap_or(bytes));
    let with_doctype = ParsingOptions { allow_dtd: true, ..ParsingOptions::default() };
    let document = Document::parse_with_options(&text, with_doctype)?;
    for name in NOT_PAINTED {
        if let Some(element) = document.descendants().find(|node| node.has_tag_name(name)) {
            let message = format!("the reader does not paint SVG's <{name}>");
            reading.note(uninterpreted("", element.range().start, message));
        }
    }
    Tree::from_xmltree(&document, options)
}

fn refusal(error: Error) -> Diagnostic {
    match error {
        Error::ElementsLimitReached | Error::ParsingFailed(roxmltree::Error::NodesLimitReached) => {
            limits::passed(0, "the SVG has more elements, or deeper ones, than resvg takes")
        }
        error => unreadable(0, format!("the SVG is broken: {error}")),
    }
}
