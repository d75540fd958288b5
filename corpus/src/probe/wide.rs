//! Probe fonts whose codes go beyond a byte, and their JFM and OFM files.

use std::collections::BTreeMap;

use dvitrip_driver::FixWord;
use dvitrip_driver::dvi::Op;
use dvitrip_driver::font::tfm::Character;
use dvitrip_driver::font::{WideKind, WideMetrics};

use super::{CidMapping, Probe, full_header};

/// In points. A fortieth of its em is 4 px at 300 dpi, so that a small fault shows in a picture.
const DESIGN_SIZE: f64 = 40.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Form {
    Jfm,
    VerticalJfm,
    Ofm0,
    /// With this many parameters for each character, and a table of this many integers.
    Ofm1 {
        parameters: usize,
        integers: usize,
    },
}

impl Form {
    pub const OFM_1: Self = Self::Ofm1 { parameters: 0, integers: 0 };
}

#[derive(Clone, Debug)]
pub(crate) struct Wide {
    pub form: Form,
    /// Beside those of the probe's own characters. In JFM, any other code is an em wide.
    widths: BTreeMap<i32, FixWord>,
    pub packets: BTreeMap<i32, Vec<u8>>,
    pub mapping: Option<CidMapping>,
}

impl Probe {
    /// The same font, with metrics of this form in place of its TFM file.
    pub fn wide(self, form: Form) -> Self {
        let (widths, packets, mapping) = Default::default();
        Self { wide: Some(Wide { form, widths, packets, mapping }), ..self }
    }

    /// A font whose glyphs come through a line of dvipdfmx's map.
    pub fn mapped(id: u8, form: Form, mapping: CidMapping) -> Self {
        let font = Self { design: DESIGN_SIZE, ..Self::new(id).codes([]).wide(form) };
        font.with_wide(|wide| wide.mapping = Some(mapping))
    }

    /// A virtual font over one other, at the same size.
    pub fn wide_over(id: u8, form: Form, local: Self) -> Self {
        Self { design: local.design, ..Self::over(id, [(0, local, 1.0)]).wide(form) }
    }

    fn with_wide(mut self, change: impl FnOnce(&mut Wide)) -> Self {
        change(self.wide.as_mut().expect("the font is wide"));
        self
    }

    /// Gives each code a width in ems, and any glyph for it the same advance.
    pub fn widths(self, widths: impl IntoIterator<Item = (i32, f64)>) -> Self {
        widths.into_iter().fold(self, |font, (code, ems)| {
            font.stated_width(code, ems)
                .with_wide(|wide| wide.mapping.iter_mut().for_each(|one| one.fit(code, ems)))
        })
    }

    /// The same in its metrics alone.
    pub fn stated_width(self, code: i32, ems: f64) -> Self {
        self.with_wide(|wide| _ = wide.widths.insert(code, FixWord::from_f64(ems)))
    }

    /// Adds a virtual character.
    pub fn sets<'a>(self, code: i32, ems: f64, commands: impl IntoIterator<Item = Op<'a>>) -> Self {
        let mut packet = Vec::new();
        commands.into_iter().for_each(|op| op.write(0, &mut packet));
        self.widths([(code, ems)]).with_wide(|wide| _ = wide.packets.insert(code, packet))
    }

    pub fn wide_metrics(&self) -> Option<WideMetrics> {
        let wide = self.wide.as_ref()?;
        let (kind, height, depth) = match wide.form {
            Form::Jfm => (WideKind::Jfm, 0.875, 0.125),
            Form::VerticalJfm => (WideKind::VerticalJfm, 0.5, 0.5),
            _ => (WideKind::Ofm, 0.75, 0.0),
        };
        let character = |width| {
            let mut character = Character::default();
            character.width = width;
            [character.height, character.depth] = [height, depth].map(FixWord::from_f64);
            character
        };
        let own = self.all_chars().map(|(code, own)| (code.into(), own.width));
        let widths: BTreeMap<_, _> = own.chain(wide.widths.clone()).collect();
        let ranges =
            widths.into_iter().map(|(code, width)| (code..=code, character(width))).collect();
        let others = (kind != WideKind::Ofm).then(|| character(FixWord::from_f64(1.0)));
        let (checksum, design_size) = (self.checksum, FixWord::from_f64(self.design));
        Some(WideMetrics { kind, checksum, design_size, ranges, others })
    }
}

/// The words that JFM and OFM have alike: the header, and the tables of dimensions.
struct Shared {
    header: Vec<i32>,
    /// With 0 first. All characters have the second height and depth.
    widths: Vec<i32>,
    rest: [i32; 5],
}

impl Shared {
    /// The lengths of the tables in `rest`.
    const LENGTHS: [usize; 3] = [2, 2, 1];

    fn new(metrics: &WideMetrics) -> Self {
        let header = [metrics.checksum as i32, metrics.design_size.0].into_iter();
        let header = header.chain(full_header().into_iter().map(i32::from_be_bytes)).collect();
        let all =
            || metrics.others.iter().chain(metrics.ranges.iter().map(|(_, character)| character));
        let mut widths = vec![0];
        for width in all().map(|character| character.width.0) {
            widths.extend((!widths[1..].contains(&width)).then_some(width));
        }
        let first = all().next().copied().unwrap_or_default();
        Self { header, widths, rest: [0, first.height.0, 0, first.depth.0, 0] }
    }

    fn index(&self, character: &Character) -> i32 {
        (1..)
            .zip(&self.widths[1..])
            .find(|(_, width)| **width == character.width.0)
            .map_or(0, |(index, _)| index)
    }

    /// The tables of dimensions, and then these parameters.
    fn tables(&self, parameters: &[f64]) -> Vec<i32> {
        let parameters = parameters.iter().map(|&value| FixWord::from_f64(value).0);
        self.widths.iter().copied().chain(self.rest).chain(parameters).collect()
    }
}

fn bytes(words: &[i32]) -> Vec<u8> {
    words.iter().flat_map(|word| word.to_be_bytes()).collect()
}

/// Each width has a type of its own, and an em has type 0.
fn jfm(metrics: &WideMetrics) -> Vec<u8> {
    // The slant, three lengths for the space between characters, the height and the width of one,
    // and three for the space beside Latin text.
    const PARAMETERS: [f64; 9] = [0.0, 0.0, 0.1, 0.0, 1.0, 1.0, 0.25, 0.2, 0.125];
    let shared = Shared::new(metrics);
    let types = metrics
        .ranges
        .iter()
        .map(|(codes, character)| (*codes.start(), shared.index(character) - 1));
    // The table starts with the code 0. A code's third byte follows the other two.
    let types = types
        .filter(|&(_, number)| number != 0)
        .map(|(code, number)| code << 16 | code >> 16 << 8 | number);
    let types: Vec<_> = [0].into_iter().chain(types).collect();
    let info = (1..shared.widths.len() as i32).map(|width| width << 24 | 0x11 << 16).collect();
    let body = [shared.header.clone(), types.clone(), info, shared.tables(&PARAMETERS)].concat();
    let id = if metrics.kind == WideKind::Jfm { 11 } else { 9 };
    let lengths = [
        id,
        types.len(),
        7 + body.len(),
        shared.header.len(),
        0,
        shared.widths.len() - 2,
        shared.widths.len(),
    ];
    let lengths = lengths.into_iter().chain(Shared::LENGTHS).chain([0, 0, 0, PARAMETERS.len()]);
    lengths.flat_map(|n| (n as u16).to_be_bytes()).chain(bytes(&body)).collect()
}

/// `level_1` has the parameters of each character and the integers, if it is of that level.
fn ofm(metrics: &WideMetrics, level_1: Option<(usize, usize)>) -> Vec<u8> {
    const PARAMETERS: [f64; 7] = [0.0, 0.3, 0.15, 0.1, 0.4, 1.0, 0.1];
    let shared = Shared::new(metrics);
    let [first, last] = [metrics.ranges.first(), metrics.ranges.last()]
        .map(|end| end.map_or(0, |(codes, _)| *codes.start()));
    let indexes: Vec<_> = (first..=last)
        .map(|code| metrics.character(code).map_or(0, |own| shared.index(&own)))
        .collect();
    let entry = |width: i32| vec![width << 16 | if width == 0 { 0 } else { 0x0101 }, 0];
    let (info, tables, level): (Vec<_>, Vec<_>, _) = match level_1 {
        None => (indexes.iter().flat_map(|&width| entry(width)).collect(), Vec::new(), 0),
        Some((parameters, integers)) => {
            // An entry says how often it repeats, in 16 bits.
            let runs = indexes.chunk_by(|a, b| a == b).flat_map(|run| run.chunks(1 << 16));
            let run = |run: &[i32]| {
                [entry(run[0]), vec![(run.len() as i32 - 1) << 16], vec![0; parameters / 2]]
                    .concat()
            };
            // One table: its length, and then its values.
            let table = (integers > 0).then(|| [vec![integers as i32], vec![1; integers]].concat());
            (runs.flat_map(run).collect(), table.unwrap_or_default(), 1)
        }
    };
    let own = level_1.map(|(parameters, integers)| {
        let start = [
            29 + shared.header.len() + tables.len(),
            info.len(),
            parameters,
            integers.min(1),
            integers,
        ];
        Vec::from_iter(start.into_iter().chain([0; 10]))
    });
    let (own, body) = (
        own.unwrap_or_default(),
        [shared.header.clone(), tables, info, shared.tables(&PARAMETERS)].concat(),
    );
    let lengths = [
        level,
        14 + own.len() + body.len(),
        shared.header.len(),
        first as usize,
        last as usize,
        shared.widths.len(),
    ];
    // No ligatures, kerns or recipes, and the usual direction.
    let lengths =
        lengths.into_iter().chain(Shared::LENGTHS).chain([0, 0, 0, PARAMETERS.len(), 0]).chain(own);
    bytes(&Vec::from_iter(lengths.map(|n| n as i32).chain(body)))
}

impl Wide {
    /// The endings of its metrics and of its virtual font.
    pub fn endings(&self) -> [&'static str; 2] {
        if matches!(self.form, Form::Jfm | Form::VerticalJfm) {
            ["tfm", "vf"]
        } else {
            ["ofm", "ovf"]
        }
    }

    pub fn file(&self, metrics: &WideMetrics) -> Vec<u8> {
        match self.form {
            Form::Jfm | Form::VerticalJfm => jfm(metrics),
            Form::Ofm0 => ofm(metrics, None),
            Form::Ofm1 { parameters, integers } => ofm(metrics, Some((parameters, integers))),
        }
    }
}
