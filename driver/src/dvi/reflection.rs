//! How reflected segments nest, among themselves and with `push` and `pop` (`xdv.reflect`).

use crate::{Diagnostic, limits};

/// The open segments of a page, each with what its user keeps about it.
pub(crate) struct Segments<T>(Vec<Segment<T>>);

struct Segment<T> {
    /// The offset of its `begin_reflect`.
    at: usize,
    /// That of the stack there.
    depth: usize,
    kept: T,
}

fn fault(at: usize, message: &str) -> Diagnostic {
    Diagnostic::error("xdv.reflect", at, message)
}

impl<T> Default for Segments<T> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<T> Segments<T> {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// `at` is the command's offset, and `depth` that of the stack, here and below.
    pub fn begin(&mut self, at: usize, depth: usize, kept: T) -> Result<(), Diagnostic> {
        if self.0.len() == limits::STACK_DEPTH {
            let message = format!("more than {} reflected segments are open", self.0.len());
            return Err(Diagnostic::error(limits::CLAUSE, at, message));
        }
        self.0.push(Segment { at, depth, kept });
        Ok(())
    }

    pub fn end(&mut self, at: usize, depth: usize) -> Result<T, Diagnostic> {
        match self.0.pop() {
            None => Err(fault(at, "`end_reflect` finds no reflected segment open")),
            Some(open) if open.depth < depth => {
                Err(fault(at, "a reflected segment ends with a push not popped"))
            }
            Some(open) => Ok(open.kept),
        }
    }

    /// Checks a `pop` that is about to happen.
    pub fn pop(&self, at: usize, depth: usize) -> Result<(), Diagnostic> {
        match self.0.last() {
            Some(open) if open.depth >= depth => {
                Err(fault(at, "`pop` takes what was pushed before its reflected segment"))
            }
            _ => Ok(()),
        }
    }

    pub fn end_page(&self) -> Result<(), Diagnostic> {
        let unclosed = |open: &Segment<T>| fault(open.at, "a reflected segment is never ended");
        self.0.last().map(unclosed).map_or(Ok(()), Err)
    }
}
