//! Feeds one reader, picked by the file extension in `GGD_FUZZ`. No input may panic, and what is read must round-trip.

#![no_main]

use std::path::PathBuf;
use std::sync::LazyLock;
use std::time::Duration;

use ggd_io::{GraphReader, read_rules};
use ggd_model::{Distances, Document, RuleSet};
use ggd_reason::Evidence;
use ggd_shacl::{ShapeReasoner, ShapeValidator, Shapes};

static EXTENSION: LazyLock<String> = LazyLock::new(|| std::env::var("GGD_FUZZ").expect("GGD_FUZZ names a reader"));
static FOLDER: LazyLock<tempfile::TempDir> = LazyLock::new(|| tempfile::tempdir().expect("a scratch folder"));

fn file(bytes: &[u8]) -> [PathBuf; 1] {
    let path = FOLDER.path().join(format!("input.{}", *EXTENSION));
    std::fs::write(&path, bytes).expect("a scratch file");
    [path]
}

fn language(text: &str, distances: &Distances) {
    let Ok(document) = Document::parse(text, distances) else { return };
    let formatted = ggd_model::format(text, distances).expect("what parses can be laid out");
    let printed = |document: &Document| document.items().rules().map(|rules| rules.to_string());
    let again = Document::parse(&formatted, distances).expect("what is laid out parses");
    assert_eq!(printed(&again), printed(&document));
    if let Some(rules) = document.items().rules() {
        assert_eq!(rules.to_string().parse::<RuleSet>().expect("what is printed parses")[..], rules[..]);
        assert_eq!(RuleSet::from_ron(&rules.to_ron()).expect("what is saved opens")[..], rules[..]);
    }
}

fn shapes_on_themselves(shapes: &Shapes, text: &str) {
    let limit = Duration::from_millis(50);
    _ = ShapeValidator::new(shapes).with_timeout(limit).validate_turtle("input", text).map(|own| own.to_turtle());
    if let Ok(minimized) = ShapeReasoner::new(shapes).with_timeout(limit).minimize() {
        Shapes::from_turtle("output", &minimized.turtle).expect("what is printed parses");
    }
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let (text, distances) = (String::from_utf8_lossy(bytes), Distances::default());
    match EXTENSION.as_str() {
        "ggd" => language(&text, &distances),
        "evidence" => _ = Evidence::from_ron(&text, &distances).map(|evidence| evidence.verify()),
        "ttl" => _ = Shapes::from_turtle("input", &text).map(|shapes| shapes_on_themselves(&shapes, &text)),
        "dlgp" | "amie" | "cypher" | "rules.json" => {
            _ = read_rules(&file(bytes), &distances).map_err(|error| error.to_string())
        }
        _ => _ = GraphReader::new().read(&file(bytes)).map(|loaded| loaded.graph.to_records().to_string()),
    }
});
