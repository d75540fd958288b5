//! The cases for troff's postprocessors. Each starts at 20 pt, two inches from the page's corner.

mod color;
mod devices;
mod drawing;
mod fonts;
mod moves;
mod syntax;
mod text;

use super::{Build, Suite};
use crate::troff::Roff;

/// A case's name without its `troff/`, what it says, and its commands.
type Row = (&'static str, &'static str, &'static str);

/// Makes one text from another.
type Rewrite = fn(&str) -> String;

impl Suite {
    fn troff(
        &mut self,
        name: &str,
        says: impl Into<String>,
        build: impl Fn(&mut Roff) -> &mut Roff + Send + Sync + 'static,
    ) {
        self.push(format!("troff/{name}"), says.into(), Build::Troff(Box::new(build)));
    }

    /// Cases that need nothing but their commands.
    fn rows(&mut self, rows: &[Row]) {
        self.rows_with(|d| d, rows);
    }

    /// Cases that `prepare` sets up alike.
    fn rows_with(&mut self, prepare: fn(&mut Roff) -> &mut Roff, rows: &[Row]) {
        for &(name, says, lines) in rows {
            self.troff(name, says, move |d| prepare(d).lines(lines));
        }
    }
}

pub(super) fn add(s: &mut Suite) {
    s.clause("troff.text").rows(&[("glyph", "c prints a glyph", "V{72}; H{72}; cA")]);
    s.clause("troff.move").rows(&[(
        "origin",
        "H and V measure from the top left corner of the page",
        "V{72}; H{72}; cA",
    )]);
    for add in [moves::add, text::add, fonts::add, moves::add_pages, drawing::add, color::add] {
        add(s);
    }
    syntax::add(s);
    devices::add(s);
}
