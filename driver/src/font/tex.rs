//! Asks an installed TeX for fonts, through `kpsewhich` and `mktexpk`.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use super::{FontFormat, FontRequest, FontRole, is_near_enough};

/// The resolutions that `kpsewhich` can search for in reasonable time. It tries each whole number
/// within 0.2%.
const FINDABLE: std::ops::RangeInclusive<u32> = 1..=40_000;
/// Names for one run of `kpsewhich`, which keeps its command line within the system's limit.
const NAMES_PER_RUN: usize = 1000;
/// The resolutions that Metafont can work at.
const MAKEABLE: std::ops::RangeInclusive<u32> = 10..=8000;

/// A Metafont mode, which tunes glyphs to one printer, and that printer's resolution.
type Mode = (&'static str, u32);

/// At a resolution with no mode of its own, this one's glyphs are scaled.
const USUAL_MODE: Mode = ("ljfour", 600);

/// The mode that `mktexpk` chooses for each resolution. Other drivers' fonts are in these too.
const MODES: [Mode; 11] = [
    ("sun", 85),
    ("nextscrn", 100),
    ("toshiba", 180),
    ("cx", 300),
    ("epstylus", 360),
    ("nexthi", 400),
    USUAL_MODE,
    ("epscszz", 720),
    ("ultre", 1200),
    ("linoone", 1270),
    ("dpdfezzz", 8000),
];

fn mode(request: &FontRequest) -> Mode {
    MODES.into_iter().find(|&(_, dpi)| dpi == request.dpi).unwrap_or(USUAL_MODE)
}

/// A file's name, and the mode in which it is asked for.
type Query = (Mode, String);

pub(super) struct Installation {
    make: bool,
    /// The answer for each file that has been asked for.
    known: HashMap<Query, Option<PathBuf>>,
    /// The files that `mktexpk` has been asked to make.
    tried: HashSet<Query>,
}

impl Installation {
    pub fn new(make: bool) -> Self {
        Self { make, known: HashMap::new(), tried: HashSet::new() }
    }

    /// Looks up all the files of these fonts in as few runs of `kpsewhich` as can be.
    pub fn expect(&mut self, requests: &[&FontRequest]) {
        let mut all = Vec::new();
        for request in requests {
            all.extend(FontFormat::ALL.iter().flat_map(|&format| queries(request, format)));
        }
        all.retain(|query| !self.known.contains_key(query));
        // Names with an area get a run of their own, or the answer for `sub/a` would pass for `a`.
        let run = |(mode, name): &Query| (*mode, name.contains('/'));
        all.sort_by(|a, b| (run(a), a).cmp(&(run(b), b)));
        all.dedup();
        for alike in all.chunk_by(|a, b| run(a) == run(b)) {
            alike.chunks(NAMES_PER_RUN).for_each(|queries| self.look_up(queries));
        }
    }

    /// The font's file that has this role.
    pub fn find(&mut self, request: &FontRequest, role: FontRole) -> Option<(FontFormat, PathBuf)> {
        FontFormat::with_role(role).find_map(|format| {
            Some((format, queries(request, format).find_map(|query| self.answer(query))?))
        })
    }

    fn answer(&mut self, query: Query) -> Option<PathBuf> {
        if !self.known.contains_key(&query) {
            self.look_up(std::slice::from_ref(&query));
        }
        self.known.get(&query)?.clone()
    }

    pub fn make_pk(&mut self, request: &FontRequest) -> Option<PathBuf> {
        let (font, resolution) = (harmless_name(&request.name)?, findable(request)?);
        let (mode_name, base) = mode(request);
        let query = (mode(request), format!("{font}.{resolution}pk"));
        // TeX can make no font that it has no metrics for, and takes a second to find that out.
        if !self.make
            || !MAKEABLE.contains(&resolution)
            || self.find(&request.renamed(font), FontRole::Metrics).is_none()
            || !self.tried.insert(query.clone())
        {
            return None;
        }
        // The usual converter of Type 1 fonts needs Ghostscript. If it fails, try `ps2pk`.
        let made = [None, Some(("ps_to_pk", "ps2pk"))].into_iter().find_map(|setting| {
            let magnification = format!("{}+{}/{base}", resolution / base, resolution % base);
            let mut command = Command::new("mktexpk");
            command.args(["--mfmode", mode_name, "--bdpi", &base.to_string()]);
            command.args(["--mag", &magnification, "--dpi", &resolution.to_string(), font]);
            lines(command.envs(setting)).pop().map(PathBuf::from).filter(|path| path.is_file())
        });
        self.known.insert(query, made.clone());
        made
    }

    /// Runs `kpsewhich` once, for files of one mode.
    fn look_up(&mut self, queries: &[Query]) {
        let Some(((mode, _), _)) = queries.first() else { return };
        let mut command = Command::new("kpsewhich");
        command.args(["-no-mktex=pk", "-no-mktex=tfm", &format!("-mode={mode}")]);
        let found = lines(command.args(queries.iter().map(|(_, name)| name)));
        for query in queries {
            let path = found.iter().map(Path::new).find(|path| answers(path, &query.1));
            self.known.insert(query.clone(), path.map(Path::to_owned));
        }
    }
}

/// Every file of this name on TeX's path for font maps.
pub(super) fn map_files(name: &str) -> Vec<PathBuf> {
    if !is_literal(name) {
        return Vec::new();
    }
    let found = lines(Command::new("kpsewhich").args(["-all", "-format=map", name]));
    found.into_iter().map(PathBuf::from).collect()
}

/// The names to try for one of a font's files: with the document's area, and then without.
fn queries(request: &FontRequest, format: FontFormat) -> impl Iterator<Item = Query> {
    let extension = match format.role() {
        _ if !format.is_in_tex() => None,
        FontRole::Bitmaps => findable(request).map(|dpi| format!("{dpi}{}", format.name())),
        _ => Some(format.name().to_owned()),
    };
    let name = request.name.as_str();
    let with_area = (name.contains('/') && is_literal(name)).then_some(name);
    let names = with_area.into_iter().chain(harmless_name(name));
    names.filter_map(move |name| Some((mode(request), format!("{name}.{}", extension.as_ref()?))))
}

/// Whether `kpsewhich` takes this for a file's name, and not for an option or something to expand.
fn is_literal(name: &str) -> bool {
    !name.starts_with(['-', '~', '!']) && !name.contains(|c: char| c == '$' || c.is_control())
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
    if !path.parent().zip(name.parent()).is_some_and(|(folder, area)| folder.ends_with(area)) {
        return false;
    }
    match (resolution(name), resolution(path)) {
        (Some(wanted), Some(found)) => {
            path.file_stem() == name.file_stem() && is_near_enough(wanted, found)
        }
        _ => path.file_name() == name.file_name(),
    }
}

/// The resolution of the wanted PK file, if it is one to search for.
fn findable(request: &FontRequest) -> Option<u32> {
    Some(request.resolution?.round() as u32).filter(|resolution| FINDABLE.contains(resolution))
}

/// A font's name without its area. A document chooses that name, and `mktexpk` is a shell script,
/// so only a harmless one is passed on.
fn harmless_name(name: &str) -> Option<&str> {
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
