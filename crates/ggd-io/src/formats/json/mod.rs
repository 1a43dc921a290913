//! Graphs as JSON.

mod elements;
mod node_link;
mod reader;

pub(crate) use self::elements::read;
