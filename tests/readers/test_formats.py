"""One table, in every format and by that format's usual writers, gives one result."""

import sys

import numpy as np
import pandas as pd
import polars
import pyarrow as pa
import pyreadstat
import pytest
import xlwt
from clones import ROOT
from pyarrow import parquet
from servers import zipped

import otdid
from otdid.analysis.from_file import estimate_file

FROM_R = ROOT / "tests/files"  # make.R there writes the same table
OPTIONS = {
    "outcomes": "y",
    "group": "arm",
    "time": "day",
    "unit": "id",
    "adjust": "trade",
    "methods": "did",
    "draws": 0,
}
ARMS, TRADES = {0: "treated", 1: "control"}, {1: "farm", 2: "steel", 3: "retail"}

# The effect is 3. Each misreading gives another: the treated are coded 0, the trend is not linear in the trades' codes,
# -99 marks a missing value, and the ids differ only in digits that a float would lose.
UNIT, LATER = np.tile(np.arange(12), 2), np.repeat([0, 1], 12)
TREATED = (UNIT >= 6) & (UNIT != 7)
CODED = pd.DataFrame(
    {
        "id": 1234567890123456700 + UNIT,
        "arm": 1 - TREATED,
        "day": pd.to_datetime(["2019-12-31", "2020-01-01"])[LATER],
        "trade": UNIT % 3 + 1,
        "y": np.where(np.arange(24), UNIT * 7 % 5 + LATER * (np.array([0, 6, 1])[UNIT % 3] + 3 * TREATED) + 0.25, -99),
    }
)
TYPED = CODED.assign(arm=CODED["arm"].map(ARMS), y=CODED["y"].replace(-99, np.nan)).astype({"trade": "category"})
WORDS = TYPED.assign(id=CODED["id"].astype(str), trade=CODED["trade"].map(TRADES), spare=pd.Timedelta(days=1))
LABELLED = CODED.assign(id=WORDS["id"], spare="text")
LABELS = {"arm": ARMS, "trade": TRADES}
POLARS = polars.from_pandas(WORDS.drop(columns="spare")).with_columns(
    polars.col("id").cast(polars.Int64),
    polars.col("arm").cast(polars.Categorical),
    polars.col("trade").cast(polars.Enum(list(TRADES.values()))),
    tags=polars.lit(["a"]),
    pair=polars.struct("arm", "y"),
)


def old_workbook(path):
    book, dated = xlwt.Workbook(), xlwt.easyxf(num_format_str="yyyy-mm-dd")
    sheet = book.add_sheet("Data")
    for j, (name, column) in enumerate(WORDS.drop(columns="spare").items()):
        for i, cell in enumerate([name, *column]):
            sheet.write(i, j, None if pd.isna(cell) else cell, dated if name == "day" else xlwt.Style.default_style)
    book.save(path)


def by_arrow(path):
    table = pa.Table.from_pandas(TYPED).replace_schema_metadata()
    parquet.write_table(table.append_column("far", pa.array([2**40] * 24, pa.timestamp("s"))), path)


def from_r(name, pack=bytes):
    return lambda path: path.write_bytes(pack((FROM_R / name).read_bytes()))


WRITERS = {
    "pandas.csv": WORDS.to_csv,
    "pandas.tsv": lambda path: WORDS.to_csv(path, sep="\t", na_rep="NA"),
    "pandas.txt": lambda path: WORDS.to_csv(path, sep=" ", index=False),
    "polars.csv": POLARS.drop("tags", "pair").write_csv,
    "openpyxl.xlsx": lambda path: WORDS.to_excel(path, engine="openpyxl"),
    "xlsxwriter.xlsx": lambda path: WORDS.to_excel(path, engine="xlsxwriter"),
    "xlwt.xls": old_workbook,
    "pandas.parquet": TYPED.assign(spare=[[1, 2]] * 24).to_parquet,
    "indexed.parquet": TYPED.set_index("id", drop=False).to_parquet,
    "arrow.parquet": by_arrow,
    "polars.parquet": POLARS.write_parquet,
    "pandas.feather": TYPED.assign(spare=b"bytes").to_feather,
    "polars.arrow": POLARS.write_ipc,
    "pandas.dta": lambda path: LABELLED.assign(y=TYPED["y"]).to_stata(path, value_labels=LABELS, version=118),
    "readstat.dta": lambda path: pyreadstat.write_dta(
        LABELLED.assign(y=TYPED["y"].astype(object).fillna("a")),
        path,
        variable_value_labels=LABELS,
        missing_user_values={"y": ["a"]},
    ),
    "readstat.sav": lambda path: pyreadstat.write_sav(
        LABELLED, path, variable_value_labels=LABELS, missing_ranges={"y": [-99]}
    ),
    "readstat.xpt": lambda path: pyreadstat.write_xport(WORDS.drop(columns="spare"), path),
    **{name: from_r(name) for name in ("base.rds", "base.RData", "haven.rds", "haven_range.rds", "haven_text.rds")},
    **{name: from_r(name) for name in ("haven.feather", "haven.parquet")},
    "rds.zip": from_r("haven.rds", lambda content: zipped({"table.rds": content})),
}


def assert_right(result):
    assert result.effects["estimate"].item() == pytest.approx(3)
    assert (result.rows_used, result.selection.periods[1][:10]) == (22, "2020-01-01")
    assert result.selection.treated_units[0] == "1234567890123456706"


@pytest.mark.parametrize("name", WRITERS)
def test_every_format_gives_the_effect_whether_or_not_its_spare_columns_are_read(tmp_path, name):
    WRITERS[name](path := tmp_path / name)
    assert_right(estimate_file(path, **OPTIONS))
    assert_right(otdid.estimate(otdid.read_table(path), **OPTIONS))


def test_each_misreading_would_show():
    for column in ("arm", "trade", "y"):
        assert otdid.estimate(TYPED.assign(**{column: CODED[column]}), **OPTIONS).effects["estimate"].item() != (
            pytest.approx(3, abs=0.01)
        )


def test_a_polars_column_that_arrow_cannot_hold_stops_only_those_who_use_it():
    frame = POLARS.with_columns(huge=polars.lit(1, polars.Int128))
    assert_right(otdid.estimate(frame, **OPTIONS))
    with pytest.raises(otdid.InputError, match="'huge' is of a type that otdid cannot read"):
        otdid.estimate(frame, **OPTIONS | {"outcomes": "huge"})


def test_rs_scaled_column_is_numbers_and_its_matrix_is_refused():
    frame = otdid.read_table(FROM_R / "base.rds")
    np.testing.assert_allclose(frame["scaled"], (UNIT - UNIT.mean()) / UNIT.std(ddof=1))
    with pytest.raises(otdid.InputError, match="'matrix' is of a type"):
        otdid.estimate(frame, **OPTIONS | {"outcomes": "matrix"})


@pytest.mark.parametrize("name", ["pandas.dta", "readstat.sav", "haven.rds"])
def test_labels_follow_a_renamed_column_or_are_missed_aloud(tmp_path, name):
    WRITERS[name](tmp_path / name)
    frame, options = otdid.read_table(tmp_path / name).rename(columns={"arm": "side"}), OPTIONS | {"group": "side"}
    assert_right(otdid.estimate(frame[::-1], **options))
    assert "If it was arm, its labels no longer apply" in otdid.estimate(frame[1:], **options).notes[0]


@pytest.mark.parametrize("name", ["readstat.sav", "readstat.xpt", "base.rds"])
def test_a_format_of_the_extra_names_it(tmp_path, monkeypatch, name):
    WRITERS[name](tmp_path / name)
    for reader in ("pyreadstat", "rdata"):
        monkeypatch.setitem(sys.modules, reader, None)
    with pytest.raises(otdid.InputError, match="extra 'formats'"):
        otdid.read_table(tmp_path / name)


def test_without_the_extra_rs_labels_in_parquet_stop_only_those_who_use_them(monkeypatch):
    monkeypatch.setitem(sys.modules, "rdata", None)
    with pytest.raises(otdid.InputError, match="extra 'formats'"):
        estimate_file(FROM_R / "haven.parquet", **OPTIONS)
    frame = otdid.read_table(FROM_R / "haven.parquet")
    assert frame["id"].tolist() == CODED["id"].tolist()
    with pytest.raises(otdid.InputError, match="is of a type that otdid cannot read"):
        otdid.estimate(frame, **OPTIONS)
