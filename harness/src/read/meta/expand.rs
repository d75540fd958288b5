//! Replaces includes, segments and strings by the commands that they stand for.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use dvitrip_driver::{Cause, Diagnostic};

use super::{Command, SIDE, is_binary, parse};
use crate::read::limits::{self, DEPTH, SEGMENT_COMMANDS};
use crate::read::{Reading, Result, by_line, excerpt};

/// Segments that Radiance holds.
const RADIANCE_SEGMENTS: usize = 2047;
/// The steps that it takes to expand a command, and to look for a file.
const COMMAND_COST: i64 = 100;
const FILE_COST: i64 = 100_000;

/// Takes each plain command, and says whether it wants more.
type Out<'a> = dyn FnMut(&Command, &mut Reading<'_>) -> Result<bool> + 'a;

/// A segment being defined, or the file itself, with the segments that are local to it.
#[derive(Default)]
struct Scope {
    opened_by: Option<Command>,
    commands: Vec<Command>,
    segments: HashMap<Vec<u8>, Rc<[Command]>>,
    defined: usize,
}

struct Expander<'a, 'r, 'o> {
    reading: &'a mut Reading<'r>,
    out: &'a mut Out<'o>,
    scopes: Vec<Scope>,
    /// The included files that are being read, outermost first.
    includes: Vec<PathBuf>,
    stored: usize,
    /// Whether the standard vector characters have been looked for.
    has_tried_font: bool,
    stopped: bool,
}

/// Hands each command to `out`, expanded. An outermost `O` goes there too, for its name.
pub fn expand(bytes: &[u8], reading: &mut Reading<'_>, out: &mut Out<'_>) -> Result<()> {
    reading.allow(bytes);
    let (includes, stored, has_tried_font, stopped) = Default::default();
    let scopes = vec![Scope::default()];
    let mut expander = Expander { reading, out, scopes, includes, stored, has_tried_font, stopped };
    expander.file(bytes, None)
}

/// Where Radiance's standard includes lie.
fn standard_folders() -> Vec<PathBuf> {
    match std::env::var_os("MDIR") {
        Some(folder) => vec![folder.into()],
        None => vec!["/usr/local/lib/meta".into(), "/usr/lib/meta".into()],
    }
}

/// A segment's command, fitted into the extent of the `s` that prints it.
fn placed(inner: &Command, by: &Command) -> Command {
    let mut command = Command { at: by.at, ..inner.clone() };
    if !inner.is_primitive() {
        return command;
    }
    let turns = by.field(0o60);
    for _ in 0..turns {
        let [left, bottom, right, top] = command.extent;
        command.extent = [SIDE - 1 - top, left, SIDE - 1 - bottom, right];
    }
    command.extent = std::array::from_fn(|i| {
        by.extent[i % 2] + ((command.extent[i] * (by.extent[i % 2 + 2] - by.extent[i % 2])) >> 14)
    });
    match inner.letter {
        b'l' => command.arg0 ^= (turns & 1) << 6,
        b't' | b'p' | b'v' => {
            command.arg0 = command.arg0 & !0o60 | ((inner.field(0o60) + turns) & 3) << 4
        }
        _ => {}
    }
    for mask in [0o14, 0o3].into_iter().filter(|mask| by.arg0 & mask != 0) {
        command.arg0 = command.arg0 & !mask | by.arg0 & mask;
    }
    command
}

impl Expander<'_, '_, '_> {
    /// Reads the metafile, or the file at `path` that it includes.
    fn file(&mut self, bytes: &[u8], path: Option<&Path>) -> Result<()> {
        let before = self.reading.findings.len();
        let result = self.commands(bytes);
        let placed = |finding: Diagnostic| match (&finding.file, path) {
            (Some(_), _) => finding,
            (None, path) => {
                let finding = if is_binary(bytes) { finding } else { by_line(finding) };
                path.into_iter().fold(finding, Diagnostic::in_file)
            }
        };
        let found = self.reading.findings.split_off(before);
        found.into_iter().for_each(|finding| self.reading.note(placed(finding)));
        result.map_err(placed)
    }

    fn commands(&mut self, bytes: &[u8]) -> Result<()> {
        for command in parse(bytes) {
            match command {
                _ if self.stopped => return Ok(()),
                Ok(command) => self.command(&command)?,
                Err(fault) => self.reading.note(fault),
            }
        }
        match self.scopes.last().and_then(|scope| scope.opened_by.as_ref()) {
            Some(open) if self.includes.is_empty() => {
                let message = format!("segment {} is never closed", excerpt(open.text()));
                Err(Diagnostic::error("meta.segments", open.at, message))
            }
            _ => Ok(()),
        }
    }

    fn error(&mut self, clause: &'static str, command: &Command, message: String) {
        self.reading.note(Diagnostic::error(clause, command.at, message));
    }

    fn segment(&self, name: &[u8]) -> Option<Rc<[Command]>> {
        self.scopes.iter().rev().find_map(|scope| scope.segments.get(name)).cloned()
    }

    fn command(&mut self, command: &Command) -> Result<()> {
        self.reading.spend(COMMAND_COST, command.at)?;
        let too_deep =
            |what| limits::passed(command.at, format!("{what} lie more than {DEPTH} deep"));
        let [left, bottom, right, top] = command.extent;
        match command.letter {
            _ if left > right || bottom > top => self.error(
                "meta.extent",
                command,
                format!("in the extent {:?}, a minimum exceeds its maximum", command.extent),
            ),
            b'O' | b's' | b'I' | b'v' | b'm' if command.string.is_none() => self.error(
                "meta.syntax",
                command,
                format!("`{}` needs a string", char::from(command.letter)),
            ),
            b'O' if self.scopes.len() > DEPTH => return Err(too_deep("segments")),
            b'I' if self.includes.len() == DEPTH => return Err(too_deep("includes")),
            b'O' => {
                if self.scopes.len() == 1 {
                    self.emit(command)?;
                }
                self.scopes.push(Scope { opened_by: Some(command.clone()), ..Scope::default() });
                let defined: usize = self.scopes.iter().map(|scope| scope.defined).sum();
                if defined + self.scopes.len() - 1 > RADIANCE_SEGMENTS {
                    let message = format!("Radiance holds only {RADIANCE_SEGMENTS} segments");
                    self.error("meta.segments", command, message);
                }
            }
            b'C' => match (
                self.scopes.pop_if(|scope| scope.opened_by.is_some()),
                self.scopes.last_mut(),
            ) {
                (Some(Scope { opened_by: Some(open), commands, .. }), Some(outer)) => {
                    outer.segments.insert(open.text().to_vec(), commands.into());
                    outer.defined += 1;
                }
                _ => self.error("meta.segments", command, "`C` closes no segment".to_owned()),
            },
            b's' => match self.segment(command.text()) {
                Some(commands) => {
                    commands.iter().try_for_each(|inner| self.plain(&placed(inner, command)))?
                }
                None => {
                    let mut open = self.scopes.iter().flat_map(|scope| &scope.opened_by);
                    let is_open = open.any(|open| open.string == command.string);
                    let fault = if is_open { "refers to itself" } else { "is not defined here" };
                    self.error(
                        "meta.segments",
                        command,
                        format!("segment {} {fault}", excerpt(command.text())),
                    );
                }
            },
            b'I' => {
                if !self.include(command)? {
                    let name = excerpt(command.text());
                    let message =
                        format!("{name} is neither beside the metafile nor, if standard, in MDIR");
                    // Without Radiance's files we cannot tell whether it is one of them.
                    let can_tell =
                        command.arg0 == 0 || standard_folders().iter().any(|path| path.is_dir());
                    let cause = if can_tell { Cause::Input } else { Cause::Unsupported };
                    let error = Diagnostic::error("meta.include", command.at, message);
                    self.reading.note(error.caused_by(cause));
                }
            }
            _ => self.plain(command)?,
        }
        Ok(())
    }

    /// Stores a command in the open segment, or passes it on.
    fn plain(&mut self, command: &Command) -> Result<()> {
        self.reading.spend(COMMAND_COST, command.at)?;
        match self.scopes.last_mut().filter(|scope| scope.opened_by.is_some()) {
            Some(_) if self.stored == SEGMENT_COMMANDS => Err(limits::passed(
                command.at,
                format!("the segments hold more than {SEGMENT_COMMANDS} commands"),
            )),
            Some(scope) => {
                scope.commands.push(command.clone());
                self.stored += 1;
                Ok(())
            }
            None if matches!(command.letter, b'v' | b'm') => self.string(command),
            None => self.emit(command),
        }
    }

    fn emit(&mut self, command: &Command) -> Result<()> {
        self.stopped = self.stopped || !(self.out)(command, self.reading)?;
        Ok(())
    }

    /// Reads an included file; returns whether there is one. arg0 is 0 for a file beside the
    /// metafile, 2 for a standard one, and 1 for either.
    fn include(&mut self, command: &Command) -> Result<bool> {
        self.reading.spend(FILE_COST, command.at)?;
        let mut folders = if command.arg0 == 2 { Vec::new() } else { self.reading.folders.clone() };
        if command.arg0 != 0 {
            folders.extend(standard_folders());
        }
        let folders = folders.iter();
        let name = String::from_utf8_lossy(command.text());
        let inside = |folder: &PathBuf| {
            folder.join(Path::new(name.trim_end())).canonicalize().ok().filter(|path| {
                path.is_file() && folder.canonicalize().is_ok_and(|folder| path.starts_with(folder))
            })
        };
        let Some((path, bytes)) = folders
            .filter_map(inside)
            .find_map(|path| dvitrip_driver::read_input(&path).ok().map(|bytes| (path, bytes)))
        else {
            return Ok(false);
        };
        if self.includes.contains(&path) {
            return Err(Diagnostic::error(
                "meta.include",
                command.at,
                format!("{} includes itself", excerpt(command.text())),
            ));
        }
        self.reading.spend(COMMAND_COST * bytes.len() as i64, command.at)?;
        self.includes.push(path.clone());
        self.file(&bytes, Some(&path))?;
        self.includes.pop();
        Ok(true)
    }

    /// Draws a string with Radiance's vector characters: the segments `A'`, `B'` and so on.
    fn string(&mut self, command: &Command) -> Result<()> {
        if !std::mem::replace(&mut self.has_tried_font, true) {
            let string = Some(b"vchars.mta"[..].into());
            self.include(&Command { letter: b'I', arg0: 1, string, ..command.clone() })?;
        }
        let (mut whole, count) = (command.clone(), command.text().len() as i64);
        if command.letter == b'm' {
            // The sizes that Radiance gives a printer's characters.
            let [left, .., top] = command.extent;
            let (width, half) = (
                ((6 - i64::from(command.field(0o60))) * 35) << command.field(0o4),
                175 << command.field(0o10),
            );
            whole.extent = [left, top - half, (left + count * width).min(SIDE - 1), top + half];
            whole.arg0 = command.field(0o100) << 2 | command.field(0o3);
        }
        let (axis, backward) = (usize::from(whole.field(0o20)), whole.field(0o40) == 1);
        let step = (whole.extent[axis + 2] - whole.extent[axis]) / count.max(1);
        for (index, &letter) in (0..).zip(command.text()) {
            self.reading.spend(COMMAND_COST, command.at)?;
            let mut cell = whole.clone();
            cell.extent[axis] = if backward {
                whole.extent[axis + 2] - (index + 1) * step
            } else {
                whole.extent[axis] + index * step
            };
            cell.extent[axis + 2] = cell.extent[axis] + step;
            match self.segment(&[letter, b'\'']) {
                Some(strokes) => {
                    self.reading.spend(COMMAND_COST * strokes.len() as i64, command.at)?;
                    strokes.iter().try_for_each(|stroke| self.emit(&placed(stroke, &cell)))?;
                }
                None if letter == b' ' => {}
                None => {
                    let why =
                        "a string is left out: set MDIR to a folder with Radiance's vchars.mta";
                    let warning = Diagnostic::warning("meta.include", why).at(command.at);
                    self.reading.note(warning.caused_by(Cause::Unsupported));
                }
            }
        }
        Ok(())
    }
}
