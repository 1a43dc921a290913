//! Arrow's values as those of `ggd`. They mean what they would in a Parquet file, but NaN is no value.

use arrow_array::cast::AsArray;
use arrow_array::types::*;
use arrow_array::{Array, ArrowPrimitiveType};
use arrow_schema::{DataType, IntervalUnit, TimeUnit};
use ggd::model::{Date, Kind, Number, ValueRef};
use ggd::parts::{to_value, value_to_json};
use serde_json::Value as Json;

/// The row whose value cannot be held, and the cause.
type Read<T = ()> = Result<T, (usize, String)>;
type Visit<'a> = &'a mut dyn FnMut(usize, ValueRef<'_>);

pub(super) fn kind_of(data_type: &DataType) -> Kind {
    match data_type {
        DataType::Dictionary(_, values) => kind_of(values),
        DataType::Boolean => Kind::Boolean,
        DataType::Date32 | DataType::Date64 | DataType::Timestamp(..) => Kind::Date,
        DataType::Duration(_) | DataType::Interval(_) => Kind::Number,
        own if own.is_numeric() => Kind::Number,
        own if own.is_nested() => Kind::Other,
        _ => Kind::Text,
    }
}

fn present<T>(cells: impl Iterator<Item = Option<T>>) -> impl Iterator<Item = (usize, T)> {
    cells.enumerate().filter_map(|(row, cell)| Some((row, cell?)))
}

fn primitives<T: ArrowPrimitiveType>(array: &dyn Array) -> impl Iterator<Item = (usize, T::Native)> {
    present(array.as_primitive::<T>().iter())
}

fn whole<T: ArrowPrimitiveType<Native: Into<i64>>>(array: &dyn Array, visit: Visit<'_>) {
    primitives::<T>(array).for_each(|(row, own)| visit(row, ValueRef::Number(own.into().into())));
}

fn double(row: usize, own: f64, visit: Visit<'_>) {
    match Number::from_f64(own) {
        Some(number) => visit(row, ValueRef::Number(number)),
        None if own.is_nan() => {}
        None => visit(row, ValueRef::Text(if own > 0.0 { "inf" } else { "-inf" })),
    }
}

/// A float is the decimal that it prints as, which its nearest double is not.
fn float(row: usize, own: f32, visit: Visit<'_>) {
    double(row, own.to_string().parse().expect("a float prints as a double"), visit);
}

fn decimals<T: DecimalType<Native: std::fmt::Display>>(array: &dyn Array, scale: i8, visit: Visit<'_>) {
    for (row, digits) in primitives::<T>(array) {
        let number = format!("{digits}e{}", -i32::from(scale)).parse().expect("a decimal has at most 77 digits");
        visit(row, ValueRef::Number(number));
    }
}

/// The values of a column of times, instants or durations, in seconds.
fn seconds(array: &dyn Array) -> Vec<(usize, Number)> {
    fn scaled<T: ArrowPrimitiveType<Native: Into<i128>>>(
        array: &dyn Array,
        factor: i128,
        digits: u32,
    ) -> Vec<(usize, Number)> {
        primitives::<T>(array).map(|(row, own)| (row, Number::scaled(own.into() * factor, digits))).collect()
    }
    match array.data_type() {
        DataType::Date32 => scaled::<Date32Type>(array, 86_400, 0),
        DataType::Date64 => scaled::<Date64Type>(array, 1, 3),
        DataType::Timestamp(TimeUnit::Second, _) => scaled::<TimestampSecondType>(array, 1, 0),
        DataType::Timestamp(TimeUnit::Millisecond, _) => scaled::<TimestampMillisecondType>(array, 1, 3),
        DataType::Timestamp(TimeUnit::Microsecond, _) => scaled::<TimestampMicrosecondType>(array, 1, 6),
        DataType::Timestamp(TimeUnit::Nanosecond, _) => scaled::<TimestampNanosecondType>(array, 1, 9),
        DataType::Duration(TimeUnit::Second) => scaled::<DurationSecondType>(array, 1, 0),
        DataType::Duration(TimeUnit::Millisecond) => scaled::<DurationMillisecondType>(array, 1, 3),
        DataType::Duration(TimeUnit::Microsecond) => scaled::<DurationMicrosecondType>(array, 1, 6),
        DataType::Duration(TimeUnit::Nanosecond) => scaled::<DurationNanosecondType>(array, 1, 9),
        DataType::Time32(TimeUnit::Second) => scaled::<Time32SecondType>(array, 1, 0),
        DataType::Time32(_) => scaled::<Time32MillisecondType>(array, 1, 3),
        DataType::Time64(TimeUnit::Microsecond) => scaled::<Time64MicrosecondType>(array, 1, 6),
        DataType::Time64(_) => scaled::<Time64NanosecondType>(array, 1, 9),
        other => unreachable!("{other} is no time"),
    }
}

fn instants(array: &dyn Array, mut visit: impl FnMut(usize, Date)) -> Read {
    for (row, seconds) in seconds(array) {
        visit(row, Date::from_seconds(seconds).ok_or((row, "this date is outside the calendar".to_owned()))?);
    }
    Ok(())
}

fn texts<'t>(cells: impl Iterator<Item = Option<&'t str>>, visit: Visit<'_>) {
    present(cells).for_each(|(row, text)| visit(row, ValueRef::Text(text)));
}

fn hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}

/// Visits the values of a column of the extension type `arrow.uuid`.
pub(super) fn uuids(array: &dyn Array, visit: Visit<'_>) {
    for (row, bytes) in present(array.as_fixed_size_binary().iter()) {
        visit(row, ValueRef::Text(&[0..4, 4..6, 6..8, 8..10, 10..16].map(|part| hex(&bytes[part])).join("-")));
    }
}

fn intervals(array: &dyn Array, visit: Visit<'_>) -> Read {
    for (row, own) in primitives::<IntervalMonthDayNanoType>(array) {
        if own.months != 0 {
            return Err((row, "an interval of months is no number of seconds".to_owned()));
        }
        let nanoseconds = i128::from(own.days) * 86_400_000_000_000 + i128::from(own.nanoseconds);
        visit(row, ValueRef::Number(Number::scaled(nanoseconds, 9)));
    }
    Ok(())
}

fn binaries<'t>(cells: impl Iterator<Item = Option<&'t [u8]>>, visit: Visit<'_>) {
    for (row, bytes) in present(cells) {
        match std::str::from_utf8(bytes) {
            Ok(text) => visit(row, ValueRef::Text(text)),
            Err(_) => visit(row, ValueRef::Text(&hex(bytes))),
        }
    }
}

/// Each row of an array as JSON.
fn as_json(array: &dyn Array) -> Read<Vec<Json>> {
    let mut all = vec![Json::Null; array.len()];
    for_each_value(array, &mut |row, value| all[row] = value_to_json(&value)).map(|()| all)
}

/// One row of an array of lists, structs or maps.
fn nested(array: &dyn Array, row: usize) -> Read<Json> {
    let list = |items: &dyn Array| as_json(items).map(Json::Array);
    let read = || match array.data_type() {
        DataType::List(_) => list(&array.as_list::<i32>().value(row)),
        DataType::LargeList(_) => list(&array.as_list::<i64>().value(row)),
        DataType::ListView(_) => list(&array.as_list_view::<i32>().value(row)),
        DataType::LargeListView(_) => list(&array.as_list_view::<i64>().value(row)),
        DataType::FixedSizeList(..) => list(&array.as_fixed_size_list().value(row)),
        DataType::Struct(fields) => (fields.iter().zip(array.as_struct().columns()))
            .map(|(field, own)| Ok((field.name().clone(), as_json(&own.slice(row, 1))?.remove(0))))
            .collect(),
        DataType::Map(..) => {
            let entries = array.as_map().value(row);
            let key = |key: Json| key.as_str().map_or_else(|| key.to_string(), str::to_owned);
            Ok(as_json(entries.column(0))?.into_iter().map(key).zip(as_json(entries.column(1))?).collect())
        }
        other => Err((row, format!("values of the type {other} are not read"))),
    };
    read().map_err(|(_, cause)| (row, cause))
}

/// Visits each row that has a value, in order.
pub(super) fn for_each_value(array: &dyn Array, visit: Visit<'_>) -> Read {
    match array.data_type() {
        DataType::Null => {}
        DataType::Boolean => {
            present(array.as_boolean().iter()).for_each(|(row, own)| visit(row, ValueRef::Boolean(own)))
        }
        DataType::Int8 => whole::<Int8Type>(array, visit),
        DataType::Int16 => whole::<Int16Type>(array, visit),
        DataType::Int32 => whole::<Int32Type>(array, visit),
        DataType::Int64 => whole::<Int64Type>(array, visit),
        DataType::UInt8 => whole::<UInt8Type>(array, visit),
        DataType::UInt16 => whole::<UInt16Type>(array, visit),
        DataType::UInt32 => whole::<UInt32Type>(array, visit),
        DataType::UInt64 => {
            primitives::<UInt64Type>(array)
                .for_each(|(row, own)| visit(row, ValueRef::Number(Number::scaled(own.into(), 0))));
        }
        DataType::Float16 => primitives::<Float16Type>(array).for_each(|(row, own)| float(row, own.to_f32(), visit)),
        DataType::Float32 => primitives::<Float32Type>(array).for_each(|(row, own)| float(row, own, visit)),
        DataType::Float64 => primitives::<Float64Type>(array).for_each(|(row, own)| double(row, own, visit)),
        DataType::Decimal32(_, scale) => decimals::<Decimal32Type>(array, *scale, visit),
        DataType::Decimal64(_, scale) => decimals::<Decimal64Type>(array, *scale, visit),
        DataType::Decimal128(_, scale) => decimals::<Decimal128Type>(array, *scale, visit),
        DataType::Decimal256(_, scale) => decimals::<Decimal256Type>(array, *scale, visit),
        DataType::Date32 | DataType::Date64 | DataType::Timestamp(..) => {
            instants(array, |row, date| visit(row, ValueRef::Date(date)))?;
        }
        DataType::Time32(_) | DataType::Time64(_) => instants(array, |row, date| {
            visit(row, ValueRef::Text(date.to_string().trim_start_matches("1970-01-01T").trim_end_matches('Z')));
        })?,
        DataType::Duration(_) => seconds(array).into_iter().for_each(|(row, own)| visit(row, ValueRef::Number(own))),
        DataType::Interval(IntervalUnit::MonthDayNano) => intervals(array, visit)?,
        DataType::Utf8 => texts(array.as_string::<i32>().iter(), visit),
        DataType::LargeUtf8 => texts(array.as_string::<i64>().iter(), visit),
        DataType::Utf8View => texts(array.as_string_view().iter(), visit),
        DataType::Binary => binaries(array.as_binary::<i32>().iter(), visit),
        DataType::LargeBinary => binaries(array.as_binary::<i64>().iter(), visit),
        DataType::BinaryView => binaries(array.as_binary_view().iter(), visit),
        DataType::FixedSizeBinary(_) => binaries(array.as_fixed_size_binary().iter(), visit),
        DataType::Dictionary(..) => through_dictionary(array, visit)?,
        _ => {
            for row in (0..array.len()).filter(|row| array.is_valid(*row)) {
                let value = to_value(nested(array, row)?).map_err(|error| (row, error.to_string()))?;
                value.iter().for_each(|value| visit(row, value.view()));
            }
        }
    }
    Ok(())
}

fn through_dictionary(array: &dyn Array, visit: Visit<'_>) -> Read {
    let dictionary = array.as_any_dictionary();
    if dictionary.values().is_empty() {
        return Ok(());
    }
    let (keys, entries) = (dictionary.normalized_keys().into_iter().enumerate(), dictionary.values());
    let mut rows = keys.filter(|(row, _)| array.is_valid(*row));
    // A slice of a few rows has the whole column's dictionary.
    if entries.len() > 4 * array.len() {
        return rows.try_for_each(|(row, key)| {
            for_each_value(&entries.slice(key, 1), &mut |_, value| visit(row, value)).map_err(|(_, cause)| (row, cause))
        });
    }
    let mut values = vec![None; entries.len()];
    for_each_value(entries, &mut |key, value| values[key] = Some(value.to_value())).map_err(|(_, cause)| (0, cause))?;
    rows.for_each(|(row, key)| values[key].iter().for_each(|value| visit(row, value.view())));
    Ok(())
}
