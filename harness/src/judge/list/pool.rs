//! Pairs the listed marks with the document's, whatever their order.

use std::collections::HashMap;

use super::compare::Listed;
use super::grid::Grid;
use crate::judge::{Thing, Wanted};
use crate::page::{Mark, Rect, What};

/// What two marks must share to be compared at all.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Key {
    Glyph(i32),
    Rule,
}

/// A listed mark.
struct Entry<'a> {
    /// Its place in the list.
    order: usize,
    mark: &'a Mark,
    partner: Option<&'a Wanted>,
}

/// The marks of one key, in the order of the list.
struct Queue<'a> {
    listed: &'a Listed<'a>,
    entries: Vec<Entry<'a>>,
    /// How many came in the order of the document, as all do in most lists.
    next: usize,
    /// The entries that have no partner, once one has come out of order.
    free: Option<Grid>,
    /// The entries through which an exchange may still lead to a free one.
    open: Option<Grid>,
}

impl<'a> Queue<'a> {
    /// The entries from `first` on.
    fn grid(&self, first: usize) -> Grid {
        let mut grid = Grid::default();
        for (at, entry) in self.entries.iter().enumerate().skip(first) {
            grid.insert(self.listed.cell(entry.mark), at);
        }
        grid
    }

    fn matches(&self, wanted: &Wanted, at: usize) -> bool {
        self.listed.matches(wanted, self.entries[at].mark)
    }

    fn pair(&mut self, wanted: &'a Wanted, at: usize) {
        self.entries[at].partner = Some(wanted);
        if let Some(free) = &mut self.free {
            free.remove(self.listed.cell(self.entries[at].mark), at);
        }
    }

    /// A free mark that matches, among at most `patience` in each cell near its place.
    fn find(&mut self, wanted: &Wanted, patience: usize) -> Option<usize> {
        if self.free.is_none() {
            if self.next < self.entries.len() && self.matches(wanted, self.next) {
                self.next += 1;
                return Some(self.next - 1);
            }
            self.free = Some(self.grid(self.next));
        }
        let (free, (home, range)) = (self.free.as_ref()?, self.listed.cells(wanted));
        // The nearest is the least likely to be another's, so the search widens step by step.
        let mut near = Rect::at(home, [1, 1]);
        loop {
            let cells = free.within(near).take(patience);
            let found =
                cells.flat_map(|cell| cell.take(patience)).find(|&at| self.matches(wanted, at));
            if found.is_some() || near.holds(range) {
                return found;
            }
            near = near.grown(near.size()[0].max(near.size()[1])).meet(range);
        }
    }

    /// Where allowed places overlap, an earlier mark may have taken the only one that matches.
    /// This seeks a chain of such marks, each of which can move on to another: an augmenting path.
    fn exchange(&mut self, wanted: &'a Wanted) -> bool {
        let mut open = self.open.take().unwrap_or_else(|| self.grid(0));
        // Each entry that was reached, the mark that would take it, and the step that ousts that.
        let mut steps: Vec<(usize, &Wanted, Option<usize>)> = Vec::new();
        let (mut seeker, mut from) = (wanted, None);
        for step in 0.. {
            let near = open.within(self.listed.cells(seeker).1).flatten();
            for at in near.filter(|&at| self.matches(seeker, at)).collect::<Vec<_>>() {
                open.remove(self.listed.cell(self.entries[at].mark), at);
                steps.push((at, seeker, from));
            }
            let Some(&(at, ..)) = steps.get(step) else {
                // What led nowhere now never will, so it stays out of `open`.
                self.open = Some(open);
                return false;
            };
            from = Some(step);
            let Some(ousted) = self.entries[at].partner else { break };
            seeker = ousted;
        }
        for step in std::iter::successors(from, |&step| steps[step].2) {
            self.pair(steps[step].1, steps[step].0);
        }
        for (at, ..) in steps {
            open.insert(self.listed.cell(self.entries[at].mark), at);
        }
        self.open = Some(open);
        true
    }
}

pub struct Pool<'a>(HashMap<Key, Queue<'a>>);

impl<'a> Pool<'a> {
    pub fn new(listed: &'a Listed<'a>, marks: &'a [Mark]) -> Self {
        let mut queues = HashMap::new();
        for (order, mark) in marks.iter().enumerate() {
            let key = match mark.what {
                What::Glyph { code, .. } => Key::Glyph(code),
                // A side of zero is no mark, whether it is listed or not.
                What::Rule(size) if size.units.is_some_and(|sides| sides.contains(&0.0)) => {
                    continue;
                }
                What::Rule(_) => Key::Rule,
                What::Figure(..) => continue,
            };
            let empty = || Queue { listed, entries: Vec::new(), next: 0, free: None, open: None };
            queues.entry(key).or_insert_with(empty).entries.push(Entry {
                order,
                mark,
                partner: None,
            });
        }
        Self(queues)
    }

    /// Finds a partner for a mark. With a limit on `patience`, it may overlook one.
    pub fn take(&mut self, wanted: &'a Wanted, patience: Option<usize>) -> bool {
        let key = match wanted.thing {
            Thing::Glyph { code, .. } => Key::Glyph(code),
            Thing::Rule(_) => Key::Rule,
        };
        let Some(queue) = self.0.get_mut(&key) else { return false };
        let Some(at) = queue.find(wanted, patience.unwrap_or(usize::MAX)) else {
            return patience.is_none() && queue.exchange(wanted);
        };
        queue.pair(wanted, at);
        true
    }

    /// The marks that were not taken, in the order of the list.
    pub fn spare(self) -> Vec<&'a Mark> {
        let entries = self.0.into_values().flat_map(|queue| queue.entries);
        let mut spare: Vec<_> = entries.filter(|entry| entry.partner.is_none()).collect();
        spare.sort_unstable_by_key(|entry| entry.order);
        spare.into_iter().map(|entry| entry.mark).collect()
    }
}
