//! A parsed expression, and how the `regex` crate spells the texts in which it has a match.

const ANYTHING: &str = "(?s:.*)";

/// A regular expression.
#[derive(Debug)]
pub(super) enum Tree {
    /// One character of a set, as the `regex` crate spells it.
    Set(String),
    Start,
    End,
    Sequence(Vec<Tree>),
    Choice(Vec<Tree>),
    /// At least so many times, and perhaps at most so many.
    Repeat(Box<Tree>, u32, Option<u32>),
}

/// How a text ends. In the mode of lines, that decides which anchors hold at its very end.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Ending {
    /// Both hold.
    Empty,
    /// Neither holds, since a last newline starts no line.
    Newline,
    /// Only `$` holds.
    Other,
}

fn repeated(atom: &str, least: u32, most: Option<u32>) -> String {
    match (least, most) {
        (0, None) => format!("{atom}*"),
        (1, None) => format!("{atom}+"),
        (0, Some(1)) => format!("{atom}?"),
        (_, None) => format!("{atom}{{{least},}}"),
        (_, Some(most)) if most == least => format!("{atom}{{{least}}}"),
        (_, Some(most)) => format!("{atom}{{{least},{most}}}"),
    }
}

fn either(options: impl IntoIterator<Item = String>) -> Option<String> {
    let mut options = Vec::from_iter(options);
    if options.len() > 1 { Some(format!("(?:{})", options.join("|"))) } else { options.pop() }
}

impl Tree {
    /// An expression for the whole texts in which this has a match.
    pub fn anywhere(&self, has_lines: bool) -> String {
        if !has_lines {
            return format!("{ANYTHING}(?:{}){ANYTHING}", self.spelt());
        }
        // The `regex` crate sees a line after a last newline. So matches that reach the end are spelt without anchors there.
        let mut options = vec![format!("{ANYTHING}(?:{})(?s:.+)", self.spelt())];
        for (ending, texts) in [(Ending::Empty, ""), (Ending::Newline, r"(?s:.*)\n"), (Ending::Other, r"(?s:.*)[^\n]")]
        {
            options.extend(self.matches_nothing_at(ending).then(|| texts.to_owned()));
            options.extend(self.up_to(ending).map(|last| format!("{ANYTHING}{last}")));
        }
        format!("(?m:{})", options.join("|"))
    }

    fn spelt(&self) -> String {
        match self {
            Self::Set(set) => set.clone(),
            Self::Start => "^".to_owned(),
            Self::End => "$".to_owned(),
            Self::Sequence(parts) => parts.iter().map(Self::as_factor).collect(),
            Self::Choice(options) => Vec::from_iter(options.iter().map(Self::spelt)).join("|"),
            Self::Repeat(part, least, most) => repeated(&part.as_atom(), *least, *most),
        }
    }

    fn as_factor(&self) -> String {
        if let Self::Choice(_) = self { format!("({})", self.spelt()) } else { self.spelt() }
    }

    fn as_atom(&self) -> String {
        if let Self::Set(set) = self { set.clone() } else { format!("({})", self.spelt()) }
    }

    /// Whether it has an empty match at the very end of a text.
    fn matches_nothing_at(&self, ending: Ending) -> bool {
        match self {
            Self::Set(_) => false,
            Self::Start => ending == Ending::Empty,
            Self::End => ending != Ending::Newline,
            Self::Sequence(parts) => parts.iter().all(|part| part.matches_nothing_at(ending)),
            Self::Choice(options) => options.iter().any(|option| option.matches_nothing_at(ending)),
            Self::Repeat(part, least, _) => *least == 0 || part.matches_nothing_at(ending),
        }
    }

    /// Its matches that take the last character of a text, if there can be any.
    fn up_to(&self, ending: Ending) -> Option<String> {
        match self {
            Self::Set(set) if ending == Ending::Newline => Some(format!(r"[{set}&&\n]")),
            Self::Set(set) if ending == Ending::Other => Some(format!(r"[{set}--\n]")),
            Self::Set(_) | Self::Start | Self::End | Self::Repeat(_, _, Some(0)) => None,
            Self::Choice(options) => either(options.iter().filter_map(|option| option.up_to(ending))),
            Self::Sequence(parts) => {
                let first = parts.iter().rposition(|part| !part.matches_nothing_at(ending)).unwrap_or(0);
                let last = parts[first..].iter().rev().fold(None, |later: Option<String>, part| {
                    either(part.up_to(ending).into_iter().chain(later.map(|later| part.as_factor() + &later)))
                })?;
                Some(parts[..first].iter().map(Self::as_factor).chain([last]).collect())
            }
            Self::Repeat(part, least, most) => {
                let before = if part.matches_nothing_at(ending) { 0 } else { least.saturating_sub(1) };
                Some(repeated(&part.as_atom(), before, most.map(|most| most - 1)) + &part.up_to(ending)?)
            }
        }
    }
}
