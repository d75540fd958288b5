//! XeTeX's, pTeX's, LuaTeX's and Omega's files.

mod bad_input;
mod pdf;
mod tools;

use crate::support::{Folder, case};

/// Documents for the four engines, which the tests of `check` use too.
const SOURCES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/check/inputs/dialects");

/// With a case as `doc.dvi`, and its fonts.
fn folder_of(id: &str) -> Folder {
    let (dir, sample) = (Folder::new(), case(id));
    dir.write("doc.dvi", &sample.bytes);
    dir.write_fonts("fonts", &sample);
    dir
}

fn source(name: &str) -> String {
    std::fs::read_to_string(format!("{SOURCES}/{name}")).unwrap()
}
