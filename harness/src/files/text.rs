//! Text as users save it, and as a terminal may show it.

use std::path::Path;

use anyhow::{Result, anyhow};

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

pub(super) fn decode(path: &Path, bytes: &[u8]) -> Result<String> {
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
