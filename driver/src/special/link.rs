//! Links and anchors: HyperTeX's, dvipdfmx's, and the `pdfmark`s that hyperref writes for dvips.

use std::rc::Rc;

use super::scan::{Scanner, Token};
use super::{Area, Carried, Context, Ignored, PageSetup, Parsed, Row, Special, SpecialSet, Text};
use crate::mark::{Linking, Position, Target};

pub(super) const HTML: Row = Row::new(Area::Link, parse_html);
pub(super) const PDF: Row = Row::new(Area::Link, parse_pdf);
pub(super) const PDFMARK: Row = Row::new(Area::Link, parse_pdfmark);

/// The link or anchor that is open, which may outlast its page.
#[derive(Clone, Default)]
pub(super) struct Open {
    pub link: Option<Rc<Target>>,
    /// The anchors of HyperTeX that `</a>` has yet to close.
    anchors: usize,
    /// Whether there is a `<base>`. Drivers differ on which addresses it goes before.
    has_base: bool,
}

/// The corners that hyperref's procedures have noted on this page.
#[derive(Default)]
pub(super) struct Corners {
    start: Option<Position>,
    end: Option<Position>,
}

enum Action {
    /// A link that is malformed opens all the same, since its end will come.
    Open(Result<Target, Ignored>),
    Close,
    Counts(bool),
    Base,
    /// With whether it stands at the current point, and not just on its page.
    Anchor(Vec<u8>, bool),
    StartCorner,
    EndCorner,
    /// A link between the corners.
    Area(Target),
}

struct Command {
    set: SpecialSet,
    action: Action,
}

fn command(set: SpecialSet, action: Result<Action, Ignored>) -> Option<Parsed> {
    Some(action.map(|action| Box::new(Command { set, action }) as _))
}

/// The value of a key, in any of the dictionaries among these tokens.
fn value<'t>(tokens: &'t [Token<'_>], key: &str) -> Option<&'t [u8]> {
    let is_key = |token: &Token<'_>| *token == Token::Name(key.as_bytes());
    // `/URI` is a value too, before it is a key.
    let values = || tokens.windows(2).filter(|pair| is_key(&pair[0])).map(|pair| &pair[1]);
    let string =
        values().find_map(|one| if let Token::String(text) = one { Some(&text[..]) } else { None });
    string.or_else(|| {
        values().find_map(|one| if let Token::Name(name) = one { Some(*name) } else { None })
    })
}

fn target(tokens: &[Token<'_>]) -> Target {
    let has = |name: &str| tokens.contains(&Token::Name(name.as_bytes()));
    if !(has("Link") || has("LNK")) || ["GoToR", "Launch", "File", "Next"].into_iter().any(has) {
        Target::Other
    } else if let Some(address) = value(tokens, "URI") {
        Target::Address(address.to_vec())
    } else {
        let name = value(tokens, "Dest").or(value(tokens, "D").filter(|_| has("GoTo")));
        name.map_or(Target::Other, |name| Target::Anchor(name.to_vec()))
    }
}

fn dictionary(input: &mut Scanner<'_>) -> Result<Target, Ignored> {
    if input.eat("@") {
        input.take_while(|byte| !byte.is_ascii_whitespace() && *byte != b'<');
    }
    if !input.clone().eat("<<") {
        return Err(input.lacks("a dictionary"));
    }
    let tokens = input.tokens()?;
    let count = |kind| tokens.iter().filter(|token| **token == kind).count();
    if count(Token::Open) > count(Token::Close) {
        Err(input.lacks("`>>`"))
    } else {
        Ok(target(&tokens))
    }
}

fn destination(input: &mut Scanner<'_>) -> Result<Option<Action>, Ignored> {
    let name = input.string()?;
    if !input.eat("[") {
        return Err(input.lacks("an array"));
    }
    let tokens = input.tokens()?;
    let has = |word: &str| tokens.contains(&Token::Word(word.as_bytes()));
    Ok(has("@thispage").then(|| Action::Anchor(name, has("@ypos"))))
}

fn parse_pdf(text: Text<'_>) -> Option<Parsed> {
    let (word, mut input) = Scanner::after("pdf:", text.bytes, "link.pdf")?;
    let action = match word {
        "bann" | "bannot" | "beginann" => Ok(Action::Open(dictionary(&mut input))),
        "eann" | "eannot" | "endann" => Ok(Action::Close),
        "link" | "nolink" => Ok(Action::Counts(word == "link")),
        "dest" | "destination" => destination(&mut input).transpose()?,
        _ => return None,
    };
    command(SpecialSet::PdfLink, action)
}

fn anchor_tag(input: &mut Scanner<'_>) -> Result<Action, Ignored> {
    let mut action = None;
    while let Some(key) = input.word().map(str::to_ascii_lowercase) {
        if !input.eat("=") {
            return Err(input.lacks("`=`"));
        }
        let is_quoted = ["\"", "'"].iter().any(|mark| input.clone().eat(mark));
        let value =
            if is_quoted { input.quoted()? } else { return Err(input.lacks("a quoted value")) };
        action = match (key.as_str(), value) {
            ("href", [b'#', name @ ..]) => Some(Action::Open(Ok(Target::Anchor(name.to_vec())))),
            ("href", _) => Some(Action::Open(Ok(Target::Address(value.to_vec())))),
            ("name", _) => action.or(Some(Action::Anchor(value.to_vec(), true))),
            _ => action,
        };
    }
    action.filter(|_| input.clone().eat(">")).ok_or_else(|| input.lacks("href or name, and `>`"))
}

fn parse_html(text: Text<'_>) -> Option<Parsed> {
    let mut input = Scanner::new(text.bytes.strip_prefix(b"html:")?, "link.html", "html:");
    let (_, is_end) = (input.eat("<").then_some(())?, input.eat("/"));
    let action = match (input.word()?.to_ascii_lowercase().as_str(), is_end) {
        ("a", true) => Action::Close,
        ("a", false) => anchor_tag(&mut input).unwrap_or_else(|why| Action::Open(Err(why))),
        ("base", false) => Action::Base,
        _ => return None,
    };
    command(SpecialSet::Html, Ok(action))
}

fn parse_pdfmark(text: Text<'_>) -> Option<Parsed> {
    use Token::{Name, Open, Word};
    let code = text.bytes.strip_prefix(b"ps:")?.trim_ascii_start().strip_prefix(b"SDict begin")?;
    let tokens = Scanner::new(code.strip_suffix(b"end")?, "link.pdfmark", "ps:").tokens().ok()?;
    let action = match &tokens[..] {
        [Word(b"H.S")] => Action::StartCorner,
        [Word(b"H.R")] | [Word(_), Word(b"H.A" | b"H.L")] => Action::EndCorner,
        [Open | Word(b"mark"), .., Name(kind), Word(b"pdfmark")] => match *kind {
            b"ANN" | b"LNK" if tokens.contains(&Word(b"H.B")) => Action::Area(target(&tokens)),
            b"DEST" if !tokens.contains(&Name(b"Page")) => {
                Action::Anchor(value(&tokens, "Dest")?.to_vec(), tokens.contains(&Word(b"H.V")))
            }
            _ => return None,
        },
        _ => return None,
    };
    command(SpecialSet::Pdfmark, Ok(action))
}

/// Whether a special opens a link or an anchor, closes one, or does neither.
pub(super) fn opens(text: &[u8]) -> Option<bool> {
    let parsers = [parse_html, parse_pdf, parse_pdfmark];
    let text = Text { bytes: text, whole: "", word: "", rest: "" };
    parsers.iter().find_map(|parse| parse(text))?.ok()?.opens_link()
}

impl Command {
    /// Returns the link that is open after it.
    fn follow(&self, open: &mut Open) -> Result<Option<Rc<Target>>, &'static str> {
        match &self.action {
            Action::Open(_) if open.link.is_some() => return Err("another link is open"),
            Action::Open(target) => {
                let is_based = open.has_base && self.set == SpecialSet::Html;
                let target = target.clone().ok().filter(|_| !is_based);
                open.link = Some(target.unwrap_or(Target::Other).into());
            }
            Action::Anchor(..) if self.set == SpecialSet::Html => open.anchors += 1,
            Action::Close if self.set == SpecialSet::Html && open.anchors > 0 => open.anchors -= 1,
            Action::Close => drop(open.link.take().ok_or("no link is open")?),
            Action::Base => open.has_base = true,
            _ => {}
        }
        Ok(open.link.clone())
    }
}

impl Special for Command {
    fn set(&self) -> Option<SpecialSet> {
        if let Action::Open(Err(_)) = self.action { None } else { Some(self.set) }
    }

    fn opens_link(&self) -> Option<bool> {
        match (&self.action, self.set) {
            (Action::Open(_) | Action::StartCorner, _) | (Action::Anchor(..), SpecialSet::Html) => {
                Some(true)
            }
            (Action::Close | Action::Area(_), _) | (Action::Anchor(..), SpecialSet::Pdfmark) => {
                Some(false)
            }
            _ => None,
        }
    }

    fn skim(&self, carried: &mut Carried, _: &mut PageSetup) {
        let _ = self.follow(&mut carried.link);
    }

    fn run(&self, context: &mut Context<'_, '_>) -> Result<(), Ignored> {
        let link = self.follow(&mut context.state.carried.link);
        let link = link.map_err(|why| Ignored::because("link.area", &context.name(), why))?;
        let (at, corners) = (context.at, &mut context.state.corners);
        match (&self.action, link.as_deref()) {
            (Action::Open(own), Some(target)) => {
                context.output.link(Linking::Open(target));
                own.as_ref().map_err(Ignored::clone)?;
            }
            (Action::Close, None) => context.output.link(Linking::Close),
            (&Action::Counts(counts), _) => context.output.link(Linking::Counts(counts)),
            (Action::Anchor(name, is_placed), _) => {
                let corner = corners.end.filter(|_| self.set == SpecialSet::Pdfmark);
                context.output.link(Linking::Anchor(name, is_placed.then(|| corner.unwrap_or(at))));
            }
            (Action::StartCorner, _) => *corners = Corners { start: Some(at), end: None },
            (Action::EndCorner, _) => corners.end = Some(at),
            (Action::Area(target), _) => {
                if let Some((start, end)) = corners.start.zip(corners.end) {
                    context.output.link(Linking::Area(target, [start, end]));
                }
            }
            _ => {}
        }
        Ok(())
    }
}
