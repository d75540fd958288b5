//! One image file for each page, encoded on as many cores as there are.

use std::collections::BTreeSet;
use std::ffi::OsStr;
use std::io;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};
use std::sync::{LazyLock, mpsc};

use anyhow::Result;
use dvitrip_driver::device::Image;
use rayon::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::machine::cores;

/// One thread paints pages, and cannot keep more than this many encoders busy.
const MOST_ENCODERS: usize = 8;

/// There are none on one core, where handing pages from thread to thread adds half to the time.
static ENCODERS: LazyLock<Option<ThreadPool>> = LazyLock::new(|| {
    let threads = Some(cores().min(MOST_ENCODERS)).filter(|&threads| threads > 1)?;
    ThreadPoolBuilder::new().num_threads(threads).build().ok()
});

/// A file name with `%d`, or a padded form such as `%03d`, in it.
pub struct Pattern<'a>(&'a [u8]);

impl<'a> Pattern<'a> {
    pub fn of(path: &'a Path) -> Option<Self> {
        let pattern = Self(path.as_os_str().as_bytes());
        (pattern.name(1) != path).then_some(pattern)
    }

    pub fn name(&self, number: usize) -> PathBuf {
        let (mut name, mut rest) = (Vec::new(), self.0);
        loop {
            let (width, after) = match rest {
                [] => return OsStr::from_bytes(&name).into(),
                [b'%', b'd', after @ ..] => (0, after),
                [b'%', b'0', width @ b'1'..=b'9', b'd', after @ ..] => (width - b'0', after),
                [byte, after @ ..] => {
                    name.push(*byte);
                    rest = after;
                    continue;
                }
            };
            name.extend(format!("{number:0width$}", width = width.into()).bytes());
            rest = after;
        }
    }

    /// The files that it names, in the order of their numbers.
    pub fn files(&self) -> Option<Vec<PathBuf>> {
        let (first, mut numbers) = (std::path::absolute(self.name(1)).ok()?, BTreeSet::new());
        for name in
            std::fs::read_dir(first.parent()?).ok()?.flatten().map(|entry| entry.file_name())
        {
            let text = name.to_string_lossy();
            // Any ending of a run of digits may be the number, if the pattern has a digit before it.
            let endings = text
                .split(|c: char| !c.is_ascii_digit())
                .flat_map(|run| (0..run.len()).map(|at| &run[at..]));
            let candidates = endings.filter_map(|digits| digits.parse().ok());
            numbers
                .extend(candidates.filter(|&number| self.name(number).file_name() == Some(&name)));
        }
        (!numbers.is_empty()).then(|| numbers.into_iter().map(|number| self.name(number)).collect())
    }

    /// Runs `produce`, and writes each image that it hands over with its number.
    pub fn write<T>(
        &self,
        encode: impl Fn(&Image, &mut Vec<u8>) -> io::Result<()> + Sync,
        produce: impl FnOnce(&mut dyn FnMut(usize, Image) -> io::Result<()>) -> Result<T>,
    ) -> Result<T> {
        let save = |(number, image): (usize, Image)| {
            let mut bytes = Vec::new();
            encode(&image, &mut bytes)?;
            super::write(&self.name(number), bytes)
        };
        let Some(pool) = &*ENCODERS else {
            let mut saved = Ok(());
            let produced = produce(&mut |number, image| {
                saved = save((number, image));
                saved.as_ref().map_err(|_| io::ErrorKind::Other.into()).copied()
            });
            return saved.and(produced);
        };
        // With no queue, no more pages are in memory than there are encoders.
        let ((sender, receiver), mut saved) = (mpsc::sync_channel(0), Ok(()));
        let produced = pool.in_place_scope(|scope| {
            scope.spawn(|_| saved = receiver.into_iter().par_bridge().try_for_each(save));
            produce(&mut move |number, image| {
                sender.send((number, image)).map_err(io::Error::other)
            })
        });
        // An encoder's error is the cause of any failure to hand it more.
        saved.and(produced)
    }
}
