//! Tables that cross to and from Python through Arrow's C stream interface.

mod batches;
mod elements;
mod frame;
mod records;
mod values;

pub use self::batches::Batches;
pub use self::elements::of_elements;
pub use self::frame::ArrowFrame;
pub use self::records::RecordTable;
