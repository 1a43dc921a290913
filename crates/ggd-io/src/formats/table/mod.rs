//! Tables of nodes or edges: Neo4j, APOC, Gremlin and LDBC files, and plain ones.

mod blocks;
mod dialect;
mod grouping;
mod header;
mod headings;
mod layout;
mod lists;
mod load;
mod overriding;
#[cfg(feature = "parquet")]
mod parquet;
mod roles;
mod rows;
mod schema;
mod shared;
mod sheet;
mod spelt;
mod splitting;
mod sql;
mod typed;

pub(crate) use self::blocks::for_each_row;
pub use self::dialect::Dialect;
pub(crate) use self::dialect::sniff;
pub(crate) use self::header::{EDGE_ID, declared_cells, heading_for};
pub(crate) use self::layout::{Beside, lay_out};
pub(crate) use self::lists::{is_edge_list, sniff_list};
pub(crate) use self::load::{imply_nodes, load, sample};
pub use self::schema::{EdgeRole, End, Field, NodeRole, Part, Table};
pub(crate) use self::shared::share_types;
pub(crate) use self::sheet::is_part;
pub(crate) use self::spelt::read_as_spelt;
pub(crate) use self::sql::fit_for_sql;
pub(crate) use self::typed::TypedRows;
