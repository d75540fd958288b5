//! `dvitrip init`: writes a driver file to start from.

use std::fs::File;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};

use super::Outcome;
use crate::console;
use crate::subject::{PEERS, TEMPLATE, preset};

/// Write a commented driver file for your own program
#[derive(clap::Args)]
#[command(after_help = "Examples:
  dvitrip init
  dvitrip init mydvips.toml --from dvips")]
pub struct Args {
    /// The file to write; - is standard output
    #[arg(default_value = "dvitrip.toml")]
    file: PathBuf,
    /// Start from this preset, such as for your own build of its program
    #[arg(long, value_name = "PRESET", value_parser = PEERS.map(|(name, _)| name))]
    from: Option<String>,
}

pub fn run(Args { file, from }: Args) -> Result<Outcome> {
    let text = from.as_deref().and_then(preset).unwrap_or(TEMPLATE);
    if file == Path::new("-") {
        console::say(text)?;
        return Ok(Outcome::Well);
    }
    match File::create_new(&file).and_then(|mut out| out.write_all(text.as_bytes())) {
        Err(error) if error.kind() == io::ErrorKind::AlreadyExists => {
            bail!("{} exists already; name another file", file.display())
        }
        result => result.with_context(|| format!("cannot write {}", file.display()))?,
    }
    let name = file.to_string_lossy();
    let quoted = shlex::try_quote(&name)?;
    console::say(&format!(
        "Wrote {name}. Edit `run` and `output` there, then:\n    dvitrip check {quoted}\n"
    ))?;
    Ok(Outcome::Well)
}
