//! Patterns against the examples of XPath, and anchors against a plain matcher.

use std::collections::BTreeSet;

use super::anywhere;
use super::parse::{Flags, parse};
use super::tree::Tree;

#[test]
fn patterns_mean_what_they_mean_in_xpath() {
    for (pattern, flags, inside, outside) in [
        ("b+?", "", "a\nbc", "ac"),
        ("^a|b$", "", "xb", "xab\n"),
        ("^b$", "mi", "a\nB", "ab"),
        ("^$", "m", "a\n\n", "a\n"),
        ("^a.b$", "s", "a\nb", "ab"),
        ("^a.b$", "", "a\u{2028}b", "a\rb"),
        ("^a b[ ]#$", "x", "ab #", "a b #"),
        (r"a\ sb{1, 2}", "x", "a b", "a sb"),
        ("a. b", "qxi", "A. b", "ax b"),
        ("^[a-z-[aeiou]]$", "", "b", "e"),
        ("^[^a-z-[0-9]]$", "", "Q", "5"),
        ("^[a-z-[^a-f-[x]]]$", "", "x", "y"),
        ("^[A-Z-[IO]]$", "i", "\u{212A}", "o"),
        ("^[^Q]$", "i", "r", "q"),
        ("^i$", "i", "ı", "İ"),
        (r"^\p{Lu}$", "i", "A", "a"),
        ("^[a&&b~~:^]$", "", "&", "c"),
        (r"^[\w-.][+-][a--[a]]$", "", "---", ",--"),
        (r"^\w+$", "", "a+é€", "a_b"),
        (r"^\W\s\S$", "", "_ \u{A0}", "_\u{A0}a"),
        (r"^\d\D$", "", "٣a", "½a"),
        (r"^\i\c*$", "", "a-1\u{B7}", "ªa"),
        (r"^\p{IsKatakana}+$", "", "コー", "ｺ"),
        (r"^\p{IsGreek}\P{IsLatin-1Supplement}\p{Sc}$", "", "αa$", "αé$"),
        (r"^a\/[\_]$", "", "a/_", r"a\/_"),
        ("^(?:ab){2,}(|c)$", "", "abab", "abc"),
    ] {
        let compiled = anywhere(pattern, flags).unwrap();
        assert!(compiled.matches(inside) && !compiled.matches(outside), "{pattern}");
    }
}

#[test]
fn what_xpath_forbids_is_refused() {
    let forbidden = r"a)(b (?=a) (?i)a (a)\1 a\ \b \x41 \p{Greek} \p{IsHan} \pL a** a++ a{,2} a{2,1} { a} ] [] [^] [a [[:alpha:]] [z-a] [+--] [.-\d] [a-[b]c]";
    for pattern in forbidden.split(' ').chain([&*"(".repeat(100_000)]) {
        assert!(anywhere(pattern, "").is_err(), "{pattern}");
    }
    assert!(anywhere("a", "z").is_err());
}

/// Where the matches end that start at some places, in the mode of lines.
fn ends(tree: &Tree, text: &[u8], starts: BTreeSet<usize>) -> BTreeSet<usize> {
    let is_line_start = |at: &usize| *at == 0 || text[at - 1] == b'\n' && *at < text.len();
    let is_line_end = |at: &usize| text.get(*at).map_or(text.last() != Some(&b'\n'), |next| *next == b'\n');
    match tree {
        Tree::Set(set) => {
            let fits = |next: &u8| set.starts_with('[') || (set == "a") == (*next == b'a');
            starts.into_iter().filter(|at| text.get(*at).is_some_and(fits)).map(|at| at + 1).collect()
        }
        Tree::Start => starts.into_iter().filter(is_line_start).collect(),
        Tree::End => starts.into_iter().filter(is_line_end).collect(),
        Tree::Sequence(parts) => parts.iter().fold(starts, |starts, part| ends(part, text, starts)),
        Tree::Choice(options) => options.iter().flat_map(|option| ends(option, text, starts.clone())).collect(),
        Tree::Repeat(part, least, most) => {
            let rounds = std::iter::successors(Some(starts), |starts| Some(ends(part, text, starts.clone())));
            rounds.take(most.unwrap_or(6) as usize + 1).skip(*least as usize).flatten().collect()
        }
    }
}

#[test]
fn anchors_of_lines_agree_with_a_plain_matcher() {
    let atoms = ["a", r"\n", ".", "^", "$", r"(^|\n)", "(a|$)", r"(\n$)", "(^a?)"];
    let pieces = Vec::from_iter(atoms.iter().flat_map(|atom| ["", "*", "{2}"].map(|count| format!("{atom}{count}"))));
    for pattern in pieces.iter().flat_map(|first| pieces.iter().map(move |second| format!("{first}{second}"))) {
        let tree = parse(&pattern, Flags::read("ms").unwrap()).unwrap();
        let compiled = anywhere(&pattern, "ms").unwrap();
        for text in ["", "a", "\n", "a\n", "\na", "aa", "\n\n", "a\n\n", "\na\n", "a\na", "aa\n"] {
            let has_match = !ends(&tree, text.as_bytes(), (0..=text.len()).collect()).is_empty();
            assert_eq!(compiled.matches(text), has_match, "{pattern} on {text:?}");
        }
    }
}
