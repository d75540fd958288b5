//! The fonts, documents and devices that targets put their input into.

use std::sync::{Arc, LazyLock};

use dvitrip::format::Target;
use dvitrip::read::Reading;
use dvitrip_driver::dvi::{File, FontDef, Op, Preamble, Writer};
use dvitrip_driver::font::tfm::{Character, Tfm};
use dvitrip_driver::font::vf::{LocalFont, Packet, VirtualFont};
use dvitrip_driver::font::{FontFiles, FontRequest, FontSource, Glyph, RasterFont};
use dvitrip_driver::{Bitmap, Diagnostic, FixWord, Units};

/// The name of the font in a [`document`].
pub const SUBJECT: &str = "subject";

/// A font of 256 small glyphs, with its metrics, and a virtual font over it.
static PLAIN: LazyLock<FontFiles> = LazyLock::new(|| {
    let (mut tfm, mut raster, mut packets) =
        (Tfm::default(), RasterFont::default(), VirtualFont::default());
    let (ten, one) = (FixWord::from_f64(10.0), FixWord::from_f64(1.0));
    (tfm.design_size, raster.design_size, packets.design_size) = (ten, ten, ten);
    (raster.resolution, tfm.parameters) =
        (300.0, [0.0, 0.3, 0.1, 0.1, 0.4, 1.0].map(FixWord::from_f64).to_vec());
    packets.fonts.push(LocalFont {
        scale: one,
        design_size: ten,
        name: "plain".into(),
        ..LocalFont::default()
    });
    for code in 0..=255_u8 {
        let (mut character, mut glyph) = (Character::default(), Glyph::default());
        character.width = FixWord::from_f64(f64::from(code % 8) / 8.0);
        glyph.bitmap = Bitmap::from_fn(u32::from(code % 11), 3, |x, y| (x + y) % 4 > 0);
        (glyph.tfm_width, glyph.voff) = (character.width, 2);
        packets
            .packets
            .insert(code.into(), Packet { width: character.width, commands: vec![code % 128] });
        tfm.characters.insert(code, character);
        raster.glyphs.insert(code.into(), glyph);
    }
    let mut files = FontFiles::default();
    (files.metrics, files.raster, files.packets) =
        (Some(Arc::new(tfm)), Some(Arc::new(raster)), Some(Arc::new(packets)));
    files
});

/// Has a font of every name. The last letter says which of its files exist.
#[derive(Default)]
pub struct AnyFont {
    /// Replaces the files of [`SUBJECT`], as far as it has any.
    pub subject: FontFiles,
}

impl FontSource for AnyFont {
    fn find(&mut self, request: &FontRequest) -> FontFiles {
        let (mut files, kind) = (PLAIN.clone(), request.name.bytes().last().unwrap_or(b'0'));
        files.packets.take_if(|_| kind != b'v');
        files.metrics.take_if(|_| matches!(kind, b'0' | b'1'));
        files.raster.take_if(|_| matches!(kind, b'0' | b'2'));
        if request.name == SUBJECT {
            // A font's own widths come into play only where it has no metrics.
            files.metrics.clone_from(&self.subject.metrics);
            files.raster = self.subject.raster.clone().or(files.raster);
            files.packets.clone_from(&self.subject.packets);
        }
        files
    }
}

/// A page of these commands, with the font [`SUBJECT`] selected.
pub fn document<'a>(ops: impl IntoIterator<Item = Op<'a>>) -> Vec<u8> {
    let (mut writer, size) = (Writer::new(Preamble::TEX), Units(10 << 16));
    writer.op(Op::FontDef(FontDef::new(0, SUBJECT.as_bytes(), size)));
    writer.op(Op::Bop { counts: [0; 10], previous: -1 }).op(Op::Font(0));
    ops.into_iter().fold(&mut writer, Writer::op).op(Op::Eop);
    writer.finish()
}

/// A number that changes with any of the bytes, so that they need no field for a choice.
pub fn choice(bytes: &[u8]) -> usize {
    bytes.iter().map(|&byte| usize::from(byte)).sum()
}

/// Renders a file on the device that `choice` picks, and returns what the interpreter found.
///
/// Whatever the file holds, the output must be well formed: nothing may break out of its command.
pub fn render(file: &File<'_>, choice: usize, fonts: &mut dyn FontSource) -> Vec<Diagnostic> {
    let language = Target::streams()[choice % Target::streams().len()];
    let mut options = language.options();
    // Time goes with a page's pixels, and few are enough for every path.
    if matches!(language, Target::Pbm | Target::Meta | Target::MetaText) {
        options.dpi = 50;
    }
    if !matches!(language, Target::Troff | Target::Trace) {
        (options.paper, options.max_pages) = ("3in,3in".parse().ok(), Some(8));
    }
    let (output, findings) = language
        .write(file, &options, fonts)
        .unwrap_or_else(|error| panic!("{language:?}: {error}"));
    if !output.is_empty() {
        let mut reading = Reading::new(options.dpi, fonts);
        reading.paints = false;
        let result = language.format.read(&output, &mut reading, &mut |_| true);
        let error = reading.findings.into_iter().chain(result.err()).find(Diagnostic::is_error);
        assert_eq!(error, None, "{language:?}");
    }
    findings
}
