//! Names as the rule language spells them.

use super::scanner::word;
use std::fmt;

/// Prints a name, in backticks where it needs them.
#[derive(Clone, Copy, Debug)]
pub struct Quoted<'a>(pub &'a str);

impl fmt::Display for Quoted<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let is_truth = self.0.eq_ignore_ascii_case("true") || self.0.eq_ignore_ascii_case("false");
        if !self.0.is_empty() && word(self.0) == self.0 && !is_truth {
            f.write_str(self.0)
        } else {
            write!(f, "`{}`", self.0.replace('`', "``"))
        }
    }
}
