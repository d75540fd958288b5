//! The links on a page, and the places to which they lead (ISO 32000-1, 12.3.2 and 12.5.6.5).

use std::cell::OnceCell;
use std::collections::HashMap;

use hayro_interpret::hayro_syntax::Pdf;
use hayro_interpret::hayro_syntax::object::{
    self, Array, Dict, MaybeRef, Name, Object, ObjectIdentifier,
};
use hayro_interpret::hayro_syntax::page::Page;
use kurbo::{Affine, Rect};

use crate::model::{Annotation, Target};
use crate::read::drawn::Canvas;
use crate::read::limits;

/// Serves the pages of one file.
pub(super) struct Links<'a> {
    pdf: &'a Pdf,
    dpi: u32,
    /// The place of each page.
    pages: OnceCell<HashMap<ObjectIdentifier, usize>>,
    /// The destinations in the tree of names.
    named: OnceCell<HashMap<Vec<u8>, Object<'a>>>,
}

fn gather<'a>(node: &Dict<'a>, depth: usize, all: &mut HashMap<Vec<u8>, Object<'a>>) {
    let pairs: Vec<_> =
        node.get::<Array<'a>>(b"Names").iter().flat_map(Array::iter::<Object<'a>>).collect();
    for pair in pairs.chunks_exact(2) {
        if let Object::String(name) = &pair[0] {
            all.insert(name.as_bytes().to_vec(), pair[1].clone());
        }
    }
    if let Some(kids) = node.get::<Array<'a>>(b"Kids").filter(|_| depth < limits::DEPTH) {
        kids.iter::<Dict<'a>>().for_each(|kid| gather(&kid, depth + 1, all));
    }
}

impl<'a> Links<'a> {
    pub fn new(pdf: &'a Pdf, dpi: u32) -> Self {
        Self { pdf, dpi, pages: OnceCell::new(), named: OnceCell::new() }
    }

    /// A name may be in the catalogue's tree or in its older dictionary.
    fn named(&self, name: &[u8]) -> Option<Object<'a>> {
        let catalogue = self.pdf.xref().get::<Dict<'a>>(self.pdf.xref().root_id())?;
        let tree = self.named.get_or_init(|| {
            let (names, mut all) = (catalogue.get::<Dict<'a>>(b"Names"), HashMap::new());
            names.and_then(|names| names.get(b"Dests")).inspect(|root| gather(root, 0, &mut all));
            all
        });
        tree.get(name).cloned().or_else(|| catalogue.get::<Dict<'a>>(b"Dests")?.get(name))
    }

    fn place(&self, destination: Object<'a>) -> Option<Target> {
        let destination = match destination {
            Object::String(name) => self.named(name.as_bytes())?,
            Object::Name(name) => self.named(&name)?,
            other => other,
        };
        let array = match destination {
            Object::Dict(dict) => dict.get::<Array<'a>>(b"D")?,
            other => other.into_array()?,
        };
        // From inside a page, a reference to that page is taken for a loop and not followed.
        let parts: Vec<_> = array.raw_iter().collect();
        let part = |index: usize| match parts.get(index)? {
            MaybeRef::NotRef(object) => Some(object.clone()),
            MaybeRef::Ref(object) => self.pdf.xref().get::<Object<'a>>((*object).into()),
        };
        let pages = self.pages.get_or_init(|| {
            let pages = self.pdf.pages().iter().zip(0..);
            pages.filter_map(|(page, place)| Some((page.raw().obj_id()?, place))).collect()
        });
        let place = match parts.first()?.as_obj_ref() {
            Some(page) => *pages.get(&page.into())?,
            None => part(0)?.into_number()?.as_f64() as usize,
        };
        let top = match part(1).and_then(Object::into_name).as_ref().map(Name::as_str) {
            Some("XYZ") => part(3),
            Some("FitH" | "FitBH") => part(2),
            _ => None,
        };
        let to_pixels = super::to_pixels(self.pdf.pages().get(place)?, self.dpi);
        let top = top.and_then(Object::into_number).filter(|_| to_pixels.as_coeffs()[3] < 0.0);
        Some(Target::Place(
            place,
            top.map(|top| (to_pixels * kurbo::Point::new(0.0, top.as_f64())).y),
        ))
    }

    fn target(&self, link: &Dict<'a>) -> Target {
        let action = link.get::<Dict<'a>>(b"A").unwrap_or_default();
        let destination = match action.get::<Name<'a>>(b"S").as_ref().map(Name::as_str) {
            Some("URI") => {
                let address = action.get::<object::String<'a>>(b"URI");
                return address
                    .map_or(Target::Nowhere, |text| Target::Address(text.as_bytes().into()));
            }
            Some("GoTo") => action.get(b"D"),
            Some(_) => return Target::Other,
            None => link.get(b"Dest"),
        };
        destination.and_then(|destination| self.place(destination)).unwrap_or(Target::Nowhere)
    }

    pub fn annotate(&self, page: &Page<'a>, to_pixels: Affine, canvas: &mut Canvas<'_>) {
        let Some(annotations) = page.raw().get::<Array<'a>>(b"Annots") else { return };
        for link in annotations.iter::<Object<'a>>().filter_map(Object::into_dict) {
            if link.get::<Name<'a>>(b"Subtype").is_some_and(|kind| kind.as_str() == "Link")
                && let Some([left, bottom, right, top]) = link.get::<[f64; 4]>(b"Rect")
            {
                let area = to_pixels.transform_rect_bbox(Rect::new(left, bottom, right, top));
                canvas.annotate(Annotation::Link(area, self.target(&link)));
            }
        }
    }
}
