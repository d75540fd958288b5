//! Asks an installed TeX for fonts, through `kpsewhich` and `mktexpk`.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use super::listing::{Listing, as_pk};
use crate::font::{FontFormat, FontRequest, FontRole, is_near_enough};

/// The resolutions that `kpsewhich` can search for in reasonable time. It tries each whole number
/// within 0.2%.
const FINDABLE: std::ops::RangeInclusive<u32> = 1..=40_000;
/// Names for one run of `kpsewhich`, which keeps its command line within the system's limit.
const NAMES_PER_RUN: usize = 1000;
/// The longest name from a map that is passed on, for the same reason.
const NAME_BYTES: usize = 1000;
/// After this many runs for bitmaps, sizes are coming one by one, as they do from troff. TeX's
/// folders are then listed, and it is asked only for what they may hold.
const RUNS_BEFORE_LISTING: usize = 4;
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

/// A file's name, and the mode in which it is asked for if it holds bitmaps.
type Query = (Option<Mode>, String);

pub(super) struct Installation {
    make: bool,
    /// The answer for each file that has been asked for.
    known: HashMap<Query, Option<PathBuf>>,
    /// Files that may be needed. A run of `kpsewhich` takes far longer to start than to answer, so
    /// they are all asked for once any answer is missing.
    expected: Vec<Query>,
    /// The files that `mktexpk` has been asked to make.
    tried: HashSet<Query>,
    cmaps: HashMap<String, Option<PathBuf>>,
    runs_for_bitmaps: usize,
    pk_files: HashMap<Mode, Option<Listing>>,
}

impl Installation {
    pub fn new(make: bool) -> Self {
        let (known, expected, tried, cmaps, pk_files) = Default::default();
        Self { make, known, expected, tried, cmaps, runs_for_bitmaps: 0, pk_files }
    }

    /// Notes that any of this font's files may be asked for.
    pub fn expect(&mut self, request: &FontRequest) {
        let is_wanted =
            |format: &&FontFormat| !request.is_for_widths || format.role() == FontRole::Metrics;
        let formats = FontFormat::ALL.iter().filter(is_wanted);
        self.expected.extend(formats.flat_map(|&format| queries(request, format)));
    }

    pub fn expect_files(&mut self, names: &[String]) {
        self.expected.extend(file_queries(names).filter(|query| !self.known.contains_key(query)));
    }

    /// Notes that [`Self::can_make`] may be asked about this font.
    pub fn expect_to_make(&mut self, request: &FontRequest) {
        if self.make {
            self.expect_files(&sources(&request.name));
        }
    }

    /// The font's file that has this role.
    pub fn find(&mut self, request: &FontRequest, role: FontRole) -> Option<(FontFormat, PathBuf)> {
        FontFormat::with_role(role).find_map(|format| {
            Some((format, queries(request, format).find_map(|query| self.answer(query))?))
        })
    }

    /// The first of these files that TeX has. A name's extension says where TeX looks.
    pub fn file(&mut self, names: &[String]) -> Option<PathBuf> {
        self.expect_files(names);
        file_queries(names).find_map(|query| self.answer(query).filter(|path| path.is_file()))
    }

    pub fn cmap(&mut self, name: &str) -> Option<PathBuf> {
        let ask =
            || lines(Command::new("kpsewhich").args(["-format=cmap", harmless_name(name)?])).pop();
        self.cmaps.entry(name.to_owned()).or_insert_with(|| ask().map(PathBuf::from)).clone()
    }

    fn answer(&mut self, query: Query) -> Option<PathBuf> {
        if !self.known.contains_key(&query) && !self.is_surely_absent(&query) {
            self.expected.push(query.clone());
            self.look_up_expected();
        }
        self.known.get(&query)?.clone()
    }

    fn is_surely_absent(&mut self, (mode, name): &Query) -> bool {
        if self.runs_for_bitmaps >= RUNS_BEFORE_LISTING
            && !name.contains('/')
            && let Some((mode, (font, wanted))) = mode.zip(as_pk(Path::new(name)))
            && let Some(listing) = self.pk_files.entry(mode).or_insert_with(|| pk_files(mode))
        {
            return !listing.files(font).iter().any(|file| is_near_enough(wanted, file.resolution));
        }
        false
    }

    /// How many sizes of a font `mktexpk` has been asked for.
    pub fn sizes_made(&self, font: &str) -> usize {
        let font = harmless_name(font).map(Path::new);
        self.tried
            .iter()
            .filter(|(_, file)| Path::new(file).file_stem().map(Path::new) == font)
            .count()
    }

    /// Whether Metafont may and can make this font.
    pub fn can_make(&mut self, request: &FontRequest) -> bool {
        let Some(font) = harmless_name(&request.name) else { return false };
        // TeX can make no font that it has no metrics for, and takes a second to find that out.
        self.make
            && findable(request).is_some_and(|resolution| MAKEABLE.contains(&resolution))
            && self.find(&request.renamed(font), FontRole::Metrics).is_some()
            && self.file(&sources(font)).is_some()
    }

    /// Has Metafont make a font that it [can make](Self::can_make).
    pub fn make_pk(&mut self, request: &FontRequest) -> Option<PathBuf> {
        let (font, resolution) = (harmless_name(&request.name)?, findable(request)?);
        let (mode_name, base) = mode(request);
        let query = (Some(mode(request)), format!("{font}.{resolution}pk"));
        if !self.tried.insert(query.clone()) {
            return None;
        }
        let magnification = format!("{}+{}/{base}", resolution / base, resolution % base);
        let mut command = Command::new("mktexpk");
        command.args(["--mfmode", mode_name, "--bdpi", &base.to_string()]);
        command.args(["--mag", &magnification, "--dpi", &resolution.to_string(), font]);
        // Should it find no source after all, it is left with no converter for Type 1 fonts.
        command.env("ps_to_pk", "none");
        let made = lines(&mut command).pop().map(PathBuf::from).filter(|path| path.is_file());
        self.known.insert(query, made.clone());
        made
    }

    /// Looks up all that is expected in as few runs of `kpsewhich` as can be.
    fn look_up_expected(&mut self) {
        let mut all = std::mem::take(&mut self.expected);
        all.retain(|query| !self.known.contains_key(query) && !self.is_surely_absent(query));
        let any_mode = all.iter().find_map(|(mode, _)| *mode).unwrap_or(USUAL_MODE);
        // Names with an area get a run of their own, or the answer for `sub/a` would pass for `a`.
        let run = |(mode, name): &Query| (mode.unwrap_or(any_mode), name.contains('/'));
        all.sort_by(|a, b| (run(a), a).cmp(&(run(b), b)));
        all.dedup();
        for alike in all.chunk_by(|a, b| run(a) == run(b)) {
            alike.chunks(NAMES_PER_RUN).for_each(|queries| self.look_up(run(&alike[0]).0, queries));
        }
    }

    /// Runs `kpsewhich` once.
    fn look_up(&mut self, (mode, _): Mode, queries: &[Query]) {
        self.runs_for_bitmaps += usize::from(queries.iter().any(|(mode, _)| mode.is_some()));
        let mut command = Command::new("kpsewhich");
        command.args(["-no-mktex=pk", "-no-mktex=tfm", "-no-mktex=mf", &format!("-mode={mode}")]);
        let found = lines(command.args(queries.iter().map(|(_, name)| name)));
        for query in queries {
            let path = found.iter().map(Path::new).find(|path| answers(path, &query.1));
            self.known.insert(query.clone(), path.map(Path::to_owned));
        }
    }
}

/// What lies in the folders in which TeX seeks PK files of this mode. `kpsewhich` cannot be asked
/// which resolutions it has.
fn pk_files((mode, _): Mode) -> Option<Listing> {
    let ask = |option: &str| {
        lines(Command::new("kpsewhich").args([&format!("-mode={mode}"), option])).pop()
    };
    let folders = ask(&format!("-expand-path={}", ask("-show-path=pk")?))?;
    Some(Listing::of(std::env::split_paths(&folders)))
}

/// The files of which any one lets Metafont make a font: its own, or one from which `mktexmf`
/// derives a font of any size, as it derives `ecrm1000.mf` from `ecrm.mf`.
fn sources(font: &str) -> Vec<String> {
    let Some(font) = harmless_name(font) else { return Vec::new() };
    let family = font.trim_end_matches(|c: char| c.is_ascii_digit());
    let mut sources = vec![format!("{font}.mf")];
    if family != font {
        let starts = |starts: &[&str]| starts.iter().any(|start| font.starts_with(start));
        // Sauter's Computer Modern, the Czech and Slovak fonts, and the Cyrillic LH fonts.
        sources.extend([format!("{family}.mf"), format!("b-{family}.mf")]);
        if starts(&["cs", "lcsss", "icscsc", "icstt", "ilcsss"]) {
            sources.push("cscode.mf".into());
        } else if starts(&["wn", "rx", "la", "lb", "lc", "ld", "lh", "ll"]) {
            sources.push(format!("{}codes.mf", &font[..2]));
        }
    }
    sources
}

/// Every file of this name on TeX's path for font maps.
pub(super) fn map_files(name: &str) -> Vec<PathBuf> {
    if !is_literal(name) {
        return Vec::new();
    }
    let found = lines(Command::new("kpsewhich").args(["-all", "-format=map", name]));
    found.into_iter().map(PathBuf::from).collect()
}

/// The names to try for one that a document or a map gives: with its area, and then without.
fn spellings(name: &str) -> impl Iterator<Item = &str> {
    let with_area = (name.contains('/') && is_literal(name)).then_some(name);
    with_area.into_iter().chain(harmless_name(name))
}

fn queries(request: &FontRequest, format: FontFormat) -> impl Iterator<Item = Query> {
    let has_bitmaps = format.role() == FontRole::Bitmaps;
    let extension = match has_bitmaps {
        _ if !format.is_in_tex() => None,
        true => findable(request).map(|dpi| format!("{dpi}{}", format.name())),
        false => Some(format.name().to_owned()),
    };
    let mode = has_bitmaps.then(|| mode(request));
    spellings(&request.name)
        .filter_map(move |name| Some((mode, format!("{name}.{}", extension.as_ref()?))))
}

fn file_queries(names: &[String]) -> impl Iterator<Item = Query> {
    let fitting = names.iter().filter(|name| name.len() <= NAME_BYTES);
    fitting.flat_map(|name| spellings(name)).map(|name| (None, name.to_owned()))
}

/// Whether `kpsewhich` takes this for a file's name, and not for an option or something to expand.
fn is_literal(name: &str) -> bool {
    !name.starts_with(['-', '~', '!']) && !name.contains(|c: char| c == '$' || c.is_control())
}

/// Whether `path` is the file that `name` asks for. `kpsewhich` prints nothing for a file that it
/// lacks, and may answer for a PK file with another name or a resolution too far off.
fn answers(path: &Path, name: &str) -> bool {
    let name = Path::new(name);
    if !path.parent().zip(name.parent()).is_some_and(|(folder, area)| folder.ends_with(area)) {
        return false;
    }
    match (as_pk(name), as_pk(path)) {
        (Some((font, wanted)), Some((own, found))) => own == font && is_near_enough(wanted, found),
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
