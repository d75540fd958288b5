//! The faults of `special_faults.txt`, `dialect_faults.txt` and `troff_faults.txt`, and their tests.

use std::collections::BTreeSet;
use std::io;

use dvitrip_corpus::{Case, cases};
use globset::GlobBuilder;
use libtest_mimic::{Failed, Trial};
use regex::bytes::Regex;

use crate::command::{check, is_failure, wrapped_preset, wrapped_reference, wrapped_renderer};
use crate::wrapper::PRESETS;
use crate::{listing, script};

/// The name for a listing that is written back as it is.
pub const UNCHANGED: &str = "unchanged";
/// The presets that a fault may name by themselves.
const NAMED_PRESETS: [&str; 4] = ["xdvipdfmx", "dvisvgm", "dvips", "grops"];

#[derive(Clone, Copy, PartialEq)]
pub enum Topic {
    Specials,
    Dialects,
    Troff,
}

#[derive(Clone)]
pub struct ScriptedFault {
    pub topic: Topic,
    pub name: &'static str,
    hosts: Vec<&'static str>,
    globs: &'static str,
    pub pattern: &'static str,
    pub replacement: &'static str,
}

pub fn all() -> impl Iterator<Item = ScriptedFault> {
    [Topic::Specials, Topic::Dialects, Topic::Troff].into_iter().flat_map(of)
}

pub fn of(topic: Topic) -> impl Iterator<Item = ScriptedFault> {
    let text = match topic {
        Topic::Specials => include_str!("special_faults.txt"),
        Topic::Dialects => include_str!("dialect_faults.txt"),
        Topic::Troff => include_str!("troff_faults.txt"),
    };
    text.split("\n\n").skip(1).map(move |paragraph| {
        let mut lines = paragraph.lines();
        let [head, pattern, replacement] = [(); 3].map(|()| lines.next().unwrap_or_default());
        let mut fields = head.split(" | ");
        let [name, hosts, globs] =
            [(); 3].map(|()| fields.next().expect("a head has three fields"));
        ScriptedFault {
            topic,
            name,
            hosts: hosts.split(' ').collect(),
            globs,
            pattern,
            replacement,
        }
    })
}

impl ScriptedFault {
    pub fn is_in(&self, host: &str) -> bool {
        self.hosts.contains(&host)
    }

    pub fn is_in_presets(&self) -> bool {
        self.is_in("preset") || self.is_in("presets")
    }

    pub fn named_presets(&self) -> impl Iterator<Item = &'static str> {
        NAMED_PRESETS.into_iter().filter(|preset| self.is_in(preset))
    }

    /// A document, or a description of troff's, with the fault in it.
    pub fn edited(&self, bytes: &[u8]) -> io::Result<Vec<u8>> {
        match self.topic {
            Topic::Specials => script::edited(bytes, self.pattern, self.replacement),
            Topic::Dialects => listing::edited(bytes, self.pattern, self.replacement),
            Topic::Troff => {
                let pattern = Regex::new(&format!("(?m-u){}", self.pattern));
                let replacement = self.replacement.replace("\\n", "\n").replace("\\t", "\t");
                let pattern = pattern.map_err(io::Error::other)?;
                Ok(pattern.replace_all(bytes, replacement.as_bytes()).into_owned())
            }
        }
    }

    pub fn cases(&self) -> Vec<&'static str> {
        let glob = |text| GlobBuilder::new(text).empty_alternates(true).build();
        let matcher = |text| glob(text).expect("the pattern is valid").compile_matcher();
        let globs: Vec<_> = self.globs.split(' ').map(matcher).collect();
        let is_named = |case: &&Case| globs.iter().any(|glob| glob.is_match(&case.id));
        cases().iter().filter(is_named).map(|case| case.id.as_str()).collect()
    }
}

/// Returns the cases that are not skipped. Each must fail by itself, or with no fault, pass.
fn judged(driver: &str, cases: &[&str], has_fault: bool) -> Result<BTreeSet<String>, Failed> {
    let results = check(driver, cases, &["--jobs", "1"])?;
    let id = |result: &serde_json::Value| result["id"].as_str().unwrap_or_default().to_owned();
    let own = results.iter().filter(|one| one["verdict"] != "skip" && cases.contains(&&*id(one)));
    let mut ids = BTreeSet::new();
    for one in own {
        // A case that is blocked by any but the first has run, and has failed too. Each of troff's
        // builds on those for its commands, which few faults can spare.
        let blocker = one["blocked_by"].as_str().unwrap_or_default();
        let has_failed =
            is_failure(one) || blocker.starts_with("troff/") && blocker != "troff/glyph";
        if !(if has_fault { has_failed } else { one["verdict"] == "pass" }) {
            return Err(format!("{} {}: {}", one["id"], one["verdict"], one["message"]).into());
        }
        ids.insert(id(one));
    }
    Ok(ids)
}

/// Of all the cases that it is given, the reference leaves out only dvips's `paper/last-for-all`.
fn in_reference(fault: &ScriptedFault, host: &str) -> Result<(), Failed> {
    let cases = fault.cases();
    let wrapped = if fault.topic == Topic::Troff { wrapped_renderer } else { wrapped_reference };
    let failed = judged(&wrapped(host, fault.name), &cases, true)?;
    match cases.iter().find(|&&id| !failed.contains(id) && id != "paper/last-for-all") {
        Some(id) => Err(format!("{id} is skipped").into()),
        None if failed.is_empty() => Err("it names no case".into()),
        None => Ok(()),
    }
}

fn in_presets(fault: &ScriptedFault) -> Result<(), Failed> {
    let mut count = 0;
    for preset in PRESETS {
        let failed = judged(&wrapped_preset(preset, fault.name)?, &fault.cases(), true);
        let failed = failed.map_err(|why| format!("{preset}: {}", why.message().unwrap_or("")))?;
        count += usize::from(!failed.is_empty());
        if count > 0 && fault.is_in("preset") {
            break;
        }
    }
    if count == 0 { Err("no preset claims its cases".into()) } else { Ok(()) }
}

/// The cases pass behind the wrapper, until it has the fault.
fn in_preset(fault: &ScriptedFault, preset: &str) -> Result<(), Failed> {
    let mut cases = fault.cases();
    // Ghostscript is slow to start, and the reference is tried on the rest.
    if fault.topic == Topic::Troff {
        cases.truncate(1);
    }
    for (name, has_fault) in [(UNCHANGED, false), (fault.name, true)] {
        if judged(&wrapped_preset(preset, name)?, &cases, has_fault)?.len() < cases.len() {
            return Err("a case is skipped".into());
        }
    }
    Ok(())
}

/// Writing a document back from its listing does it no harm.
fn listing_is_faithful() -> Result<(), Failed> {
    let cases: Vec<_> = of(Topic::Dialects).flat_map(|fault| fault.cases()).collect();
    judged(&wrapped_reference("pbm", UNCHANGED), &cases, false).map(drop)
}

/// Each of troff's cases passes on the host of its fault, until that has the fault.
fn renderer_is_right(host: &str) -> Result<(), Failed> {
    let faults = of(Topic::Troff).filter(|fault| fault.is_in(host));
    let cases: BTreeSet<_> = faults.flat_map(|fault| fault.cases()).collect();
    let passed =
        judged(&wrapped_renderer(host, ""), &Vec::from_iter(cases.iter().copied()), false)?;
    if passed.len() == cases.len() { Ok(()) } else { Err("a case is skipped".into()) }
}

/// Each with the reason for which it is ignored, if it is.
pub fn trials() -> Vec<(Trial, Option<&'static str>)> {
    const PEERS: Option<&str> = Some("needs TeX Live, dvisvgm, groff and Ghostscript");
    let mut trials = vec![(Trial::test("scripted::without_a_fault", listing_is_faithful), None)];
    trials.extend(["pbm", "png"].map(|host| {
        let name = format!("scripted::troff/{host}_without_a_fault");
        (Trial::test(name, move || renderer_is_right(host)), None)
    }));
    for fault in all() {
        let need = fault.name.starts_with("image/").then_some("needs Ghostscript");
        if let Some(host) =
            ["trace", "pbm", "png", "bare"].into_iter().find(|host| fault.is_in(host))
        {
            let (name, fault) = (format!("scripted::{}", fault.name), fault.clone());
            trials.push((Trial::test(name, move || in_reference(&fault, host)), need));
        }
        for preset in fault.named_presets() {
            let (name, fault) = (format!("scripted::{preset}::{}", fault.name), fault.clone());
            trials.push((Trial::test(name, move || in_preset(&fault, preset)), PEERS));
        }
        if fault.is_in_presets() {
            let name = format!("scripted::presets::{}", fault.name);
            trials.push((Trial::test(name, move || in_presets(&fault)), PEERS));
        }
    }
    trials.extend(PRESETS.map(|preset| {
        let test = move || {
            let cases: Vec<_> =
                all().filter(ScriptedFault::is_in_presets).flat_map(|one| one.cases()).collect();
            judged(&wrapped_preset(preset, "")?, &cases, false).map(drop)
        };
        (Trial::test(format!("scripted::presets::{preset}_without_a_fault"), test), PEERS)
    }));
    trials
}
