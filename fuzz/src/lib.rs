//! Fuzz targets for dvitrip's own code. Each is a plain function that panics on a finding.
//!
//! | Module | Job |
//! |---|---|
//! | `parsers` | Any bytes as a DVI file, a font, its aliases or specials |
//! | `outlines` | Any bytes as a font map, an encoding or a Type 1 font |
//! | `dialects` | Any bytes as a JFM, OFM, CMap or OpenType file |
//! | `included` | Any bytes as a PCL file or a graphic that a document includes |
//! | `readers` | Any bytes as a driver's output, a baseline or a driver file |
//! | `round_trips` | Valid documents and fonts, made from the bytes, written and read back |
//! | `fixtures` | The fonts and devices that those share |
//! | `seeds` | Starting inputs, from the corpus of cases |
//!
//! ```
//! let target = dvitrip_fuzz::TARGETS.iter().find(|target| target.name == "pxl").unwrap();
//! (target.run)(b"not a font");
//! ```

mod dialects;
mod fixtures;
mod included;
mod outlines;
mod parsers;
mod readers;
mod round_trips;
mod seeds;

use std::fs;
use std::path::{Path, PathBuf};

pub use dialects::{cmap, jfm, ofm, opentype};
pub use included::{graphic, included_pcl};
pub use outlines::{encoding, font_map, type1};
pub use parsers::{aliases, dvi, gf, pk, pxl, specials, tfm, vf};
pub use readers::{baseline, driver_file, meta, pcl, pdf, svg, trace_image, troff};
pub use round_trips::{document, fonts};

pub struct Target {
    pub name: &'static str,
    pub run: fn(&[u8]),
    make_seeds: fn() -> Vec<Vec<u8>>,
    /// The longest input that a campaign tries.
    pub max_len: usize,
    /// The source files that it is aimed at, as the starts of their paths.
    pub aims_at: &'static [&'static str],
}

macro_rules! targets {
    ($($name:ident, $max_len:expr, $aims_at:expr;)*) => {
        pub const TARGETS: &[Target] = &[$(Target {
            name: stringify!($name),
            run: $name,
            make_seeds: seeds::$name,
            max_len: $max_len,
            aims_at: &$aims_at,
        }),*];
    };
}

targets! {
    dvi, 2048, ["driver/src/dvi/", "driver/src/lint/dvi"];
    pxl, 4096, ["driver/src/font/pxl.rs"];
    pk, 2048, ["driver/src/font/pk/read.rs"];
    gf, 2048, ["driver/src/font/gf/read.rs"];
    tfm, 2048, ["driver/src/font/tfm.rs"];
    vf, 1024, ["driver/src/font/vf.rs"];
    aliases, 512, ["driver/src/font/alias.rs"];
    font_map, 512, ["driver/src/font/map/", "driver/src/font/search/maps.rs"];
    encoding, 1024, ["driver/src/font/encoding.rs", "driver/src/font/postscript.rs"];
    type1, 4096, ["driver/src/font/type1/", "driver/src/font/paint.rs"];
    jfm, 1024, ["driver/src/font/jfm.rs", "driver/src/font/dimensions.rs"];
    ofm, 2048, ["driver/src/font/ofm.rs", "driver/src/font/dimensions.rs"];
    cmap, 1024, ["driver/src/font/cmap.rs"];
    opentype, 4096, ["driver/src/font/opentype/"];
    included_pcl, 512, ["driver/src/device/pcl/include.rs", "driver/src/device/pcl/split.rs"];
    graphic, 16384, ["driver/src/graphic/"];
    specials, 512, ["driver/src/special/"];
    pcl, 2048, ["harness/src/read/pcl/"];
    troff, 2048, ["harness/src/read/troff/"];
    meta, 1024, ["harness/src/read/meta/"];
    pdf, 2048, ["harness/src/read/pdf/", "harness/src/read/drawn/canvas.rs"];
    svg, 1024, ["harness/src/read/svg/", "harness/src/model/drawing.rs"];
    trace_image, 1024, ["harness/src/read/trace.rs", "harness/src/read/image.rs"];
    baseline, 512, ["harness/src/report/baseline.rs", "harness/src/report/editions.rs"];
    driver_file, 1024, ["harness/src/subject/parse.rs"];
    document, 1024, ["driver/src/device/"];
    fonts, 512, ["driver/src/font/pk/write.rs", "driver/src/font/gf/write.rs"];
}

/// The folder of this crate.
pub fn home() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

/// The files in a folder, in order; none if there is no folder.
pub fn files(folder: &Path) -> Vec<PathBuf> {
    let mut paths: Vec<_> =
        fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path()).collect();
    paths.sort();
    paths
}

impl Target {
    /// Valid inputs, each once.
    pub fn seeds(&self) -> Vec<Vec<u8>> {
        let mut seeds = (self.make_seeds)();
        seeds.retain(|seed| seed.len() <= self.max_len);
        seeds.sort();
        seeds.dedup();
        seeds
    }

    /// The inputs on which it once failed.
    pub fn findings(&self) -> Vec<PathBuf> {
        files(&home().join("findings").join(self.name))
    }
}

/// Runs a target on each file, or each file of a folder, that the command line names.
pub fn replay(run: fn(&[u8])) -> std::io::Result<()> {
    for path in std::env::args_os().skip(1).map(PathBuf::from) {
        for file in if path.is_dir() { files(&path) } else { vec![path] } {
            run(&fs::read(file)?);
        }
    }
    Ok(())
}

/// The body of a file in `fuzz_targets`. Outside cargo-fuzz, its program is [`replay`].
#[macro_export]
macro_rules! target {
    ($name:ident) => {
        #[cfg(fuzzing)]
        libfuzzer_sys::fuzz_target!(|bytes: &[u8]| $crate::$name(bytes));

        #[cfg(not(fuzzing))]
        fn main() -> std::io::Result<()> {
            $crate::replay($crate::$name)
        }
    };
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_seed_passes() {
        for target in TARGETS {
            let seeds = target.seeds();
            assert!(!seeds.is_empty(), "{} has no seeds", target.name);
            for seed in seeds {
                let passed = std::panic::catch_unwind(|| (target.run)(&seed)).is_ok();
                assert!(passed, "{} fails on b\"{}\"", target.name, seed.escape_ascii());
            }
        }
    }

    /// A little of what a campaign does, with no second build, and the same on every run.
    #[test]
    fn seeds_pass_with_a_few_bytes_changed() {
        const INPUTS: u64 = 100;
        for target in TARGETS {
            let (seeds, mut state) = (target.seeds(), 0_u64);
            let mut below = |end: usize| {
                state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
                (state >> 33) as usize % end.max(1)
            };
            for _ in 0..INPUTS {
                let mut input = seeds[below(seeds.len())].clone();
                for _ in 0..=below(3) {
                    let at = below(input.len());
                    input.get_mut(at).into_iter().for_each(|byte| *byte ^= 1 << below(8));
                }
                let passed = std::panic::catch_unwind(|| (target.run)(&input)).is_ok();
                assert!(passed, "{} fails on b\"{}\"", target.name, input.escape_ascii());
            }
        }
    }

    #[test]
    fn every_past_finding_passes() {
        let all = files(&home().join("findings")).into_iter().flat_map(|folder| files(&folder));
        assert_eq!(
            all.count(),
            TARGETS.iter().map(|target| target.findings().len()).sum::<usize>(),
            "a finding has no target"
        );
        for target in TARGETS {
            for path in target.findings() {
                let bytes = fs::read(&path).unwrap();
                assert!(
                    std::panic::catch_unwind(|| (target.run)(&bytes)).is_ok(),
                    "{}",
                    path.display()
                );
            }
        }
    }

    #[test]
    fn every_target_has_its_program_and_its_sources() {
        let programs = files(&home().join("fuzz_targets"));
        assert_eq!(programs.len(), TARGETS.len());
        for target in TARGETS {
            let source =
                fs::read_to_string(home().join(format!("fuzz_targets/{}.rs", target.name)))
                    .unwrap();
            assert!(source.contains(&format!("target!({})", target.name)));
            for start in target.aims_at.iter().map(|start| home().join("..").join(start)) {
                assert!(
                    start.exists() || start.with_extension("rs").exists(),
                    "{}",
                    start.display()
                );
            }
        }
    }
}
