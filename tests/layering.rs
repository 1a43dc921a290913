//! The files of a crate import each other in one direction only.
//!
//! A file imports another if it names, by a `use` or by a path, an item that the other defines. Names are followed
//! through re-exports, which are not imports themselves. A call of a method names no file, and is not seen.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};

/// The crates that have no circle of files.
const CRATES: [&str; 6] = ["ggd-io", "ggd-match", "ggd-sql", "ggd-report", "ggd-cli", "ggd-python"];

/// The modules of `ggd-io`, layer by layer. None imports from a later layer.
const IO_LAYERS: [&[&str]; 5] = [
    &["error", "remedy", "frame", "source", "input", "output", "json"],
    &["cells", "rdf"],
    &["sink"],
    &["formats"],
    &["reader", "rules", "write", "links"],
];

/// The path of a module or an item from its crate's root.
type Route = Vec<String>;

#[derive(Default)]
struct Module {
    /// The names that its `use` declarations bind, each with the path as written.
    bound: BTreeMap<String, Route>,
    /// The paths that it uses for its own code, as written.
    named: Vec<Route>,
}

struct Crate(BTreeMap<Route, Module>);

/// The words and marks of a file, less its comments, its texts and its unit tests.
fn tokens(text: &str) -> Vec<String> {
    let code = text.split("#[cfg(test)]\nmod ").next().expect("a split has a first part");
    let mut tokens = Vec::new();
    let mut rest = code.trim_start();
    while let Some(first) = rest.chars().next() {
        let past = |end: &str, from: usize| rest[from..].find(end).map_or(rest.len(), |at| from + at + end.len());
        let is_in_word = |character: char| character.is_alphanumeric() || character == '_';
        let length = match first {
            '/' if rest.starts_with("//") => past("\n", 0),
            'r' if rest.starts_with("r#\"") => past("\"#", 3),
            'r' if rest.starts_with("r\"") => past("\"", 2),
            '\'' if rest.starts_with("'\"'") => 3,
            '\'' if rest.starts_with("'\\") => past("'", 3),
            '"' => quoted_length(rest),
            ':' if rest.starts_with("::") => 2,
            _ if is_in_word(first) => rest.find(|character| !is_in_word(character)).unwrap_or(rest.len()),
            _ => first.len_utf8(),
        };
        if !rest.starts_with("//") {
            tokens.push(rest[..length].to_owned());
        }
        rest = rest[length..].trim_start();
    }
    tokens
}

fn quoted_length(text: &str) -> usize {
    let mut at = 1;
    loop {
        match text.as_bytes()[at] {
            b'\\' => at += 2,
            b'"' => return at + 1,
            _ => at += 1,
        }
    }
}

fn is_word(token: &str) -> bool {
    token.chars().all(|character| character.is_alphanumeric() || character == '_')
}

/// The leaves of a `use` tree, each with the name that it binds.
fn leaves(tree: &[String]) -> Vec<(String, Route)> {
    let mut leaves = Vec::new();
    let mut prefixes: Vec<Route> = vec![Route::new()];
    let mut route = Route::new();
    for (at, token) in tree.iter().enumerate() {
        match token.as_str() {
            "{" => prefixes.push(route.clone()),
            "}" => _ = prefixes.pop(),
            "," => route.clone_from(prefixes.last().expect("the braces are balanced")),
            "::" | "as" => {}
            word => {
                let is_alias = at > 0 && tree[at - 1] == "as";
                if !is_alias && (word != "self" || route.is_empty()) {
                    route.push(word.to_owned());
                }
                if !tree.get(at + 1).is_some_and(|next| next == "::" || next == "as") {
                    let name = if is_alias { word } else { route.last().expect("a leaf has a name") };
                    leaves.push((name.to_owned(), route.clone()));
                }
            }
        }
    }
    leaves
}

impl Module {
    fn parse(text: &str) -> Self {
        let tokens = tokens(text);
        let mut module = Self::default();
        let mut reexported = Vec::new();
        let mut words = BTreeSet::new();
        let mut at = 0;
        while at < tokens.len() {
            if tokens[at] == "use" && tokens[at + 1] != "<" {
                let end = at + tokens[at..].iter().position(|token| token == ";").expect("a `use` ends");
                let is_public = at > 0 && matches!(tokens[at - 1].as_str(), "pub" | ")");
                for (name, route) in leaves(&tokens[at + 1..end]) {
                    if is_public {
                        reexported.push((name.clone(), route.clone()));
                    } else {
                        module.named.push(route.clone());
                    }
                    module.bound.insert(name, route);
                }
                at = end;
            } else if is_word(&tokens[at]) {
                let mut route = vec![tokens[at].clone()];
                if at == 0 || tokens[at - 1] != "mod" {
                    words.insert(&tokens[at]);
                }
                while tokens.get(at + 1).is_some_and(|next| next == "::") && is_word(&tokens[at + 2]) {
                    at += 2;
                    route.push(tokens[at].clone());
                }
                if route.len() > 1 {
                    module.named.push(route);
                }
            }
            at += 1;
        }
        module.named.extend(reexported.into_iter().filter(|(name, _)| words.contains(name)).map(|(_, route)| route));
        module
    }
}

fn files_below(folder: &Path) -> Vec<PathBuf> {
    let entries = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    entries.flat_map(|path| if path.is_dir() { files_below(&path) } else { vec![path] }).collect()
}

impl Crate {
    fn read(name: &str) -> Self {
        let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("..").join(name).join("src");
        let files = files_below(&root).into_iter().filter(|path| path.extension().is_some_and(|end| end == "rs"));
        Self::of(files.map(|path| (path.strip_prefix(&root).unwrap().to_owned(), fs::read_to_string(&path).unwrap())))
    }

    fn of(files: impl IntoIterator<Item = (PathBuf, String)>) -> Self {
        let module = |(path, text): (PathBuf, String)| {
            let mut route = Route::from_iter(path.with_extension("").iter().map(|part| part.display().to_string()));
            route.pop_if(|last| last == "mod" || last == "lib");
            (route, Module::parse(&text))
        };
        Self(files.into_iter().map(module).collect())
    }

    /// The module that defines what a path names, as it is written in `from`. What is of another crate counts as
    /// being of the last module that names it.
    fn definer(&self, from: &Route, path: &[String]) -> Option<Route> {
        let mut module = from.clone();
        for (at, segment) in path.iter().enumerate() {
            let child = [&module[..], std::slice::from_ref(segment)].concat();
            match segment.as_str() {
                "crate" => module.clear(),
                "super" => _ = module.pop(),
                "self" => {}
                _ if self.0.contains_key(&child) && at + 1 < path.len() => module = child,
                _ => {
                    return match self.0[&module].bound.get(segment) {
                        // An inline module may import from the file that it stands in.
                        Some(route) if route.len() == 2 && route[0] == "crate" && module.is_empty() => Some(module),
                        Some(route) if route[0] != *segment || self.0.contains_key(&child) && route.len() > 1 => {
                            self.definer(&module, &[route, &path[at + 1..]].concat())
                        }
                        Some(_) => None,
                        // A module as such is nothing to depend on.
                        None if self.0.contains_key(&child) => None,
                        None => Some(module),
                    };
                }
            }
        }
        None
    }

    fn imports(&self) -> BTreeMap<&Route, BTreeSet<Route>> {
        let mut imports = BTreeMap::new();
        for (route, module) in &self.0 {
            let definers = module.named.iter().filter_map(|path| self.definer(route, path));
            imports.insert(route, definers.filter(|definer| definer != route).collect());
        }
        imports
    }

    /// The imports that lie on a circle.
    fn circular_imports(&self) -> Vec<String> {
        let imports = self.imports();
        let reaches = |start: &Route, goal: &Route| {
            let mut seen = BTreeSet::from([start]);
            let mut open = vec![start];
            while let Some(module) = open.pop() {
                open.extend(imports[module].iter().filter(|next| seen.insert(next)));
            }
            seen.contains(goal)
        };
        let all = imports.iter().flat_map(|(from, all)| all.iter().map(move |to| (*from, to)));
        all.filter(|(from, to)| reaches(to, from)).map(|(from, to)| arrow(from, to)).collect()
    }
}

fn arrow(from: &Route, to: &Route) -> String {
    let name = |route: &Route| if route.is_empty() { "lib".to_owned() } else { route.join("/") };
    format!("{} -> {}", name(from), name(to))
}

#[test]
fn a_circle_is_found_through_reexports_aliases_and_paths() {
    let files = [
        ("lib.rs", "mod a; mod b; mod c; pub use a::A; pub use c::C as Sea;"),
        ("a.rs", "use crate::{b::{self}}; pub struct A(b::B);"),
        ("b/mod.rs", "mod inner; pub(crate) use self::inner::B;"),
        ("b/inner.rs", "pub struct B(crate::Sea); // crate::A\nconst TEXT: &str = \"crate::A\";"),
        ("c.rs", "use super::A; pub struct C(Box<A>);"),
        ("d.rs", "use crate::A;"),
    ];
    let found = Crate::of(files.map(|(path, text)| (path.into(), text.to_owned()))).circular_imports();
    assert_eq!(found, ["a -> b/inner", "b/inner -> c", "c -> a"]);
}

#[test]
fn no_files_import_each_other_in_a_circle() {
    let circles = BTreeMap::from(CRATES.map(|name| (name, Crate::read(name).circular_imports())));
    assert!(circles.values().all(Vec::is_empty), "these imports lie on circles: {circles:#?}");
}

#[test]
fn input_goes_from_cells_by_the_sink_and_the_formats_to_the_readers() {
    let layer = |route: &Route| {
        let layer = IO_LAYERS.iter().position(|layer| layer.contains(&route[0].as_str()));
        layer.unwrap_or_else(|| panic!("the module `{}` is in no layer", route[0]))
    };
    let io = Crate::read("ggd-io");
    let mut upwards = Vec::new();
    for (from, imported) in io.imports().into_iter().filter(|(from, _)| !from.is_empty()) {
        upwards.extend(imported.iter().filter(|to| layer(to) > layer(from)).map(|to| arrow(from, to)));
    }
    assert_eq!(upwards, [""; 0]);
}
