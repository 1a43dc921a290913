//! Regular expressions in a form that RE2 and Java read alike.
//!
//! The engines differ on `\d`, `.`, `$`, letter case and much else, so every class is spelt out as ranges.

use ggd_model::Name;
use regex_syntax::hir::{Class, Hir, HirKind, Look};

/// RE2 takes no more repetitions than this, nested ones multiplied.
const MOST_REPEATS: u64 = 1_000;

/// RE2 gives up on a program of some times this many ranges, and Kuzu then finds no match without a word.
const MOST_RANGES: u64 = 100_000;

/// The library that runs an engine's regular expressions.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RegexLibrary {
    /// `java.util.regex`, as in Spark and Neo4j.
    Java,
    /// RE2, as in DuckDB and Kuzu.
    Re2,
}

/// What keeps a regular expression from being written for an engine.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Unportable {
    /// The engines differ on what a word and a line are.
    #[error("a regular expression with a word boundary or a line anchor")]
    Boundary,
    /// It passes the limits of RE2.
    #[error("a regular expression with so many repetitions")]
    TooLarge,
}

/// An expression that is found in just those texts which a rule's `expression` matches whole.
pub fn portable_regex(expression: &Name, library: RegexLibrary) -> Result<String, Unportable> {
    let parsed = parsed(expression);
    let (repeats, ranges) = size(&parsed);
    if library == RegexLibrary::Re2 && (repeats > MOST_REPEATS || ranges > MOST_RANGES) {
        return Err(Unportable::TooLarge);
    }
    Ok(format!(r"\A{}\z", spelt(&parsed)?))
}

pub(super) fn parsed(expression: &Name) -> Hir {
    regex_syntax::parse(expression).expect("the expression of a rule has been compiled")
}

pub(super) fn literal_text(bytes: &[u8]) -> &str {
    std::str::from_utf8(bytes).expect("the parser refuses what could match other bytes than UTF-8")
}

pub(super) fn ranges(class: &Class) -> Vec<[char; 2]> {
    match class {
        Class::Unicode(class) => class.iter().map(|range| [range.start(), range.end()]).collect(),
        // Only ASCII gets this far.
        Class::Bytes(class) => class.iter().map(|range| [range.start(), range.end()].map(char::from)).collect(),
    }
}

/// The greatest product of nested repetitions, and the number of ranges once all are unrolled.
fn size(expression: &Hir) -> (u64, u64) {
    let parts = expression.kind().subs().iter().map(size);
    let (repeats, within) = parts.fold((1, 0_u64), |all, part| (all.0.max(part.0), all.1.saturating_add(part.1)));
    match expression.kind() {
        HirKind::Literal(literal) => (1, literal.0.len() as u64),
        HirKind::Class(class) => (1, ranges(class).len() as u64),
        HirKind::Repetition(repetition) => {
            let times = u64::from(repetition.max.unwrap_or(repetition.min).max(1));
            (repeats.saturating_mul(times), within.saturating_mul(times))
        }
        _ => (repeats, within),
    }
}

fn character(c: char) -> String {
    if c.is_ascii_alphanumeric() { c.to_string() } else { format!(r"\x{{{:X}}}", u32::from(c)) }
}

fn spelt(expression: &Hir) -> Result<String, Unportable> {
    let each = |parts: &[Hir]| parts.iter().map(spelt).collect::<Result<Vec<_>, _>>();
    Ok(match expression.kind() {
        HirKind::Empty => String::new(),
        HirKind::Literal(literal) => literal_text(&literal.0).chars().map(character).collect(),
        HirKind::Class(class) if class.is_empty() => r"[^\x{0}-\x{10FFFF}]".to_owned(),
        HirKind::Class(class) => {
            let range = |[first, last]: [char; 2]| {
                if first == last { character(first) } else { format!("{}-{}", character(first), character(last)) }
            };
            format!("[{}]", ranges(class).into_iter().map(range).collect::<String>())
        }
        HirKind::Look(Look::Start) => r"\A".to_owned(),
        HirKind::Look(Look::End) => r"\z".to_owned(),
        HirKind::Look(_) => return Err(Unportable::Boundary),
        HirKind::Repetition(repetition) => {
            let most = repetition.max.map_or(String::new(), |most| most.to_string());
            let inner = spelt(&repetition.sub)?;
            let times = format!("{{{},{most}}}", repetition.min);
            // Java repeats a class in a loop, but a group by recursion.
            if let HirKind::Class(_) = repetition.sub.kind() { inner + &times } else { format!("(?:{inner}){times}") }
        }
        HirKind::Capture(group) => spelt(&group.sub)?,
        HirKind::Concat(parts) => each(parts)?.concat(),
        HirKind::Alternation(options) => format!("(?:{})", each(options)?.join("|")),
    })
}
