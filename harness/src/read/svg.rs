//! SVG, through resvg. Glyphs must be paths: there are no fonts to set text with.

use dvitrip_driver::Diagnostic;
use resvg::tiny_skia::{Color, Pixmap, Transform};
use resvg::usvg::{ImageHrefResolver, Options, ShapeRendering, Tree};

use super::{checked_size, unreadable};
use crate::page::Raster;

pub fn read(bytes: &[u8], dpi: u32) -> Result<Raster, Diagnostic> {
    // Output under test gets to read no other file.
    let image_href_resolver =
        ImageHrefResolver { resolve_string: Box::new(|_, _| None), ..ImageHrefResolver::default() };
    let options = Options {
        shape_rendering: ShapeRendering::CrispEdges,
        image_href_resolver,
        ..Options::default()
    };
    let tree = Tree::from_data(bytes, &options)
        .map_err(|error| unreadable(0, format!("the SVG is broken: {error}")))?;
    let scale = dpi as f32 / options.dpi;
    let size = checked_size(
        (tree.size().width() * scale).round() as u64,
        (tree.size().height() * scale).round() as u64,
        0,
    )?;
    let mut pixmap = Pixmap::new(size[0] as u32, size[1] as u32)
        .ok_or_else(|| unreadable(0, "the SVG page is too large"))?;
    pixmap.fill(Color::WHITE);
    resvg::render(&tree, Transform::from_scale(scale, scale), &mut pixmap.as_mut());
    Ok(Raster::from_rgb(
        size,
        pixmap.data().as_chunks().0.iter().map(|&[r, g, b, _]| [r, g, b]).collect(),
    ))
}
