//! The driver files that are built in.

macro_rules! presets {
    ($($name:literal),*) => { [$(($name, include_str!(concat!("../../presets/", $name, ".toml")))),*] };
}

/// Each third-party preset's name and text.
pub const PEERS: [(&str, &str); 9] = presets!(
    "dvips",
    "dvipng",
    "dvipdfmx",
    "dvisvgm",
    "dvilj2p",
    "dvilj4",
    "dvitype",
    "dvicopy",
    "matplotlib"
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

pub(super) fn text(name: &str) -> Option<String> {
    if let Some((_, text)) = PEERS.iter().find(|(preset, _)| *preset == name) {
        return Some((*text).to_owned());
    }
    let format = if name == "reference" { "pcl" } else { name.strip_prefix("reference-")? };
    let (output, out) = match format {
        "png" | "pbm" => (format, format!("{{outdir}}/%d.{format}")),
        "pcl" | "trace" | "troff" | "meta" | "meta-text" => (format, "{out}".to_owned()),
        _ => return None,
    };
    // troff holds true positions, so there is no rounding to claim.
    let rounding = if format == "troff" { "" } else { "rounding = 'level0'" };
    Some(format!(
        "name = '{name}'
         run = ['{{dvitrip}}', 'render', '{{dvi}}', '--to', '{format}', '-o', '{out}', '--dpi', '{{dpi}}',
                '--fonts', '{{fonts}}', '--no-tex', '--pages', '{{first_page}}-']
         output = '{output}'
         fonts = ['tfm', 'pk', 'gf', 'pxl', 'vf']
         specials = ['tpic', 'tpic-shade', 'color', 'hosek']
         {rounding}"
    ))
}
