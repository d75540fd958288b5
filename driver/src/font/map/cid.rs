//! What a line of dvipdfmx's says of a font whose codes lead through a CMap.
//!
//! ```text
//! uprml-v UniJIS-UTF16-V !Ryumin-Light
//! otf-cjmr-h Identity-H :0:mincho.ttc/AJ16,Bold
//! ```

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(in crate::font) struct CidLine {
    /// `None` if the codes are Unicode's, and go straight to the font.
    pub cmap: Option<String>,
    /// The name of a file, with or without its ending, or of a font that the viewer is to have.
    pub font: String,
    pub face: u32,
    /// What the CIDs mean, such as `Adobe-Japan1`, where the CMap does not say.
    pub collection: Option<String>,
    /// Without a CMap: whether it is for vertical writing, and the OpenType features to apply.
    pub is_vertical: bool,
    pub features: Vec<String>,
    /// All that follows the TeX font's name.
    pub text: String,
}

const COLLECTIONS: [(&str, &str); 5] = [
    ("AJ1", "Adobe-Japan1"),
    ("AG1", "Adobe-GB1"),
    ("AC1", "Adobe-CNS1"),
    ("AK1", "Adobe-Korea1"),
    ("AKR", "Adobe-KR"),
];

impl CidLine {
    /// `None` unless the encoding is a CMap, whose name ends in its writing direction.
    pub(super) fn new(encoding: &str, font: &str, text: &str) -> Option<Self> {
        let cmap = (encoding != "unicode").then(|| encoding.to_owned());
        if cmap.is_some() && !matches!(encoding.rsplit('-').next(), Some("H" | "V")) {
            return None;
        }
        let numbered = || {
            let (face, rest) = font.strip_prefix(':')?.split_once(':')?;
            Some((face.parse().ok()?, rest))
        };
        let (face, font) = numbered().unwrap_or((0, font));
        // The mark asks that the font not be embedded, and a style after a comma is for the viewer.
        let font = font.trim_start_matches('!').split(',').next().unwrap_or_default();
        let with_collection = font.rsplit_once('/').and_then(|(font, name)| {
            let is_named =
                |(short, long): &&(&str, &str)| name.starts_with(short) || name.starts_with(long);
            Some((font, Some(COLLECTIONS.iter().find(is_named)?.1.to_owned())))
        });
        let (font, collection) = with_collection.unwrap_or((font, None));
        let (font, text) = (font.to_owned(), text.trim().to_owned());
        Some(Self { cmap, font, face, collection, text, ..Self::default() })
    }
}
