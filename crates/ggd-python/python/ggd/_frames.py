"""The columns of pandas and Polars that Arrow would refuse or misread, made ready to cross."""

from __future__ import annotations

import datetime
from typing import Any

from ggd.errors import InputError, _warn

# Among numbers, dates or booleans these stand for no value, as they do in a file.
_NULL_WORDS = ["", "-", "NULL", "null", "NA", "N/A", "n/a", "#N/A", "NaN", "nan", "None"]


def _array(column: Any, table: str) -> Any:
    import pandas
    import pyarrow

    if isinstance(column.dtype, pandas.SparseDtype):
        column = column.sparse.to_dense()
    if isinstance(column.dtype, pandas.PeriodDtype):
        column = column.dt.to_timestamp()
    try:
        array = pyarrow.array(column, from_pandas=True)
    except (pyarrow.ArrowException, OverflowError):
        return _mixed(column, table)
    # After a first date, Arrow would cut the time off each datetime.
    if pyarrow.types.is_date(array.type) and any(isinstance(own, datetime.datetime) for own in column.dropna()):
        return pyarrow.array(pandas.to_datetime(column, utc=True), from_pandas=True)
    return array


def _mixed(column: Any, table: str) -> Any:
    import pyarrow

    is_null = column.map(lambda own: isinstance(own, str) and own.strip() in _NULL_WORDS).astype(bool)
    if is_null.any() and not column[~is_null].map(lambda own: isinstance(own, str)).any():
        _warn(f"{table}: {column[is_null].iloc[0]!r} in the column `{column.name}` is read as no value")
        return _array(column.mask(is_null, None), table)
    _warn(f"{table}: no one type holds the column `{column.name}`, so it is read as text")
    return pyarrow.array(column.astype("string"), from_pandas=True)


def of_pandas(frame: Any, table: str) -> Any:
    try:
        import pyarrow
    except ImportError as error:
        raise ImportError("pandas hands its tables over through pyarrow; run `pip install pyarrow`") from error
    if named := [level for level in frame.index.names if level is not None and level not in frame.columns]:
        frame = frame.reset_index(named)
    arrays = [_array(column, table) for _, column in frame.items()]
    return pyarrow.Table.from_arrays(arrays, names=[str(heading) for heading in frame.columns])


def of_polars(frame: Any, table: str) -> Any:
    import polars

    frame = frame.lazy().collect()
    casts = {"Null": polars.String, "Int128": polars.Decimal(38, 0), "UInt128": polars.Decimal(38, 0)}
    for heading, kind in frame.schema.items():
        if kind == polars.Object:
            raise InputError(f"the column `{heading}` holds Python objects", table, help="give it a type of Polars")
    return frame.cast({heading: casts[str(kind)] for heading, kind in frame.schema.items() if str(kind) in casts})
