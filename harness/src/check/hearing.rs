//! One run of a driver on a user's document or on its twin, and the results that it gives.

use std::cell::OnceCell;
use std::collections::BTreeMap;

use anyhow::Result;
use dvitrip_driver::Cause;

use super::calibration::acquit_reader;
use super::{Caveats, Document, Examiner, Failure, Trial};
use crate::files::OwnedFolder;
use crate::judge::Passed;
use crate::model::Sheet;
use crate::outcome::{
    ANY_COMMAND, CaseResult, DOCUMENT, Ending, Evidence, Fault, Judged, Limit, Reason, Skip,
    Verdict,
};

pub(super) struct Hearing<'a> {
    examiner: &'a Examiner<'a>,
    document: Document,
    pub trial: Trial<'a>,
    caveats: Caveats,
    /// The places of the failures among those of the trial, by their pages.
    failures: BTreeMap<usize, usize>,
    folder: OwnedFolder,
    /// The command that repeats the run, once its files are kept.
    reproduce: OnceCell<Option<String>>,
}

impl<'a> Hearing<'a> {
    /// The first failure that is reported is kept in `folder`.
    pub fn new(
        examiner: &'a Examiner<'a>,
        document: Document,
        folder: OwnedFolder,
    ) -> Judged<Self> {
        let trial = examiner.trial(&document)?;
        let (caveats, reproduce) = (Caveats::of_pages(examiner.driver, &trial), OnceCell::new());
        let pages = trial.failures.iter().zip(0..);
        let failures = pages.filter_map(|(failure, place)| Some((failure.page?, place))).collect();
        Ok(Self { examiner, document, trial, caveats, failures, folder, reproduce })
    }

    /// What is wrong with the run as a whole.
    pub fn breakdown(&self) -> Option<&Failure> {
        self.trial.failures.first().filter(|failure| failure.page.is_none())
    }

    /// Whether the driver has given up on the document, as it may on a special, or has written what
    /// only a special's own code can have spoilt.
    pub fn is_refusal(&self) -> bool {
        let has_ended_well = self.trial.run.ending == Ending::Exited(0);
        let is_miscount =
            |failure: &Failure| matches!(*failure.flaw.fault, Fault::Pages(_, 1.., _));
        self.trial.verdict() == Verdict::Fail
            && !self.trial.is_unfaithful()
            && self.breakdown().is_some_and(|failure| !has_ended_well || !is_miscount(failure))
    }

    fn failed(&self, id: &str, verdict: Verdict, failure: &Failure) -> Result<CaseResult> {
        let Self { examiner, document, trial, folder, .. } = self;
        if self.reproduce.get().is_none() {
            let (_, evidence) = examiner.keep(document, trial, failure, folder)?;
            self.reproduce.get_or_init(|| evidence.reproduce);
        }
        let evidence = Evidence {
            log: trial.log_tail(),
            pictures: failure.snapshot.as_ref().and_then(|_| trial.pictures(document, failure)),
            reproduce: self.reproduce.get().cloned().flatten(),
        };
        Ok(CaseResult::new(id, failure.flaw.clause, verdict, failure.flaw.clone()).with(evidence))
    }

    /// The result of the run as a whole, unless that is right.
    pub fn whole(&self) -> Result<Option<CaseResult>> {
        let Some(failure) = self.breakdown() else { return Ok(None) };
        Ok(Some(match self.caveats.of_run(&self.trial) {
            Some(why) => {
                let skip = Skip::Excused(Box::new(why.clone()), Box::new(failure.flaw.clone()));
                CaseResult::new(DOCUMENT, ANY_COMMAND, Verdict::Skip, skip)
            }
            None => self.failed(DOCUMENT, self.trial.verdict(), failure)?,
        }))
    }

    /// The result of the page at this place among the expected ones.
    pub fn page(&self, index: usize) -> Result<CaseResult> {
        let Self { trial, caveats, .. } = self;
        let (setup, dpi) = (trial.expected.pages[index].setup, trial.expected.dpi);
        let id = format!("page/{}", setup.number);
        let skip = |skip: Skip| CaseResult::new(&id, ANY_COMMAND, Verdict::Skip, skip);
        let failure = self.failures.get(&index).map(|&place| &trial.failures[place]);
        // With pages lost, there is no telling which page is which.
        let failure = failure.filter(|_| self.breakdown().is_none());
        let mut unread = trial.unread.iter().filter(|_| trial.partly_read.contains(&index));
        if let Some(cover) = unread.find(|finding| finding.cause == Cause::Unsupported)
            && trial.passed.contains_key(&index)
        {
            let limit = Limit::MayHide(Box::new(cover.clone()));
            return Ok(CaseResult::new(&id, ANY_COMMAND, Verdict::Skip, limit));
        }
        Ok(match (&caveats.0[index], trial.passed.get(&index), failure) {
            _ if !self.examiner.driver.output.has_pages => skip(Skip::NoPages),
            (Some(caveat), ..) => skip(caveat.clone()),
            (_, Some(Passed { unseen: 0 }), _) => {
                CaseResult::new(&id, ANY_COMMAND, Verdict::Pass, Reason::None)
            }
            (_, Some(&Passed { unseen: marks }), _) => {
                let sheet = Sheet::of(setup.paper, dpi).size;
                skip(Skip::Unseen(marks, sheet.map(|side| side as f64 / f64::from(dpi))))
            }
            (_, None, Some(failure)) => {
                let unread = if failure.is_doubtful { &trial.unread[..] } else { &[] };
                match acquit_reader(&mut failure.flaw.clone(), unread) {
                    Ok(()) => self.failed(&id, Verdict::Fail, failure)?,
                    Err(limit) => CaseResult::new(&id, ANY_COMMAND, Verdict::Skip, limit),
                }
            }
            (_, None, None) if caveats.of_run(trial).is_some() => skip(Skip::ExcusedRun),
            (_, None, None) => CaseResult::blocked(&id, ANY_COMMAND, DOCUMENT),
        })
    }
}
