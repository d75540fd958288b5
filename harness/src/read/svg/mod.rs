//! SVG, through usvg.
//!
//! That sets no text in the fonts that a file holds, so `text` first turns it into paths, by the
//! `style` that it has and the `fonts` that are there. `painter` takes what usvg makes of it all,
//! with the `images` and the `links`.

mod fonts;
mod images;
mod links;
mod painter;
mod style;
mod text;

use std::collections::HashSet;
use std::path::PathBuf;
use std::sync::atomic::{AtomicUsize, Ordering};

use kurbo::Affine;
use usvg::roxmltree::{self, Document, Node, ParsingOptions};
use usvg::{Error, Options, Tree};

use super::drawn::{self, Canvas, Language, Remark};
use super::{Reading, Result, Sink, excerpt};

const SVG: &str = "http://www.w3.org/2000/svg";

/// The elements that are read, or that paint nothing.
const KNOWN: &str = "svg g defs use symbol switch a path rect circle ellipse line polyline polygon \
    clipPath marker style title desc metadata view text tspan font font-face glyph missing-glyph \
    linearGradient radialGradient stop pattern mask filter image";
const UNREAD_IMAGE: &str = "SVG's <image>";

pub fn read(bytes: &[u8], reading: &mut Reading<'_>, sink: &mut Sink<'_>) -> Result<()> {
    drawn::read(Language::Svg, bytes, reading, sink)
}

/// Whether a file starts as XML does, and soon has an `<svg>`.
pub fn recognises(bytes: &[u8]) -> bool {
    let start = bytes[..bytes.len().min(4096)].trim_ascii_start();
    start.starts_with(b"<") && start.windows(4).any(|tag| tag == b"<svg")
}

fn parse(text: &str) -> Result<Document<'_>, Remark> {
    let with_doctype = ParsingOptions { allow_dtd: true, ..ParsingOptions::default() };
    Document::parse_with_options(text, with_doctype).map_err(|error| refusal(error.into()))
}

fn refusal(error: Error) -> Remark {
    match error {
        Error::ElementsLimitReached | Error::ParsingFailed(roxmltree::Error::NodesLimitReached) => {
            Remark::Limit("the SVG has more elements, or deeper ones, than usvg takes".into())
        }
        Error::ParsingFailed(error) => Remark::invalid(format!("it is not XML: {error}")),
        error => Remark::invalid(format!("the SVG is broken: {error}")),
    }
}

/// Such as `line 3`.
fn place(node: Node<'_, '_>) -> String {
    format!("line {}", node.document().text_pos_at(node.range().start).row)
}

/// With `xlink:` or without.
fn href<'a>(node: Node<'a, '_>) -> Option<&'a str> {
    Some(node.attributes().find(|attribute| attribute.name() == "href")?.value())
}

/// Names each element that usvg would leave out in silence.
fn name_unread(node: Node<'_, '_>, canvas: &mut Canvas<'_>) {
    let mut waiting = vec![node];
    while let Some(node) = waiting.pop() {
        // What is of another namespace, or inside these, is not SVG's to paint.
        match (node.tag_name().namespace(), node.tag_name().name()) {
            (Some(SVG) | None, "metadata" | "desc" | "title" | "filter") => {}
            (Some(SVG) | None, name) if KNOWN.split_ascii_whitespace().any(|one| one == name) => {
                waiting.extend(node.children().filter(Node::is_element));
            }
            (Some(SVG) | None, name) => canvas.pass_over(format_args!("SVG's <{name}>")),
            _ => {}
        }
    }
}

/// Names a `<use>` of something that is not there, which usvg would leave out in silence.
fn name_dangling(document: &Document<'_>, canvas: &mut Canvas<'_>) {
    let ids: HashSet<_> = document.descendants().filter_map(|node| node.attribute("id")).collect();
    let uses = document.descendants().filter(|node| node.has_tag_name("use"));
    let mut links = uses.map(|node| href(node).unwrap_or_default());
    // A missing font leaves one for each of its glyphs, and the first says enough.
    if let Some(link) = links.find(|link| link.strip_prefix('#').is_none_or(|id| !ids.contains(id)))
    {
        let link = excerpt(link.as_bytes());
        canvas.remark(Remark::Undefined(format!("a <use> names {link}, which the file lacks")));
    }
}

/// That is valid, and shows nothing. dvisvgm writes it for a blank page that is cut to its marks.
fn has_no_area(root: Node<'_, '_>) -> bool {
    let mut sides = ["width", "height"].into_iter().filter_map(|side| root.attribute(side));
    sides.any(|side| side.trim_end_matches(char::is_alphabetic).parse() == Ok(0.0))
}

pub(super) fn draw(
    bytes: &[u8],
    folders: &[PathBuf],
    canvas: &mut Canvas<'_>,
) -> Result<(), Remark> {
    let unpacked = bytes.starts_with(b"\x1f\x8b").then(|| usvg::decompress_svgz(bytes));
    let unpacked = unpacked.transpose().map_err(refusal)?;
    let bytes = unpacked.as_deref().unwrap_or(bytes);
    // XML has other encodings.
    let normalized = str::from_utf8(bytes).is_err().then(|| crate::text::normalized(bytes));
    let source = String::from_utf8_lossy(normalized.as_deref().unwrap_or(bytes));
    let document = parse(&source)?;
    name_unread(document.root_element(), canvas);
    name_dangling(&document, canvas);
    let (addresses, marked) = links::addresses(&document);
    let marked = marked.as_deref().map(parse).transpose()?;
    let marked = marked.as_ref().unwrap_or(&document);
    let (rewritten, glyphs) = text::as_paths(marked, canvas)?;
    let rewritten = rewritten.as_deref().map(parse).transpose()?;
    let found = AtomicUsize::new(0);
    let options =
        Options { image_href_resolver: images::resolver(folders, &found), ..Options::default() };
    let tree = Tree::from_xmltree(rewritten.as_ref().unwrap_or(marked), &options);
    let is_drawn = |node: &Node<'_, '_>| {
        node.has_tag_name("image") && !node.ancestors().any(|one| one.has_tag_name("defs"))
    };
    if found.load(Ordering::Relaxed) < document.descendants().filter(is_drawn).count() {
        canvas.pass_over(UNREAD_IMAGE);
    }
    if matches!(tree, Err(Error::InvalidSize)) && has_no_area(document.root_element()) {
        canvas.begin_page(1.0, 1.0);
        return canvas.end_page().map(drop);
    }
    let (tree, scale) = (tree.map_err(refusal)?, f64::from(canvas.dpi) / f64::from(options.dpi));
    let [width, height] = [tree.size().width(), tree.size().height()].map(f64::from);
    canvas.begin_page(width * scale, height * scale);
    links::anchors(&document, height * scale, canvas);
    let mut painter =
        painter::Painter { canvas, glyphs: &glyphs, addresses: &addresses, link: None };
    painter.group(tree.root(), Affine::scale(scale), 1.0);
    canvas.end_page().map(drop)
}
