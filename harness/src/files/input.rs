//! An input file in memory.

use std::fs::File;
use std::io::Read;
use std::ops::Deref;
use std::path::Path;

use anyhow::Result;
use dvitrip_driver::limits;
use memmap2::MmapMut;

const HUGE_PAGE: u64 = 2 << 20;

pub enum Input {
    Small(Vec<u8>),
    /// In huge pages where the system grants them. Faulting in small ones takes three times as
    /// long as the reading does.
    Large(MmapMut, usize),
}

impl Input {
    pub fn read(path: &Path) -> Result<Self> {
        super::protect(path);
        Self::large(path).map_or_else(|| super::read(path).map(Self::Small), Ok)
    }

    /// `None` leaves any failure for the ordinary way to meet and explain.
    fn large(path: &Path) -> Option<Self> {
        let length = path.metadata().ok().filter(|file| file.is_file())?.len();
        if !(HUGE_PAGE / 2..=limits::FILE_BYTES).contains(&length) {
            return None;
        }
        let mut memory = MmapMut::map_anon(length.next_multiple_of(HUGE_PAGE) as usize).ok()?;
        #[cfg(target_os = "linux")]
        let _ = memory.advise(memmap2::Advice::HugePage);
        let mut file = File::open(path).ok()?;
        file.read_exact(&mut memory[..length as usize]).ok()?;
        (file.read(&mut [0]).ok()? == 0).then_some(Self::Large(memory, length as usize))
    }
}

impl Deref for Input {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        match self {
            Self::Small(bytes) => bytes,
            Self::Large(memory, length) => &memory[..*length],
        }
    }
}
