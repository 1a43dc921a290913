//! The formats that blocks and findings are written in.

pub(crate) mod dot;
pub(crate) mod html;
pub(crate) mod sarif;
mod svg;
pub(crate) mod text;
