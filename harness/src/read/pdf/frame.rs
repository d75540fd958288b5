//! Checks the two ends of a PDF file (ISO 32000-1, 7.5), which show whether it was written whole.

use crate::read::drawn::Remark;
use crate::read::excerpt;

/// The header and the last line may lie this far inside the file, by Acrobat's custom.
const MARGIN: usize = 1024;

fn last(bytes: &[u8], word: &[u8]) -> Option<usize> {
    bytes.windows(word.len()).rposition(|window| window == word)
}

fn words(text: &[u8]) -> impl Iterator<Item = &[u8]> {
    text.split(u8::is_ascii_whitespace).filter(|word| !word.is_empty())
}

pub(super) fn check(bytes: &[u8]) -> Result<(), Remark> {
    let fault = |at, message: String| Remark::Invalid(Some(at), message);
    let header = bytes[..bytes.len().min(MARGIN)].windows(5).position(|start| start == b"%PDF-");
    let header = header
        .ok_or_else(|| fault(0, format!("it starts with {}, not `%PDF-`", excerpt(bytes))))?;
    let tail = bytes.len().saturating_sub(MARGIN);
    let cut_short = || fault(bytes.len(), "it is cut short: `%%EOF` is missing".into());
    let end = tail + last(&bytes[tail..], b"%%EOF").ok_or_else(cut_short)?;
    let keyword = last(&bytes[..end], b"startxref")
        .ok_or_else(|| fault(end, "no `startxref` comes before `%%EOF`".into()))?;
    let number = words(&bytes[keyword..end]).nth(1);
    let offset = number.and_then(|digits| str::from_utf8(digits).ok()?.parse::<usize>().ok());
    let offset = offset.ok_or_else(|| fault(keyword, "`startxref` gives no offset".into()))?;
    // Offsets count from the header or, as some write them, from the start of the file.
    let leads_to_table = [offset, offset.saturating_add(header)].into_iter().any(|at| {
        let first: Vec<_> = words(bytes.get(at..).unwrap_or_default()).take(3).collect();
        matches!(first[..], [b"xref", ..] | [_, _, [b'o', b'b', b'j', ..]])
    });
    if leads_to_table {
        return Ok(());
    }
    Err(fault(keyword, format!("`startxref` gives {offset}, where there are no cross-references")))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn complaint(text: &str) -> Option<(Option<usize>, String)> {
        match check(text.as_bytes()) {
            Err(Remark::Invalid(at, message)) => Some((at, message)),
            _ => None,
        }
    }

    #[test]
    fn both_kinds_of_cross_references_will_do() {
        assert_eq!(complaint("%PDF-1.4\nxref\nstartxref\n9\n%%EOF\n"), None);
        assert_eq!(complaint("%PDF-1.5\n7 0 obj<<>>\nstartxref\r9\r%%EOF"), None);
    }

    #[test]
    fn each_fault_has_its_place() {
        for (text, at, words) in [
            ("%!PS", 0, "not `%PDF-`"),
            ("%PDF-1.4\nxref\n", 14, "cut short"),
            ("%PDF-1.4\n%%EOF", 9, "no `startxref`"),
            ("%PDF-1.4\nstartxref\n%%EOF", 9, "no offset"),
            ("%PDF-1.4\nxref\nstartxref\n11\n%%EOF", 14, "gives 11"),
        ] {
            let (place, message) = complaint(text).unwrap();
            assert!(place == Some(at) && message.contains(words), "{text}: {place:?} {message}");
        }
    }
}
