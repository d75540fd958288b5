//! What specials say about links.

use super::Position;

/// Where a link leads.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Target {
    /// A URI, byte for byte.
    Address(Vec<u8>),
    /// The anchor of this name, in the same document.
    Anchor(Vec<u8>),
    /// Another file, an action, or anything else that we do not follow.
    Other,
}

/// One step in the marking of a link or an anchor.
#[derive(Clone, Copy, Debug)]
pub enum Linking<'a> {
    /// The marks from here on belong to a link.
    Open(&'a Target),
    /// The same at the top of a page, for a link that an earlier page has left open.
    Continue(&'a Target),
    /// Whether the marks from here on count for the open link, as a footer does not.
    Counts(bool),
    /// The open link ends.
    Close,
    /// A link has the area between two corners.
    Area(&'a Target, [Position; 2]),
    /// An anchor of this name is on the page, and at this position if it has one.
    Anchor(&'a [u8], Option<Position>),
}
