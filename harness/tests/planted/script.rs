//! A document as lines of text, so that a pattern can say where a fault strikes.
//!
//! The lines are `mag N`, `file NAME BYTES` for each file beside it, and one for each command: `bop`,
//! `push`, `pop`, `move`, `char CODE`, `rule POINTS`, `xxx TEXT` or `other`. An edit may empty a line,
//! change a special, or add ` xxx TEXT` to a line. It must keep the number of lines.

use std::{fs, io};

use dvitrip_driver::dvi::{File, Op, Writer};
use regex::Regex;

/// The bytes of a file that show.
const HEAD: usize = 400;

fn line(op: Op<'_>) -> String {
    match op {
        Op::Bop { .. } => "bop".into(),
        Op::Push => "push".into(),
        Op::Pop => "pop".into(),
        Op::Right(_) | Op::Down(_) => "move".into(),
        Op::Set(code) => format!("char {code}"),
        Op::SetRule { height, .. } | Op::PutRule { height, .. } => {
            format!("rule {}", height.0 >> 16)
        }
        Op::Special(text) => format!("xxx {}", String::from_utf8_lossy(text)),
        _ => "other".into(),
    }
}

/// Runs in the document's folder.
pub fn edited(dvi: &[u8], pattern: &str, replacement: &str) -> io::Result<Vec<u8>> {
    let file = File::open(dvi).map_err(io::Error::other)?;
    let commands = file.commands().flatten().take_while(|(.., op)| !matches!(op, Op::Post(_)));
    let commands: Vec<_> = commands.collect();
    let mut lines = vec![format!("mag {}", file.preamble().mag)];
    for name in ["probe.eps", "probe.pdf", "probe.png", "probe.jpg"] {
        let head = |bytes: Vec<u8>| bytes[..bytes.len().min(HEAD)].escape_ascii().to_string();
        lines.extend(fs::read(name).map(|bytes| format!("file {name} {}", head(bytes))));
    }
    let start = lines.len();
    lines.extend(commands.iter().map(|&(.., op)| line(op)));

    let pattern = Regex::new(&format!("(?m){pattern}")).map_err(io::Error::other)?;
    let text = pattern.replace_all(&lines.join("\n"), replacement).into_owned();
    assert_eq!(text.split('\n').count(), lines.len(), "the edit changes the number of lines");
    let mut writer = Writer::new(file.preamble());
    for (line, (_, opcode, op)) in text.split('\n').skip(start).zip(commands) {
        let (command, special) =
            line.split_once("xxx ").map_or((line, None), |(a, b)| (a, Some(b)));
        if !command.is_empty() {
            writer.wide(Op::width_of(opcode), op);
        }
        if let Some(text) = special {
            writer.op(Op::Special(text.as_bytes()));
        }
    }
    Ok(writer.finish())
}
