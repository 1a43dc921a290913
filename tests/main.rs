//! The tests of the whole product, built as one program.

mod cases;
mod command_line;
mod counting;
mod discovery;
mod evidence;
mod exported_files;
mod graph_files;
mod inspecting;
mod layering;
mod limits;
mod manual;
mod matching;
mod mined_rules;
mod reasoning;
mod relational;
mod repairing;
mod rule_files;
mod shape_caveats;
mod shape_changes;
mod shape_literals;
mod shape_properties;
mod shapes;
mod shared_parts;
mod support;
mod syntax;
mod vacuity;
