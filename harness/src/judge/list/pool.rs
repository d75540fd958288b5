//! The listed marks that are still to be paired with the document's.

use std::collections::HashMap;

use super::compare::Listed;
use crate::judge::index::Index;
use crate::judge::{Thing, Wanted};
use crate::page::{Mark, What};

/// What two marks must share to be compared at all.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Key {
    Glyph(i32),
    Rule,
}

/// The marks of one key, in the order of the list.
#[derive(Default)]
struct Queue {
    /// Their places in the list, until they are taken.
    places: Vec<Option<usize>>,
    /// The one after the last that was taken. In the usual order, no other is ever looked at.
    next: usize,
    index: Option<Index>,
}

pub struct Pool<'a> {
    listed: &'a Listed<'a>,
    marks: &'a [Mark],
    queues: HashMap<Key, Queue>,
}

impl<'a> Pool<'a> {
    pub fn new(listed: &'a Listed<'a>, marks: &'a [Mark]) -> Self {
        let mut queues = HashMap::<_, Queue>::new();
        for (place, mark) in marks.iter().enumerate() {
            let key = match mark.what {
                What::Glyph { code, .. } => Key::Glyph(code),
                // A side of zero is no mark, whether it is listed or not.
                What::Rule(size) if size.units.is_some_and(|sides| sides.contains(&0.0)) => {
                    continue;
                }
                What::Rule(_) => Key::Rule,
                What::Figure(..) => continue,
            };
            queues.entry(key).or_default().places.push(Some(place));
        }
        Self { listed, marks, queues }
    }

    /// Takes a mark that matches, among at most `patience` of those near its place.
    pub fn take(&mut self, wanted: &Wanted, patience: usize) -> bool {
        let key = match wanted.thing {
            Thing::Glyph { code, .. } => Key::Glyph(code),
            Thing::Rule(_) => Key::Rule,
        };
        let Some(Queue { places, next, index }) = self.queues.get_mut(&key) else { return false };
        let mark = |at: usize| Some(&self.marks[(*places.get(at)?)?]);
        let matches = |at: &usize| mark(*at).is_some_and(|mark| self.listed.matches(wanted, mark));
        let pixel = |at| Some((self.listed.pixel(mark(at)?.at), at));
        let found = Some(*next).filter(matches).or_else(|| {
            let index =
                index.get_or_insert_with(|| Index::new((0..places.len()).filter_map(pixel)));
            index.overlapping(self.listed.range(wanted)).take(patience).filter(matches).min()
        });
        found.map(|at| (places[at], *next) = (None, at + 1)).is_some()
    }

    /// The marks that were not taken, in the order of the list.
    pub fn spare(self) -> Vec<&'a Mark> {
        let mut places: Vec<_> =
            self.queues.into_values().flat_map(|queue| queue.places).flatten().collect();
        places.sort_unstable();
        places.into_iter().map(|place| &self.marks[place]).collect()
    }
}
