//! The PNG and JPEG images of an SVG file: those that it holds, and those that lie beside it.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use dvitrip_driver::{GraphicFormat, Pixmap};
use kurbo::Affine;
use usvg::{Image, ImageHrefResolver, ImageKind};

use crate::model::Body;

fn kind(bytes: Arc<Vec<u8>>) -> Option<ImageKind> {
    match GraphicFormat::of(&bytes)? {
        GraphicFormat::Png => Some(ImageKind::PNG(bytes)),
        GraphicFormat::Jpeg => Some(ImageKind::JPEG(bytes)),
        GraphicFormat::Eps | GraphicFormat::Pdf => None,
    }
}

/// Output under test gets to read no file outside these folders. dvisvgm names an image from the
/// document's folder or from that of its pages, so a name may also start one level down.
fn beside(name: &str, folders: &[PathBuf]) -> Option<Vec<u8>> {
    let folders: Vec<_> = folders.iter().filter_map(|folder| folder.canonicalize().ok()).collect();
    let names = [Path::new(name), Path::new(name.strip_prefix("../").unwrap_or(name))];
    let paths = folders.iter().flat_map(|folder| names.map(|name| folder.join(name)));
    let mut paths = paths.filter_map(|path| path.canonicalize().ok());
    let path =
        paths.find(|path| path.is_file() && folders.iter().any(|folder| path.starts_with(folder)));
    dvitrip_driver::read_input(&path?).ok()
}

/// It counts the images that it has found.
pub(super) fn resolver<'a>(
    folders: &'a [PathBuf],
    found: &'a AtomicUsize,
) -> ImageHrefResolver<'a> {
    let counted = move |bytes| kind(bytes).inspect(|_| _ = found.fetch_add(1, Ordering::Relaxed));
    ImageHrefResolver {
        resolve_string: Box::new(move |name, _| counted(beside(name, folders)?.into())),
        resolve_data: Box::new(move |_, bytes, _| counted(bytes)),
    }
}

/// `None` if it cannot be decoded.
pub(super) fn body(image: &Image) -> Option<Body> {
    let (ImageKind::PNG(bytes) | ImageKind::JPEG(bytes)) = image.kind() else { return None };
    let Pixmap { width, pixels, .. } = Pixmap::read(bytes)?;
    Some(Body::Samples { width: width as usize, pixels, placing: Affine::IDENTITY })
}
