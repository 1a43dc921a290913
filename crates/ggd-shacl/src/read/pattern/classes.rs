//! The sets of characters that XSD and XPath name, in the syntax of the `regex` crate.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::RangeInclusive;
use std::sync::LazyLock;

use ggd_io::rdf::{NAME_REST, NAME_START};

const CATEGORIES: &str =
    "L Lu Ll Lt Lm Lo M Mn Mc Me N Nd Nl No P Pc Pd Ps Pe Pi Pf Po Z Zs Zl Zp S Sm Sc Sk So C Cc Cf Co Cn";
/// XSD keeps these names from Unicode 3.1.
const FORMER_BLOCKS: [(&str, &str); 3] = [
    ("Greek", r"\x{370}-\x{3FF}"),
    ("CombiningMarksforSymbols", r"\x{20D0}-\x{20FF}"),
    ("PrivateUse", r"\x{E000}-\x{F8FF}\x{F0000}-\x{FFFFD}\x{100000}-\x{10FFFD}"),
];
/// Every block starts at a multiple of this.
const BLOCK_STEP: usize = 16;
/// No later character has a case.
const LAST_CASED: char = '\u{1FFFF}';

/// The pairs of characters that have the same lower case or the same upper case.
static CASE_VARIANTS: LazyLock<BTreeSet<(char, char)>> = LazyLock::new(|| {
    let cased = Vec::from_iter(('\0'..=LAST_CASED).filter(|c| c.to_lowercase().ne(c.to_uppercase())));
    let mut pairs = BTreeSet::new();
    for convert in [str::to_lowercase, str::to_uppercase] {
        let mut groups = BTreeMap::<String, Vec<char>>::new();
        cased.iter().for_each(|c| groups.entry(convert(&c.to_string())).or_default().push(*c));
        for group in groups.values() {
            pairs.extend(group.iter().flat_map(|first| group.iter().map(move |second| (*first, *second))));
        }
    }
    pairs
});

/// A character that stands for itself, within a class or outside.
pub(super) fn escaped(c: char) -> String {
    if c.is_control() { format!(r"\x{{{:X}}}", u32::from(c)) } else { regex_syntax::escape(&c.to_string()) }
}

/// The characters outside a range that the flag `i` adds to it.
pub(super) fn case_variants(range: RangeInclusive<char>) -> String {
    let pairs = CASE_VARIANTS.range((*range.start(), char::MIN)..=(*range.end(), char::MAX));
    let variants = BTreeSet::from_iter(pairs.map(|(_, variant)| *variant).filter(|variant| !range.contains(variant)));
    variants.into_iter().map(escaped).collect()
}

fn class(members: &str, is_negated: bool) -> String {
    format!("[{}{members}]", if is_negated { "^" } else { "" })
}

/// What an escape such as `\w` stands for, by its letter.
pub(super) fn of_letter(letter: char) -> Option<String> {
    let is_complement = letter.is_ascii_uppercase();
    Some(match letter.to_ascii_lowercase() {
        'd' => format!(r"\{letter}"),
        's' => class(r" \t\n\r", is_complement),
        'w' => class(r"\p{P}\p{Z}\p{C}", !is_complement),
        'i' => class(&format!(":{NAME_START}"), is_complement),
        'c' => class(&format!(":{NAME_START}{NAME_REST}"), is_complement),
        _ => return None,
    })
}

/// What `\p{name}` stands for: a general category, or with `Is` a block.
pub(super) fn of_property(name: &str, is_complement: bool) -> Option<String> {
    let members = match name.strip_prefix("Is") {
        Some(block) => block_members(block)?,
        None => CATEGORIES.split(' ').find(|category| *category == name).map(|name| format!(r"\p{{gc={name}}}"))?,
    };
    Some(class(&members, is_complement))
}

fn block_members(name: &str) -> Option<String> {
    if let Some((_, members)) = FORMER_BLOCKS.iter().find(|(former, _)| *former == name) {
        return Some((*members).to_owned());
    }
    let mut blocks = (char::MIN..=char::MAX).step_by(BLOCK_STEP).filter_map(unicode_blocks::find_unicode_block);
    let block = blocks.find(|block| block.name().chars().filter(|c| *c != ' ').eq(name.chars()))?;
    Some(format!(r"\x{{{:X}}}-\x{{{:X}}}", block.start(), block.end()))
}
