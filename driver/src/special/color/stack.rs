//! The current colour, and those that `color push` has saved.

use std::rc::Rc;

use crate::Color;

/// A list whose copies share their levels. Each page that waits to be printed holds a copy, and
/// LaTeX's `\color` goes thousands deep.
#[derive(Clone, Default)]
pub(in crate::special) struct Stack(Option<Rc<Level>>);

struct Level {
    color: Color,
    /// The pushes that are not yet popped.
    depth: usize,
    below: Stack,
}

impl Stack {
    /// A stack with nothing to pop.
    pub(super) fn of(color: Color) -> Self {
        Self(Some(Rc::new(Level { color, depth: 0, below: Self::default() })))
    }

    pub fn current(&self) -> Color {
        self.0.as_ref().map_or(Color::BLACK, |top| top.color)
    }

    pub(super) fn depth(&self) -> usize {
        self.0.as_ref().map_or(0, |top| top.depth)
    }

    pub(super) fn push(&mut self, color: Color) {
        let below = std::mem::take(self);
        self.0 = Some(Rc::new(Level { color, depth: below.depth() + 1, below }));
    }

    pub(super) fn replace(&mut self, color: Color) {
        let depth = self.depth();
        self.pop();
        self.0 = Some(Rc::new(Level { color, depth, below: std::mem::take(self) }));
    }

    pub(super) fn pop(&mut self) {
        *self = self.0.take().map(|top| top.below.clone()).unwrap_or_default();
    }
}

impl Drop for Stack {
    /// Frees the levels in a loop, where recursion would overflow the thread's stack.
    fn drop(&mut self) {
        while let Some(mut top) = self.0.take().and_then(Rc::into_inner) {
            self.0 = top.below.0.take();
        }
    }
}
