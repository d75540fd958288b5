//! Randomly damaged DVI and PXL files, on every device, under a cap on memory and time.

use std::process::Command;

use dvitrip_corpus::FontFormat;
use rayon::prelude::*;

use crate::support::{Folder, case};

const DEVICES: [&str; 8] = ["pcl", "ljplus", "troff", "meta", "meta-text", "png", "pbm", "trace"];
const CASES: [&str; 8] = [
    "pages/two",
    "font/two",
    "rule/text-around",
    "vf/nested",
    "tpic/spline",
    "color/background",
    "hosek/rotate",
    "glyph/overhang",
];

/// Numbers that are the same on every run.
struct Dice(u64);

impl Dice {
    fn below(&mut self, limit: usize) -> usize {
        self.0 =
            self.0.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (self.0 >> 33) as usize % limit
    }

    /// Changes, cuts or repeats a few places of a file.
    fn damage(&mut self, bytes: &mut Vec<u8>) {
        for _ in 0..=self.below(4) {
            let at = self.below(bytes.len());
            match self.below(16) {
                0 => bytes.truncate(at + 1),
                1 => bytes.insert(at, self.below(256) as u8),
                2 => bytes.extend_from_within(at..),
                3..=5 => bytes[at] = [0, 127, 128, 255][self.below(4)],
                6..=9 => bytes[at] ^= 1 << self.below(8),
                _ => bytes[at] = self.below(256) as u8,
            }
        }
    }
}

/// Renders one damaged document or font on every device. Returns each run's exit status.
fn trial(number: u64) -> Vec<i32> {
    let (sample, mut dice, dir) =
        (case(CASES[number as usize / 2 % CASES.len()]), Dice(number), Folder::new());
    let mut files = sample.fonts.files(true, Some(FontFormat::Pxl), 1.0).unwrap();
    files.push(("doc.dvi".to_owned(), sample.bytes));
    for (name, bytes) in &mut files {
        if name.ends_with(["dvi", "pxl"][number as usize % 2]) {
            dice.damage(bytes);
        }
        dir.write(name, bytes);
    }
    let run = |device| {
        // Processor time, unlike the clock, does not depend on what else the machine is doing.
        let mut command = Command::new("sh");
        command.args([
            "-c",
            r#"ulimit -v 2097152 && ulimit -t 5 && exec "$@""#,
            "sh",
            env!("CARGO_BIN_EXE_dvitrip"),
        ]);
        command
            .args(["render", "doc.dvi", "--fonts", ".", "--no-tex", "-o", "out%d", "--to", device]);
        let output = command.current_dir(dir.path("")).output().unwrap();
        let (status, text) = (output.status.code(), String::from_utf8_lossy(&output.stderr));
        let is_clear =
            matches!(status, Some(1 | 2)) && text.lines().any(|line| line.starts_with("error: "));
        assert!(
            status == Some(0) || is_clear,
            "trial {number} on {device}: {}\n{text}",
            output.status
        );
        status.unwrap_or_default()
    };
    DEVICES.map(run).to_vec()
}

#[test]
#[cfg_attr(not(target_os = "linux"), ignore = "needs a limit on address space")]
fn damage_gives_a_result_or_a_clear_error_within_2_gib_and_5_s() {
    let trials = std::env::var("DVITRIP_DAMAGE_TRIALS").map_or(64, |count| count.parse().unwrap());
    let statuses: Vec<_> = (0..trials).into_par_iter().flat_map_iter(trial).collect();
    let counts = [0, 1, 2].map(|status| statuses.iter().filter(|&&other| other == status).count());
    println!("exit statuses 0, 1 and 2: {counts:?}");
    assert!(counts[0] > 0 && counts[1] > 0, "the damage is all harmless or all fatal");
}
