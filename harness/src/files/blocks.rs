//! Writes a long file in whole blocks, and perhaps on a second thread.
//!
//! The kernel takes up to a third of a long rendering, and nearly twice that if writes start in the
//! middle of its pages, as those of a `BufWriter` do.

use std::io::{self, Write};
use std::sync::mpsc;
use std::{mem, panic, thread};

/// Small enough to stay in the cache.
const BLOCK_BYTES: usize = 1 << 17;
/// The blocks that may wait for the second thread.
const WAITING: usize = 4;

struct Blocks<F> {
    open: Vec<u8>,
    /// Takes a block, and leaves an empty one in its place.
    hand_over: F,
}

impl<F: FnMut(&mut Vec<u8>) -> io::Result<()>> Write for Blocks<F> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.open.len() == BLOCK_BYTES {
            self.flush()?;
        }
        let part = &bytes[..bytes.len().min(BLOCK_BYTES - self.open.len())];
        self.open.extend_from_slice(part);
        Ok(part.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        (self.hand_over)(&mut self.open)
    }
}

fn in_blocks<T>(
    produce: impl FnOnce(&mut dyn Write) -> T,
    hand_over: impl FnMut(&mut Vec<u8>) -> io::Result<()>,
) -> io::Result<T> {
    let mut blocks = Blocks { open: Vec::new(), hand_over };
    let produced = produce(&mut blocks);
    blocks.flush().map(|()| produced)
}

/// Runs `produce`, whose output goes to `file`. An error in writing comes before its result.
pub fn write_in_blocks<T>(
    file: &mut (impl Write + Send),
    on_second_thread: bool,
    produce: impl FnOnce(&mut dyn Write) -> T,
) -> io::Result<T> {
    let mut write = |block: &mut Vec<u8>| file.write_all(block).map(|()| block.clear());
    if !on_second_thread {
        return in_blocks(produce, write);
    }
    let ((full, waiting), (empty, emptied)) = (mpsc::sync_channel(WAITING), mpsc::channel());
    thread::scope(|scope| {
        // After the last block, no one takes it back.
        let write = move |mut block| write(&mut block).map(|()| _ = empty.send(block));
        let writer = thread::Builder::new()
            .spawn_scoped(scope, || waiting.into_iter().try_for_each(write))?;
        let produced = in_blocks(produce, move |block| {
            let next = emptied.try_recv().unwrap_or_default();
            full.send(mem::replace(block, next)).map_err(io::Error::other)
        });
        writer.join().unwrap_or_else(|cause| panic::resume_unwind(cause)).and(produced)
    })
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(ProptestConfig::with_cases(32))]

        #[test]
        fn all_arrives_in_order(lengths in prop::collection::vec(0..3 * BLOCK_BYTES, 0..9), is_apart: bool) {
            let parts: Vec<_> = lengths.iter().zip(0..).map(|(&len, byte)| vec![byte; len]).collect();
            let mut out = Vec::new();
            write_in_blocks(&mut out, is_apart, |out| parts.iter().try_for_each(|part| out.write_all(part)))??;
            prop_assert!(out == parts.concat());
        }
    }

    #[test]
    fn the_error_is_that_of_the_file() {
        for (length, is_apart) in [(9, false), (9, true), (1 << 22, false), (1 << 22, true)] {
            let written = write_in_blocks(&mut &mut [0; 8][..], is_apart, |out| {
                out.write_all(&vec![1; length])
            });
            assert_eq!(written.unwrap_err().kind(), io::ErrorKind::WriteZero);
        }
    }
}
