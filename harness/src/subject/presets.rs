//! The driver files that are built in.

use crate::format::Target;

macro_rules! presets {
    ($($name:literal),*) => { [$(($name, include_str!(concat!("../../presets/", $name, ".toml")))),*] };
}

/// Each third-party preset's name and text.
pub const PEERS: [(&str, &str); 23] = presets!(
    "dvips",
    "dvipng",
    "dvipdfmx",
    "dvisvgm",
    "dvilj2p",
    "dvilj4",
    "dvitype",
    "dvicopy",
    "matplotlib",
    "dvips-type1",
    "dvipdfmx-type1",
    "matplotlib-pdf",
    "pyx",
    "dvi2ps",
    "dviselect",
    "dviconcat",
    "dvibook",
    "dvispc",
    "dvidvi",
    "xdvipdfmx",
    "grops",
    "gropdf",
    "grodvi"
);

/// The presets of the suite's first edition, which lead [`PEERS`].
const FIRST_EDITION: usize = 9;

/// The edition of the suite that brought a preset, or 1 for any other name.
pub fn preset_edition(name: &str) -> u32 {
    if PEERS[FIRST_EDITION..].iter().any(|(preset, _)| *preset == name) { 2 } else { 1 }
}

/// What `dvitrip init` writes.
pub const TEMPLATE: &str = include_str!("../../presets/template.toml");

/// The reference, on each output format that a driver file can name.
pub const REFERENCES: [&str; 6] = [
    "reference-pcl",
    "reference-png",
    "reference-pbm",
    "reference-trace",
    "reference-troff",
    "reference-meta",
];

/// The reference's reader of troff's output, beside which postprocessors are timed.
pub const TROFF_READER: &str = "reference-lint";

/// The text of a third-party preset.
pub fn preset(name: &str) -> Option<&'static str> {
    Some(PEERS.iter().find(|(preset, _)| *preset == name)?.1)
}

pub(super) fn text(name: &str) -> Option<String> {
    if let Some(text) = preset(name) {
        return Some(text.to_owned());
    } else if name == TROFF_READER {
        return Some(format!(
            "name = '{name}'
             run = ['{{dvitrip}}', 'lint', '{{input}}', '--fonts', '{{fonts}}', '--no-tex']
             input = 'troff'
             output = 'none'"
        ));
    }
    let format = if name == "reference" { "pcl" } else { name.strip_prefix("reference-")? };
    let target = Target::named(format).filter(|target| !target.is_dviplus)?;
    let out = target.encoding().map_or("{out}".to_owned(), |_| format!("{{outdir}}/%d.{format}"));
    // With true positions, there is no rounding to claim.
    let rounding = if target.format.is_vector { "" } else { "rounding = 'level0'" };
    // Where a file is painted and not just named, EPS and PDF need Ghostscript.
    let painted = if target.format.lists_marks || super::has_ghostscript() {
        "'psfile-keys', 'psfile-bitmap', 'pdf-image', 'pdffile',"
    } else {
        ""
    };
    Some(format!(
        "name = '{name}'
         run = ['{{dvitrip}}', 'render', '{{dvi}}', '--to', '{format}', '-o', '{out}', '--dpi', '{{dpi}}',
                '--fonts', '{{fonts}}', '--no-tex', '--pages', '{{first_page}}-',
                '--eps-origin', 'postscript', '{{paper}}']
         with_paper = ['--dvips-landscape']
         output = '{format}'
         fonts = ['tfm', 'pk', 'gf', 'pxl', 'type1', 'vf']
         specials = ['tpic', 'tpic-shade', 'color', 'pdf-color', 'hosek', 'papersize-pages', 'landscape',
                     'pdf-pagesize-pages', 'pdf-transform', 'x-transform', 'ps-transform', 'svg-transform',
                     'html', 'pdf-link', 'pdfmark', {painted} 'svg-image']
         dialects = ['xdv-reflect', 'ptex', 'luatex', 'omega']
         {rounding}"
    ))
}
