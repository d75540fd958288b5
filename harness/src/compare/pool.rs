//! Finds partners in a list for the marks of another, whatever their order.

use std::collections::HashMap;

use super::Pairing;
use super::grid::Grid;
use crate::model::{Mark, Point, Rect, Shape};

/// What two marks must share to be compared at all.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Key {
    Glyph(i32),
    Rule,
}

impl Key {
    fn of(mark: &Mark) -> Option<Self> {
        match &mark.shape {
            Shape::Glyph(glyph) => Some(Self::Glyph(glyph.code)),
            Shape::Rule(_) => Some(Self::Rule),
            _ => None,
        }
    }
}

/// A listed mark.
struct Entry<'a> {
    /// Its place in the list.
    order: usize,
    mark: &'a Mark,
    partner: Option<&'a Mark>,
}

/// The marks of one key, in the order of the list.
struct Queue<'a> {
    pairing: &'a Pairing<'a>,
    entries: Vec<Entry<'a>>,
    /// How many came in the order of the first list, as all do in most lists.
    next: usize,
    /// The entries that have no partner, once one has come out of order.
    free: Option<Grid>,
    /// The entries through which an exchange may still lead to a free one.
    open: Option<Grid>,
}

impl<'a> Queue<'a> {
    fn cell(&self, at: usize) -> Point {
        self.pairing.cell(self.pairing.second.place(self.entries[at].mark))
    }

    /// The entries from `first` on.
    fn grid(&self, first: usize) -> Grid {
        let mut grid = Grid::default();
        (first..self.entries.len()).for_each(|at| grid.insert(self.cell(at), at));
        grid
    }

    fn matches(&self, wanted: &Mark, at: usize) -> bool {
        self.pairing.matches(wanted, self.entries[at].mark)
    }

    fn pair(&mut self, wanted: &'a Mark, at: usize) {
        self.entries[at].partner = Some(wanted);
        if let Some(mut free) = self.free.take() {
            free.remove(self.cell(at), at);
            self.free = Some(free);
        }
    }

    /// The next entry, if it matches.
    fn in_order(&mut self, wanted: &Mark) -> Option<usize> {
        let is_next = self.next < self.entries.len() && self.matches(wanted, self.next);
        self.next += usize::from(is_next);
        is_next.then(|| self.next - 1)
    }

    /// An entry in `grid` that matches, among at most `patience` in each cell near its place.
    fn nearest(&self, grid: &Grid, wanted: &Mark, patience: usize) -> Option<usize> {
        let (home, range) = self.pairing.cells(wanted);
        // The nearest is the least likely to be another's, so the search widens step by step.
        let mut near = Rect::pixel(home);
        loop {
            let mut entries = grid.within(near).take(patience).flat_map(|cell| cell.take(patience));
            let found = entries.find(|&at| self.matches(wanted, at));
            if found.is_some() || near.holds(range) {
                return found;
            }
            near = near.grown(near.size().longer()).meet(range);
        }
    }

    /// A free entry that matches.
    fn find(&mut self, wanted: &Mark, patience: usize) -> Option<usize> {
        if self.free.is_none() {
            if let Some(at) = self.in_order(wanted) {
                return Some(at);
            }
            self.free = Some(self.grid(self.next));
        }
        self.nearest(self.free.as_ref()?, wanted, patience)
    }

    /// Where allowed places overlap, an earlier mark may have taken the only one that matches.
    /// This seeks a chain of such marks, each of which can move on to another: an augmenting path.
    fn exchange(&mut self, wanted: &'a Mark) -> bool {
        let mut open = self.open.take().unwrap_or_else(|| self.grid(0));
        // Each entry that was reached, the mark that would take it, and the step that ousts that.
        let mut steps: Vec<(usize, &Mark, Option<usize>)> = Vec::new();
        let (mut seeker, mut from) = (wanted, None);
        for step in 0.. {
            let near = open.within(self.pairing.cells(seeker).1).flatten();
            for at in near.filter(|&at| self.matches(seeker, at)).collect::<Vec<_>>() {
                open.remove(self.cell(at), at);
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
            open.insert(self.cell(at), at);
        }
        self.open = Some(open);
        true
    }
}

/// The glyphs and rules of the second list.
pub struct Pool<'a>(HashMap<Key, Queue<'a>>);

impl<'a> Pool<'a> {
    pub fn new(pairing: &'a Pairing<'a>, marks: impl Iterator<Item = &'a Mark>) -> Self {
        let mut queues = HashMap::new();
        for (order, mark) in marks.enumerate() {
            let Some(key) = Key::of(mark) else { continue };
            let empty = || Queue { pairing, entries: Vec::new(), next: 0, free: None, open: None };
            queues.entry(key).or_insert_with(empty).entries.push(Entry {
                order,
                mark,
                partner: None,
            });
        }
        Self(queues)
    }

    fn queue(&mut self, wanted: &Mark) -> Option<&mut Queue<'a>> {
        self.0.get_mut(&Key::of(wanted)?)
    }

    /// Whether any mark matches, however many others it matches too. It does not mix with
    /// [`take`](Self::take).
    pub fn has(&mut self, wanted: &Mark) -> bool {
        let Some(queue) = self.queue(wanted) else { return false };
        if queue.in_order(wanted).is_some() {
            return true;
        }
        let all = queue.open.take().unwrap_or_else(|| queue.grid(0));
        let found = queue.nearest(&all, wanted, usize::MAX);
        (queue.open, queue.next) = (Some(all), found.map_or(queue.next, |at| at + 1));
        found.is_some()
    }

    /// Finds a mark a partner of its own. With a limit on `patience`, it may overlook one.
    pub fn take(&mut self, wanted: &'a Mark, patience: Option<usize>) -> bool {
        let Some(queue) = self.queue(wanted) else { return false };
        let Some(at) = queue.find(wanted, patience.unwrap_or(usize::MAX)) else {
            return patience.is_none() && queue.exchange(wanted);
        };
        queue.pair(wanted, at);
        true
    }

    /// Each mark that was given a partner, with that partner, in no order.
    pub fn pairs(&self) -> Vec<[&'a Mark; 2]> {
        let entries = self.0.values().flat_map(|queue| &queue.entries);
        entries.filter_map(|entry| Some([entry.partner?, entry.mark])).collect()
    }

    /// The marks that were not taken, in the order of the list.
    pub fn spare(self) -> Vec<&'a Mark> {
        let entries = self.0.into_values().flat_map(|queue| queue.entries);
        let mut spare: Vec<_> = entries.filter(|entry| entry.partner.is_none()).collect();
        spare.sort_unstable_by_key(|entry| entry.order);
        spare.into_iter().map(|entry| entry.mark).collect()
    }
}
