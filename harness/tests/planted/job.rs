//! The test driver's walk over a file, and its search for fonts.

use std::collections::BTreeMap;
use std::sync::Arc;

use crate::bytes::{Bytes, Fault, Result, fatal, refuse_if};
use crate::color::Colors;
use crate::embedding::Embedding;
use crate::fonts::{self, Definition, Glyphs, Virtual, scaled};
use crate::hosek::Hosek;
use crate::machine::Registers;
use crate::outlines::{self, Mapped};
use crate::output::{Page, WHITE};
use crate::specials::Specials;
use crate::{crop, gf_pxl};

/// The font files by their names, and those beside the document by a path that starts with `./`.
pub type Files = BTreeMap<String, Vec<u8>>;

#[derive(Default)]
pub struct Font {
    pub name: String,
    pub size: i64,
    pub widths: BTreeMap<i64, i64>,
    pub glyphs: Glyphs,
    pub packets: Option<Virtual>,
    pub mapped: Option<Mapped>,
    /// Small moves stay below these, in tenths of a unit: leftward, rightward, and up or down.
    pub small: [i64; 3],
}

pub struct Job<'a> {
    pub fault: Fault<'a>,
    files: &'a Files,
    pub dpi: i64,
    pub mag: f64,
    /// Pixels in a unit.
    pub conv: f64,
    units_per_point: f64,
    pub defined: BTreeMap<i64, Definition>,
    loaded: BTreeMap<(String, i64), Arc<Font>>,
    pub r: Registers,
    pub stack: Vec<(Registers, Option<Arc<Font>>)>,
    pub font: Option<Arc<Font>>,
    pub depth: usize,
    pub specials: Specials,
    pub colors: Colors,
    pub hosek: Hosek,
    pub embedding: Embedding,
    pub page: Page,
    pub skipping: bool,
    pub warnings: Vec<String>,
}

impl<'a> Job<'a> {
    /// The slot of a font's number.
    pub fn slot(&self, number: i64) -> i64 {
        match self.fault.limit("font/modulo-") {
            usize::MAX => number,
            modulus => number.rem_euclid(modulus as i64),
        }
    }

    pub fn define(&mut self, size: u8, input: &mut Bytes<'_>) -> Result<i64> {
        let number = self.slot(input.number(size, size == 4)?);
        let definition = Definition::read(input, self.fault)?;
        if !(self.skipping && self.fault.is("skip/loses-fonts")) {
            self.defined.insert(number, definition);
        }
        refuse_if(self.defined.len() > self.fault.limit("font/table-"), "too many fonts")?;
        Ok(number)
    }

    /// A virtual font's own font, at its true size.
    pub fn local(&mut self, parent: &Font, local: &Definition) -> Result<Arc<Font>> {
        let size = if self.fault.is("vf/ignores-local-scale") {
            parent.size
        } else {
            scaled(local.size, parent.size, Fault(""))
        };
        self.load(&Definition {
            size,
            design: (local.design as f64 / 1_048_576.0 * self.units_per_point).round() as i64,
            ..local.clone()
        })
    }

    /// The format and the bytes of the file that holds a font's glyphs at this resolution.
    fn bitmaps(&mut self, name: &str, wanted: f64) -> Option<(&'a str, &'a [u8])> {
        let wanted = if self.fault.is("size/truncates") { wanted.floor() } else { wanted };
        let numbered = self.files.iter().filter_map(|(file, bytes)| {
            let end = file.strip_prefix(name)?.strip_prefix('.')?;
            let (number, format) = end.split_at(end.find(char::is_alphabetic)?);
            let dpi = match (format, number.parse::<f64>().ok()?) {
                ("pxl", number) if self.fault.is("pxl/only-1500") && number != 1500.0 => {
                    return None;
                }
                ("pxl", number) => number / 5.0,
                (_, number) => number,
            };
            Some((dpi, (format, &bytes[..])))
        });
        let (dpi, file) = numbered.min_by_key(|&(dpi, (format, _))| {
            (((dpi - wanted).abs() * 1e6) as u64, format != "pk")
        })?;
        let margin = if self.fault.is("size/no-margin") { 0.5 } else { 0.5 + 0.002 * dpi };
        if self.fault.is("size/margin-warns") && (dpi - wanted).abs() > 0.5 {
            self.warnings.push("a font of another size stands in".into());
        }
        ((dpi - wanted).abs() <= margin || self.fault.is("size/any-in-silence")).then_some(file)
    }

    fn outlines(&self, name: &str, definition: &Definition) -> Result<Option<(Glyphs, Mapped)>> {
        let Definition { size, design, .. } = *definition;
        let is_local = self.font.iter().any(|font| font.packets.is_some());
        let em = self.conv
            * match self.fault.0 {
                "type1/design-size" => design as f64,
                "map/design-size-in-virtual" if is_local => design as f64,
                "type1/unmagnified" => size as f64 / self.mag,
                _ => size as f64,
            };
        outlines::load(self.files, name, [em, size as f64 / design as f64], is_local, self.fault)
    }

    pub fn load(&mut self, definition: &Definition) -> Result<Arc<Font>> {
        let (fault, size) = (self.fault, definition.size);
        let name: String = definition.name.chars().take(fault.limit("font/name-")).collect();
        let key = (name.clone(), if fault.is("font/one-size-each") { 0 } else { size });
        if let Some(font) = self.loaded.get(&key) {
            return Ok(font.clone());
        }
        let metrics = self
            .files
            .get(&format!("{name}.tfm"))
            .map(|file| fonts::tfm(file, fault))
            .transpose()?;
        let packets =
            self.files.get(&format!("{name}.vf")).map(|file| fonts::vf(file, fault)).transpose()?;
        let mag = if fault.is("mag/not-for-fonts") { 1.0 } else { self.mag };
        let wanted = self.dpi as f64 * mag * size as f64 / definition.design as f64;
        let found = self.bitmaps(&name, wanted);
        let has_widths = found.is_some_and(|(format, _)| format != "pk");
        let glyphs = found.map(|(format, file)| match format {
            "pk" => fonts::pk(file, fault),
            "gf" => gf_pxl::gf(file, fault),
            _ => gf_pxl::pxl(file, fault),
        });
        let (outlines, mapped) = self.outlines(&name, definition)?.unzip();
        let glyphs = glyphs.transpose()?.or(outlines);
        if fault.is("vf/needs-unused-fonts") {
            let is_absent = |(_, local): &(i64, Definition)| {
                !self.files.contains_key(&format!("{}.tfm", local.name))
            };
            refuse_if(packets.iter().flat_map(|vf| &vf.fonts).any(is_absent), "a font is missing")?;
        }
        if glyphs.is_none() && packets.is_none() {
            refuse_if(fault.is("missing/fatal"), "a font is missing")?;
            self.warnings.extend(
                (!fault.is("missing/silent")).then(|| format!("the font {name} is missing")),
            );
        }
        let differs = metrics.as_ref().is_some_and(|tfm| tfm.checksum != definition.checksum);
        refuse_if(
            differs
                && (fault.is("checksum/zero-differs")
                    || fault.is("checksum/fatal") && definition.checksum != 0),
            "the checksums differ",
        )?;
        let glyphs = glyphs.unwrap_or_default();
        let parameter = |n: usize| {
            metrics
                .as_ref()
                .and_then(|tfm| tfm.parameters.get(n - 1))
                .map_or(0, |&word| scaled(word, size, Fault("")))
        };
        let small = match fault.0 {
            "round/dvitype-bounds" | "legal/dvitype" => [40, 10, 50].map(|n| size / 6 * n),
            _ if metrics.is_none() => [9, 2, 8].map(|n| size * n),
            _ => [9 * parameter(6), 10 * (parameter(2) - parameter(4)), 8 * parameter(6)],
        };
        // With GF and PXL it takes their own widths, as the drivers of their day did.
        let words = match metrics {
            Some(tfm) if !has_widths => tfm.widths,
            _ => glyphs.iter().map(|(&code, glyph)| (code, glyph.width)).collect(),
        };
        let at = if fault.is("size/design-widths") { definition.design } else { size };
        let widths =
            words.into_iter().map(|(code, word)| (code, scaled(word, at, fault))).collect();
        let font = Arc::new(Font { name, size, widths, glyphs, packets, mapped, small });
        self.loaded.insert(key, font.clone());
        Ok(font)
    }

    fn begin_page(&mut self, input: &mut Bytes<'_>) -> Result<()> {
        let counts = (0..10).map(|_| input.signed(4)).collect::<Result<_>>()?;
        refuse_if(
            input.signed(4)? > 32_767 && self.fault.is("frame/short-pointers"),
            "a back pointer is wrong",
        )?;
        let marks =
            if self.fault.is("page/not-cleared") { self.page.marks.clone() } else { Vec::new() };
        self.page = Page { counts, marks, background: WHITE, ..Page::default() };
        self.r = Registers::default().keeping(self.r, self.fault, "bop-keeps/");
        self.stack.clear();
        self.font = None;
        self.colors.begin_page(self.fault);
        self.hosek.begin_page(self.fault);
        Ok(())
    }

    fn pages(&mut self, input: &mut Bytes<'_>, first_page: usize) -> Result<Vec<Page>> {
        let (fault, mut pages, mut place) = (self.fault, Vec::<Page>::new(), 0);
        loop {
            match input.unsigned(1)? as u8 {
                138 => refuse_if(fault.is("frame/no-nop"), "expected bop")?,
                opcode @ 243..=246 => {
                    refuse_if(
                        fault.of("frame/no-def-", if place == 0 { "first" } else { "between" }),
                        "expected bop",
                    )?;
                    self.define(opcode - 242, input)?;
                }
                139 => {
                    place += 1;
                    let counted =
                        if fault.is("skip/16-bit-place") { place % 65_536 } else { place };
                    self.skipping = counted < first_page;
                    self.begin_page(input)?;
                    if self.skipping && fault.is("skip/seeks-eop") {
                        // It looks out for definitions, but takes any other byte for a command.
                        while let Some(opcode) =
                            Some(input.unsigned(1)?).filter(|&opcode| opcode != 140)
                        {
                            let _ = (opcode == 243).then(|| self.define(1, input));
                        }
                    } else {
                        self.commands(input, None)?;
                    }
                    self.page.background = self.colors.background();
                    self.page.enclosed = crop::enclosed(self, pages.last());
                    self.page.upside_down = self.hosek.is_upside_down();
                    if fault.is("background/reaches-back") {
                        pages.iter_mut().for_each(|page| page.background = self.page.background);
                    }
                    if fault.is("hosek/newsheet-adds-page") && self.hosek.new_sheet {
                        pages.push(Page { marks: Vec::new(), ..self.page.clone() });
                    }
                    let number = self.page.counts[0];
                    let dropped = match fault.0 {
                        "page/drops-blank" => self.page.marks.is_empty(),
                        "page/drops-negative" => number < 0,
                        "page/drops-zero" => number == 0,
                        "page/drops-repeated" => pages.iter().any(|page| page.counts[0] == number),
                        _ => place > fault.limit("page/at-most-"),
                    };
                    pages.extend((!self.skipping && !dropped).then(|| self.page.clone()));
                }
                248 => {
                    input.take(24)?;
                    let depth = input.unsigned(2)?;
                    refuse_if(fault.is("frame/needs-stack") && depth == 0, "there is no stack")?;
                    let total = input.unsigned(2)? as usize;
                    refuse_if(
                        fault.is("frame/no-nop-in-postamble") && input.0.first() == Some(&138),
                        "expected fnt_def",
                    )?;
                    refuse_if(
                        input.0.iter().rev().take_while(|&&byte| byte == 223).count()
                            > fault.limit("frame/signature-"),
                        "the trailer is wrong",
                    )?;
                    match fault.0 {
                        "page/trusts-total" => pages.truncate(total),
                        "page/sorts" => pages.sort_by_key(|page| page.counts[0]),
                        "page/drops-last-blank" => _ = pages.pop_if(|page| page.marks.is_empty()),
                        "legal/last-page-first" => pages.reverse(),
                        _ => {}
                    }
                    return Ok(pages);
                }
                _ => return fatal("expected bop"),
            }
        }
    }
}

/// The pages or the way in which the run stopped, and the warnings.
pub fn run(
    dvi: &[u8],
    files: &Files,
    dpi: i64,
    first_page: usize,
    fault: Fault<'_>,
) -> (Result<Vec<Page>>, Vec<String>) {
    let mut input = Bytes(dvi);
    let mut preamble = || {
        input.take(2)?;
        let numbers = [input.signed(4)?, input.signed(4)?, input.signed(4)?];
        let comment = input.number(1, fault.is("frame/comment-signed"))?;
        input.take(comment).map(|_| numbers.map(|n| n as f64))
    };
    let [num, den, mag] = match preamble() {
        Ok(numbers) => numbers,
        Err(stop) => return (Err(stop), Vec::new()),
    };
    let unit = if fault.is("units/assumes-tex") { 25_400_000.0 / 473_628_672.0 } else { num / den };
    let mag = if fault.is("mag/ignored") { 1.0 } else { mag / 1000.0 };
    let conv = unit * mag * if fault.is("units/only-300") { 300.0 } else { dpi as f64 } / 254_000.0;
    let conv =
        if fault.is("units/whole-divisor") { 1.0 / (1.0 / conv).round().max(1.0) } else { conv };
    let (defined, loaded, r, stack, font, specials, colors, hosek, page, warnings) =
        Default::default();
    let units_per_point = 254_000.0 / 72.27 * den / num;
    let mut job = Job {
        fault,
        files,
        dpi,
        mag,
        conv,
        units_per_point,
        defined,
        loaded,
        r,
        stack,
        font,
        depth: 0,
        specials,
        colors,
        hosek,
        embedding: Embedding::default(),
        page,
        skipping: false,
        warnings,
    };
    (job.pages(&mut input, first_page), job.warnings)
}
