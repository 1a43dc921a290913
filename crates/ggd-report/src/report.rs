//! What every report can do.

use serde_json::Value as Json;

use crate::block::Block;
pub use crate::block::{Format, Status};
use crate::render::{dot, html, text};

/// An answer that can be shown. Only this crate implements it.
pub trait Report {
    /// Whether the answer is yes, no or unknown.
    fn status(&self) -> Status;

    /// What `--format json` prints.
    fn to_json(&self) -> Json;

    /// The report in one format. It ends with a line feed.
    fn render(&self, format: Format) -> String {
        match format {
            Format::Text => text::lines(&self.blocks(format), false),
            Format::Json => self.json_text() + "\n",
            Format::Html => html::page(self.title(), &self.blocks(format)),
            Format::Dot => dot::graphs(&self.blocks(format)),
        }
    }

    /// The text, with its verdicts in a terminal's colours.
    fn to_coloured_text(&self) -> String {
        text::lines(&self.blocks(Format::Text), true)
    }

    /// The page as one element for another page, such as a notebook. Its styles reach nothing outside it.
    fn to_html_fragment(&self) -> String {
        html::fragment(&self.blocks(Format::Html))
    }

    #[doc(hidden)]
    fn json_text(&self) -> String {
        self.to_json().to_string()
    }

    #[doc(hidden)]
    fn title(&self) -> &'static str;

    #[doc(hidden)]
    fn blocks(&self, format: Format) -> Vec<Block>;
}
