//! Splits an included PCL file into single commands.

const ESCAPE: u8 = 27;

/// One parameter of an escape sequence, such as the `+5x` in `ESC*p+5x10Y`.
pub(super) struct Command<'a> {
    /// The opening of the sequence, padded with a space, and the letter in upper case.
    pub name: [u8; 3],
    /// The value as it is written, and as a number.
    pub value: &'a [u8],
    pub number: f64,
    pub data: &'a [u8],
}

impl Command<'_> {
    pub fn is_signed(&self) -> bool {
        matches!(self.value, [b'+' | b'-', ..])
    }

    /// The whole part of the value, without its sign.
    pub fn integer(&self) -> i64 {
        self.number.abs() as i64
    }
}

pub(super) enum Piece<'a> {
    Byte(u8),
    /// `ESC E`, or the command that leaves PCL together with the PJL after it.
    Reset,
    /// Any other sequence of two bytes.
    Escape(u8),
    Command(Command<'a>),
    /// A command that is malformed or cut short.
    Broken,
}

impl Piece<'_> {
    /// Whether it may put ink on the page.
    pub fn marks(&self) -> bool {
        match self {
            Self::Byte(byte) => *byte > b' ',
            Self::Command(command) => matches!(&command.name, b"*bW" | b"*cP" | b"&pX"),
            Self::Reset | Self::Escape(_) | Self::Broken => false,
        }
    }
}

pub(super) struct Pieces<'a> {
    rest: &'a [u8],
    /// The opening of a sequence that has more parameters to come.
    open: Option<[u8; 2]>,
}

impl<'a> Pieces<'a> {
    pub fn new(code: &'a [u8]) -> Self {
        Self { rest: code, open: None }
    }

    fn piece(&mut self) -> Option<Piece<'a>> {
        if let Some(opening) = self.open.take() {
            return self.parameter(opening);
        }
        match *self.rest.split_off_first()? {
            ESCAPE => {}
            byte => return Some(Piece::Byte(byte)),
        }
        match *self.rest.split_off_first()? {
            b'E' => Some(Piece::Reset),
            letter @ b'0'..=b'~' => Some(Piece::Escape(letter)),
            class @ b'!'..=b'/' => {
                let has_group = matches!(self.rest, [b'`'..=b'~', ..]);
                let group = if has_group { *self.rest.split_off_first()? } else { b' ' };
                self.parameter([class, group])
            }
            _ => None,
        }
    }

    fn parameter(&mut self, opening: [u8; 2]) -> Option<Piece<'a>> {
        let length = self.rest.iter().position(|byte| !b"+-. 0123456789".contains(byte))?;
        let value = self.rest.split_off(..length)?.trim_ascii();
        let number = match value {
            b"" | b"+" | b"-" => 0.0,
            _ => str::from_utf8(value).ok()?.parse::<f64>().ok()?.clamp(-1e9, 1e9),
        };
        let letter = match *self.rest.split_off_first()? {
            last @ b'@'..=b'^' => last,
            inner @ b'`'..=b'~' => {
                self.open = Some(opening);
                inner - (b'a' - b'A')
            }
            _ => return None,
        };
        let mut command =
            Command { name: [opening[0], opening[1], letter], value, number, data: &[] };
        match &command.name {
            b"% X" => {
                while self.rest.starts_with(b"@PJL") {
                    let end = memchr::memchr(b'\n', self.rest);
                    self.rest = end.map_or(&[], |end| &self.rest[end + 1..]);
                }
                return Some(Piece::Reset);
            }
            b"&kW" => {}
            b"&pX" | b"*bV" | [.., b'W'] => {
                command.data = self.rest.split_off(..command.integer() as usize)?;
            }
            _ => {}
        }
        Some(Piece::Command(command))
    }
}

impl<'a> Iterator for Pieces<'a> {
    type Item = Piece<'a>;

    fn next(&mut self) -> Option<Self::Item> {
        (!self.rest.is_empty() || self.open.is_some())
            .then(|| self.piece().unwrap_or(Piece::Broken))
    }
}
