"""R's data frames. A column's class says what its numbers mean, so each class that matters is read by its own rule."""

import warnings
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa

from otdid.errors import InputError
from otdid.readers.columns import UNREADABLE, loose
from otdid.readers.headers import Wanted

Attributes = Mapping[str, Any]


class Labelled(NamedTuple):
    values: pd.Series
    labels: dict[Any, str]


def _plain(values: Any, length: int) -> pd.Series:
    """A vector, or a matrix of one column such as `scale` makes, as a column. Anything else is marked."""
    if isinstance(values, pd.Series | pd.Categorical | pd.Index):
        return pd.Series(values).reset_index(drop=True)
    if getattr(values, "shape", None) not in ((length,), (length, 1)) or isinstance(values, pd.DataFrame):
        return pd.Series([UNREADABLE] * length)
    cells = np.ma.ravel(getattr(values, "values", values))
    if cells.dtype.kind in "iub":  # which stay whole, though they have gaps
        kind = "boolean" if cells.dtype.kind == "b" else "Int64"
        return pd.Series(cells.data, dtype=kind).mask(np.ma.getmaskarray(cells))
    return pd.Series(cells)


def _labelled(values: Any, attributes: Attributes) -> Labelled:
    """haven's class. SPSS's codes for a missing value become one."""
    column = _plain(values, len(values))
    is_missing = column.isin(np.asarray(attributes.get("na_values", [])))
    if "na_range" in attributes:
        is_missing |= column.between(*np.asarray(attributes["na_range"])).fillna(False)
    codes: Any = attributes.get("labels")  # a named vector, which `_converted` has made a dictionary if it is text
    named = codes.to_series().dropna() if hasattr(codes, "coords") else codes if isinstance(codes, dict) else {}
    labels = {code: str(name) for name, code in named.items()}
    return Labelled(column.mask(is_missing), labels)


def _integer64(bits: Any, _: Attributes) -> pd.Series:
    """bit64 keeps each integer in the bits of a double, and the least one for a gap."""
    integers = np.asarray(bits, float).view(np.int64)
    return pd.Series(integers, dtype="Int64").mask(integers == np.iinfo(np.int64).min)


def _since_1970(counts: Any, seconds_each: int) -> pd.Series:
    """In seconds, which reach far enough for a date such as 9999-12-31. An infinite date is a missing one."""
    seconds = _plain(counts, len(counts)).to_numpy(float, na_value=np.nan) * seconds_each
    return pd.Series(np.where(np.isfinite(seconds), seconds, np.nan).astype("datetime64[s]"))


def _instants(seconds: Any, attributes: Attributes) -> pd.Series:
    """On the clock of their own zone, where a midnight is on the day that it starts."""
    zone = str(next(iter(attributes.get("tzone", [])), "")) or "tzlocal()"
    try:
        return _since_1970(seconds, 1).dt.tz_localize("UTC").dt.tz_convert(zone).dt.tz_localize(None)
    except (KeyError, ValueError, OverflowError):
        return pd.Series([UNREADABLE] * len(seconds))


def _frame(columns: Any, attributes: Attributes) -> pd.DataFrame:
    names = attributes["row.names"]  # the usual ones are stored as NA and their number
    length = abs(names[1]) if len(names) == 2 and np.ma.is_masked(names) else len(names)
    found, labels = {}, {}
    for name, column in columns.items():
        if isinstance(column, Labelled):
            column, labels[str(name)] = column
        found[str(name)] = _plain(column, length)
    frame = pd.DataFrame(found)
    frame.attrs["value_labels"] = labels
    return frame


CLASSES: dict[Any, Any] = {
    "data.frame": _frame,
    "haven_labelled": _labelled,
    "labelled": _labelled,
    "integer64": _integer64,
    "Date": lambda days, _: _since_1970(days, 24 * 3600),
    "POSIXct": _instants,
}


def _keep_names_of_labels(node: Any) -> None:
    """rdata drops the names of a vector of text, but keeps a list's. So labels on text codes are called a list."""
    from rdata import conversion, parser

    kinds = parser.RObjectType
    is_named_text = node.info.type is kinds.LIST and node.tag and node.value[0].info.type is kinds.STR
    if is_named_text and conversion.convert(node.tag) == "labels":
        node.value[0].info.type = kinds.VEC
    parts = list(node.value) if node.info.type in (kinds.LIST, kinds.VEC) else []
    for part in filter(None, [*parts, node.attributes]):
        _keep_names_of_labels(part)


def _converted(content: bytes, classes: dict[Any, Any]) -> Any:
    """The object that R serialised."""
    from rdata import conversion, parser

    with warnings.catch_warnings(action="ignore"):  # about the file's ending, and classes that it does not know
        parsed = parser.parse_data(content)
        _keep_names_of_labels(parsed.object)
        return conversion.convert(parsed, {**conversion.DEFAULT_CLASS_MAP, **classes})


def with_labels(frame: pd.DataFrame, fields: Iterable[pa.Field], wanted: Wanted) -> tuple[pd.DataFrame, dict[str, Any]]:
    """R's package arrow saves a labelled column as its codes. Its field holds an empty copy, with the attributes."""
    labels = {}
    for field in fields:
        empty_copy = (field.metadata or {}).get(b"ARROW:extension:metadata", b"")  # serialised, one item a line
        if field.name not in frame or b"haven_labelled" not in empty_copy.splitlines():
            continue
        try:
            attributes = _converted(empty_copy, {"haven_labelled": lambda _, attributes: attributes})
            frame[field.name], labels[field.name] = _labelled(frame[field.name], attributes)
        except ImportError:  # its codes alone could turn a sign
            if loose(field.name) in wanted.names:
                raise
            frame[field.name] = pd.Series([UNREADABLE] * len(frame))
    return frame, {"value_labels": labels}


def read(path: Path, wanted: Wanted) -> tuple[pd.DataFrame, dict[str, Any]]:
    try:
        held = _converted(path.read_bytes(), CLASSES)
    except (ImportError, MemoryError):
        raise
    except Exception as error:  # the reader cannot tell the two causes apart
        raise InputError(
            f"it holds an R object that the reader does not know, such as a fitted model, or it is damaged ({error}). "
            "Load it in R, and save the data frame alone with saveRDS."
        ) from None
    objects = held if isinstance(held, dict) else {"": held}
    tables = {str(name): each for name, each in objects.items() if isinstance(each, pd.DataFrame)}
    found = [each for each in tables.values() if len(tables) == 1 or wanted.names <= set(map(loose, each.columns))]
    if len(found) != 1:
        raise InputError(f"it must hold one data frame, but has: {', '.join(tables) or 'none'}. Use saveRDS on one.")
    return found[0], dict(found[0].attrs)
