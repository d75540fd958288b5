//! Follows the links from one file of a driver's output to another, where each page is a file.

use std::collections::HashMap;
use std::path::PathBuf;

use dvitrip_driver::font::FontSearch;

use crate::format::Format;
use crate::model::{Annotation, Page, Target};
use crate::read::Reading;

/// How far down its page each anchor is, by its name.
type Anchors = HashMap<Vec<u8>, Option<f64>>;

pub(super) struct Siblings<'a> {
    format: Format,
    paths: &'a [PathBuf],
    dpi: u32,
    /// By the places of the files that have been read.
    anchors: HashMap<usize, Anchors>,
}

fn anchors(page: &Page) -> Anchors {
    let anchor = |annotation: &Annotation| match annotation {
        Annotation::Anchor(name, down) => Some((name.clone(), *down)),
        _ => None,
    };
    page.annotations.iter().filter_map(anchor).collect()
}

impl<'a> Siblings<'a> {
    pub fn new(format: Format, paths: &'a [PathBuf], dpi: u32) -> Self {
        Self { format, paths, dpi, anchors: HashMap::new() }
    }

    /// A file that cannot be read has none, and is told of when its turn comes.
    fn read(&self, place: usize) -> Anchors {
        let (bytes, mut found) = (dvitrip_driver::read_input(&self.paths[place]), Anchors::new());
        let mut sink = |page| {
            found = anchors(&page);
            false
        };
        let mut fonts = FontSearch::new([]);
        let _ = self.format.read(
            &bytes.unwrap_or_default(),
            &mut Reading::new(self.dpi, &mut fonts),
            &mut sink,
        );
        found
    }

    /// `None` for an address that leads out of the output.
    fn target(&mut self, address: &[u8], own: usize) -> Option<Target> {
        let mut parts = address.splitn(2, |&byte| byte == b'#');
        let (file, name) = (parts.next()?.rsplit(|&byte| byte == b'/').next()?, parts.next()?);
        let is_named =
            |path: &PathBuf| path.file_name().is_some_and(|own| own.as_encoded_bytes() == file);
        let place = match address {
            [b'#', ..] => own,
            _ if address.windows(3).any(|part| part == b"://") => return None,
            _ => self.paths.iter().position(is_named)?,
        };
        if !self.anchors.contains_key(&place) {
            self.anchors.insert(place, self.read(place));
        }
        Some(
            self.anchors[&place]
                .get(name)
                .map_or(Target::Nowhere, |&down| Target::Place(place, down)),
        )
    }

    /// `own` is the place of the page's file.
    pub fn resolve(&mut self, page: &mut Page, own: usize) {
        if !page.is_drawn {
            return;
        }
        self.anchors.insert(own, anchors(page));
        for annotation in &mut page.annotations {
            if let Annotation::Link(_, target) = annotation
                && let Target::Address(address) = target
                && let Some(resolved) = self.target(address, own)
            {
                *target = resolved;
            }
        }
    }
}
