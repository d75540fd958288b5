//! Reading numbers, and the ways in which a run of the test driver ends early.

#[derive(Clone, Debug, PartialEq)]
pub enum Stop {
    Fatal(String),
    Crash,
    Hang,
}

pub type Result<T> = std::result::Result<T, Stop>;

pub fn fatal<T>(why: &str) -> Result<T> {
    Err(Stop::Fatal(why.to_owned()))
}

pub fn refuse_if(condition: bool, why: &str) -> Result<()> {
    if condition { fatal(why) } else { Ok(()) }
}

/// The name of the one fault that is switched on.
#[derive(Clone, Copy)]
pub struct Fault<'a>(pub &'a str);

impl Fault<'_> {
    pub fn is(self, name: &str) -> bool {
        self.0 == name
    }

    /// For a family of faults, such as `pop-keeps/w`.
    pub fn of(self, family: &str, member: &str) -> bool {
        self.0.strip_prefix(family).is_some_and(|rest| rest == member)
    }

    /// The number in a fault such as `stack/99`, or else one that is never reached.
    pub fn limit(self, family: &str) -> usize {
        self.0.strip_prefix(family).and_then(|rest| rest.parse().ok()).unwrap_or(usize::MAX)
    }

    /// The same, for a signed number.
    pub fn cap(self, family: &str) -> i64 {
        self.limit(family).try_into().unwrap_or(i64::MAX)
    }
}

#[derive(Clone, Copy)]
pub struct Bytes<'a>(pub &'a [u8]);

impl<'a> Bytes<'a> {
    pub fn take(&mut self, count: i64) -> Result<&'a [u8]> {
        let parts = usize::try_from(count).ok().and_then(|count| self.0.split_at_checked(count));
        let Some((taken, rest)) = parts else { return fatal("the file ends too soon") };
        self.0 = rest;
        Ok(taken)
    }

    pub fn number(&mut self, size: u8, signed: bool) -> Result<i64> {
        let bytes = self.take(size.into())?;
        let start = -i64::from(signed && bytes[0] >= 128);
        Ok(bytes.iter().fold(start, |sum, &byte| sum << 8 | i64::from(byte)))
    }

    pub fn unsigned(&mut self, size: u8) -> Result<i64> {
        self.number(size, false)
    }

    pub fn signed(&mut self, size: u8) -> Result<i64> {
        self.number(size, true)
    }
}
