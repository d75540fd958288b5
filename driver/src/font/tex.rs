//! Asks an installed TeX for fonts, through `kpsewhich` and `mktexpk`.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use super::FontRequest;

/// The largest resolution that Metafont can work at.
const MAKEABLE: std::ops::RangeInclusive<u32> = 10..=8000;

pub(super) struct Installation {
    make: bool,
    /// The answer for each file name that has been asked for.
    known: HashMap<String, Option<PathBuf>>,
    /// The files that `mktexpk` has been asked to make.
    tried: HashSet<String>,
}

impl Installation {
    pub fn new(make: bool) -> Self {
        Self { make, known: HashMap::new(), tried: HashSet::new() }
    }

    /// Looks up all the files of these fonts in one run of `kpsewhich`.
    pub fn expect(&mut self, requests: &[&FontRequest]) {
        let mut names = Vec::new();
        for request in requests {
            let Some(font) = plain(&request.name) else { continue };
            names.extend(["tfm", "vf"].map(|extension| format!("{font}.{extension}")));
            names.extend(findable(request).map(|resolution| format!("{font}.{resolution}pk")));
        }
        names.retain(|name| !self.known.contains_key(name));
        names.sort();
        names.dedup();
        names.chunks(1000).for_each(|names| self.look_up(names));
    }

    pub fn find(&mut self, font: &str, extension: &str) -> Option<PathBuf> {
        let name = format!("{}.{extension}", plain(font)?);
        if !self.known.contains_key(&name) {
            self.look_up(std::slice::from_ref(&name));
        }
        self.known.get(&name)?.clone()
    }

    pub fn find_pk(&mut self, request: &FontRequest) -> Option<PathBuf> {
        let (font, resolution) = (plain(&request.name)?, findable(request)?);
        let name = format!("{font}.{resolution}pk");
        if let Some(path) = self.find(font, &format!("{resolution}pk")) {
            return Some(path);
        }
        // TeX can make no font that it has no metrics for, and takes a second to find that out.
        let makeable = MAKEABLE.contains(&resolution) && request.dpi > 0;
        if !self.make
            || !makeable
            || self.find(font, "tfm").is_none()
            || !self.tried.insert(name.clone())
        {
            return None;
        }
        // mktexpk knows a Metafont mode only for some resolutions, and its usual converter of
        // Type 1 fonts needs Ghostscript. The second attempt depends on neither.
        let attempts = [(request.dpi, None), (600, Some(("ps_to_pk", "ps2pk")))];
        let made = attempts.into_iter().find_map(|(base, setting)| {
            let magnification = format!("{}+{}/{base}", resolution / base, resolution % base);
            let mut command = Command::new("mktexpk");
            command.args(["--mfmode", "/", "--bdpi", &base.to_string(), "--mag", &magnification]);
            command.args(["--dpi", &resolution.to_string(), font]).envs(setting);
            lines(&mut command).pop().map(PathBuf::from).filter(|path| path.is_file())
        });
        self.known.insert(name, made.clone());
        made
    }

    fn look_up(&mut self, names: &[String]) {
        let found =
            lines(Command::new("kpsewhich").args(["-no-mktex=pk", "-no-mktex=tfm"]).args(names));
        for name in names {
            let path = found.iter().map(Path::new).find(|path| answers(path, name));
            self.known.insert(name.clone(), path.map(Path::to_owned));
        }
    }
}

/// Whether `path` is the file that `name` asks for. `kpsewhich` prints nothing for a file that it
/// lacks, and may answer for a PK file with another name or a resolution too far off.
fn answers(path: &Path, name: &str) -> bool {
    let resolution = |path: &Path| {
        let number = match path.extension()?.to_str()?.strip_suffix("pk")? {
            "" => path.parent()?.file_name()?.to_str()?.strip_prefix("dpi")?,
            number => number,
        };
        number.parse::<f64>().ok()
    };
    let name = Path::new(name);
    match (resolution(name), resolution(path)) {
        (Some(wanted), Some(found)) => {
            path.file_stem() == name.file_stem() && (wanted - found).abs() <= found * 0.002 + 0.5
        }
        _ => path.file_name() == Some(name.as_os_str()),
    }
}

/// The resolution of the wanted PK file, if `kpsewhich` can search for it in reasonable time: it
/// tries each whole number within 0.2%.
fn findable(request: &FontRequest) -> Option<u32> {
    Some(request.resolution?.round() as u32).filter(|resolution| (1..=40_000).contains(resolution))
}

/// A font's name without its area. A document chooses that name, and `mktexpk` is a shell script,
/// so only a harmless one is passed on.
fn plain(name: &str) -> Option<&str> {
    name.rsplit('/').next().filter(|name| {
        name.starts_with(|c: char| c.is_ascii_alphanumeric())
            && name.chars().all(|c| c.is_ascii_alphanumeric() || "-_.+".contains(c))
    })
}

/// What a program prints; nothing if it is not installed.
fn lines(command: &mut Command) -> Vec<String> {
    let output = command.stdin(Stdio::null()).stderr(Stdio::null()).output();
    let text = output.map(|output| String::from_utf8_lossy(&output.stdout).into_owned());
    text.unwrap_or_default().lines().map(str::to_owned).collect()
}
