//! The test driver's reader of Type 1 programs.

use std::collections::BTreeMap;

use crate::bytes::{Bytes, Fault, Result, fatal, refuse_if};
use crate::map::Names;

#[derive(Default)]
pub struct Program {
    pub matrix: Vec<f64>,
    pub bounds: Vec<f64>,
    pub encoding: Names,
    pub is_standard: bool,
    pub subroutines: BTreeMap<i64, Vec<u8>>,
    pub glyphs: BTreeMap<String, Vec<u8>>,
}

/// As much of the standard encoding as the cases use.
pub fn standard_encoding(fault: Fault<'_>) -> Names {
    let others = match fault.0 {
        "type1/standard-is-latin-1" => [(39, "quotesingle"), (96, "grave"), (174, "registered")],
        _ => [(39, "quoteright"), (96, "quoteleft"), (174, "fi")],
    };
    let others = others.into_iter().chain([(194, "acute"), (251, "germandbls")]);
    let letters = (b'A'..=b'Z').map(|code| (code.into(), char::from(code).into()));
    letters.chain(others.map(|(code, name)| (code, name.into()))).collect()
}

fn decrypted(cipher: &[u8], mut key: i64, padding: usize) -> Vec<u8> {
    let step = |&byte: &u8| {
        let plain = byte ^ (key >> 8) as u8;
        key = ((key + i64::from(byte)) * 52_845 + 22_719) % 65_536;
        plain
    };
    cipher.iter().map(step).skip(padding).collect()
}

/// The clear text, and the encrypted part.
fn parts(file: &[u8], fault: Fault<'_>) -> Result<[Vec<u8>; 2]> {
    let (mut input, mut parts) = (Bytes(file), [Vec::new(), Vec::new()]);
    if file.starts_with(b"%") && !fault.is("type1/no-pfa") {
        let text = String::from_utf8_lossy(file);
        let (clear, rest) = text.split_once("eexec").unwrap_or_default();
        let digits: Vec<_> = rest.chars().filter_map(|c| c.to_digit(16)).collect();
        let bytes = digits.chunks_exact(2).map(|pair| (pair[0] * 16 + pair[1]) as u8);
        return Ok([clear.into(), bytes.collect()]);
    }
    while let &[128, kind @ (1 | 2)] = input.take(2)? {
        let length = input.take(4)?.iter().rev().fold(0, |sum, &byte| sum << 8 | i64::from(byte));
        let (part, segment) = (&mut parts[usize::from(kind - 1)], input.take(length)?);
        if part.is_empty() || !fault.is("type1/one-binary-segment") {
            part.extend(segment);
        }
    }
    Ok(parts)
}

/// The next word or name. Brackets, strings and comments are passed over.
fn token(input: &mut Bytes<'_>, fault: Fault<'_>) -> Option<String> {
    let (mut word, mut depth, mut in_comment) = (String::new(), 0, false);
    while let Some((&byte, rest)) = input.0.split_first() {
        let is_delimiter = byte <= b' ' || b"[]{}()/%".contains(&byte);
        if is_delimiter && !word.is_empty() {
            return Some(word);
        }
        match byte {
            b'\r' if fault.is("type1/cr-ends-no-comment") => {}
            b'\n' | b'\r' => in_comment = false,
            _ if in_comment => {}
            b'(' if !fault.is("type1/reads-strings") => depth += 1,
            b')' if depth > 0 => depth -= 1,
            _ if depth > 0 => {}
            b'%' => in_comment = !fault.is("type1/reads-comments"),
            _ if byte == b'/' || !is_delimiter => word.push(byte.into()),
            _ => {}
        }
        input.0 = rest;
    }
    None
}

fn read_clear(text: &[u8], fault: Fault<'_>) -> Result<Program> {
    refuse_if(fault.is("type1/one-header") && !text.starts_with(b"%!PS-Adobe"), "not a font")?;
    refuse_if(
        fault.is("type1/eexec-one-byte") && text.windows(7).any(|end| end == b"eexec\r\n"),
        "bad cipher",
    )?;
    let mut input = Bytes(text);
    let words: Vec<_> = std::iter::from_fn(|| token(&mut input, fault)).collect();
    let after = |key| words.iter().skip_while(move |word| *word != key).skip(1);
    let numbers = |key| after(key).map_while(|word| word.parse().ok()).collect::<Vec<f64>>();
    let (matrix, bounds) = (numbers("/FontMatrix"), numbers("/FontBBox"));
    refuse_if(matrix.len() != 6, "the font has no matrix")?;
    let entry = |words: &[String]| {
        let code = match words[1].strip_prefix("8#") {
            Some(digits) => {
                i64::from_str_radix(digits, if fault.is("type1/octal-is-decimal") { 10 } else { 8 })
            }
            None => words[1].parse(),
        };
        let code =
            code.ok().filter(|&code| words[0] == "dup" && code != fault.cap("type1/loses-"))?;
        Some((code, words[2].strip_prefix('/')?.to_owned()))
    };
    let is_standard = after("/Encoding").next().is_some_and(|word| word == "StandardEncoding");
    let encoding = if is_standard || fault.is("type1/always-standard") {
        standard_encoding(fault)
    } else {
        words.windows(3).filter_map(entry).take(fault.limit("type1/codes-")).collect()
    };
    Ok(Program { matrix, bounds, encoding, is_standard, ..Program::default() })
}

pub fn read(file: &[u8], fault: Fault<'_>) -> Result<Program> {
    let [clear, cipher] = parts(file, fault)?;
    let (mut program, private) = (read_clear(&clear, fault)?, decrypted(&cipher, 55_665, 4));
    let (mut input, mut padding, mut last) = (Bytes(&private), 4, [String::new(), String::new()]);
    while let Some(word) = token(&mut input, fault) {
        let [key, length] = &last;
        if word == "closefile" {
            refuse_if(
                fault.is("type1/needs-subroutines") && program.subroutines.is_empty(),
                "no Subrs",
            )?;
            return Ok(program);
        } else if length == "/lenIV" && !fault.is("type1/len-iv-always-4") {
            let stated = word.parse().unwrap_or(4);
            padding = if stated == 0 && fault.is("type1/len-iv-0-is-unset") { 4 } else { stated };
        } else if word == "RD" || word == "-|" && !fault.is("type1/only-rd") {
            input.take(1)?;
            let commands = decrypted(input.take(length.parse().unwrap_or(-1))?, 4330, padding);
            refuse_if(commands.len() > fault.limit("type1/charstring-bytes-"), "too long")?;
            match key.parse() {
                Ok(number) => _ = program.subroutines.insert(number, commands),
                Err(_) => _ = program.glyphs.insert(key.trim_start_matches('/').into(), commands),
            }
        }
        last = [length.clone(), word];
    }
    fatal("the font has no end")
}
