//! Reading the files that users write, and replacing files only with complete ones.

use std::fs;
use std::io::{self, Write};
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow};
use tempfile::NamedTempFile;

pub fn read(path: &Path) -> Result<Vec<u8>> {
    dvitrip_driver::read_input(path).with_context(|| format!("cannot read {}", path.display()))
}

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

pub fn read_text(path: &Path) -> Result<String> {
    String::from_utf8(normalized(&read(path)?)).map_err(|error| {
        let line = error.as_bytes()[..error.utf8_error().valid_up_to()]
            .split(|&byte| byte == b'\n')
            .count();
        anyhow!("{}: line {line} is not UTF-8; save the file as UTF-8", path.display())
    })
}

/// Output that takes the place of its target only on [`commit`](Self::commit).
pub enum Output {
    /// Standard output, a device or a pipe.
    Direct(Box<dyn Write + Send>),
    Pending(NamedTempFile, PathBuf),
}

impl Output {
    /// `-` is standard output.
    pub fn create(path: &Path) -> Result<Self> {
        let open = || -> io::Result<Self> {
            let existing = fs::metadata(path).ok();
            if path == Path::new("-") {
                return Ok(Self::Direct(Box::new(io::stdout())));
            } else if existing.as_ref().is_some_and(|metadata| !metadata.is_file()) {
                return Ok(Self::Direct(Box::new(fs::OpenOptions::new().write(true).open(path)?)));
            }
            // Through a link, it is the link's target that gets replaced.
            let path =
                if existing.is_some() { path.canonicalize()? } else { std::path::absolute(path)? };
            let permissions = existing
                .map_or(fs::Permissions::from_mode(0o666), |metadata| metadata.permissions());
            let folder = path.parent().unwrap_or(Path::new("/"));
            let file = tempfile::Builder::new()
                .prefix(".dvitrip")
                .permissions(permissions)
                .tempfile_in(folder);
            // tempfile's own message names the temporary file, which means nothing to the user.
            Ok(Self::Pending(file.map_err(|error| io::Error::from(error.kind()))?, path))
        };
        open().with_context(|| format!("cannot write {}", path.display()))
    }

    pub fn commit(self) -> Result<()> {
        match self {
            Self::Direct(mut out) => Ok(out.flush()?),
            Self::Pending(file, path) => file
                .persist(&path)
                .map(drop)
                .map_err(|error| error.error)
                .with_context(|| format!("cannot write {}", path.display())),
        }
    }

    /// Commits output that lacks pages. It goes beside an earlier file instead of over it, and
    /// then that other name is returned.
    pub fn commit_partial(mut self) -> Result<Option<PathBuf>> {
        let mut beside = None;
        if let Self::Pending(_, path) = &mut self
            && fs::metadata(&path).is_ok_and(|metadata| metadata.len() > 0)
        {
            path.as_mut_os_string().push(".partial");
            beside = Some(path.clone());
        }
        self.commit().map(|()| beside)
    }

    fn writer(&mut self) -> &mut dyn Write {
        match self {
            Self::Direct(out) => out,
            Self::Pending(file, _) => file.as_file_mut(),
        }
    }
}

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.writer().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.writer().flush()
    }
}

/// Replaces a file in one step.
pub fn write(path: &Path, bytes: impl AsRef<[u8]>) -> Result<()> {
    let mut output = Output::create(path)?;
    output.write_all(bytes.as_ref()).with_context(|| format!("cannot write {}", path.display()))?;
    output.commit()
}

/// Writes files into a folder, which is made if need be.
pub fn write_all<'a, B: AsRef<[u8]> + 'a>(
    folder: &Path,
    files: impl IntoIterator<Item = &'a (String, B)>,
) -> Result<()> {
    fs::create_dir_all(folder)
        .with_context(|| format!("cannot make the folder {}", folder.display()))?;
    files.into_iter().try_for_each(|(name, bytes)| {
        let path = folder.join(name);
        if let Some(parent) = path.parent().filter(|_| name.contains('/')) {
            fs::create_dir_all(parent)
                .with_context(|| format!("cannot make the folder {}", parent.display()))?;
        }
        fs::write(&path, bytes).with_context(|| format!("cannot write {}", path.display()))
    })
}

/// A user's name for something, as one harmless part of a path.
pub fn safe_name(name: &str) -> String {
    let safe = |(index, c): (usize, char)| {
        if c.is_alphanumeric() || index > 0 && "-_.+".contains(c) { c } else { '_' }
    };
    name.chars().take(100).enumerate().map(safe).collect()
}

/// Text from a file or a program, without the control characters that would drive a terminal.
pub fn printable(text: &[u8]) -> String {
    String::from_utf8_lossy(text)
        .chars()
        .map(|c| if c.is_control() && c != '\n' && c != '\t' { '\u{fffd}' } else { c })
        .collect()
}
