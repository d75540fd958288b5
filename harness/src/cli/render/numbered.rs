//! One image file for each page, encoded on as many cores as there are.

use std::ffi::OsStr;
use std::io;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, mpsc};
use std::thread;

use dvitrip_driver::device::Image;

use crate::files;

/// A file name with `%d`, or a padded form such as `%03d`, in it.
pub(in crate::cli) struct Pattern<'a>(&'a [u8]);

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

    /// Runs `produce`, and writes each image that it hands over with its number.
    pub fn write<T>(
        &self,
        encode: impl Fn(&Image, &mut Vec<u8>) -> io::Result<()> + Sync,
        produce: impl FnOnce(&mut dyn FnMut(usize, Image) -> io::Result<()>) -> T,
    ) -> io::Result<T> {
        let save = |number, image: Image| {
            let mut bytes = Vec::new();
            encode(&image, &mut bytes)?;
            files::write(&self.name(number), bytes).map_err(|e| io::Error::other(format!("{e:#}")))
        };
        let cores = thread::available_parallelism().map_or(1, usize::from).min(MOST_WORKERS);
        if cores == 1 {
            return Ok(produce(&mut { save }));
        }
        // With no queue, no more pages are in memory than there are workers.
        let (sender, receiver) = mpsc::sync_channel::<(usize, Image)>(0);
        let (receiver, failure) = (Mutex::new(receiver), Mutex::new(None));
        let next = || receiver.lock().ok()?.recv().ok();
        let failed = || failure.lock().ok().and_then(|mut error| error.take()).map_or(Ok(()), Err);
        let produced = thread::scope(|scope| {
            for _ in 0..cores {
                scope.spawn(|| {
                    while let Some((number, image)) = next() {
                        if let (Err(error), Ok(mut first)) = (save(number, image), failure.lock()) {
                            first.get_or_insert(error);
                        }
                    }
                });
            }
            produce(&mut move |number, image| {
                failed()?;
                sender.send((number, image)).map_err(io::Error::other)
            })
        });
        failed().map(|()| produced)
    }
}

/// One thread paints pages, and cannot keep more than this many encoders busy.
const MOST_WORKERS: usize = 8;
