//! Which line of which map holds for a font, and the files that it leads to.

use std::path::{Path, PathBuf};

use super::places::Places;
use crate::diagnostic::quoted;
use crate::font::map::{Line, Map, Program};
use crate::font::text;
use crate::{Cause, Diagnostic};

/// TeX's maps, in the order in which they are asked. The first three are those of pdfTeX and
/// dvipdfmx, of dvips, and of dvipng. The last names the fonts that printers have.
const IN_TEX: [&str; 4] = ["pdftex.map", "psfonts.map", "ps2pk.map", "builtin35.map"];
/// dvipdfmx's maps for Japanese fonts, and for Chinese and Korean ones.
const WITH_CMAPS: [&str; 2] = ["kanjix.map", "ckx.map"];
const CLAUSE: &str = "map.lookup";

/// A line, with the files that it leads to.
pub(super) struct Mapping {
    pub line: Line,
    pub program: PathBuf,
    pub encoding: Option<PathBuf>,
    /// What the maps call the font in PostScript.
    pub names: Vec<String>,
}

/// The maps of the folders, and then TeX's. Each is read when a font first gets as far as it.
#[derive(Default)]
pub(super) struct Maps {
    in_folders: Option<Vec<PathBuf>>,
    /// In that order. One that is absent or unreadable keeps its place.
    read: Vec<Option<(PathBuf, Map)>>,
    /// Those of `WITH_CMAPS`, once a font has needed one.
    with_cmaps: Option<Vec<(PathBuf, Map)>>,
    /// Maps that could not be read, and have not been reported.
    pub problems: Vec<Diagnostic>,
}

impl Maps {
    /// Has TeX's next search take in its maps.
    pub fn expect_maps(places: &mut Places) {
        if let Some(tex) = &mut places.tex {
            tex.expect_files(&IN_TEX.map(str::to_owned));
        }
    }

    /// Has TeX's next search take in the files that this font most likely needs.
    pub fn expect_files(&mut self, font: &str, places: &mut Places) {
        for index in 0..self.count(places) {
            if let Some((_, Ok(line))) = self.get(index, places).and_then(|(_, map)| map.line(font))
            {
                places.expect_file(&line.encoding_files());
                places.expect_file(&line.program.files());
                if line.program != Program::Resident {
                    return;
                }
            }
        }
    }

    fn in_folders(&mut self, places: &Places) -> &[PathBuf] {
        self.in_folders.get_or_insert_with(|| places.maps_in_folders().collect())
    }

    fn count(&mut self, places: &Places) -> usize {
        self.in_folders(places).len() + IN_TEX.len()
    }

    fn get(&mut self, index: usize, places: &mut Places) -> Option<&(PathBuf, Map)> {
        for next in self.read.len()..=index {
            let in_folders = self.in_folders(places);
            let path = in_folders.get(next).cloned().or_else(|| {
                Self::expect_maps(places);
                places.tex.as_mut()?.file(&[IN_TEX[next - in_folders.len()].to_owned()])
            });
            self.read.push(path.and_then(|path| load(path, &mut self.problems)));
        }
        self.read[index].as_ref()
    }

    /// The first line for a font that has a CMap, in the folders or in dvipdfmx's own maps.
    pub fn with_cmap(
        &mut self,
        font: &str,
        places: &mut Places,
        problems: &mut Vec<Diagnostic>,
    ) -> Option<Line> {
        let mut line_of = |(path, map): &(PathBuf, Map)| match map.line(font)? {
            (number, Ok(line @ Line { program: Program::Cid(_), .. })) => {
                problems.extend(line.gaps(number).map(|gap| gap.in_file(path)));
                Some(line)
            }
            (_, line) => {
                problems.extend(line.err().map(|fault| fault.in_file(path)));
                None
            }
        };
        let mut in_folders = 0..self.in_folders(places).len();
        in_folders.find_map(|index| line_of(self.get(index, places)?)).or_else(|| {
            let (tex, names) = (places.tex.as_mut()?, WITH_CMAPS.map(str::to_owned));
            let maps = self.with_cmaps.get_or_insert_with(|| {
                tex.expect_files(&names);
                names
                    .chunks(1)
                    .filter_map(|name| load(tex.file(name)?, &mut self.problems))
                    .collect()
            });
            maps.iter().find_map(line_of)
        })
    }

    /// The first line for a font that leads to a program. A broken line ends the search, since
    /// what a later one says is not what was meant.
    pub fn find(
        &mut self,
        font: &str,
        places: &mut Places,
        problems: &mut Vec<Diagnostic>,
    ) -> Option<Mapping> {
        // Why the first line that names a file or a resident font leads nowhere.
        let (mut lost_file, mut lost_resident) = (None, None);
        for index in 0..self.count(places) {
            let Some((path, map)) = self.get(index, places) else { continue };
            let (Some((number, line)), path) = (map.line(font), path.clone()) else { continue };
            let line = match line {
                Ok(line) => line,
                Err(fault) => {
                    problems.push(fault.in_file(&path));
                    break;
                }
            };
            let place = Place { font, path: &path, number };
            let undrawn = match line.program {
                Program::Other(kind) => Some(kind),
                Program::Cid(_) => Some("a font with a CMap but no JFM or OFM file"),
                _ => None,
            };
            if let Some(kind) = undrawn {
                problems.push(place.gap(&format!("is {kind}, which the reference does not draw")));
                break;
            }
            match self.files(&line, places) {
                Ok((program, encoding)) => {
                    problems.extend(lost_file);
                    problems.extend(line.gaps(number).map(|gap| gap.in_file(&path)));
                    let names = self.names(font, &line, index, places);
                    return Some(Mapping { line, program, encoding, names });
                }
                Err(Lack::File(name)) => {
                    let message = format!("needs {}, which was not found", quoted(name.as_bytes()));
                    lost_file.get_or_insert(place.warning(&message));
                }
                Err(Lack::Resident(name)) => {
                    let name = quoted(name.as_bytes());
                    let message =
                        format!("is the resident font {name}, for which no map has a file");
                    lost_resident.get_or_insert(place.gap(&message));
                }
                Err(Lack::Name) => {}
            }
        }
        problems.extend(lost_file.or(lost_resident));
        None
    }

    /// The program and the encoding of a line.
    fn files(
        &mut self,
        line: &Line,
        places: &mut Places,
    ) -> Result<(PathBuf, Option<PathBuf>), Lack> {
        let (programs, encodings) = (line.program.files(), line.encoding_files());
        places.expect_file(&encodings);
        let program =
            places.file(&programs).or_else(|| self.stand_in(line.resident_name()?, places));
        let program = program.ok_or_else(|| match (programs.first(), line.resident_name()) {
            (Some(file), _) => Lack::File(file.clone()),
            (None, Some(name)) => Lack::Resident(name.into()),
            (None, None) => Lack::Name,
        })?;
        let encoding = encodings.first().map(|name| places.file(&encodings).ok_or(name.clone()));
        Ok((program, encoding.transpose().map_err(Lack::File)?))
    }

    /// A program for a resident font: one that a line gives under this PostScript name, or under
    /// another for the same TeX font, as `pdftex.map` gives URW's fonts for Adobe's.
    fn stand_in(&mut self, name: &str, places: &mut Places) -> Option<PathBuf> {
        let maps = 0..self.count(places);
        let mut namesakes = Vec::new();
        for index in maps.clone() {
            let lines =
                self.get(index, places).map(|(_, map)| map.naming(name)).unwrap_or_default();
            let own = lines.iter().find_map(|(_, line)| places.file(&line.program.files()));
            if own.is_some() {
                return own;
            }
            namesakes.extend(lines);
        }
        namesakes.iter().filter(|(_, line)| !line.is_transformed()).find_map(|(font, _)| {
            maps.clone().find_map(|index| {
                let line = self.get(index, places)?.1.line(font)?.1.ok()?;
                if line.is_transformed() { None } else { places.file(&line.program.files()) }
            })
        })
    }

    /// The PostScript name of the line in the map at `index`. If that map is TeX's, then also the
    /// names in TeX's others, since a driver may go by any of them.
    fn names(&mut self, font: &str, line: &Line, index: usize, places: &mut Places) -> Vec<String> {
        let own = line.postscript_name.as_deref().or(line.resident_name());
        let mut names = Vec::from_iter(own.map(str::to_owned));
        let in_tex = self.in_folders(places).len()..self.count(places);
        if in_tex.contains(&index) {
            let name = |other| self.get(other, places)?.1.line(font)?.1.ok()?.postscript_name;
            names.extend(in_tex.filter_map(name));
        }
        names
    }
}

fn load(path: PathBuf, problems: &mut Vec<Diagnostic>) -> Option<(PathBuf, Map)> {
    let map = super::bytes_of(&path).and_then(|bytes| Map::new(&bytes));
    let map = map.map_err(|problem| problems.push(problem.in_file(&path))).ok()?;
    Some((path, map))
}

/// Why a line leads to no program.
enum Lack {
    File(String),
    Resident(String),
    /// It names no font. To pdfTeX, such a line is for bitmaps.
    Name,
}

/// A font's line.
struct Place<'a> {
    font: &'a str,
    path: &'a Path,
    number: usize,
}

impl Place<'_> {
    fn warning(&self, message: &str) -> Diagnostic {
        let message = format_args!("font {} {message}", quoted(self.font.as_bytes()));
        text::warning(CLAUSE, self.number, message).in_file(self.path)
    }

    fn gap(&self, message: &str) -> Diagnostic {
        self.warning(message).caused_by(Cause::Unsupported)
    }
}
