//! What went wrong, where, and which clause says so.

use std::fmt;
use std::path::{Path, PathBuf};

/// How bad a [`Diagnostic`] is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Severity {
    /// A message that the document asks to have shown, or the name of something that is passed
    /// over.
    Note,
    /// The input is valid, but the result may not be what its author meant.
    Warning,
    /// The input breaks its format.
    Error,
}

/// What a [`Diagnostic`] is due to. One of our limits, or a part that we do not interpret, is no
/// fault of the file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Cause {
    /// The file itself.
    Input,
    /// The file passes one of our limits on size, depth or work. It may well be valid.
    Limit,
    /// The file uses a part of its format that we do not interpret.
    Unsupported,
    /// The file holds something that its format does not define, and that is passed over.
    Undefined,
}

/// One finding about an input file.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub struct Diagnostic {
    /// How bad it is.
    pub severity: Severity,
    /// Whether the finding is due to the file or to us.
    pub cause: Cause,
    /// The id of the clause that the finding rests on.
    pub clause: &'static str,
    /// The file, where it is not the one that the caller passed in.
    pub file: Option<PathBuf>,
    /// The byte offset, from 0.
    pub offset: Option<usize>,
    /// The page's place in the file, from 1.
    pub page: Option<usize>,
    /// What is wrong, for people to read. Its wording may change in any release.
    pub message: String,
    /// Whether a font's characters are left out, widths and all, so that what follows them on
    /// their line is misplaced.
    #[doc(hidden)]
    pub loses_text: bool,
}

impl Diagnostic {
    /// An error at a byte offset.
    #[cold]
    pub fn error(clause: &'static str, offset: usize, message: impl Into<String>) -> Self {
        Self { severity: Severity::Error, ..Self::warning(clause, message).at(offset) }
    }

    /// A warning with no place yet.
    #[cold]
    pub fn warning(clause: &'static str, message: impl Into<String>) -> Self {
        let message = message.into();
        let cause = if clause == crate::limits::CLAUSE { Cause::Limit } else { Cause::Input };
        let (severity, loses_text) = (Severity::Warning, false);
        Self { severity, cause, clause, file: None, offset: None, page: None, message, loses_text }
    }

    /// Sets the cause.
    pub fn caused_by(self, cause: Cause) -> Self {
        Self { cause, ..self }
    }

    /// Sets the byte offset.
    pub fn at(self, offset: usize) -> Self {
        Self { offset: Some(offset), ..self }
    }

    /// Sets the page.
    pub fn on_page(self, page: usize) -> Self {
        Self { page: Some(page), ..self }
    }

    /// Names the file, unless one is named already.
    pub fn in_file(mut self, file: &Path) -> Self {
        self.file.get_or_insert_with(|| file.to_owned());
        self
    }

    /// Whether the input breaks its format, or cannot be read for another [`Cause`].
    pub fn is_error(&self) -> bool {
        self.severity == Severity::Error
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(file) = &self.file {
            write!(f, "{}: ", file.display())?;
        }
        match (self.offset, self.page) {
            (Some(offset), Some(page)) => write!(f, "byte {offset}, page {page}: ")?,
            (Some(offset), None) => write!(f, "byte {offset}: ")?,
            (None, Some(page)) => write!(f, "page {page}: ")?,
            (None, None) => {}
        }
        f.write_str(&self.message)?;
        if self.clause.is_empty() { Ok(()) } else { write!(f, " [{}]", self.clause) }
    }
}

/// Collects the findings of a reader that goes on after a fault.
#[derive(Default)]
pub(crate) struct Findings(pub Vec<Diagnostic>);

/// A reader of one font format. It notes what it can step over and returns what it cannot.
pub(crate) type Reader<T> = fn(&[u8], &mut Findings) -> Result<T, Diagnostic>;

impl Findings {
    pub fn push(&mut self, diagnostic: Diagnostic) {
        if self.0.len() < crate::limits::FINDINGS {
            self.0.push(diagnostic);
        } else if self.0.len() == crate::limits::FINDINGS {
            let message = format!("{}; further findings are left out", diagnostic.message);
            self.0.push(Diagnostic { message, ..diagnostic });
        } else if let Some(last) =
            self.0.last_mut().filter(|last| last.severity < diagnostic.severity)
        {
            // A flood of warnings must not hide that the file is invalid.
            *last = diagnostic;
        }
    }

    pub fn error(&mut self, clause: &'static str, offset: usize, message: impl Into<String>) {
        self.push(Diagnostic::error(clause, offset, message));
    }

    pub fn warn(&mut self, clause: &'static str, offset: usize, message: impl Into<String>) {
        self.push(Diagnostic::warning(clause, message).at(offset));
    }

    /// The reader's result, or its first error.
    pub fn strict<T>(read: Reader<T>, bytes: &[u8]) -> Result<T, Diagnostic> {
        let mut findings = Self::default();
        let result = read(bytes, &mut findings);
        findings.0.into_iter().find(Diagnostic::is_error).map_or(result, Err)
    }

    /// Everything that the reader finds.
    pub fn all<T>(read: Reader<T>, bytes: &[u8]) -> Vec<Diagnostic> {
        let mut findings = Self::default();
        let result = read(bytes, &mut findings);
        findings.0.extend(result.err());
        findings.0
    }
}

/// The bytes of a text that a message shows.
const SHOWN: usize = 60;

/// Text from a file, made safe and short enough for a terminal.
pub(crate) fn quoted(text: &[u8]) -> String {
    let more = if text.len() > SHOWN { "..." } else { "" };
    format!("`{}{more}`", text[..text.len().min(SHOWN)].escape_ascii()).replace("\\\"", "\"")
}

/// The same for a path, of which the end tells most.
pub(crate) fn quoted_end(path: &str) -> String {
    match path.len().checked_sub(SHOWN) {
        Some(cut @ 1..) => quoted(&path.as_bytes()[cut..]).replacen('`', "`...", 1),
        _ => quoted(path.as_bytes()),
    }
}
