"""Anybody's table in Python as CSV with all its digits, so that it takes the road of any other table."""

import csv
import io
import math
from collections.abc import Mapping
from typing import Any

from fragilis.core.errors import refusal, some


def is_frame(value: object) -> bool:
    """Of pandas, polars, Arrow or another library that narwhals knows."""
    if value is None or isinstance(value, str | Mapping | list | tuple | int | float):
        return False
    import narwhals as nw

    try:
        return isinstance(nw.from_native(value, pass_through=True), nw.DataFrame | nw.LazyFrame)
    except nw.exceptions.DuplicateError:
        return True


def frame_text(native: Any, place: str) -> str:
    import narwhals as nw

    try:
        if any(getattr(getattr(native, "index", None), "names", ())):  # pandas keeps a column there
            native = native.reset_index(drop=set(native.index.names) <= set(native.columns))
        frame = nw.from_native(native)
        frame = frame.collect() if isinstance(frame, nw.LazyFrame) else frame
        if not frame.implementation.is_pandas_like():  # which writes NaN as an empty cell by itself
            floats = {name: nw.col(name) for name, kind in frame.schema.items() if kind.is_float()}
            frame = frame.with_columns(**{name: nw.when(~col.is_nan()).then(col) for name, col in floats.items()})
        return frame.write_csv()
    except Exception as error:  # each library fails in its own way
        raise refusal(
            "data_frame_unreadable",
            "{place}: the data frame cannot be read ({reason:.200}). Give columns of numbers or text, each named once.",
            place=place,
            reason=error,
        ) from None


def _cell(value: Any, place: str) -> Any:
    value = value.tolist() if hasattr(value, "tolist") else value
    if isinstance(value, Mapping | list | tuple):
        raise refusal("cell_not_plain", "{place}: a cell must be a number or a text, not a collection.", place=place)
    return None if isinstance(value, float) and math.isnan(value) else value


def is_column(value: Any) -> bool:
    return hasattr(value, "__len__") and not isinstance(value, str | Mapping) and getattr(value, "ndim", 1) > 0


def columns_text(columns: Mapping[Any, Any], place: str) -> str:
    """A single value stands for a whole column."""
    lengths = {name: len(values) for name, values in columns.items() if is_column(values)}
    if len(set(lengths.values())) > 1:
        raise refusal(
            "columns_unequal",
            "{place}: the columns differ in length: {lengths}. Give each a value for every row.",
            place=place,
            lengths=some((f"{name} {length}" for name, length in lengths.items()), 8),
        )
    height = max(lengths.values(), default=1)
    cells = [
        [_cell(value, f"{place}.{name}") for value in (values if name in lengths else [values] * height)]
        for name, values in columns.items()
    ]
    csv.writer(text := io.StringIO(), lineterminator="\n").writerows([list(columns), *zip(*cells, strict=True)])
    return text.getvalue()
