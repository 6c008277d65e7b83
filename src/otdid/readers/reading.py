"""Open a file as a data frame. Its format is told from its content."""

import base64
import os
import re
import tempfile
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa

from otdid.errors import InputError
from otdid.readers import delimited, frames, r_files, unpacking, workbooks
from otdid.readers.columns import loose
from otdid.readers.headers import Wanted

Read = tuple[pd.DataFrame, dict[str, Any]]  # the table, and what goes into its `attrs`
OPTIONAL = ("pyreadstat", "rdata")


def _parquet(path: Path, wanted: Wanted) -> Read:
    from pyarrow import parquet

    with parquet.ParquetFile(path) as file:
        names = wanted.among(file.schema_arrow.names)
        unpacking.check_size(8 * file.metadata.num_rows * len(names))
        frame = frames.from_arrow(file.read(names, use_pandas_metadata=True))
        written = (file.metadata.metadata or {}).get(b"ARROW:schema")

    # Arrow restores categories only if they are text. The schema that the writer saved names them all.
    fields = pa.ipc.read_schema(pa.py_buffer(base64.b64decode(written))) if written else []
    categories = [field.name for field in fields if pa.types.is_dictionary(field.type) and field.name in frame]
    return r_files.with_labels(frame.astype(dict.fromkeys(categories, "category")), fields, wanted)


def _feather(path: Path, wanted: Wanted) -> Read:
    from pyarrow import feather

    table = feather.read_table(path, memory_map=False)
    frame = frames.from_arrow(table.select(wanted.places(table.column_names)))
    return r_files.with_labels(frame, table.schema, wanted)


def _stata(path: Path, wanted: Wanted) -> Read:
    """Codes stay codes, and their labels go into `attrs`: pandas refuses a label that two codes share."""
    with path.open("rb") as file, pd.read_stata(file, iterator=True, convert_categoricals=False) as reader:
        frame = reader.read(columns=wanted.among(list(reader.variable_labels())))
        sets = dict(zip(frame.columns, getattr(reader, "_lbllist", frame.columns), strict=True))
        labels = reader.value_labels() if any(sets.values()) else {}
    return frame, {"value_labels": {column: labels[name] for column, name in sets.items() if name in labels}}


def _spss_or_sas(path: Path, wanted: Wanted) -> Read:
    import pyreadstat

    readers = {b"$": pyreadstat.read_sav, b"H": pyreadstat.read_xport}
    read: Any = readers.get(unpacking.head(path)[:1], pyreadstat.read_sas7bdat)
    names = read(str(path), metadataonly=True)[1].column_names
    frame, about = read(str(path), usecols=wanted.among(names))
    return frame, {"value_labels": about.variable_value_labels}


READERS = {
    rb"PAR1": _parquet,
    rb"ARROW1\0|FEA1\0": _feather,
    rb"<stata_dta>|[\x66-\x73][\x01\x02]\x01": _stata,
    rb"\$FL[23]|HEADER RECORD\*{7}LIB|\0{12}\xc2\xea\x81\x60": _spss_or_sas,
    rb"(RDX[23]\n)?X\n\0\0\0[\x02\x03]": r_files.read,
}


def _read(path: Path, wanted: Wanted, scratch: Path, *, sheet: str | None, encoding: str | None) -> Read:
    path = unpacking.plain_file(path, scratch)
    start = unpacking.head(path)
    if start.startswith((unpacking.ZIP, b"\xd0\xcf\x11\xe0")):
        return workbooks.read(path, wanted, sheet)
    for magic, reader in READERS.items():
        if re.match(magic, start):
            frame, facts = reader(path, wanted)
            frame = frame.reset_index([name for name in frame.index.names if name and name not in frame])
            return frame.set_axis(pd.RangeIndex(1, len(frame) + 1, name="row")), facts
    return delimited.read(path, wanted, encoding or "utf-8", scratch)


def _cause(error: Exception, path: Path) -> str:
    """Why a file could not be read, and what to do."""
    if isinstance(error, InputError):
        return f"{path}: {error}"
    if isinstance(error, ImportError):
        if error.name in OPTIONAL:
            return f"{path} needs a reader from otdid's extra 'formats'. Run: pip install {' '.join(OPTIONAL)}"
        return f"{path} needs a reader that is missing or too old ({error}). Run: pip install --upgrade {error.name}"
    if isinstance(error, MemoryError):
        return f"{path} is too large for the memory that is free. Keep only the rows and columns that you need."
    if isinstance(error, OSError) and error.errno:
        return f"Cannot read {path}: {error.strerror}. Check the path, and that the temporary folder has room."
    if isinstance(error, NotImplementedError) or re.search("(?i)version|not supported|straddl|encrypt", str(error)):
        return f"{path} uses something that the reader does not support ({error}). Save it again as CSV or Excel."
    return f"{path} is damaged ({error}). Get a fresh copy, or save it again as CSV or Excel."


def read_table(
    path: str | Path,
    columns: Iterable[str] = (),
    *,
    sheet: str | None = None,
    encoding: str | None = None,
    only: bool = False,
) -> pd.DataFrame:
    """The file's table, indexed by line. Text stays text: `estimate` reads the numbers in the columns it uses.

    The names in `columns` help to find the header, below any title. With `only`, other columns may be left unread.
    The path "-" is standard input. A text file must be UTF-8, unless you name its `encoding`.
    """
    path, names = Path(os.path.expanduser(path)), [columns] if isinstance(columns, str) else columns
    wanted = Wanted(frozenset(map(loose, names)), only)
    try:
        with tempfile.TemporaryDirectory(prefix="otdid-") as scratch:
            frame, facts = _read(path, wanted, Path(scratch), sheet=sheet, encoding=encoding)
    except Exception as error:  # each reader has errors of its own for a damaged file
        raise InputError(_cause(error, path)) from None
    frame.attrs = frames.marked(frame, facts)
    return frame
