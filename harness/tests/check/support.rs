//! A folder to work in, and drivers that are shell scripts around the reference.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use dvitrip_corpus::FontFormat;
use serde_json::Value;
use tempfile::TempDir;

pub const DVITRIP: &str = env!("CARGO_BIN_EXE_dvitrip");

/// Renders as the reference does. `$1` is the document, `$2` its fonts and `$3` the folder for pages.
pub const RENDER: &str = r#""$0" render "$1" --to pbm --no-tex --fonts "$2" -o "$3/%d.pbm""#;

/// Fails on the documents that hold the command `set4`, with the operand that the suite gives it.
pub const NO_SET4: &str = r#"od -An -v -tx1 "$1" | tr -d '\n' | grep -q ' 83 00 00 00' && { echo "no set4 <b>here</b> ]]> & $(printf '\033[31m\001')" >&2; exit 1; };"#;

pub fn repository() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap()
}

pub struct Ran {
    pub status: i32,
    /// Standard output, and then standard error.
    pub text: String,
}

impl Ran {
    #[track_caller]
    pub fn is(self, status: i32, words: &[&str]) -> Self {
        let flat = self.text.split_whitespace().collect::<Vec<_>>().join(" ");
        assert!(
            self.status == status && words.iter().all(|word| flat.contains(word)),
            "expected {status} and {words:?}, got {}:\n{}",
            self.status,
            self.text
        );
        self
    }
}

/// Its path has a space, a quote and a letter beyond ASCII.
pub struct Desk(TempDir);

impl Desk {
    pub fn new() -> Self {
        Self(tempfile::Builder::new().prefix("Zoë's desk ").tempdir().unwrap())
    }

    /// With a copy of a folder of `inputs/`.
    pub fn with_inputs(folder: &str) -> Self {
        let desk = Self::new();
        for file in fs::read_dir(repository().join("harness/tests/check/inputs").join(folder))
            .unwrap()
            .flatten()
        {
            fs::copy(file.path(), desk.0.path().join(file.file_name())).unwrap();
        }
        desk
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, bytes: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), bytes).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn json(&self, name: &str) -> Value {
        serde_json::from_str(&self.read(name)).unwrap()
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
            let case = dvitrip_corpus::cases().iter().find(|case| case.id == *id).unwrap();
            self.write(&format!("{id}.dvi"), case.build(300).dvi);
            script += &format!(r#"cmp -s "$1" "$DESK/{id}.dvi" && exit 1; "#);
        }
        self.driver(name, &(script + RENDER), "env.DESK = '{here}'");
    }

    /// Writes a shell script that can be run. Another test's fork could hold it open for writing
    /// if this process wrote it.
    pub fn program(&self, name: &str, script: &str) {
        self.write("script", format!("#!/bin/sh\n{script}\n"));
        self.shell(&format!("rm -f {name}; cp script {name}; chmod +x {name}")).is(0, &[]);
    }

    /// Writes a sample as `NAME.dvi`, with its fonts in `fonts`.
    pub fn document(&self, name: &str, sample: &dvitrip_corpus::Sample) {
        self.write(&format!("{name}.dvi"), &sample.dvi);
        for (file, bytes) in sample.fonts.files(true, Some(FontFormat::Pk), 1.0).unwrap() {
            self.write(&format!("fonts/{file}"), bytes);
        }
    }

    pub fn command(&self, program: &str) -> Command {
        let mut command = Command::new(program);
        command.current_dir(&self.0);
        command
    }

    pub fn finish(&self, command: &mut Command) -> Ran {
        let output = command.output().unwrap();
        Ran {
            status: output.status.code().unwrap_or(-1),
            text: String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned(),
        }
    }

    /// Runs dvitrip with these words, split as a shell would.
    pub fn run(&self, words: &str) -> Ran {
        self.finish(self.command(DVITRIP).args(shlex::split(words).unwrap()))
    }

    pub fn shell(&self, script: &str) -> Ran {
        let path = format!(
            "{}:{}",
            Path::new(DVITRIP).parent().unwrap().display(),
            std::env::var("PATH").unwrap()
        );
        self.finish(self.command("sh").args(["-ec", script]).env("PATH", path))
    }
}
