//! The terms of well-known libraries of constraint components, which published shapes use without importing them.

const DASH: &str = "http://datashapes.org/dash#";
const TOSH: &str = "http://topbraid.org/tosh#";
const RSX: &str = "http://rdf4j.org/shacl-extensions#";

const DASH_PARAMETERS: [&str; 15] = [
    "closedByTypes",
    "coExistsWith",
    "hasValueIn",
    "hasValueWithClass",
    "indexed",
    "nonRecursive",
    "reifiableBy",
    "reificationRequired",
    "rootClass",
    "singleLine",
    "stem",
    "subSetOf",
    "symmetric",
    "uniqueValueForClass",
    "uriStart",
];

/// The name of the library that has a parameter.
pub(super) fn of_parameter(predicate: &str) -> Option<&'static str> {
    if predicate.strip_prefix(DASH).is_some_and(|name| DASH_PARAMETERS.contains(&name)) {
        Some("DASH")
    } else if predicate.strip_prefix(TOSH) == Some("memberShape") {
        Some("TopBraid's library")
    } else {
        None
    }
}

/// Whether a predicate gives its subject a target.
pub(super) fn is_target(predicate: &str) -> bool {
    predicate.strip_prefix(RSX) == Some("targetShape")
}

/// Whether the instances of a class are shapes that target themselves.
pub(super) fn is_shape_class(class: &str) -> bool {
    class.strip_prefix(DASH).or_else(|| class.strip_prefix(crate::model::SH)) == Some("ShapeClass")
}
