//! Drivers that are shell scripts around the reference.

use std::fs;
use std::path::Path;

use serde_json::Value;

pub use crate::common::*;

/// Renders as the reference does. `$1` is the document, `$2` its fonts and `$3` the folder for pages.
pub const RENDER: &str = r#""$0" render "$1" --to pbm --no-tex --fonts "$2" -o "$3/%d.pbm""#;

/// Fails on the documents that hold the command `set4`, with the operand that the suite gives it.
pub const NO_SET4: &str = r#"od -An -v -tx1 "$1" | tr -d '\n' | grep -q ' 83 00 00 00' && { echo "no set4 <b>here</b> ]]> & $(printf '\033[31m\001')" >&2; exit 1; };"#;

pub fn repository() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap()
}

impl Folder {
    /// With a copy of a folder of `inputs/`.
    pub fn with_inputs(folder: &str) -> Self {
        let dir = Self::new();
        for file in fs::read_dir(repository().join("harness/tests/check/inputs").join(folder))
            .unwrap()
            .flatten()
        {
            fs::copy(file.path(), dir.path("").join(file.file_name())).unwrap();
        }
        dir
    }

    /// With `d.toml`, for a driver that fails on `set4`.
    pub fn with_faulty_driver() -> Self {
        let dir = Self::new();
        dir.driver("d", &format!("{NO_SET4} {RENDER}"), "");
        dir
    }

    pub fn json(&self, name: &str) -> Value {
        serde_json::from_str(&self.text(name)).unwrap()
    }

    /// Each case of a report's first driver, as `ID VERDICT`.
    pub fn verdicts(&self, name: &str) -> Vec<String> {
        let line = |case: &Value| {
            format!("{} {}", case["id"].as_str().unwrap(), case["verdict"].as_str().unwrap())
        };
        self.json(name)["drivers"][0]["cases"].as_array().unwrap().iter().map(line).collect()
    }

    /// Writes `NAME.toml`, for a script that writes PBM.
    pub fn driver(&self, name: &str, script: &str, lines: &str) {
        let run = Value::from(
            ["sh", "-c", script, "{dvitrip}", "{dvi}", "{fonts}", "{outdir}"].as_slice(),
        );
        self.write(&format!("{name}.toml"), format!("run = {run}\noutput = 'pbm'\n{lines}\n"));
    }

    /// Writes `NAME.toml`, for the reference's trace as a shell command edits it.
    pub fn filter(&self, name: &str, command: &str, lines: &str) {
        let script =
            format!(r#""$0" render "$1" --to trace --no-tex --fonts "$2" -o - | {{ {command}; }}"#);
        let run = Value::from(["sh", "-c", &script, "{dvitrip}", "{dvi}", "{fonts}"].as_slice());
        self.write(&format!("{name}.toml"), format!("run = {run}\noutput = 'trace'\n{lines}\n"));
    }

    /// Writes `NAME.toml`, for a driver that stops on the documents of just these cases.
    pub fn failing_on(&self, name: &str, ids: &[&str]) {
        let mut script = String::new();
        for id in ids {
            self.write(&format!("{id}.dvi"), case(id).bytes);
            script += &format!(r#"cmp -s "$1" "$HERE/{id}.dvi" && exit 1; "#);
        }
        self.driver(name, &(script + RENDER), "env.HERE = '{here}'");
    }

    /// Writes a shell script that can be run. Another test's fork could hold it open for writing
    /// if this process wrote it.
    pub fn program(&self, name: &str, script: &str) {
        self.write("script", format!("#!/bin/sh\n{script}\n"));
        self.shell(&format!("rm -f {name}; cp script {name}; chmod +x {name}")).is(0, &[]);
    }

    /// Writes a sample as `NAME.dvi`, with its fonts in `fonts`.
    pub fn document(&self, name: &str, sample: &dvitrip_corpus::Sample) {
        self.write(&format!("{name}.dvi"), &sample.bytes);
        self.write_fonts("fonts", sample);
    }

    /// Runs dvitrip with these words, split as a shell would.
    pub fn run(&self, words: &str) -> Ran {
        Ran::new(&mut self.dvitrip(words), "")
    }

    pub fn shell(&self, script: &str) -> Ran {
        let path = format!(
            "{}:{}",
            Path::new(DVITRIP).parent().unwrap().display(),
            std::env::var("PATH").unwrap()
        );
        Ran::new(self.command("sh").args(["-ec", script]).env("PATH", path), "")
    }
}
