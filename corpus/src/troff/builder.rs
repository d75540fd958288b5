//! The builder in which troff's cases are written.
//!
//! Commands are given as text, in which `; ` ends a line, `{36}` is a length in points, and `<12>`
//! a type size. Those take the device's units when the document is finished.

use super::descriptions::{self, SPACE};
use super::{Device, Setting};
use crate::probe::{Probe, Shape, type1_program};
use crate::{Demand, Input, Sample};

/// What every document starts with: 20 pt type, two inches from the corner of the first page.
const OPENING: &str =
    "x T DEVICE\nx res RES\nx init\np1\nx font 1 TRIP0\nf1\ns<20>\nV{144}\nH{144}\n";
const ENDING: &str = "x trailer\nV{792}\nx stop\n";

struct Font {
    name: String,
    probe: Probe,
    aliases: Vec<(String, u8)>,
}

type Edit = Box<dyn Fn(&str) -> String>;

pub(crate) struct Roff {
    device: Device,
    text: String,
    fonts: Vec<Font>,
    /// Changes to the finished text, to `DESC`, and to the description of the first font.
    edits: [Option<Edit>; 3],
    sample: Sample,
}

/// Each character stands for the byte with its number.
fn latin_1(text: &str) -> Vec<u8> {
    text.chars().map(|letter| letter as u8).collect()
}

/// Replaces each number between these brackets.
fn expanded(text: &str, [open, close]: [char; 2], value: impl Fn(f64) -> f64) -> String {
    let mut parts = text.split(open);
    let start = parts.next().unwrap_or_default().to_owned();
    parts.fold(start, |text, part| {
        let (number, rest) = part.split_once(close).expect("a bracket is closed");
        format!("{text}{}{rest}", value(number.parse().expect("it holds a number")) as i64)
    })
}

impl Roff {
    pub fn new(dpi: u32, device: &Device) -> Self {
        let sample = Sample { dpi, input: Input::Troff, ..Sample::default() };
        let (text, fonts, edits) = (OPENING.to_owned(), Vec::new(), Default::default());
        let mut roff = Self { device: device.clone(), text, fonts, edits, sample };
        roff.font("TRIP0", Probe::new(0));
        roff
    }

    pub fn lines(&mut self, lines: impl AsRef<str>) -> &mut Self {
        self.text += &lines.as_ref().replace("; ", "\n");
        self.text += "\n";
        self
    }

    /// Starts a page, and states all that troff does there.
    pub fn page(&mut self, number: i32) -> &mut Self {
        self.lines(format!("p{number}; x font 1 TRIP0; f1; s<20>; V{{144}}; H{{144}}"))
    }

    /// Describes a font, in place of any other of that name. It is for the commands to mount it.
    /// Like each of groff's own, it has a blank glyph for the space.
    pub fn font(&mut self, name: impl Into<String>, probe: Probe) -> &mut Self {
        let probe = probe.char(b' ', |space| space.width(SPACE).shape(Shape::Blank));
        let font = Font { name: name.into(), probe, aliases: Vec::new() };
        match self.fonts.iter_mut().find(|old| old.name == font.name) {
            Some(old) => *old = font,
            None => self.fonts.push(font),
        }
        self
    }

    /// Gives the first font's glyph with this code an entry under another name.
    pub fn alias(&mut self, name: impl Into<String>, code: u8) -> &mut Self {
        self.fonts[0].aliases.push((name.into(), code));
        self
    }

    /// Asks for a device with this setting.
    pub fn set(&mut self, setting: Setting, value: u32) -> &mut Self {
        self.device.declared[setting as usize] = Some(value);
        self.demands(Demand::Setting(setting, value))
    }

    pub fn demands(&mut self, demand: Demand) -> &mut Self {
        self.sample.demands.push(demand);
        self
    }

    /// Names a case that it builds on, without its `troff/`.
    pub fn needs(&mut self, name: &str) -> &mut Self {
        self.sample.needs.push(format!("troff/{name}"));
        self
    }

    /// Changes the whole text, with its opening and its ending.
    pub fn edit_text(&mut self, edit: impl Fn(&str) -> String + 'static) -> &mut Self {
        self.edits[0] = Some(Box::new(edit));
        self
    }

    pub fn edit_device(&mut self, edit: impl Fn(&str) -> String + 'static) -> &mut Self {
        self.edits[1] = Some(Box::new(edit));
        self
    }

    pub fn edit_font(&mut self, edit: impl Fn(&str) -> String + 'static) -> &mut Self {
        self.edits[2] = Some(Box::new(edit));
        self
    }

    fn document(&self) -> String {
        let device = &self.device;
        let [res, hor, vert, size_scale, _] = Setting::ALL.map(|one| f64::from(device.value(one)));
        let text = (self.text.clone() + ENDING).replacen("RES", &format!("{res} {hor} {vert}"), 1);
        // A length serves on either axis.
        let step = if hor % vert == 0.0 || vert % hor == 0.0 { hor.max(vert) } else { hor * vert };
        let text =
            expanded(&text, ['{', '}'], |points| (points * res / 72.0 / step).round() * step);
        let text = expanded(&text, ['<', '>'], |points| (points * size_scale).round());
        text.replacen("DEVICE", &device.name, 1)
    }

    pub fn finish(mut self) -> Sample {
        let edited = |index: usize, text: String| match &self.edits[index] {
            Some(edit) => latin_1(&edit(&text)),
            None => latin_1(&text),
        };
        let bytes = edited(0, self.document());
        let desc = edited(1, descriptions::of_device(&self.device, &self.fonts[0].name));
        let (mut files, mut download) = (vec![("DESC".to_owned(), desc)], String::new());
        for (index, Font { name, probe, aliases }) in self.fonts.iter().enumerate() {
            let text = descriptions::of_font(name, probe, aliases, &self.device);
            files.push((name.clone(), if index == 0 { edited(2, text) } else { latin_1(&text) }));
            let (own, dpi) = (&probe.name, self.sample.dpi);
            // grops takes the first of these fields for blank space, and gropdf for a foundry.
            download += &format!("\t{own}\t{own}.pfa\n");
            let program = type1_program(own, &probe.raster(dpi, dpi.into()));
            files.push((format!("{own}.pfa"), program.pfa()));
            self.sample.fonts.install(probe, dpi, 1.0);
        }
        files.push(("download".to_owned(), download.into_bytes()));
        let in_folder = |(name, bytes)| (format!("dev{}/{name}", self.device.name), bytes);
        Sample { bytes, descriptions: files.into_iter().map(in_folder).collect(), ..self.sample }
    }
}
