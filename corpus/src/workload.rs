//! Long documents in probe fonts, for timing drivers. Their commands come in the proportions of
//! TeX's output: a box for each line, spaces in w, and a kern now and then.

use dvitrip_driver::dvi::Op;

use crate::doc::{Doc, pt, side};
use crate::probe::Probe;
use crate::troff::{Device, Roff};
use crate::{Sample, SpecialSet};

pub const WORKLOADS: [&str; 5] = ["text", "math", "rules", "fonts", "figures"];

/// A font of narrow letters, so that a line holds as many as a book's does.
fn letters(id: u8) -> Probe {
    Probe::new(id).with(|f| {
        f.chars.iter_mut().for_each(|(code, c)| _ = c.width(0.52 + 0.013 * f64::from(code % 7)))
    })
}

/// A number that looks random, and is the same on every run.
fn scatter(a: u32, b: u32) -> u32 {
    (a.wrapping_mul(7919) ^ b.wrapping_mul(104_729)).wrapping_mul(2_654_435_761) >> 12
}

fn word(d: &mut Doc, seed: u32) -> &mut Doc {
    d.each(0..3 + seed % 6, |d, n| {
        let letter = scatter(seed, n);
        d.set(b'A' + (letter % 26) as u8)
            .times(usize::from(letter.is_multiple_of(17)), |d| d.right(pt(0.28)))
    })
}

/// Fills a page with lines of items, which are a word space apart.
fn lines(
    d: &mut Doc,
    page: u32,
    [rows, items]: [u32; 2],
    item: impl Fn(&mut Doc, u32) -> &mut Doc,
) -> &mut Doc {
    d.page().each(0..rows, |d, row| {
        let space = d.measure(pt(3.2 + f64::from(scatter(page, row) % 100) / 100.0));
        d.down(pt(630.0 / f64::from(rows))).push();
        d.each(0..items, |d, n| {
            item(d, scatter(page * 64 + row, n)).op(Op::W((n == 0).then_some(space)))
        })
        .pop()
    })
}

/// A letter with a superscript, and a fraction.
fn formula(d: &mut Doc, seed: u32) -> &mut Doc {
    let letter = |n| b'A' + (scatter(seed, n) % 26) as u8;
    d.select(1)
        .set(letter(0))
        .at(0, -3.6, |d| d.select(2).set(letter(1)))
        .right(pt(7))
        .select(0)
        .set(letter(2))
        .right(pt(2.2));
    d.at(0, -4, |d| d.select(2).text([letter(3), letter(4)]))
        .at(0, -2.3, |d| d.put_rule(side(11), side(0.4)));
    d.at(2, 4, |d| d.set(letter(5))).right(pt(12))
}

fn figure(d: &mut Doc, seed: u32) -> &mut Doc {
    let [x, y] = [0, 1].map(|n| 100 + scatter(seed, n) % 300);
    let path = ["pa 0 0".to_owned(), format!("pa {x} -{y}"), "pa 450 0".to_owned()];
    match seed % 4 {
        3 => d.special(format!("ar 220 -200 {0} {0} 0 6.28319", x / 2)),
        kind => d.each(path, Doc::special).special(["fp", "da 0.05", "sp"][kind as usize]),
    };
    word(d.right(pt(36)), 0)
}

/// The lines of a workload's page, and the items of each.
fn shape(name: &str) -> [u32; 2] {
    match name {
        "math" => [32, 11],
        "rules" => [24, 20],
        "figures" => [12, 7],
        _ => [56, 11],
    }
}

/// One of [`WORKLOADS`], with this many pages.
pub fn workload(name: &str, dpi: u32, pages: u32) -> Option<Sample> {
    let mut doc = Doc::new(dpi);
    let fonts = match name {
        "math" => 3,
        // Some builds of dvilj crash on more.
        "fonts" => 12,
        _ => 1,
    };
    for page in 0..pages {
        // Fonts are defined inside the first page, as TeX defines them.
        let prepare = |d: &mut Doc| {
            if d.defined == 0 {
                d.each(0..fonts, |d, id| d.define(id.into(), &letters(id))).select(0);
                d.times(usize::from(name == "figures"), |d| {
                    d.uses(SpecialSet::Tpic).special("pn 8")
                });
            }
        };
        let item: fn(&mut Doc, u32) -> &mut Doc = match name {
            "text" => word,
            "math" => formula,
            "rules" => {
                |d, seed| d.set_rule(side(6 + seed % 12), side(0.4)).put_rule(side(0.4), side(9))
            }
            "fonts" => |d, seed| word(d.select((seed % 12) as i32), seed),
            "figures" => figure,
            _ => return None,
        };
        lines(&mut doc, page, shape(name), |d, seed| {
            prepare(d);
            item(d, seed)
        });
    }
    Some(doc.finish())
}

/// One item of a line of troff's, in the commands that groff writes for it.
fn troff_item(name: &str, seed: u32) -> Option<String> {
    let letter = |n| char::from(b'A' + (scatter(seed, n) % 26) as u8);
    let word: String = (0..3 + seed % 6).map(letter).collect();
    let [x, y] = [0, 1].map(|n| 7 + scatter(seed, n) % 22);
    Some(match name {
        "text" => format!("t{word}"),
        "math" => {
            let [a, b, c] = [0, 1, 2].map(letter);
            format!(
                "t{a}; s<7>; v{{-4}}; t{b}; v{{2}}; Dl {{11}} 0; h{{-8}}; v{{6}}; t{c}; s<10>; v{{-4}}"
            )
        }
        "rules" => format!("Dl {{{}}} 0; Dl 0 {{-9}}; v{{9}}", 6 + seed % 12),
        "fonts" => format!("f{}; t{word}", 1 + seed % 12),
        "figures" if seed.is_multiple_of(2) => format!("Dc {{{x}}}; h{{8}}; tABC"),
        "figures" => format!("D~ {{{x}}} {{-{y}}} {{8}} {{{y}}}; tABC"),
        _ => return None,
    })
}

/// The same workloads for a postprocessor of this device.
pub fn troff_workload(name: &str, dpi: u32, pages: u32, device: &Device) -> Option<Sample> {
    let (mut doc, [rows, items]) = (Roff::new(dpi, device), shape(name));
    for page in 0..pages {
        if page > 0 {
            doc.page(page as i32 + 1);
        }
        for id in 0..if name == "fonts" { 12 } else { 1 } {
            doc.font(format!("TRIP{id}"), letters(id)).lines(format!("x font {} TRIP{id}", id + 1));
        }
        doc.lines("s<10>");
        for row in 0..rows {
            doc.lines(format!("V{{{}}}; H{{72}}", 72 + (row + 1) * 630 / rows));
            for n in 0..items {
                doc.lines(troff_item(name, scatter(page * 64 + row, n))?).lines("wh{3.5}");
            }
            doc.lines("n{12} 0");
        }
    }
    Some(doc.finish())
}
