//! Tells the notation of a rule file from its name and its text.

use super::logic::{self, Dialect};
use super::{cypher, mined, shiner};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Notation {
    Native,
    Ron,
    /// The GGD authors' JSON.
    Shiner,
    /// GGDMiner's text.
    Printed,
    /// AMIE's and AnyBURL's lines.
    Mined,
    Logic(Dialect),
    Cypher,
}

/// How far a file in a folder is looked into, by its extension.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Prospect {
    /// It is expected to hold rules.
    Rules,
    /// It is more often something else, and is read only if it starts as the output of a miner or ChaseBench does.
    Unlikely,
    None,
}

impl Prospect {
    pub fn of(extension: &str) -> Self {
        match extension {
            "ggd" | "ron" | "json" | "dlgp" | "dlp" | "cypher" | "cql" | "cyp" | "txt" | "tsv" => Self::Rules,
            "csv" | "log" | "out" | "amie" | "rules" | "tgd" | "tgds" | "egd" | "egds" => Self::Unlikely,
            _ if !extension.starts_with(char::is_alphabetic) => Self::Unlikely,
            _ => Self::None,
        }
    }
}

impl Notation {
    /// The notations that other tools write under any name.
    pub fn of_output(text: &str) -> Option<Self> {
        if shiner::text::is_in(text) {
            Some(Self::Printed)
        } else if mined::is_in(text) {
            Some(Self::Mined)
        } else {
            logic::is_chasebench(text).then_some(Self::Logic(Dialect::ChaseBench))
        }
    }

    pub fn of(extension: &str, text: &str) -> Option<Self> {
        let code = text.lines().map(str::trim).find(|line| !line.is_empty() && !line.starts_with("//")).unwrap_or("");
        let (keyword, after) =
            code.split_at(code.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(code.len()));
        let is_item = matches!(&*keyword.to_lowercase(), "rule" | "fc" | "egc" | "prefix")
            && !after.starts_with('(')
            && !mined::is_header(code);
        let is_annotation =
            code.strip_prefix('@').is_some_and(|rest| rest.trim_start_matches(char::is_alphanumeric).starts_with('('));
        let inside = text.trim_start().strip_prefix('[').map(str::trim_start);
        Some(match extension {
            "ggd" => Self::Native,
            "ron" => Self::Ron,
            "json" => Self::Shiner,
            "dlgp" | "dlp" => Self::Logic(Dialect::Dlgp),
            "cypher" | "cql" | "cyp" => Self::Cypher,
            _ if cypher::starts_script(text) => Self::Cypher,
            _ if is_item || is_annotation => Self::Native,
            _ if code.starts_with('{') || inside.is_some_and(|inside| inside.starts_with('{')) => Self::Shiner,
            _ if inside.is_some_and(|inside| inside.starts_with(['(', ']'])) => Self::Ron,
            _ => return Self::of_output(text).or_else(|| text.contains(":-").then_some(Self::Logic(Dialect::Dlgp))),
        })
    }
}
