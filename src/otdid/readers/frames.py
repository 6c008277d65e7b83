"""Any data frame as a pandas one, apart from what the reader found out about its file."""

from contextlib import suppress
from typing import Any

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from otdid.errors import InputError
from otdid.readers.columns import UNREADABLE

FACTS = {"delimiter": str, "value_labels": dict, "origins": dict, "in_percent": list, "in_doubt": list}  # in `attrs`
OURS = {"read_by": "otdid"}  # marks `attrs` as the reader's. Any others are the user's own business


def _converted(table: pa.Table) -> pd.DataFrame:
    """Integers with gaps stay integers: as floats, long identifiers would merge."""
    gaps = {column.type for column in table.columns if pa.types.is_integer(column.type) and column.null_count}
    nullable = {kind: pd.api.types.pandas_dtype(str(kind).title().replace("Ui", "UI")) for kind in gaps}
    for place, field in enumerate(table.schema):
        if pa.types.is_dictionary(field.type) and pa.types.is_string_view(field.type.value_type):  # from polars
            parts = [
                (c.indices.cast("int64"), pa.array(c.dictionary.to_pylist(), "string")) for c in table[place].chunks
            ]
            chunks = [pa.DictionaryArray.from_arrays(*part, ordered=field.type.ordered) for part in parts]
            table = table.set_column(place, field.name, pa.chunked_array(chunks))
        elif pa.types.is_dictionary(field.type) and pa.types.is_floating(field.type.value_type):
            zero = pa.scalar(0, field.type.value_type)  # added, since 0 and −0 cannot be two categories
            values = pc.add(table[place].cast(field.type.value_type), zero)
            table = table.set_column(place, field.name, values.dictionary_encode())
    return table.to_pandas(types_mapper=nullable.get)


def from_arrow(frame: Any) -> pd.DataFrame:
    """An Arrow or polars table. A column that cannot be converted is marked, so that it stops only those who use it."""
    with suppress(pa.ArrowException, ValueError, OverflowError):
        return _converted(pa.table(frame))
    columns = {}
    for name in getattr(frame, "column_names", None) or frame.columns:
        try:
            columns[name] = _converted(pa.table(frame.select([name])).replace_schema_metadata())[name]
        except (pa.ArrowException, ValueError, OverflowError):
            columns[name] = pd.Series([UNREADABLE] * len(frame))
    return pd.DataFrame(columns)


def in_plain_type(column: pd.Series) -> pd.Series:
    """A column of Arrow's dictionaries or views as a table of them would give it. pandas can do little with those."""
    kind = getattr(column.dtype, "pyarrow_dtype", None)
    if kind is None or not (pa.types.is_dictionary(kind) or pa.types.is_string_view(kind)):
        return column
    table = pa.table({"values": column.array.__arrow_array__()})
    return from_arrow(table)["values"].set_axis(column.index).rename(column.name)


def _content(column: pd.Series) -> int:
    return int(pd.util.hash_pandas_object(column).sum())


def marked(frame: pd.DataFrame, facts: dict[str, Any]) -> dict[str, Any]:
    """The `attrs` of a frame that was just read. They know a labelled column by its content, should it be renamed."""
    labelled = [name for name in facts.get("value_labels", {}) if name in frame]
    origins = {"columns": list(frame), "contents": {name: _content(frame[name]) for name in labelled}}
    return facts | OURS | ({"origins": origins} if labelled else {})


def value_labels(column: pd.Series, facts: dict[str, Any]) -> tuple[dict[Any, str], list[str]]:
    """A column's labels, also under a new name; and a note if they may have been lost, as that can turn a sign."""
    labels, origins = facts.get("value_labels", {}), facts.get("origins")
    if not origins or column.name in origins["columns"] or column.dtype.kind not in "iuf":
        return labels.get(column.name, {}), []
    content = _content(column)
    sources = [name for name, own in origins["contents"].items() if own == content]
    if len(sources) == 1:
        return labels[sources[0]], []
    alike = [name for name in origins["contents"] if set(column.dropna().unique()) == set(labels[name])]
    note = f"Column {column.name!r} is read by its codes. If it was {' or '.join(alike)}, its labels no longer apply."
    return {}, [note] if alike else []


def plain(frame: Any) -> tuple[pd.DataFrame, dict[str, Any]]:
    """The frame without `attrs`, which pandas would copy at every step; and those `attrs`, if they are ours."""
    if isinstance(frame, pd.DataFrame):
        mark = frame.attrs.get("read_by")
        is_ours = isinstance(mark, str) and mark == OURS["read_by"]
        facts = {name: frame.attrs[name] for name, kind in FACTS.items() if isinstance(frame.attrs.get(name), kind)}
        return pd.DataFrame(frame), facts if is_ours else {}
    if hasattr(frame, "__arrow_c_stream__") and hasattr(frame, "schema"):
        return from_arrow(frame if hasattr(frame, "select") else pa.table(frame)), {}
    raise InputError(
        f"The table must be a pandas, polars or Arrow frame (see otdid.read_table); got {type(frame).__name__!r}."
    )
