//! What stands for Type 1 fonts in a build without the feature `type1`.

use super::Outline;
use crate::diagnostic::Findings;
use crate::{Cause, Diagnostic};

/// There is never one, since none can be read.
pub(super) enum Type1 {}

impl Type1 {
    pub fn read(_: &[u8], _: &mut Findings) -> Result<Self, Diagnostic> {
        let message = "is not read: dvitrip-driver was built without its feature `type1`";
        Err(Diagnostic::warning("type1.program", message).caused_by(Cause::Unsupported))
    }

    pub fn name(&self) -> &str {
        match *self {}
    }

    pub fn composites(&self) -> Vec<(Outline, Vec<u32>)> {
        match *self {}
    }

    pub fn outlines(&self, _: Option<&[String]>, _: &mut Findings) -> Vec<(i32, Outline)> {
        match *self {}
    }
}

pub(crate) fn lint(bytes: &[u8], findings: &mut Findings) -> Result<(), Diagnostic> {
    Type1::read(bytes, findings).map(drop)
}
