//! The test driver's reading of Hosek's specials. It leaves out those that no driver may fail:
//! positions, scaling, quarter turns and the picture of an included file.

use crate::bytes::Fault;
use crate::hosek_figures::{Pen, outlines};
use crate::job::Job;
use crate::output::{Rgb, Shape, WHITE};

/// What lasts from one special to the next.
#[derive(Default)]
pub struct Hosek {
    /// Each open bar's tag, and the pixel at which it began.
    bars: Vec<(String, [i64; 2])>,
    /// The colour for the next group.
    next_color: Option<Rgb>,
    /// The colour of text, and the depth of the stack outside its group.
    text_color: Option<(Rgb, usize)>,
    /// In degrees.
    rotation: Option<f64>,
    pub new_sheet: bool,
    /// The last special's settings, which only a fault reads.
    last_pen: Option<Pen>,
}

impl Hosek {
    pub fn begin_page(&mut self, fault: Fault<'_>) {
        let old = std::mem::take(self);
        match fault.0 {
            "hosek/bar-outlasts-page" => self.bars = old.bars,
            "hosek/rotation-outlasts-page" => self.rotation = old.rotation,
            _ => {}
        }
    }

    pub fn is_upside_down(&self) -> bool {
        self.rotation == Some(180.0)
    }

    pub fn text_color(&self) -> Option<Rgb> {
        self.text_color.map(|(color, _)| color)
    }

    pub fn pushing(&mut self, depth: usize) {
        if let Some(color) = self.next_color.take() {
            self.text_color = Some((color, depth));
        }
    }

    pub fn popped(&mut self, depth: usize, fault: Fault<'_>) {
        self.text_color.take_if(|(_, outside)| match fault.0 {
            "hosek/textcolor-stays" => false,
            "hosek/textcolor-ends-at-any-pop" => true,
            _ => depth <= *outside,
        });
    }
}

fn color(word: &str, fault: Fault<'_>) -> Option<Rgb> {
    let Some((first, rest)) = word.split_once('&') else {
        let names =
            [("black", [0; 3]), ("white", WHITE), ("red", [255, 0, 0]), ("blue", [0, 0, 255])];
        return names.into_iter().find(|(name, _)| *name == word).map(|(_, rgb)| rgb);
    };
    let (first, rest) = (color(first, fault)?, color(rest, fault)?);
    let mixed = [0, 1, 2].map(|i| first[i].midpoint(rest[i]));
    Some(if fault.is("hosek/mix-takes-first") { first } else { mixed })
}

/// In degrees. `/0,0` gives a NaN.
fn angle(word: &str, fault: Fault<'_>) -> Option<f64> {
    if let Some(number) = word.strip_prefix('"') {
        let degrees = number.parse::<f64>().ok()?;
        return Some(match (fault.0, degrees.rem_euclid(360.0)) {
            ("hosek/angle-clockwise", _) => -degrees,
            ("hosek/angle-whole", _) => degrees.trunc(),
            ("hosek/angle-at-most-360", _) => degrees.min(360.0),
            ("hosek/angle-loses-sign", turn @ 180.0..) => 360.0 - turn,
            (_, turn) => turn,
        });
    }
    let (m, n) = word.strip_prefix('/')?.split_once(',')?;
    let (m, n) = (m.parse::<f64>().ok()?, n.parse::<f64>().ok()?);
    let slope = (m / n).abs().atan().to_degrees();
    Some(match (m >= 0.0, n > 0.0) {
        _ if fault.is("hosek/slope-is-atan2") => m.atan2(n).to_degrees(),
        _ if m == 0.0 && n == 0.0 && !fault.is("hosek/no-slope-draws") => f64::NAN,
        (true, _) if n == 0.0 => 0.0,
        (false, _) if n == 0.0 => 180.0,
        (true, true) => slope,
        (false, true) => 180.0 - slope,
        (true, false) => slope - 180.0,
        (false, false) => -slope,
    })
}

impl Job<'_> {
    /// In pixels.
    fn length(&self, word: &str) -> Option<f64> {
        let (number, unit) = word.split_at(word.find(char::is_alphabetic)?);
        let (unit, mag) = match unit.strip_prefix("true") {
            Some(unit) if self.fault.is("hosek/magnifies-true") => (unit, self.mag),
            Some(unit) => (unit, 1.0),
            None if self.fault.is("hosek/magnifies-nothing") => (unit, 1.0),
            None => (unit, self.mag),
        };
        let points = match unit {
            _ if self.fault.of("hosek/lacks-", unit) => return None,
            "dd" if self.fault.is("hosek/dd-is-pt") => 1.0,
            "bp" if self.fault.is("hosek/bp-is-pt") => 1.0,
            "pt" => 1.0,
            "pc" => 12.0,
            "in" => 72.27,
            "bp" => 72.27 / 72.0,
            "cm" => 72.27 / 2.54,
            "mm" => 72.27 / 25.4,
            "dd" => 1238.0 / 1157.0,
            "cc" => 12.0 * 1238.0 / 1157.0,
            "sp" => 1.0 / 65_536.0,
            _ => return None,
        };
        Some(number.parse::<f64>().ok()? * points * mag * self.dpi as f64 / 72.27)
    }

    /// Applies the settings at the start of a command, and returns the words after them.
    fn settings<'w>(&self, mut words: &'w [&'w str], pen: &mut Pen) -> Option<&'w [&'w str]> {
        while let [
            name @ ("black" | "white" | "linecap" | "linewidth" | "turn"),
            value,
            rest @ ..,
        ] = words
        {
            match *name {
                _ if self.fault.of("hosek/ignores-", name) => {}
                "white" if !self.fault.is("hosek/white-colors-figures") => {}
                "black" | "white" => pen.color = color(value, self.fault)?,
                "linecap" => pen.cap = (*value).to_owned(),
                "linewidth" => pen.width = self.length(value)?,
                _ => pen.turn = angle(value, self.fault)?,
            }
            words = rest;
        }
        Some(words)
    }

    fn figure_named(&mut self, name: &str, options: &[&str], pen: &Pen) -> Option<()> {
        let fault = self.fault;
        let sought_in =
            if fault.is("hosek/length-comes-first") { options.get(..1)? } else { options };
        let length = sought_in.iter().find_map(|word| self.length(word))?;
        let angles: Vec<_> = options.iter().filter_map(|word| angle(word, fault)).collect();
        if angles.iter().any(|degrees| degrees.is_nan()) {
            return Some(());
        }
        for outline in outlines(name, length, &angles, pen, fault)? {
            self.mark_in(pen.color, Shape::Shade { outline, level: 1.0, erases: false });
        }
        match fault.0 {
            "hosek/first-on-top" => self.page.marks.reverse(),
            "hosek/circle-moves-text" if name == "circle" => self.r.pixels[0] += 10,
            _ => {}
        }
        Some(())
    }

    fn end_bar(&mut self, tag: &str, pen: &Pen) {
        let (fault, bars) = (self.fault, &mut self.hosek.bars);
        let Some(index) = bars.iter().rposition(|bar| bar.0 == tag || fault.is("hosek/bars-nest"))
        else {
            return;
        };
        let (_, start) = bars.remove(index);
        let [x, top] = [0, 1].map(|i| (start[i] - self.r.pixels[i]) as f64);
        let x = if fault.is("hosek/bar-at-its-end") { 0.0 } else { x };
        let [left, right] = [x - pen.width / 2.0, x + pen.width / 2.0];
        let outline = vec![[left, top], [right, top], [right, 0.0], [left, 0.0]];
        self.mark_in(pen.color, Shape::Shade { outline, level: 1.0, erases: false });
    }

    fn hosek_command(&mut self, words: &[&str], pen: &Pen) -> Option<()> {
        let (fault, state) = (self.fault, &mut self.hosek);
        match *words {
            [] => {}
            [name, ..] if fault.of("hosek/ignores-", name) => {}
            ["beginbar", tag] => state.bars.push((tag.to_owned(), self.r.pixels)),
            ["endbar", tag] => self.end_bar(tag, pen),
            ["textcolor", name] => {
                state.next_color = Some(color(name, fault)?);
                if fault.is("hosek/textcolor-at-once") {
                    state.text_color = Some((state.next_color?, 0));
                }
            }
            ["message", ..] => self.warnings.push(words[1..].join(" ")),
            ["newsheet"] => state.new_sheet = true,
            ["rotate" | "portrait", ..]
                if state.rotation.is_some() && fault.is("hosek/first-rotation-holds") => {}
            ["rotate", word] => state.rotation = Some(angle(word, fault)?),
            ["portrait"] => state.rotation = Some(0.0),
            ["include", ..] if fault.is("hosek/include-moves-text") => self.r.units[0] += 1 << 20,
            [name, ..] => self.figure_named(name, &words[1..], pen)?,
        }
        Some(())
    }

    /// `None` if it does not know the special.
    pub fn hosek_special(&mut self, text: &str) -> Option<()> {
        let fault = self.fault;
        let width =
            self.length(if fault.is("hosek/default-width-2pt") { "2pt" } else { "0.38889pt" })?;
        let cap = if fault.is("hosek/default-cap-round") { "round" } else { "butt" };
        let plain = Pen { width, cap: cap.to_owned(), turn: 0.0, color: [0; 3] };
        let mut pen = match self.hosek.last_pen.take() {
            Some(pen) if fault.is("hosek/setting-outlasts-special") => pen,
            _ => plain.clone(),
        };
        for command in text.split(';').take(fault.limit("hosek/commands-")) {
            let words: Vec<_> = command.split_whitespace().collect();
            let words = self.settings(&words, &mut pen)?;
            self.hosek_command(words, &pen)?;
            self.hosek.last_pen = Some(pen.clone());
            if !fault.is("hosek/setting-outlasts-command") {
                pen = plain.clone();
            }
        }
        Some(())
    }
}
