//! A report that also states the value of each `$name` in its rules.

use ggd_io::value_to_json;
use ggd_model::{Parameters, Quoted};
use serde_json::{Map, Value as Json};

use crate::block::Block;
use crate::{Format, Report, Status};

/// Another report, with the values that its rules were given.
pub struct WithParameters<'r> {
    /// The report.
    pub report: &'r dyn Report,
    /// The values.
    pub parameters: &'r Parameters,
}

impl Report for WithParameters<'_> {
    fn status(&self) -> Status {
        self.report.status()
    }

    fn to_json(&self) -> Json {
        let values = self.parameters.iter().map(|(name, value)| (name.to_owned(), value_to_json(&value.view())));
        let mut json = self.report.to_json();
        json["parameters"] = values.collect::<Map<_, _>>().into();
        json
    }

    fn title(&self) -> &'static str {
        self.report.title()
    }

    fn blocks(&self, format: Format) -> Vec<Block> {
        let values = Vec::from_iter(self.parameters.iter().map(|(name, value)| format!("${} = {value}", Quoted(name))));
        let mut blocks = self.report.blocks(format);
        // A page opens with its summary, and a terminal ends on it.
        let position = if format.draws() { blocks.len() } else { 0 };
        blocks.insert(position, Block::Words(format!("with {}", values.join(", "))));
        blocks
    }
}
