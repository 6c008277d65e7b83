"""Any data frame as a pandas one, apart from what the reader found out about its file."""

from typing import Any

import pandas as pd
import pyarrow as pa

from otdid.errors import InputError

OURS = {"read_by": "otdid"}  # marks `attrs` as the reader's. Any others are the user's own business


def from_arrow(table: pa.Table) -> pd.DataFrame:
    """Integers with gaps stay integers: as floats, long identifiers would merge."""
    gaps = {column.type for column in table.columns if pa.types.is_integer(column.type) and column.null_count}
    nullable = {kind: pd.api.types.pandas_dtype(str(kind).title().replace("Ui", "UI")) for kind in gaps}
    for place, field in enumerate(table.schema):
        if pa.types.is_dictionary(field.type) and pa.types.is_string_view(field.type.value_type):  # from polars
            parts = [(c.indices.cast(pa.int64()), c.dictionary.cast(pa.string())) for c in table[place].chunks]
            chunks = [pa.DictionaryArray.from_arrays(*part, ordered=field.type.ordered) for part in parts]
            table = table.set_column(place, field.name, pa.chunked_array(chunks))
    return table.to_pandas(types_mapper=nullable.get)


def plain(frame: Any) -> tuple[pd.DataFrame, dict[str, Any]]:
    """The frame without `attrs`, which pandas would copy at every step; and those `attrs`, if they are ours."""
    if isinstance(frame, pd.DataFrame):
        is_ours = isinstance(mark := frame.attrs.get("read_by"), str) and mark == OURS["read_by"]
        kinds = {"notes": list, "delimiter": str, "value_labels": dict}
        facts = {name: frame.attrs[name] for name, kind in kinds.items() if isinstance(frame.attrs.get(name), kind)}
        return pd.DataFrame(frame), facts if is_ours else {}
    if hasattr(frame, "__arrow_c_stream__") and hasattr(frame, "schema"):
        return from_arrow(pa.table(frame)), {}
    raise InputError(
        f"The table must be a pandas, polars or Arrow frame (see otdid.read_table); got {type(frame).__name__!r}."
    )
