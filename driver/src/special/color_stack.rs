//! The colours that `color push` has saved.

use std::rc::Rc;

use crate::Color;

/// A list whose copies share their levels. Each page that waits to be printed holds a copy, and
/// LaTeX's `\color` goes thousands deep.
#[derive(Clone, Default)]
pub(super) struct ColorStack(Option<Rc<Level>>);

struct Level {
    color: Color,
    depth: usize,
    below: ColorStack,
}

impl ColorStack {
    pub fn depth(&self) -> usize {
        self.0.as_ref().map_or(0, |top| top.depth)
    }

    pub fn push(&mut self, color: Color) {
        let below = std::mem::take(self);
        self.0 = Some(Rc::new(Level { color, depth: below.depth() + 1, below }));
    }

    pub fn pop(&mut self) -> Option<Color> {
        let top = self.0.take()?;
        *self = top.below.clone();
        Some(top.color)
    }
}

impl Drop for ColorStack {
    /// Frees the levels in a loop, where recursion would overflow the thread's stack.
    fn drop(&mut self) {
        while let Some(mut top) = self.0.take().and_then(Rc::into_inner) {
            self.0 = top.below.0.take();
        }
    }
}
