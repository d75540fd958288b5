//! Any bytes as a JFM, OFM, CMap or OpenType file.
//!
//! Each takes the place of one file among a case's fonts, where a search finds it, and the case is
//! rendered. The search must report no error in that file that `lint` misses.

use std::fs;
use std::sync::LazyLock;

use dvitrip_corpus::{CID_MAP, FontFormat, Sample, cases};
use dvitrip_driver::Cause;
use dvitrip_driver::dvi::File;
use dvitrip_driver::font::FontSearch;
use dvitrip_driver::lint::Format;

use crate::fixtures::{self, choice};
use crate::parsers::first_error;

/// A case, and any other map for its font.
struct Host {
    sample: LazyLock<Sample>,
    name: &'static str,
    map: Option<&'static str>,
}

macro_rules! host {
    ($id:literal, $name:literal, $map:expr) => {
        Host { sample: LazyLock::new(|| sample($id)), name: $name, map: $map }
    };
}

static COLUMN: Host = host!("ptex/vertical-forms", "column", None);
static OMEGA: Host = host!("omega/repeats", "omega", None);
/// Each way in which a document comes to the glyphs of an OpenType font.
static OPENTYPE: [Host; 6] = [
    host!("xdv/all-flags", "native", None),
    host!("xdv/vertical", "vertical", None),
    host!("luatex/advance", "luatex", None),
    host!("ptex/jfm-advance", "cids", None),
    host!("ptex/vertical", "unicode", Some("trip1 unicode trip1.otf -w 1")),
    host!("ptex/jfm-advance", "face", Some("trip1 unicode :1:trip1.otf")),
];

fn sample(id: &str) -> Sample {
    cases().iter().find(|case| case.id == id).expect("the case exists").build(300)
}

fn check(host: &Host, name: &str, bytes: &[u8], format: Format) {
    // Making a folder for each input would take most of the time.
    thread_local!(static FOLDER: tempfile::TempDir = tempfile::tempdir().expect("a folder"));
    let folder = FOLDER.with(|folder| folder.path().join(format!("{}-{name}", host.name)));
    let write = |name: &str, bytes: &[u8]| fs::write(folder.join(name), bytes).expect("a file");
    if fs::create_dir(&folder).is_ok() {
        let files = host.sample.fonts.files(true, Some(FontFormat::Pk), 1.0).expect("they fit");
        files.iter().for_each(|(name, bytes)| write(name, bytes));
        host.map.iter().for_each(|line| write(CID_MAP, line.as_bytes()));
    }
    write(name, bytes);
    let is_valid = first_error(bytes, format).is_none();
    let file = File::open(&host.sample.bytes).expect("it is DVI");
    for finding in fixtures::render(&file, choice(bytes), &mut FontSearch::new([folder.clone()])) {
        assert!(!finding.to_string().contains(char::is_control), "{finding:?}");
        // These faults lie between files, so no one file shows them.
        let is_of_two = ["usecmap", "is wanted"].iter().any(|word| finding.message.contains(word));
        let is_own = finding.file.as_deref() == Some(&folder.join(name)) && !is_of_two;
        let is_sure = finding.is_error() && finding.cause == Cause::Input;
        assert!(!(is_valid && is_own && is_sure), "lint passes it: {finding}");
    }
}

pub fn jfm(bytes: &[u8]) {
    check(&COLUMN, "trip1.tfm", bytes, Format::Tfm);
}

pub fn ofm(bytes: &[u8]) {
    check(&OMEGA, "trip100.ofm", bytes, Format::Ofm);
}

pub fn cmap(bytes: &[u8]) {
    check(&COLUMN, "Trip2-V", bytes, Format::CMap);
}

pub fn opentype(bytes: &[u8]) {
    // The sum of the bytes chooses the device.
    check(&OPENTYPE[choice(bytes) / 7 % OPENTYPE.len()], "trip1.otf", bytes, Format::OpenType);
}
