//! The cases that were blocked, skipped, or not judged as they stand, with each reason given once.
//!
//! A driver skips hundreds of cases for a few reasons, and most drivers skip the same ones.

use std::cmp::Reverse;
use std::collections::{BTreeMap, HashMap};

use maud::{Markup, html};

use super::{Section, clauses};
use crate::outcome::{CaseResult, Verdict};
use crate::report::Report;
use crate::text::counted;

/// The groups of a section after this many are folded into one line. Each page of a user's book
/// may have a reason of its own.
const UNFOLDED: usize = 25;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Kind {
    Unjudged,
    Blocked,
    Twin,
    Skipped,
}

impl Kind {
    fn of(case: &CaseResult) -> Option<Self> {
        match case.verdict {
            _ if case.unjudged => Some(Self::Unjudged),
            Verdict::Blocked => Some(Self::Blocked),
            Verdict::Skip => Some(Self::Skipped),
            Verdict::Pass if case.twin => Some(Self::Twin),
            _ => None,
        }
    }

    /// The id and title of its section, and its class in the style sheet.
    fn names(self) -> [&'static str; 3] {
        match self {
            Self::Unjudged => ["unjudged", "Not judged", "unjudged"],
            Self::Blocked => ["blocked", "Blocked", "blocked"],
            Self::Twin => ["twins", "Passed on a twin", "pass"],
            Self::Skipped => ["skipped", "Skipped", "skip"],
        }
    }
}

/// What a baseline says of a case.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Standing {
    Regressed,
    Unlisted,
    Known,
    Later,
}

impl Standing {
    fn of(case: &CaseResult) -> Self {
        match case {
            CaseResult { regressed: true, .. } => Self::Regressed,
            CaseResult { later: true, .. } => Self::Later,
            CaseResult { known: true, .. } => Self::Known,
            _ => Self::Unlisted,
        }
    }

    fn remark(self) -> Option<&'static str> {
        match self {
            Self::Regressed => Some("the baseline has it as passing"),
            Self::Unlisted => None,
            Self::Known => Some("in the baseline"),
            Self::Later => Some("in a later edition"),
        }
    }
}

/// What the cases of a group have in common.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
struct Cause {
    kind: Kind,
    standing: Standing,
    /// In words, since a stored report has no more than those.
    reason: String,
}

/// Cases that each of some drivers has for one cause.
struct Group<'a> {
    cause: Cause,
    cases: Vec<&'a CaseResult>,
    /// Places in the report.
    drivers: Vec<usize>,
}

pub struct Groups<'a> {
    report: &'a Report,
    groups: Vec<Group<'a>>,
    /// The place in `groups` of each driver's cases.
    places: HashMap<(usize, &'a str), usize>,
}

fn anchor(place: usize) -> String {
    format!("g{place}")
}

impl<'a> Groups<'a> {
    pub fn of(report: &'a Report) -> Self {
        let mut shared = BTreeMap::new();
        for (index, driver) in report.drivers.iter().enumerate() {
            let mut own = BTreeMap::<Cause, Vec<&CaseResult>>::new();
            for case in &driver.cases {
                let Some(kind) = Kind::of(case) else { continue };
                let (standing, reason) = (Standing::of(case), case.message.to_string());
                own.entry(Cause { kind, standing, reason }).or_default().push(case);
            }
            for (cause, mut cases) in own {
                cases.sort_by_cached_key(|case| (clauses::place(&case.clause), &case.clause));
                let ids: Vec<_> = cases.iter().map(|case| &case.id).collect();
                let group = Group { cause: cause.clone(), cases, drivers: Vec::new() };
                shared.entry((cause, ids)).or_insert(group).drivers.push(index);
            }
        }
        let mut groups: Vec<_> = shared.into_values().collect();
        groups.sort_by_key(|Group { cause, cases, .. }| (cause.standing, Reverse(cases.len())));
        let mut places = HashMap::new();
        for (place, Group { cases, drivers, .. }) in groups.iter().enumerate() {
            for &driver in drivers {
                places.extend(cases.iter().map(|case| ((driver, case.id.as_str()), place)));
            }
        }
        Self { report, groups, places }
    }

    /// That of the group which lists a driver's case.
    pub fn anchor(&self, driver: usize, case: &CaseResult) -> Option<String> {
        self.places.get(&(driver, &case.id)).copied().map(anchor)
    }

    /// The ids are plain words, which the script wraps for its filter. That halves their size.
    fn group(&self, place: usize, strict: bool) -> Markup {
        let Group { cause, cases, drivers } = &self.groups[place];
        let gates = cases.iter().any(|case| case.gates(strict));
        let class = if gates { "fail" } else { cause.kind.names()[2] };
        html! {
            details.group #(anchor(place)) {
                summary {
                    span.badge.(class) { (counted(cases.len(), "case", "cases")) } " "
                    span.reason {
                        (cause.reason)
                        @if let Some(remark) = cause.standing.remark() { " (" (remark) ")" }
                    }
                    @for &driver in drivers { " " span.driver { (self.report.drivers[driver].name) } }
                }
                dl { @for run in cases.chunk_by(|a, b| a.clause == b.clause) {
                    dt { (clauses::name(&run[0].clause)) }
                    dd { @for case in run { (case.id) " " } }
                } }
            }
        }
    }

    pub fn sections(&self, strict: bool) -> [Section; 4] {
        [Kind::Unjudged, Kind::Blocked, Kind::Twin, Kind::Skipped].map(|kind| {
            let places: Vec<_> =
                (0..self.groups.len()).filter(|&at| self.groups[at].cause.kind == kind).collect();
            let (first, rest) = places.split_at(places.len().min(UNFOLDED));
            let body = html! {
                @for &place in first { (self.group(place, strict)) }
                @if !rest.is_empty() {
                    details.more {
                        summary { (counted(rest.len(), "more reason", "more reasons")) }
                        @for &place in rest { (self.group(place, strict)) }
                    }
                }
            };
            let count = self.report.cases().filter(|case| Kind::of(case) == Some(kind)).count();
            let [id, title, _] = kind.names();
            Section { id, title, count, body }
        })
    }
}
