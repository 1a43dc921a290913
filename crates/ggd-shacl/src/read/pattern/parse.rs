//! Parses the regular expressions of XPath 3.1: those of XSD 1.1, with anchors, reluctant quantifiers and `(?:`.

use super::classes::{case_variants, escaped, of_letter, of_property};
use super::tree::Tree;
use crate::read::Flaw;

/// The deepest nesting of groups and classes.
const DEEPEST: usize = 50;
const SPACES: [char; 4] = [' ', '\t', '\n', '\r'];

/// The value of `sh:flags`.
#[derive(Clone, Copy)]
pub(super) struct Flags {
    pub has_lines: bool,
    dot_takes_all: bool,
    ignores_case: bool,
    ignores_spaces: bool,
    is_quoted: bool,
}

impl Flags {
    pub fn read(flags: &str) -> Result<Self, Flaw> {
        if let Some(unknown) = flags.chars().find(|flag| !"smixq".contains(*flag)) {
            return Err(format!("has the unknown flag `{unknown}`"));
        }
        let [dot_takes_all, has_lines, ignores_case, ignores_spaces, is_quoted] =
            ['s', 'm', 'i', 'x', 'q'].map(|flag| flags.contains(flag));
        Ok(Self { has_lines, dot_takes_all, ignores_case, ignores_spaces, is_quoted })
    }
}

/// What a backslash starts.
enum Escape {
    Char(char),
    Set(String),
}

struct Parser<'p> {
    rest: &'p str,
    flags: Flags,
    open_groups: usize,
    open_classes: usize,
}

fn ill_formed<T>(fault: impl std::fmt::Display) -> Result<T, Flaw> {
    Err(format!("is no regular expression of XPath: {fault}"))
}

pub(super) fn parse(pattern: &str, flags: Flags) -> Result<Tree, Flaw> {
    let mut parser = Parser { rest: pattern, flags, open_groups: 0, open_classes: 0 };
    if flags.is_quoted {
        return Ok(Tree::Sequence(pattern.chars().map(|c| parser.literal(c)).collect()));
    }
    let tree = parser.choice()?;
    if parser.peek().is_some() { ill_formed("a `)` closes nothing") } else { Ok(tree) }
}

impl Parser<'_> {
    fn peek(&mut self) -> Option<char> {
        if self.flags.ignores_spaces && self.open_classes == 0 {
            self.rest = self.rest.trim_start_matches(SPACES);
        }
        self.rest.chars().next()
    }

    fn take_if(&mut self, is_wanted: impl Fn(char) -> bool) -> Option<char> {
        let c = self.peek().filter(|c| is_wanted(*c))?;
        self.rest = &self.rest[c.len_utf8()..];
        Some(c)
    }

    fn take(&mut self) -> Option<char> {
        self.take_if(|_| true)
    }

    fn skip(&mut self, wanted: char) -> bool {
        self.take_if(|c| c == wanted).is_some()
    }

    fn expect(&mut self, wanted: char) -> Result<(), Flaw> {
        if self.skip(wanted) { Ok(()) } else { ill_formed(format!("a `{wanted}` is missing")) }
    }

    fn check_depth(&self) -> Result<(), Flaw> {
        if self.open_groups + self.open_classes > DEEPEST {
            return Err(format!("is nested more than {DEEPEST} deep"));
        }
        Ok(())
    }

    fn variants(&self, first: char, last: char) -> String {
        if self.flags.ignores_case { case_variants(first..=last) } else { String::new() }
    }

    fn literal(&self, c: char) -> Tree {
        let variants = self.variants(c, c);
        Tree::Set(if variants.is_empty() { escaped(c) } else { format!("[{}{variants}]", escaped(c)) })
    }

    fn choice(&mut self) -> Result<Tree, Flaw> {
        let mut options = vec![self.sequence()?];
        while self.skip('|') {
            options.push(self.sequence()?);
        }
        Ok(if options.len() == 1 { options.remove(0) } else { Tree::Choice(options) })
    }

    fn sequence(&mut self) -> Result<Tree, Flaw> {
        let mut parts = Vec::new();
        while let Some(first) = self.take_if(|c| !matches!(c, '|' | ')')) {
            let atom = self.atom(first)?;
            parts.push(self.quantified(atom)?);
        }
        Ok(Tree::Sequence(parts))
    }

    fn atom(&mut self, first: char) -> Result<Tree, Flaw> {
        Ok(match first {
            '(' => self.group()?,
            '[' => Tree::Set(self.class()?),
            '\\' => match self.escape()? {
                Escape::Char(c) => self.literal(c),
                Escape::Set(set) => Tree::Set(set),
            },
            '.' if self.flags.dot_takes_all => Tree::Set(r"[\x00-\x{10FFFF}]".to_owned()),
            '.' => Tree::Set(r"[^\n\r]".to_owned()),
            '^' => Tree::Start,
            '$' => Tree::End,
            '?' | '*' | '+' | '{' => return ill_formed(format!("`{first}` has nothing to repeat")),
            '}' | ']' => return ill_formed(format!("a `{first}` closes nothing")),
            _ => self.literal(first),
        })
    }

    fn group(&mut self) -> Result<Tree, Flaw> {
        if self.skip('?') && !self.skip(':') {
            return ill_formed("it has no look-around, inline flags or named groups");
        }
        self.open_groups += 1;
        self.check_depth()?;
        let inner = self.choice()?;
        self.open_groups -= 1;
        self.expect(')').map(|()| inner)
    }

    fn quantified(&mut self, atom: Tree) -> Result<Tree, Flaw> {
        let (least, most) = match self.take_if(|c| "?*+{".contains(c)) {
            None => return Ok(atom),
            Some('?') => (0, Some(1)),
            Some('*') => (0, None),
            Some('+') => (1, None),
            Some(_) => self.quantity()?,
        };
        // Reluctance changes which match is found, but not whether there is one.
        self.skip('?');
        Ok(Tree::Repeat(Box::new(atom), least, most))
    }

    fn quantity(&mut self) -> Result<(u32, Option<u32>), Flaw> {
        let Some(least) = self.count()? else { return ill_formed("a number must follow `{`") };
        let most = if self.skip(',') { self.count()? } else { Some(least) };
        self.expect('}')?;
        if most.is_some_and(|most| most < least) {
            ill_formed("a quantifier runs backwards")
        } else {
            Ok((least, most))
        }
    }

    fn count(&mut self) -> Result<Option<u32>, Flaw> {
        let digits = String::from_iter(std::iter::from_fn(|| self.take_if(|c| c.is_ascii_digit())));
        (!digits.is_empty()).then(|| digits.parse().map_err(|_| "repeats a part too often".to_owned())).transpose()
    }

    fn escape(&mut self) -> Result<Escape, Flaw> {
        let Some(letter) = self.take() else { return ill_formed("it ends in a backslash") };
        Ok(match letter {
            'n' => Escape::Char('\n'),
            'r' => Escape::Char('\r'),
            't' => Escape::Char('\t'),
            // XPath escapes only its own signs. Published shapes also have `\/`, which every validator takes as `/`.
            _ if letter.is_ascii_punctuation() => Escape::Char(letter),
            '1'..='9' if self.open_classes == 0 => return Err("has a back-reference".to_owned()),
            'p' | 'P' => {
                self.expect('{')?;
                let name = String::from_iter(std::iter::from_fn(|| self.take_if(|c| c != '}')));
                self.expect('}')?;
                let unknown = || ill_formed(format!("`{name}` is no category or block"));
                Escape::Set(of_property(&name, letter == 'P').map_or_else(unknown, Ok)?)
            }
            _ => Escape::Set(of_letter(letter).map_or_else(|| ill_formed(format!(r"it has no `\{letter}`")), Ok)?),
        })
    }

    /// What follows a `[`. A class is negated first, and subtracted from then.
    fn class(&mut self) -> Result<String, Flaw> {
        self.open_classes += 1;
        self.check_depth()?;
        let negation = if self.skip('^') { "^" } else { "" };
        let mut members = String::new();
        while !self.rest.starts_with(']') && !self.rest.starts_with("-[") {
            members += &self.class_part()?;
        }
        if members.is_empty() {
            return ill_formed("a class is empty");
        }
        let mut class = format!("[{negation}{members}]");
        if self.skip('-') && self.skip('[') {
            class = format!("[{class}--{}]", self.class()?);
        }
        self.expect(']')?;
        self.open_classes -= 1;
        Ok(class)
    }

    fn class_member(&mut self) -> Result<Escape, Flaw> {
        match self.take() {
            None => ill_formed("a `]` is missing"),
            Some('[') => ill_formed("a `[` within a class needs a backslash"),
            Some('\\') => self.escape(),
            Some(c) => Ok(Escape::Char(c)),
        }
    }

    fn class_part(&mut self) -> Result<String, Flaw> {
        let starts_with_hyphen = self.rest.starts_with('-');
        let first = match self.class_member()? {
            Escape::Set(set) => return Ok(set),
            Escape::Char(first) => first,
        };
        if ["-[", "-]", "--["].iter().any(|end| self.rest.starts_with(end)) || !self.skip('-') {
            return Ok(escaped(first) + &self.variants(first, first));
        } else if starts_with_hyphen || self.rest.starts_with('-') {
            return ill_formed("a `-` at an end of a range needs a backslash");
        }
        match self.class_member()? {
            Escape::Char(last) if first <= last => {
                Ok(format!("{}-{}{}", escaped(first), escaped(last), self.variants(first, last)))
            }
            Escape::Char(_) => ill_formed("a range runs backwards"),
            Escape::Set(_) => ill_formed("a range ends in a class"),
        }
    }
}
