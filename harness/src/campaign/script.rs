//! A document as a list of commands, from which any selection gives a well-formed file.

use std::collections::{BTreeMap, BTreeSet};

use dvitrip_driver::dvi::{File, FontDef, Glyphs, NativeFontDef, Op, Preamble, Writer};
use dvitrip_driver::{Nesting, Pair, Units};

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Command<'a> {
    /// The least width of its operand.
    pub width: u8,
    pub op: Op<'a>,
}

impl Command<'_> {
    pub fn name(&self) -> String {
        let mut bytes = Vec::new();
        self.op.write(self.width, &mut bytes);
        self.op.name(bytes[0])
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Script<'a> {
    pub preamble: Preamble<'a>,
    /// Everything between the preamble and the postamble.
    pub commands: Vec<Command<'a>>,
    /// Every font's definition, to restore one that an edit took away.
    pub fonts: BTreeMap<i32, Op<'a>>,
    extent: [Units; 2],
}

/// The command with `change` applied to each of its lengths.
pub fn with_lengths<'a>(op: Op<'a>, change: impl Fn(Units) -> Units) -> Op<'a> {
    match op {
        Op::Right(by) => Op::Right(change(by)),
        Op::Down(by) => Op::Down(change(by)),
        Op::W(by) => Op::W(by.map(change)),
        Op::X(by) => Op::X(by.map(change)),
        Op::Y(by) => Op::Y(by.map(change)),
        Op::Z(by) => Op::Z(by.map(change)),
        Op::SetRule { height, width } => {
            Op::SetRule { height: change(height), width: change(width) }
        }
        Op::PutRule { height, width } => {
            Op::PutRule { height: change(height), width: change(width) }
        }
        Op::Glyphs(glyphs) => Op::Glyphs(Glyphs { width: change(glyphs.width), ..glyphs }),
        _ => op,
    }
}

/// The number of the font that a command defines, if it defines one.
pub fn defined_number<'o>(op: &'o mut Op<'_>) -> Option<&'o mut i32> {
    match op {
        Op::FontDef(FontDef { number, .. }) | Op::NativeFontDef(NativeFontDef { number, .. }) => {
            Some(number)
        }
        _ => None,
    }
}

impl<'a> Script<'a> {
    pub fn parse(dvi: &'a [u8]) -> Option<Self> {
        let file = File::open(dvi).ok()?;
        let mut script = Self {
            preamble: file.preamble(),
            commands: Vec::new(),
            fonts: BTreeMap::new(),
            extent: [Units(0); 2],
        };
        for command in file.commands() {
            let (_, opcode, mut op) = command.ok()?;
            if let Op::Post(post) = op {
                return Some(Self { extent: [post.max_h, post.max_v], ..script });
            } else if let Some(&mut number) = defined_number(&mut op) {
                script.fonts.entry(number).or_insert(op);
            }
            script.commands.push(Command { width: Op::width_of(opcode), op });
        }
        None
    }

    /// The places of the commands that open and close each transform, link and reflected segment.
    /// A colour that is never popped is no fault, and may be all that a failure needs.
    pub fn pairs(&self) -> Vec<[usize; 2]> {
        let (mut open, mut pairs) = (BTreeMap::<Pair, Vec<usize>>::new(), Vec::new());
        let mut reflected = Vec::new();
        for (index, op) in self.ops().enumerate() {
            if op == Op::BeginReflect {
                reflected.push(index);
            } else if op == Op::EndReflect {
                pairs.extend(reflected.pop().map(|first| [first, index]));
            } else if let Op::Special(text) = op
                && let Some(nesting) = Nesting::of(text).filter(|one| one.pair != Pair::Color)
            {
                let open = open.entry(nesting.pair).or_default();
                let closed = open.drain(open.len().saturating_sub(nesting.closes)..);
                pairs.extend(closed.map(|first| [first, index]));
                open.extend(std::iter::repeat_n(index, nesting.opens));
            }
        }
        pairs
    }

    /// The same script without the commands that `drops` picks by their index. Either of a pair
    /// takes the other with it.
    pub fn without(&self, mut drops: impl FnMut(usize, &Command<'a>) -> bool) -> Self {
        let mut is_dropped: Vec<_> =
            self.commands.iter().zip(0..).map(|(command, index)| drops(index, command)).collect();
        let pairs = self.pairs();
        // One special may close a group and open the next, so it may take two others with it.
        while let Some(&[first, second]) =
            pairs.iter().find(|pair| is_dropped[pair[0]] != is_dropped[pair[1]])
        {
            (is_dropped[first], is_dropped[second]) = (true, true);
        }
        let kept = self.commands.iter().zip(is_dropped).filter(|(_, is_dropped)| !is_dropped);
        let commands = kept.map(|(command, _)| *command).collect();
        Self { commands, fonts: self.fonts.clone(), ..*self }.repaired()
    }

    /// Balances the stack, and sees that each font is defined, and selected before a character.
    pub fn repaired(mut self) -> Self {
        let plain = |op| Command { width: 0, op };
        let (mut depth, mut selected, mut defined) = (0, false, BTreeSet::new());
        for command in std::mem::take(&mut self.commands) {
            match command.op {
                Op::Push => depth += 1,
                Op::Pop if depth == 0 => continue,
                Op::Pop => depth -= 1,
                Op::Eop => self
                    .commands
                    .extend(std::iter::repeat_n(plain(Op::Pop), std::mem::take(&mut depth))),
                Op::Bop { .. } => selected = false,
                Op::Set(_) | Op::Put(_) | Op::Glyphs(_) if !selected => continue,
                Op::FontDef(FontDef { number, .. })
                | Op::NativeFontDef(NativeFontDef { number, .. })
                    if !defined.insert(number) =>
                {
                    continue;
                }
                Op::Font(number) => {
                    selected = true;
                    if let Some(&def) = self.fonts.get(&number)
                        && defined.insert(number)
                    {
                        self.commands.push(plain(def));
                    }
                }
                _ => {}
            }
            self.commands.push(command);
        }
        self
    }

    /// The index of each page's `bop` and `eop`.
    pub fn pages(&self) -> Vec<[usize; 2]> {
        let places = |is: fn(&Op<'_>) -> bool| {
            self.ops().enumerate().filter(move |(_, op)| is(op)).map(|(index, _)| index)
        };
        places(|op| matches!(op, Op::Bop { .. }))
            .zip(places(|op| *op == Op::Eop))
            .map(Into::into)
            .collect()
    }

    /// The same marks with the magnification folded into the lengths, or else in TeX's units.
    pub fn rescaled(&self, of_units: bool) -> Self {
        let Preamble { num, den, .. } = Preamble::TEX;
        let (preamble, factor) = if of_units {
            let factor = Preamble::TEX.units_per_point() / self.preamble.units_per_point();
            (Preamble { num, den, ..self.preamble }, factor)
        } else {
            (Preamble { mag: 1000, ..self.preamble }, f64::from(self.preamble.mag) / 1000.0)
        };
        let scale = |length: Units| Units((f64::from(length.0) * factor).round() as i32);
        let scaled = |op: Op<'a>| match op {
            Op::FontDef(def) => Op::FontDef(FontDef {
                size: scale(def.size),
                design_size: if of_units { scale(def.design_size) } else { def.design_size },
                ..def
            }),
            Op::NativeFontDef(def) => {
                Op::NativeFontDef(NativeFontDef { size: scale(def.size), ..def })
            }
            _ => with_lengths(op, scale),
        };
        let command = |&Command { width, op }: &Command<'a>| Command { width, op: scaled(op) };
        Self {
            preamble,
            commands: self.commands.iter().map(command).collect(),
            fonts: self.fonts.iter().map(|(&number, &def)| (number, scaled(def))).collect(),
            extent: self.extent.map(scale),
        }
    }

    /// The codes that the script uses, by the name of their font.
    pub fn glyphs(&self) -> BTreeMap<String, BTreeSet<i32>> {
        let (mut used, mut name) = (BTreeMap::<_, BTreeSet<_>>::new(), String::new());
        for command in &self.commands {
            match command.op {
                Op::Font(number) => name = self.font_name(number).unwrap_or_default(),
                Op::Set(code) | Op::Put(code) => {
                    _ = used.entry(name.clone()).or_default().insert(code)
                }
                Op::Glyphs(glyphs) => {
                    used.entry(name.clone())
                        .or_default()
                        .extend(glyphs.iter().map(|one| i32::from(one.index)));
                }
                op => op
                    .defined_font()
                    .into_iter()
                    .for_each(|(_, name)| _ = used.entry(name).or_default()),
            }
        }
        used
    }

    pub fn font_name(&self, number: i32) -> Option<String> {
        Some(self.fonts.get(&number)?.defined_font()?.1)
    }

    pub fn ops(&self) -> impl DoubleEndedIterator<Item = Op<'a>> + ExactSizeIterator {
        self.commands.iter().map(|command| command.op)
    }

    pub fn write(&self) -> Vec<u8> {
        let mut writer = Writer::new(self.preamble);
        writer.extent(self.extent[0], self.extent[1]);
        self.commands.iter().for_each(|command| _ = writer.wide(command.width, command.op));
        writer.finish()
    }
}
