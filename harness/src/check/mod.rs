//! The work of `check`: trials of a driver.
//!
//! An [`Examiner`] runs a driver on one [`Document`] and has its `pages` judged, in their `order`.
//! `scope` says which documents apply to it, `messages` judges its warnings, `filter` the DVI that it
//! writes, and `evidence` leaves a failure on disk. A failed `calibration` comes with `advice`.
//! `suite` runs the cases that `select` picks, and `user_document` a user's own, with the files that
//! it has `included`. Its `specials` may call for a twin, each run is a `hearing`, and `caveats` says
//! what a failure may be due to. `troff` has what a postprocessor's document needs instead.

mod advice;
mod calibration;
mod caveats;
mod document;
mod evidence;
mod filter;
mod hearing;
mod included;
mod messages;
mod order;
mod pages;
mod real_fonts;
mod scope;
mod select;
mod specials;
pub mod suite;
mod trial;
mod troff;
pub mod user_document;

pub use calibration::settle_files;
pub use caveats::Caveats;
pub use document::Document;
pub use evidence::listing;
pub use scope::demanded_shapes;
pub use select::{Shard, no_cases, select};
pub use trial::{Examiner, Failure, Trial};

use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};

use anyhow::Result;

/// Does two things at once, the second on another thread.
fn both<A, B: Send>(first: impl FnOnce() -> A, second: impl FnOnce() -> B + Send) -> (A, B) {
    std::thread::scope(|scope| {
        let second = scope.spawn(second);
        (first(), second.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
    })
}

/// Calls `work` with 0, 1, 2 and so on below `count`, on `jobs` threads, until one call returns
/// `false` or an error. Work starts in order, which a work-stealing pool would not promise.
pub fn in_order(
    jobs: usize,
    count: usize,
    work: impl Fn(usize) -> Result<bool> + Sync,
) -> Result<()> {
    let (next, stop, failure) = (AtomicUsize::new(0), AtomicBool::new(false), Mutex::new(None));
    let worker = || {
        while let Some(index) = Some(next.fetch_add(1, Ordering::Relaxed))
            .filter(|&index| index < count && !stop.load(Ordering::Relaxed))
        {
            match work(index) {
                Ok(true) => continue,
                Ok(false) => {}
                Err(error) => _ = failure.lock().map(|mut first| _ = first.get_or_insert(error)),
            }
            stop.store(true, Ordering::Relaxed);
        }
    };
    std::thread::scope(|scope| {
        let workers: Vec<_> =
            (0..jobs.clamp(1, count.max(1))).map(|_| scope.spawn(worker)).collect();
        // Unlike the scope's end, this waits until each has ended its reader of PDF.
        for worker in workers {
            worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
        }
    });
    failure.into_inner().ok().flatten().map_or(Ok(()), Err)
}
