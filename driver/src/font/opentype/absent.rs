//! What stands for OpenType fonts in a build without the feature `opentype`.

use std::sync::Arc;

use super::{Outline, WideMetrics};
use crate::diagnostic::Findings;
use crate::{Cause, Diagnostic};

/// There is never one, since none can be read.
pub(super) enum Face {}

impl Face {
    pub fn read(_: Arc<[u8]>, _: u32) -> Result<Self, Diagnostic> {
        let message = "is not read: dvitrip-driver was built without its feature `opentype`";
        Err(Diagnostic::warning("xdv.opentype", message).caused_by(Cause::Unsupported))
    }

    pub fn name(&self) -> Option<String> {
        match *self {}
    }

    pub fn metrics(&self, _: bool, _: f64) -> WideMetrics {
        match *self {}
    }

    pub fn outlines(&self, _: &[(i32, u32)], _: bool, _: &mut Findings) -> Vec<(i32, Outline)> {
        match *self {}
    }

    pub fn glyphs_by_cid(&self) -> Option<Vec<u32>> {
        match *self {}
    }

    pub fn glyph_of(&self, _: u32, _: &[String]) -> Option<u32> {
        match *self {}
    }
}

pub(crate) fn lint(bytes: &[u8], _: &mut Findings) -> Result<(), Diagnostic> {
    Face::read(bytes.into(), 0).map(drop)
}
