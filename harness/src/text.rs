//! Text as users save it, and as a terminal may show it.

use std::fmt::Display;
use std::path::Path;
use std::time::Duration;

use anyhow::{Context, Result, anyhow, ensure};
use serde::de::DeserializeOwned;

/// Text as editors and shells on any system save it: without its byte-order mark, as UTF-8 if it
/// was UTF-16, and with lines that end in a line feed. Other bytes stay as they are.
pub fn normalized(bytes: &[u8]) -> Vec<u8> {
    let wide = |rest: &[u8], unit: fn([u8; 2]) -> u16| {
        String::from_utf16_lossy(
            &rest.as_chunks().0.iter().map(|&pair| unit(pair)).collect::<Vec<_>>(),
        )
    };
    let mut text = match bytes {
        [0xef, 0xbb, 0xbf, rest @ ..] => rest.to_vec(),
        [0xff, 0xfe, rest @ ..] => wide(rest, u16::from_le_bytes).into_bytes(),
        [0xfe, 0xff, rest @ ..] => wide(rest, u16::from_be_bytes).into_bytes(),
        _ => bytes.to_vec(),
    };
    // The first line says how lines end, so that a lone CR inside a Unix file stays data.
    match text.iter().position(|&byte| byte == b'\n') {
        None => text.iter_mut().filter(|byte| **byte == b'\r').for_each(|byte| *byte = b'\n'),
        Some(end) if text[..end].ends_with(b"\r") => {
            let lines: Vec<_> = text
                .split(|&byte| byte == b'\n')
                .map(|line| line.strip_suffix(b"\r").unwrap_or(line))
                .collect();
            text = lines.join(&b'\n');
        }
        Some(_) => {}
    }
    text
}

/// The same, as text.
pub fn decode(path: &Path, bytes: &[u8]) -> Result<String> {
    String::from_utf8(normalized(bytes)).map_err(|error| {
        let line = error.as_bytes()[..error.utf8_error().valid_up_to()]
            .split(|&byte| byte == b'\n')
            .count();
        anyhow!("{}: line {line} is not UTF-8; save the file as UTF-8", path.display())
    })
}

/// Text from a file or a program, without the control characters that would drive a terminal.
pub fn printable(text: &[u8]) -> String {
    String::from_utf8_lossy(text)
        .chars()
        .map(|c| if c.is_control() && c != '\n' && c != '\t' { '\u{fffd}' } else { c })
        .collect()
}

/// A path, made printable.
pub fn shown(path: &Path) -> String {
    printable(path.as_os_str().as_encoded_bytes())
}

/// Seconds, or a span with its unit, such as `5m`.
pub fn span(text: &str) -> Option<Duration> {
    let seconds = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    seconds.or_else(|| humantime::parse_duration(text).ok())
}

/// Such as `1 case was` or `2 cases were`.
pub fn counted(count: usize, one: &str, many: &str) -> String {
    format!("{count} {}", if count == 1 { one } else { many })
}

/// Such as `a, b or c`.
pub fn listed(items: impl IntoIterator<Item = impl ToString>, conjunction: &str) -> String {
    let items: Vec<_> = items.into_iter().map(|item| item.to_string()).collect();
    match &items[..] {
        [others @ .., last] if items.len() > 1 => {
            format!("{} {conjunction} {last}", others.join(", "))
        }
        _ => items.concat(),
    }
}

/// JSON that this release or an earlier one has stored. `place` and `what` name it in errors.
pub fn stored_json<T: DeserializeOwned>(
    text: &str,
    version: u32,
    place: &dyn Display,
    what: &str,
) -> Result<T> {
    let refusal = || format!("{place} is not {what}");
    let value: serde_json::Value = serde_json::from_str(text).with_context(refusal)?;
    let is_known = value["version"].as_u64() <= Some(version.into());
    ensure!(is_known, "{place} comes from a later release of dvitrip; upgrade to read it");
    serde_json::from_value(value).with_context(refusal)
}

/// The candidate that a misspelt word most likely means, as the end of a message.
pub fn suggestion<'a>(word: &str, candidates: impl IntoIterator<Item = &'a str>) -> String {
    let distances = candidates.into_iter().map(|other| {
        (strsim::damerau_levenshtein(&word.to_lowercase(), &other.to_lowercase()), other)
    });
    let nearest = distances
        .filter(|&(distance, _)| distance <= 1 + word.len() / 4)
        .min_by_key(|&(distance, _)| distance);
    nearest.map_or_else(String::new, |(_, other)| format!("; did you mean `{other}`?"))
}
