//! A device's `DESC` file, and the description of a probe font, as groff_font(5) has them.

use std::fmt::Write;

use super::{Device, Setting};
use crate::probe::{Probe, glyph_name};

/// The width of a word space, in ems.
pub(super) const SPACE: f64 = 0.3;

pub(super) fn of_device(device: &Device, first_font: &str) -> String {
    let value = |setting: Setting| format!("{} {}\n", setting.name(), device.value(setting));
    let largest = 1000 * device.value(Setting::SizeScale);
    let rest = format!("sizes 1-{largest} 0\nfonts 1 {first_font}\ntcommand\npapersize letter\n");
    Setting::ALL.map(value).concat() + &rest
}

/// The letters are named by themselves, and each other glyph but `space` by its code, as in `g40`.
/// `aliases` are further entries, each with its name and its code.
pub(super) fn of_font(
    name: &str,
    probe: &Probe,
    aliases: &[(String, u8)],
    device: &Device,
) -> String {
    let [res, size_scale, unit_width] =
        [Setting::Res, Setting::SizeScale, Setting::UnitWidth].map(|one| device.value(one) as f64);
    let units = |ems: f64| (ems * unit_width / size_scale * res / device.points_per_inch()).round();
    let mut text =
        format!("name {name}\ninternalname {}\nspacewidth {}\n", probe.name, units(SPACE));
    if device.is_dvi() {
        let design = probe.metrics().design_size.0;
        let _ = writeln!(text, "checksum {}\ndesignsize {design}", probe.checksum as i32);
    }
    text += "charset\n";
    let own = probe.chars.keys().map(|&code| match char::from(code) {
        letter if letter.is_ascii_alphabetic() => (letter.to_string(), code),
        ' ' => ("space".to_owned(), code),
        _ => (format!("g{code}"), code),
    });
    for (name, code) in own.chain(aliases.iter().cloned()) {
        let (width, entity) = (units(probe.chars[&code].width.to_f64()), glyph_name(code.into()));
        let _ = writeln!(text, "{name}\t{width},{}\t0\t{code}\t{entity}", units(0.375));
    }
    text
}
