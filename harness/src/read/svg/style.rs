//! The properties that an element of SVG has, by its attributes and by style sheets.

use simplecss::{AttributeOperator, DeclarationTokenizer, PseudoClass, StyleSheet};
use usvg::roxmltree::{Document, Node};

/// The pixels in each unit of length that needs no context.
const UNITS: [(&str, f64); 7] = [
    ("px", 1.0),
    ("pt", 96.0 / 72.0),
    ("pc", 16.0),
    ("in", 96.0),
    ("cm", 96.0 / 2.54),
    ("mm", 96.0 / 25.4),
    ("", 1.0),
];

struct Element<'a, 'input>(Node<'a, 'input>);

impl simplecss::Element for Element<'_, '_> {
    fn parent_element(&self) -> Option<Self> {
        self.0.parent_element().map(Self)
    }

    fn prev_sibling_element(&self) -> Option<Self> {
        self.0.prev_sibling_element().map(Self)
    }

    fn has_local_name(&self, name: &str) -> bool {
        self.0.tag_name().name() == name
    }

    fn attribute_matches(&self, name: &str, operator: AttributeOperator<'_>) -> bool {
        self.0.attribute(name).is_some_and(|value| operator.matches(value))
    }

    fn pseudo_class_matches(&self, class: PseudoClass<'_>) -> bool {
        class == PseudoClass::FirstChild && self.0.prev_sibling_element().is_none()
    }
}

/// The text of each style sheet.
pub(super) fn sheets<'a>(
    document: &'a Document<'_>,
) -> impl Iterator<Item = (Node<'a, 'a>, &'a str)> {
    let styles = document.descendants().filter(|node| node.has_tag_name("style"));
    styles.flat_map(|style| style.children().filter_map(move |part| Some((style, part.text()?))))
}

/// In pixels.
pub(super) fn length(text: &str) -> Option<f64> {
    let in_unit = |&(unit, pixels): &(&str, f64)| {
        Some(text.trim().strip_suffix(unit)?.parse::<f64>().ok()? * pixels)
    };
    UNITS.iter().find_map(in_unit).filter(|length| length.is_finite())
}

pub(super) fn unquoted(name: &str) -> &str {
    name.trim().trim_matches(['"', '\''])
}

pub(super) struct Styles<'a>(StyleSheet<'a>);

impl<'a> Styles<'a> {
    pub fn new(document: &'a Document<'_>) -> Self {
        let mut all = StyleSheet::new();
        sheets(document).for_each(|(_, text)| all.parse_more(text));
        Self(all)
    }

    /// What style sheets and its `style` say of an element. Of two for one property, the later holds.
    pub fn declared(&self, node: Node<'a, '_>) -> impl Iterator<Item = (&'a str, &'a str)> {
        let rules = self.0.rules.iter().filter(move |rule| rule.selector.matches(&Element(node)));
        let inline = DeclarationTokenizer::from(node.attribute("style").unwrap_or_default());
        let all = rules.flat_map(|rule| rule.declarations.iter().copied()).chain(inline);
        all.map(|declaration| (declaration.name, declaration.value))
    }

    /// An element's own value of a property, or else that of the nearest element around it.
    pub fn inherited(&self, node: Node<'a, '_>, property: &str) -> Option<&'a str> {
        node.ancestors().filter(Node::is_element).find_map(|node| {
            let declared = self.declared(node).filter(|(name, _)| *name == property).last();
            declared.map(|(_, value)| value).or_else(|| node.attribute(property))
        })
    }
}
