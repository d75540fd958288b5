//! A document on which a driver fails, and how it fails.

use std::mem::{Discriminant, discriminant};

use crate::check::{Caveats, Document, Examiner, Failure, Trial};
use crate::format::Format;
use crate::model::{Point, Rect};
use crate::outcome::{Ending, Fault, Flaw, Judged, Kind, NoVerdict, Skip, Unreadable, Verdict};

/// What two documents share if they fail in the same way.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Symptom {
    pub verdict: Verdict,
    kind: Kind,
    /// For a fault of the output as a whole: which one.
    output: Option<(Discriminant<Fault>, Detail)>,
}

/// What tells apart two faults of the output that are of one variant.
#[derive(Clone, Debug, PartialEq, Eq)]
enum Detail {
    None,
    Signal(i32),
    Stopped(Discriminant<Ending>),
    /// The steady words of the last line of a run that ended early.
    Exit(Vec<String>),
    /// Those of a reader's error.
    Invalid(Vec<String>),
    Format(Format),
    OtherResolution,
}

impl Symptom {
    fn new(verdict: Verdict, fault: &Fault) -> Self {
        // A mark that is out of place looks missing or wrong while others lie over it.
        let kind = match fault.kind() {
            Kind::Missing | Kind::Wrong | Kind::Stray => Kind::Moved,
            kind => kind,
        };
        let detail = match fault {
            Fault::Ended(Ending::Killed(signal)) => Detail::Signal(*signal),
            Fault::Ended(ending) => Detail::Stopped(discriminant(ending)),
            Fault::Broken(exit)
            | Fault::NoPage(_, exit)
            | Fault::Pages(_, _, Some(exit))
            | Fault::Unreadable(Unreadable::Ghostscript(exit)) => {
                Detail::Exit(words(exit.line.as_deref().unwrap_or_default()))
            }
            Fault::Unreadable(Unreadable::Invalid(_, _, fault)) => {
                Detail::Invalid(words(&fault.message))
            }
            Fault::Unreadable(Unreadable::OtherFormat(_, seen)) => Detail::Format(*seen),
            Fault::SmallSheet(.., Some(_)) => Detail::OtherResolution,
            _ => Detail::None,
        };
        let output = (kind == Kind::Output).then(|| (discriminant(fault), detail));
        Self { verdict, kind, output }
    }
}

/// The words of a message that do not change as a document shrinks.
fn words(message: &str) -> Vec<String> {
    let is_steady =
        |word: &&str| word.chars().all(char::is_alphabetic) && !word.starts_with("page");
    message.split_whitespace().filter(is_steady).map(str::to_owned).collect()
}

pub struct Specimen<'a> {
    pub document: Document,
    pub trial: Trial<'a>,
    index: usize,
    pub symptom: Symptom,
}

impl<'a> Specimen<'a> {
    /// `None` if the driver passes, or if the document does not apply to it.
    pub fn of(examiner: &Examiner<'a>, document: Document) -> Judged<Option<Self>> {
        match Self::try_on(examiner, document) {
            Err(NoVerdict::Skip(_)) => Ok(None),
            tried => tried,
        }
    }

    /// `None` if the driver passes. It is a skip if no page could be judged.
    pub fn try_on(examiner: &Examiner<'a>, document: Document) -> Judged<Option<Self>> {
        let trial = examiner.trial(&document)?;
        let caveats = Caveats::new(&document, examiner.driver, &trial);
        if let Some(index) = caveats.firm_failure(&trial) {
            let symptom = Symptom::new(trial.verdict(), &trial.failures[index].flaw.fault);
            return Ok(Some(Self { document, trial, index, symptom }));
        }
        let is_sure = |page: &usize| {
            caveats.0[*page].as_ref().is_none_or(|caveat| matches!(caveat, Skip::Special(_)))
        };
        match caveats.0.iter().flatten().next() {
            Some(caveat) if !trial.passed.keys().any(is_sure) => Err(caveat.clone().into()),
            _ => Ok(None),
        }
    }

    pub fn failure(&self) -> &Failure {
        &self.trial.failures[self.index]
    }

    pub fn flaw(&self) -> Flaw {
        self.trial.flaw(self.failure())
    }

    pub fn size(&self) -> usize {
        self.document.sample.bytes.len()
    }

    /// Whether a mark lies in the margin that no printer reaches, or beyond it. That is a fault of
    /// its own in many drivers, into which an edit must not slip.
    pub(super) fn strays(&self) -> bool {
        let (expected, inch) = (&self.trial.expected, i64::from(self.trial.expected.dpi));
        expected.pages.iter().any(|page| {
            let room = page.sheet(expected.dpi).moved(Point::splat(-inch)).grown(-inch / 2);
            let mut pixels = page.page.marks.iter().map(|mark| mark.window().map(|span| span.low));
            pixels.any(|pixel| !room.holds(Rect::pixel(pixel)))
        })
    }
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use super::*;

    #[test]
    fn a_hang_is_no_flood_however_long_either_is() {
        let of = |ending| Symptom::new(Verdict::Timeout, &Fault::Ended(ending));
        let hang = |seconds| of(Ending::TimedOut(Duration::from_secs(seconds)));
        assert_eq!(hang(1), hang(2));
        assert_eq!(of(Ending::Flooded(1)), of(Ending::Flooded(2)));
        assert_ne!(hang(1), of(Ending::Flooded(1)));
    }
}
