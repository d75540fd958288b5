//! Times several drivers on several documents, in turns.

use std::path::Path;

use anyhow::{Context, Result};
use dvitrip_corpus::{Input, troff_workload, workload};
use dvitrip_driver::Options;
use indicatif::ProgressBar;

use super::Timing;
use super::entrant::{Admission, Entrant};
use crate::check::{Document, Examiner, user_document};
use crate::files::UserFonts;
use crate::outcome::Reason;
use crate::subject::{Driver, TROFF_READER};

/// What drivers are timed on.
#[derive(Clone, Copy)]
pub enum Course<'a> {
    /// A page of one glyph, which gives the cost of starting up.
    Start,
    /// A generated document of this name, with this many pages.
    Workload(&'a str, u32),
    File(&'a Path),
}

impl Course<'_> {
    pub fn name(self) -> String {
        match self {
            Self::Start => "a page of one glyph".to_owned(),
            Self::Workload(name, _) => name.to_owned(),
            Self::File(path) => crate::text::shown(path.file_name().unwrap_or_default().as_ref()),
        }
    }

    fn document(self, driver: &Driver, fonts: &mut UserFonts) -> Result<Document> {
        match self {
            Self::Start => Ok(Document::of_one_glyph(driver, driver.dpi)),
            Self::Workload(name, pages) => {
                let sample = match driver.input {
                    Input::Dvi => workload(name, driver.dpi, pages),
                    Input::Troff => troff_workload(name, driver.dpi, pages, &driver.device()),
                };
                Ok(Document::generated(sample.context("no such workload")?))
            }
            Self::File(path) => user_document::open(path, driver, fonts),
        }
    }
}

/// The reference's preset for a driver's format, and its name at the driver's resolution or device.
fn rival(driver: &Driver) -> (String, String) {
    if driver.input == Input::Troff {
        return (format!("{TROFF_READER}@{}", driver.device().name), TROFF_READER.to_owned());
    }
    let preset = format!("reference-{}", driver.output.rival.name());
    let is_usual = driver.dpi == Options::default().dpi;
    (if is_usual { preset.clone() } else { format!("{preset}@{}", driver.dpi) }, preset)
}

/// Adds the references that the drivers are compared with.
pub fn add_rivals(drivers: &mut Vec<Driver>) -> Result<()> {
    for index in 0..drivers.len() {
        let (own, (name, preset)) = (&drivers[index], rival(&drivers[index]));
        if drivers.iter().all(|driver| driver.name != name) {
            let Driver { dpi, res, hor, vert, sizescale, unitwidth, .. } = *own;
            let preset = Driver::load(&preset)?;
            let device = (own.input == Input::Troff).then(|| own.device().name);
            drivers.push(Driver {
                dpi,
                name,
                device,
                res,
                hor,
                vert,
                sizescale,
                unitwidth,
                ..preset
            });
        }
    }
    Ok(())
}

/// Hears of a driver that is not timed on a course: for a skip, or for a flaw.
type Refused<'a> = &'a mut dyn FnMut(&Driver, Course<'_>, Reason) -> Result<()>;

pub fn race(
    drivers: &[Driver],
    courses: &[Course<'_>],
    runs: usize,
    fonts: &mut UserFonts,
    bar: &ProgressBar,
    refused: Refused<'_>,
) -> Result<Vec<Timing>> {
    bar.set_length((drivers.len() * (courses.len() + 1) * (runs + 1)) as u64);
    let (mut examiners, mut heats): (Vec<_>, _) =
        (drivers.iter().map(Examiner::new).collect(), Vec::new());
    for &course in [Course::Start].iter().chain(courses) {
        let mut heat = Vec::new();
        for examiner @ Examiner { driver, .. } in &examiners {
            bar.set_message(format!("checking {} on {}", driver.name, course.name()));
            match Entrant::admit(examiner, &course.document(driver, fonts)?)? {
                Admission::Admitted(entrant) => heat.push(entrant),
                Admission::Refused(reason) => refused(driver, course, reason)?,
            }
            bar.inc(1);
        }
        heats.push(heat);
        examiners.retain(|examiner| {
            heats[0].iter().any(|first| first.driver.name == examiner.driver.name)
        });
    }
    bar.set_message("timing");
    for round in 0..runs {
        for heat in &mut heats {
            // Each round starts with another driver, so that none always follows the same one.
            for place in round..round + heat.len() {
                let index = place % heat.len();
                heat[index].time()?;
                bar.inc(1);
            }
        }
    }
    let mut timings = Vec::new();
    for (course, heat) in courses.iter().zip(&heats[1..]) {
        timings.extend(heat.iter().filter_map(|entrant| {
            let startup = heats[0].iter().find(|other| other.driver.name == entrant.driver.name)?;
            let reference =
                heat.iter().find(|other| other.driver.name == rival(entrant.driver).0)?;
            Some(entrant.timing(&course.name(), startup, reference))
        }));
    }
    Ok(timings)
}
