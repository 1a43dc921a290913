//! Parquet files as rows of cells, each in the spelling that its column's type is read from.

use std::fs::File;
use std::panic::{AssertUnwindSafe, catch_unwind};

use ggd_model::{Date, Number};
use parquet::basic::{ConvertedType, LogicalType, TimeUnit, Type as Physical};
use parquet::file::reader::{FileReader, SerializedFileReader};
use parquet::record::Field;
use parquet::schema::types::Type;
use serde_json::Value as Json;

use crate::FileError;
use crate::cells::Cells;
use crate::source::Source;

pub(crate) struct Parquet<'s> {
    source: &'s Source,
    reader: Box<dyn FileReader>,
    /// Their names, and how their cells are read.
    pub(crate) columns: Vec<(String, Cells)>,
}

/// The library has no value for an interval.
fn has_interval(column: &Type) -> bool {
    column.get_basic_info().converted_type() == ConvertedType::INTERVAL
        || (column.is_group() && column.get_fields().iter().any(|field| has_interval(field)))
}

fn cells(column: &Type) -> Cells {
    let info = column.get_basic_info();
    match (info.converted_type(), info.logical_type_ref()) {
        _ if column.is_group() || info.repetition() == parquet::basic::Repetition::REPEATED => Cells::Json,
        (ConvertedType::DATE | ConvertedType::TIMESTAMP_MILLIS | ConvertedType::TIMESTAMP_MICROS, _) => Cells::Date,
        (_, Some(LogicalType::Timestamp(_))) => Cells::Date,
        (ConvertedType::TIME_MILLIS | ConvertedType::TIME_MICROS, _) | (_, Some(LogicalType::Time(_))) => Cells::Text,
        (ConvertedType::DECIMAL, _) | (_, Some(LogicalType::Float16)) => Cells::DecimalPoint,
        _ => match column.get_physical_type() {
            Physical::BOOLEAN => Cells::Boolean,
            Physical::INT96 => Cells::Date,
            Physical::BYTE_ARRAY | Physical::FIXED_LEN_BYTE_ARRAY => Cells::Text,
            _ => Cells::DecimalPoint,
        },
    }
}

/// The instant so many fractions of a second from 1970. One outside the calendar stays a number, which is refused.
fn instant(count: i64, digits: u32) -> String {
    Date::from_seconds(Number::scaled(count.into(), digits)).map_or_else(|| count.to_string(), |date| date.to_string())
}

fn clock(count: i64, digits: u32) -> String {
    instant(count, digits).trim_start_matches("1970-01-01T").trim_end_matches('Z').to_owned()
}

fn hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}

fn json(field: &Field) -> Json {
    match field {
        Field::Null => Json::Null,
        Field::Bool(truth) => (*truth).into(),
        Field::Group(row) => row.get_column_iter().map(|(name, value)| (name.clone(), json(value))).collect(),
        Field::ListInternal(list) => list.elements().iter().map(json).collect(),
        Field::MapInternal(map) => map.entries().iter().map(|(key, value)| (cell(key, None), json(value))).collect(),
        Field::Str(_) | Field::Bytes(_) => cell(field, None).into(),
        _ => cell(field, None).parse().map_or_else(|_| cell(field, None).into(), Json::Number),
    }
}

fn cell(field: &Field, logical: Option<&LogicalType>) -> String {
    match (field, logical) {
        (Field::Null, _) => String::new(),
        (Field::Str(text), _) => text.clone(),
        (Field::Bytes(bytes), Some(LogicalType::Uuid)) if bytes.len() == 16 => {
            [0..4, 4..6, 6..8, 8..10, 10..16].map(|part| hex(&bytes.data()[part])).join("-")
        }
        (Field::Bytes(bytes), _) => bytes.as_utf8().map_or_else(|_| hex(bytes.data()), str::to_owned),
        (Field::Long(count), Some(LogicalType::Timestamp(time))) if time.unit == TimeUnit::NANOS => instant(*count, 9),
        (Field::Long(count), Some(LogicalType::Time(time))) if time.unit == TimeUnit::NANOS => clock(*count, 9),
        (Field::Date(days), _) => instant(i64::from(*days) * 86_400, 0).trim_end_matches("T00:00:00Z").to_owned(),
        (Field::TimestampMillis(count), _) => instant(*count, 3),
        (Field::TimestampMicros(count), _) => instant(*count, 6),
        (Field::TimeMillis(count), _) => clock((*count).into(), 3),
        (Field::TimeMicros(count), _) => clock(*count, 6),
        (Field::Float(number), _) => number.to_string(),
        (Field::Double(number), _) => number.to_string(),
        (Field::Group(_) | Field::ListInternal(_) | Field::MapInternal(_), _) => json(field).to_string(),
        (other, _) => other.to_string().trim_end_matches('.').to_owned(),
    }
}

/// Runs the library, which panics on some damaged files.
fn guarded<T>(source: &Source, read: impl FnOnce() -> parquet::errors::Result<T>) -> Result<T, FileError> {
    let result = catch_unwind(AssertUnwindSafe(read)).map_err(|_| source.error("this Parquet file is damaged"))?;
    result.map_err(|error| source.error(error))
}

impl<'s> Parquet<'s> {
    pub(crate) fn open(source: &'s Source) -> Result<Self, FileError> {
        let reader = guarded(source, || {
            Ok(match source.piped() {
                Some(bytes) => {
                    Box::new(SerializedFileReader::new(bytes::Bytes::from_owner(bytes.clone()))?) as Box<dyn FileReader>
                }
                None => Box::new(SerializedFileReader::new(File::open(&source.path)?)?),
            })
        })?;
        let fields = reader.metadata().file_metadata().schema().get_fields();
        if let Some(column) = fields.iter().find(|column| has_interval(column)) {
            return Err(
                source.error(format!("the column `{}` holds intervals, which ggd does not read", column.name()))
            );
        }
        let columns = fields.iter().map(|column| (column.name().to_owned(), cells(column))).collect();
        Ok(Self { source, reader, columns })
    }

    /// Visits at most `most` rows, each with the number of rows before it.
    pub(crate) fn for_each_row(&self, most: usize, mut visit: impl FnMut(usize, &[&str])) -> Result<(), FileError> {
        let columns = self.reader.metadata().file_metadata().schema().get_fields();
        let mut rows = guarded(self.source, || self.reader.get_row_iter(None))?;
        for before in 0..most {
            let Some(row) = guarded(self.source, || rows.next().transpose())? else { break };
            let fields = row.get_column_iter().zip(columns);
            let cells: Vec<String> =
                fields.map(|((_, field), column)| cell(field, column.get_basic_info().logical_type_ref())).collect();
            visit(before, &cells.iter().map(String::as_str).collect::<Vec<_>>());
        }
        Ok(())
    }
}
