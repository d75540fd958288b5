//! The files that a document's specials name, which a driver needs beside it.

use std::collections::BTreeMap;
use std::path::{Component, Path};

use dvitrip_driver::dvi::{File, Op};
use dvitrip_driver::{Area, Inert, SpecialSet, included_file, read_input};

use crate::files;

/// What is at the top of a run's folder already.
const TAKEN: [&str; 7] =
    ["doc.dvi", "fonts", "out", "messages.log", "ghostscript", "ghostscript.log", ".tmp"];
/// What a special may leave off a file's name.
const ENDINGS: [&str; 3] = ["", ".eps", ".ps"];

/// What may be a file's name in a special: each set has a syntax of its own.
pub fn names(special: &[u8]) -> impl Iterator<Item = &str> {
    let text = str::from_utf8(special).unwrap_or_default();
    let quoted = text.split('"').skip(1).step_by(2);
    let bracketed = text.split('(').skip(1).filter_map(|rest| rest.split(')').next());
    let words = text.split(|c: char| c.is_ascii_whitespace() || "=,;:\"(){}".contains(c));
    quoted.chain(bracketed).chain(words).filter(|name| name.contains(char::is_alphabetic))
}

/// A name as a path that stays inside a run's folder.
pub fn inside(name: &str) -> Option<String> {
    let mut parts = Vec::new();
    for part in Path::new(name).components() {
        match part {
            Component::Normal(part) => parts.push(part.to_str()?),
            Component::CurDir => {}
            _ => return None,
        }
    }
    let is_free = !TAKEN.contains(parts.first()?) && !parts[0].starts_with("out.");
    is_free.then(|| parts.join("/"))
}

/// Those that lie in the document's `folder` or below it, by their names.
pub fn files(dvi: &[u8], folder: &Path) -> Vec<(String, Vec<u8>)> {
    let (folder, mut found) = (folder.join(".").canonicalize().ok(), BTreeMap::new());
    for (_, _, op) in File::open(dvi).into_iter().flat_map(|file| file.commands()).flatten() {
        let Op::Special(special) = op else { continue };
        let is_link = SpecialSet::of(special).is_some_and(|set| set.area() == Area::Link);
        if is_link || Inert::of(special).is_some_and(|kind| kind != Inert::Header) {
            continue;
        }
        let graphic = included_file(special);
        for name in names(special).chain(graphic.as_deref()).filter_map(inside) {
            for name in ENDINGS.map(|ending| format!("{name}{ending}")) {
                found.entry(name).or_insert_with_key(|name| {
                    let path = folder.as_ref()?.join(name).canonicalize().ok();
                    // A link must not lead out of the folder.
                    let path = path.filter(|path| {
                        path.is_file() && folder.iter().any(|own| path.starts_with(own))
                    })?;
                    files::protect(&path);
                    read_input(&path).ok()
                });
            }
        }
    }
    found.into_iter().filter_map(|(name, bytes)| Some((name, bytes?))).collect()
}
