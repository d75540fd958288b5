//! The test driver's colour specials.

use crate::bytes::{Fault, Result, refuse_if};
use crate::output::{Rgb, WHITE};

#[derive(Default)]
pub struct Colors {
    stack: Vec<Rgb>,
    /// The pushes that found the stack full.
    overflow: usize,
    background: Option<Rgb>,
}

/// It knows only the names that the suite uses, with their values from dvips's `color.pro`.
fn color(words: &[&str], fault: Fault<'_>) -> Rgb {
    let numbers: Vec<f64> = words.iter().filter_map(|word| word.parse().ok()).collect();
    let model = words.first().filter(|model| !fault.of("color/lacks-", model));
    let rgb = match (model.copied(), &numbers[..]) {
        (Some("rgb"), &[red, green, blue]) => [red, green, blue],
        (Some("gray"), &[level]) => [level; 3],
        (Some("cmyk"), &[c, m, y, k]) => [c, m, y].map(|ink| 1.0 - (ink + k).min(1.0)),
        (Some("hsb"), &[hue, saturation, brightness]) => [5.0, 3.0, 1.0].map(|start| {
            let sixths = (start + 6.0 * hue) % 6.0;
            brightness * (1.0 - saturation * sixths.min(4.0 - sixths).clamp(0.0, 1.0))
        }),
        (Some("Blue"), _) => [0.0, 0.0, 1.0],
        (Some("BurntOrange"), _) => [1.0, 0.49, 0.0],
        _ => [0.0; 3],
    };
    let full = if fault.is("color/9-too-dark") { 246.0 } else { 255.0 };
    rgb.map(|channel| (channel * full).round() as u8)
}

impl Colors {
    pub fn current(&self) -> Rgb {
        self.stack.last().copied().unwrap_or_default()
    }

    pub fn background(&self) -> Rgb {
        self.background.unwrap_or(WHITE)
    }

    pub fn begin_page(&mut self, fault: Fault<'_>) {
        match fault.0 {
            "color/ends-with-page" => self.stack.clear(),
            "background/ends-with-page" => self.background = None,
            _ => {}
        }
    }

    fn push(&mut self, color: Rgb, fault: Fault<'_>) -> Result<()> {
        let depth = self.stack.len();
        refuse_if(depth >= fault.limit("color/stops-beyond-"), "the colour stack is full")?;
        if depth >= fault.limit("color/forgets-oldest-of-") {
            self.stack.remove(0);
        }
        if depth >= fault.limit("color/overwrites-at-") {
            self.stack[depth - 1] = color;
            self.overflow += 1;
        } else if depth < fault.limit("color/ignores-beyond-") {
            self.stack.push(color);
        }
        Ok(())
    }

    pub fn special(&mut self, words: &[&str], skipping: bool, fault: Fault<'_>) -> Result<()> {
        match words {
            [set, ..] if skipping && fault.of("skip/loses-", set) => {}
            ["color", "pop"] if fault.is("color/pop-is-black") => self.stack.clear(),
            ["color", "pop"] if self.overflow > 0 => self.overflow -= 1,
            ["color", "pop"] => _ = self.stack.pop(),
            ["color", "push", rest @ ..] => self.push(color(rest, fault), fault)?,
            ["color", rest @ ..] => self.stack = vec![color(rest, fault)],
            _ if fault.is("background/lost") => {}
            _ if fault.is("background/first-holds") && self.background.is_some() => {}
            _ => self.background = Some(color(&words[1..], fault)),
        }
        Ok(())
    }
}
