//! No top-level modules of a crate import one another in a circle.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;

use regex::Regex;

type Imports = BTreeMap<String, BTreeSet<String>>;

/// The code of a file or a folder, without comments and tests.
fn code(path: &Path) -> String {
    if path.file_stem().is_some_and(|name| name == "tests") {
        return String::new();
    } else if path.is_dir() {
        return path.read_dir().unwrap().map(|entry| code(&entry.unwrap().path())).collect();
    }
    let text = fs::read_to_string(path).unwrap_or_default();
    let lines = text.split("\nmod tests {").next().unwrap().lines();
    lines.map(|line| line.split("//").next().unwrap()).collect()
}

/// The first name of each path that follows `start`, in lists too.
fn names_after(start: &str, code: &str) -> BTreeSet<String> {
    let paths = Regex::new(&format!(r"{start}(?:\{{([^;]*)|(\w+))")).unwrap();
    let inner = Regex::new(r"::\{[^{}]*\}|::\w+").unwrap();
    let lists =
        paths.captures_iter(code).map(|found| found.get(1).or(found.get(2)).unwrap().as_str());
    let names =
        lists.map(|list| inner.replace_all(list, "").into_owned()).collect::<Vec<_>>().join(",");
    names.split(|c: char| !c.is_alphanumeric() && c != '_').map(str::to_owned).collect()
}

fn imports(source: &Path) -> Imports {
    let (root, mut modules) = (code(&source.join("lib.rs")), BTreeMap::new());
    for path in source.read_dir().unwrap().map(|entry| entry.unwrap().path()) {
        let name = path.file_stem().unwrap().to_str().unwrap().to_owned();
        let start = if path.is_dir() { "crate::" } else { "(?:crate|super)::" };
        modules.insert(name, names_after(start, &code(&path)));
    }
    // An item that the root exports counts as its module.
    let uses = |names: &BTreeSet<String>, other: &str| {
        let mut exported = names_after(&format!("pub use {other}::"), &root).into_iter();
        names.contains(other) || exported.any(|item| !item.is_empty() && names.contains(&item))
    };
    let used = |(name, names): (&String, _)| {
        let others = modules.keys().filter(|other| *other != name && uses(names, other));
        (name.clone(), others.cloned().collect())
    };
    modules.iter().map(used).collect()
}

/// The modules that are on a circle, or use one that is.
fn tangled(mut imports: Imports) -> Imports {
    loop {
        let left: BTreeSet<_> = imports.keys().cloned().collect();
        imports.retain(|_, used| !used.is_disjoint(&left));
        if imports.len() == left.len() {
            return imports;
        }
    }
}

#[test]
fn no_crate_has_a_circle_of_modules() {
    let workspace = Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap();
    for name in ["driver", "spec", "corpus", "harness", "golden", "fuzz", "benches"] {
        assert_eq!(tangled(imports(&workspace.join(name).join("src"))), Imports::new(), "{name}");
    }
}

#[test]
fn a_circle_is_found_through_a_list_and_through_the_root() {
    let source = tempfile::tempdir().unwrap();
    let files = [
        ("lib.rs", "pub use a::{Item, Other};"),
        ("a.rs", "use crate::{d::Leaf, b::{self, B}};"),
        ("b.rs", "fn f() { super::c::g() }"),
        ("c.rs", "use crate::Item;"),
        ("d.rs", "// crate::a"),
    ];
    files.iter().for_each(|(name, text)| fs::write(source.path().join(name), text).unwrap());
    assert_eq!(Vec::from_iter(tangled(imports(source.path())).into_keys()), ["a", "b", "c"]);
}
