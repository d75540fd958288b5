//! Ghostscript's devices, and the command that selects one.

use std::path::Path;
use std::process::Command;

use anyhow::Result;

use super::program;
use crate::files;
use crate::format::Format;
use crate::subject::command::TEMPORARY;

/// The folder for its pages, inside that in which it runs.
pub const PAGES: &str = "ghostscript";
/// `pdfwrite` rounds paths to its pixels, so it works at a multiple of the driver's resolution that
/// is at least this.
const FINE_DPI: u32 = 1200;
/// Keeps `pdfwrite` from turning pages, and from changing colours and images.
const FAITHFUL: [&str; 10] = [
    "-dAutoRotatePages=/None",
    "-sColorConversionStrategy=LeaveColorUnchanged",
    "-dDownsampleMonoImages=false",
    "-dDownsampleGrayImages=false",
    "-dDownsampleColorImages=false",
    "-dAutoFilterGrayImages=false",
    "-dAutoFilterColorImages=false",
    "-dGrayImageFilter=/FlateEncode",
    "-dColorImageFilter=/FlateEncode",
    "-dCompressPages=false",
];
/// The 35 fonts that a PostScript printer has. Ghostscript's own versions are not TeX's, so where a
/// driver only names one, the PDF must too.
const RESIDENT: &str = "/AvantGarde-Book/AvantGarde-BookOblique/AvantGarde-Demi\
    /AvantGarde-DemiOblique/Bookman-Demi/Bookman-DemiItalic/Bookman-Light/Bookman-LightItalic\
    /Courier/Courier-Bold/Courier-BoldOblique/Courier-Oblique/Helvetica/Helvetica-Bold\
    /Helvetica-BoldOblique/Helvetica-Oblique/Helvetica-Narrow/Helvetica-Narrow-Bold\
    /Helvetica-Narrow-BoldOblique/Helvetica-Narrow-Oblique/NewCenturySchlbk-Bold\
    /NewCenturySchlbk-BoldItalic/NewCenturySchlbk-Italic/NewCenturySchlbk-Roman/Palatino-Bold\
    /Palatino-BoldItalic/Palatino-Italic/Palatino-Roman/Symbol/Times-Bold/Times-BoldItalic\
    /Times-Italic/Times-Roman/ZapfChancery-MediumItalic/ZapfDingbats";

/// One of Ghostscript's devices.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Device {
    name: &'static str,
    /// What it writes.
    pub format: Format,
    /// The fonts that it is not to embed.
    named_fonts: &'static str,
}

impl Device {
    const fn new(name: &'static str, format: Format) -> Self {
        Self { name, format, named_fonts: "" }
    }

    /// The name of its output, from the folder in which it runs.
    pub fn output(self) -> String {
        let file = if self.format.is_drawn { "all" } else { "%d" };
        format!("{PAGES}/{file}.{}", self.format.extensions[0])
    }

    /// The PostScript that comes before a document.
    pub fn set_up(self) -> String {
        if self.format.is_drawn {
            format!("<< /NeverEmbed [{}] >> setdistillerparams", self.named_fonts)
        } else {
            // Otherwise it fattens every rule by a pixel.
            "0 0 .setfilladjust2".to_owned()
        }
    }

    /// Ghostscript with all its options but the output, for a run in `folder`.
    pub fn command(self, dpi: u32, folder: &Path) -> Result<Command> {
        files::make_folder(&folder.join(PAGES))?;
        files::make_folder(&folder.join(TEMPORARY))?;
        let mut command = Command::new(program());
        command.current_dir(folder).env("TMPDIR", folder.join(TEMPORARY));
        command.args(["-q", "-dSAFER", "-dBATCH", "-dNOPAUSE", "-sPAPERSIZE=letter"]);
        let dpi = if self.format.is_drawn {
            command.args(FAITHFUL);
            dpi * FINE_DPI.div_ceil(dpi)
        } else {
            command.arg("-dUseFastColor");
            dpi
        };
        command.args([format!("-r{dpi}"), format!("-sDEVICE={}", self.name)]);
        Ok(command)
    }
}

pub const MONOCHROME: Device = Device::new("pbmraw", Format::Pbm);
pub const COLOR: Device = Device::new("ppmraw", Format::Pbm);
pub const COMPRESSED_COLOR: Device = Device::new("png16m", Format::Png);
pub const PDF_WITH_ALL_FONTS: Device = Device::new("pdfwrite", Format::Pdf);
pub const PDF: Device = Device { named_fonts: RESIDENT, ..PDF_WITH_ALL_FONTS };
