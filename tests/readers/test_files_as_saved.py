"""Files as people save them give the clean file's result, or a message."""

import bz2
import gzip
import io
import lzma
import subprocess
import sys
import zipfile
from decimal import Decimal

import openpyxl
import pandas as pd
import polars
import pyarrow as pa
import pytest
import xlwt
from conftest import STORES, fit
from pandas.testing import assert_frame_equal
from pyarrow import parquet
from servers import zipped

import otdid
from otdid.analysis.from_file import estimate_file
from otdid.readers import unpacking


def from_file(path, **options):
    return estimate_file(path, **STORES | {"draws": 40, "methods": ["ot"]} | options).effects


def from_frame(frame):
    return fit(frame, draws=40, methods=["ot"]).effects


ANSWERS = {}  # on the clean tables, which many files share


def expected(clean):
    question = clean.to_csv()
    if question not in ANSWERS:
        ANSWERS[question] = from_frame(clean)
    return ANSWERS[question]


def csv(frame, **options):
    return frame.to_csv(index=False, **options)


TEXTS = {
    "utf-8 with its mark": lambda f: csv(f).encode("utf-8-sig"),
    "tabs": lambda f: csv(f, sep="\t", na_rep=".").encode(),
    "spaces": lambda f: f.drop(columns="note").to_string(index=False).encode(),
    "single spaces": lambda f: csv(f[["store", "pt", "ft", "region", "wave"]], sep=" ").encode(),
    "single spaces, an index": lambda f: f.to_csv(sep=" ").encode(),
    "years with a separator": lambda f: csv(f.assign(wave=(f["wave"] + 1998).map("{:,}".format))).encode(),
    "a name like a licence's": lambda f: zipped({"licenses.csv": csv(f), "LICENSE": "Free", "readme.md": "Stores"}),
    "inch marks": lambda f: csv(f.assign(note='5" pipe'), sep="\t", quoting=3, quotechar="'").encode(),
    "decimal commas": lambda f: csv(f, sep=";", decimal=",", na_rep="NA").encode(),
    "excel's hint": lambda f: ("sep=;\r\n" + csv(f, sep=";", lineterminator="\r\n")).encode(),
    "old mac lines": lambda f: csv(f, lineterminator="\r").encode(),
    "title and notes": lambda f: f"Stores, by wave\n\n{csv(f)}\n,,,,,\nSource: made up\n".encode(),
    "note in the group's column": lambda f: f"{csv(f[['region', 'ft', 'pt', 'wave', 'store']])}Source: us\n".encode(),
    "odd names": lambda f: csv(f.rename(columns=lambda name: f" {name.upper()}\u00a0")).encode(),
    "odd labels": lambda f: csv(
        f.assign(region=f["region"].mask(f.index % 3 == 0, f["region"].str.upper() + " "))
    ).encode(),
    "joined files": lambda f: (csv(f[:50]) + csv(f[50:])).encode(),
    "gzip": lambda f: gzip.compress(csv(f).encode()),
    "bz2": lambda f: bz2.compress(csv(f).encode()),
    "xz": lambda f: lzma.compress(csv(f).encode()),
    "zip": lambda f: zipped({"data/t.csv": csv(f), "__MACOSX/data/._t.csv": "", "README.txt": "Stores"}),
    "R's write.table": lambda f: f.rename(index=str).to_csv(sep=" ", quoting=2, index_label=False).encode(),
    "R's, with commas": lambda f: f.rename(index=str).to_csv(quoting=2, index_label=False).encode(),
    "spaces after commas": lambda f: csv(f, sep="\t", quoting=2).replace("\t", ", ").encode(),
    "line breaks in cells": lambda f: csv(f.assign(note="two\nlines")).encode(),
    "trailing separators": lambda f: csv(f).replace("\n", ",\n").replace(",\n", "\n", 1).encode(),
    "short rows": lambda f: csv(f.assign(note=f["note"].where(f.index % 2 == 0))).replace(",\n", "\n").encode(),
    "end-of-file mark": lambda f: f"{csv(f)}\x1a".encode(),
    "that mark after a number": lambda f: f"{csv(f.drop(columns='note')).rstrip()}\x1a".encode(),
}


@pytest.fixture
def table(stores):
    return stores.assign(note="café; au, lait", pt=stores["pt"].mask(stores.index == 9))


@pytest.mark.parametrize("variant", TEXTS)
def test_text_files(table, tmp_path, variant):
    (tmp_path / "t").write_bytes(TEXTS[variant](table))
    assert_frame_equal(from_file(tmp_path / "t"), expected(table))


@pytest.mark.parametrize("encoding", ["cp1252", "mac_roman", "utf-16", "utf-16-be", "utf-32"])
@pytest.mark.parametrize("variant", ["title and notes", "line breaks in cells", "spaces", "end-of-file mark"])
def test_another_encoding_is_read_only_if_it_is_named(table, tmp_path, variant, encoding):
    text = TEXTS[variant](table.replace({"north": "nørth"})).decode()
    (tmp_path / "t").write_bytes(text.encode(encoding))
    assert_frame_equal(from_file(tmp_path / "t", encoding=encoding, treated="nørth"), expected(table))
    with pytest.raises(otdid.InputError, match=r"--encoding.*cp1252.*utf-16"):
        from_file(tmp_path / "t")


def test_one_byte_that_is_not_utf_8_is_refused_even_far_down_an_unused_column(tmp_path):
    (tmp_path / "t").write_bytes(("name,note\n" + "Ávila,a\nÍvila,b\n" * 100_000).encode() + b"Other,caf\xe9\n")
    with pytest.raises(otdid.InputError, match="--encoding"):
        otdid.read_table(tmp_path / "t", "name", only=True)


def test_an_unknown_encoding_is_named(stores, tmp_path):
    stores.to_csv(tmp_path / "t")
    with pytest.raises(otdid.InputError, match=r"unknown encoding: klingon.*cp1252"):
        from_file(tmp_path / "t", encoding="klingon")


def test_a_files_ending_does_not_decide_how_it_is_unpacked(stores, tmp_path):
    (tmp_path / "t.csv.gz").write_text(csv(stores))  # as a browser leaves a file that it has unpacked
    assert_frame_equal(from_file(tmp_path / "t.csv.gz"), expected(stores))


def test_excel_with_a_title_and_another_sheet(table, tmp_path):
    with pd.ExcelWriter(tmp_path / "t.xlsx", engine="openpyxl") as book:
        pd.DataFrame({"About": ["stores"]}).to_excel(book, sheet_name="Notes")
        table.to_excel(book, sheet_name="Data", startrow=3, startcol=1, index=False)
        book.sheets["Data"]["A1"] = "Stores"
    assert_frame_equal(from_file(tmp_path / "t.xlsx"), expected(table))
    with pd.ExcelWriter(tmp_path / "t.xlsx", mode="a", engine="openpyxl") as book:
        table[:40].to_excel(book, sheet_name="Old")
    with pytest.raises(otdid.InputError, match=r"--sheet.*Data, Old"):
        from_file(tmp_path / "t.xlsx")
    assert_frame_equal(from_file(tmp_path / "t.xlsx", sheet="data"), expected(table))


def test_parquet_with_an_index(table, tmp_path):
    table.set_index(["store", "wave"]).astype({"region": "category"}).to_parquet(tmp_path / "t.parquet")
    assert_frame_equal(from_file(tmp_path / "t.parquet"), expected(table))
    table.set_index(["store", "wave"], drop=False).to_parquet(tmp_path / "t.parquet")
    assert_frame_equal(fit(otdid.read_table(tmp_path / "t.parquet")).effects, fit(table).effects)


@pytest.mark.parametrize("version", [114, 118])
@pytest.mark.parametrize("treated", ["north", "1"])
def test_stata_with_floats_and_labels_that_repeat_or_run_backwards(table, tmp_path, version, treated):
    coded = table.assign(region=1 + (table["region"] == "south"), wave=3 - table["wave"], note=table.index % 3)
    labels = {"region": {1: "north", 2: "south"}, "wave": {1: "post", 2: "pre"}, "note": {0: "a", 1: "a", 2: "b"}}
    coded.astype("float32").to_stata(tmp_path / "t.dta", write_index=False, value_labels=labels, version=version)
    assert_frame_equal(from_file(tmp_path / "t.dta", treated=treated), expected(table))


def test_thousands_are_read_or_asked_about(stores, tmp_path):
    stores[["ft", "pt"]] = (stores[["ft", "pt"]] * 1000).round() + 1000
    path = tmp_path / "t.csv"
    path.write_text(csv(stores, float_format="{:,.1f}".format))
    assert_frame_equal(from_file(path), expected(stores))
    path.write_text(csv(stores, float_format="{:,.0f}".format))
    with pytest.raises(otdid.InputError, match=r"line 2, may be .* --decimal"):
        from_file(path)
    assert_frame_equal(from_file(path, decimal="."), expected(stores))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "empty"),
        (b"store,region,wave,ft,pt\n1,north,1,2,5,3,5\n", "line 2 has 7 fields"),
        (b'store,region,wave,ft,pt\n1,"north,1,2,3\n1,north,2,2,3\n', "quotation mark on line 2"),
        (b"store,region,wave,ft,pt\n1,north,1,2,5,3\n2,south,1,2,5,3\n3,south,1,2,5,3\n", "line 2 has 6 fields"),
        (b'store,region,wave,ft,pt,c\n1,north,1,2,3,"a\nb"\n\n2,south,2,x,3,\n', "'x' on line 5"),
        (b"store,region,wave,ft,pt\n1,north,1,$2,3\n2,south,2,\xe2\x82\xac2,3\n", "mixes numbers with '\\$' and '€'"),
        (b"store,region,wave,ft,pt\n1,north,1,12%,3\n2,south,2,0.12,3\n", "mixes numbers with '%' and no sign"),
        (b"store,region,wave,ft,pt\n1.23457E+17,north,1,2,3\n2,south,2,2,3\n", "identifier too long"),
        (b"store region wave ft pt\n    1  north    1  2  3\n    1  north    2     3\n", "line 3 has 4 fields"),
        (b"store region wave ft pt\n1 north 1 2 3\n1 north 2 3\n2 south 2 3 4\n", "line 3 has 4 fields"),
        ("store,region,wave,ft,pt\n1,north,1,5²,3\n2,south,2,2,3\n".encode(), "'5²' on line 2"),
        ("store,region,wave,ft,pt\n1,north,1,5,3\n2,south,2,1½,3\n".encode(), "'1½' on line 3"),
        (b'store,region,c,wave,ft,pt\n1,north,",1,2,3\n1,north,,2,2,3\n2,south,",1,2,3\n', "marks on lines 2 and 4"),
        (b"store,region,wave,ft,pt", "no rows"),
        (b"Stores\r\nstore,region,wave,ft,pt\r\n", "no rows"),
        ("store,region,wave,ft,pt\n".encode("utf-16-le"), "binary data.*--encoding"),
        (zipped({"a.csv": "", "b.csv": ""}), "one table, but has: a.csv, b.csv"),
        (zipped({"mimetype": ""}), "OpenDocument"),
        (gzip.compress(b"store,region\n" * 99)[:-12], "damaged"),
        (b"PK\x03\x04 cut off", "damaged"),
        (b"\x89PNG\r\n\x1a\n\0 and so on, and so on", "no table"),
        ("store,область,wave,ft,pt\n1,a,1,2,3\n".encode("cp1251"), "--encoding"),
    ],
    ids=lambda value: "" if isinstance(value, bytes) else value,  # an archive holds the time at which it was made
)
def test_a_bad_file_is_named(tmp_path, content, message):
    (tmp_path / "t").write_bytes(content)
    with pytest.raises(otdid.InputError, match=message):
        from_file(tmp_path / "t")


@pytest.mark.parametrize(
    ("written", "scale"),
    [
        (lambda x: f"{'-' * (x < 0)}${abs(x):,.2f}", 1000),
        (lambda x: f"(£{-x:,.2f})" if x < 0 else f" £ {x:,.2f}", 1000),
        (lambda x: f"{x:_.2f}\u00a0€".replace(".", ",").replace("_", "."), 1000),
        (lambda x: f"({-x:.2f})" if x < 0 else f"{x:.2f}", 1000),
        (lambda x: f"{abs(x):,.2f}{'-' * (x < 0)}", 1000),
        (lambda x: f"{x:.3f}%", 1),
    ],
)
def test_currency_and_percent_signs(stores, written, scale):
    amounts = (stores["ft"] - 15) * scale
    result = fit(stores.assign(ft=amounts.map(written)), outcomes="ft")
    assert_frame_equal(result.effects, fit(stores.assign(ft=amounts), outcomes="ft").effects)
    assert any("percentage points" in note for note in result.notes) == (scale == 1)


def with_long_ids(frame):
    """An Arrow table with 18-digit ids, one of them missing, and with decimals."""
    ids = pa.array([None, *(10**17 + frame["store"][1:])], pa.int64())
    decimals = pa.array([Decimal(f"{x:.3f}") for x in frame["ft"]], pa.decimal128(12, 3))
    return pa.table({"store": ids, "ft": decimals} | {name: frame[name] for name in ("region", "wave", "pt")})


@pytest.mark.parametrize("ids", [pa.int64(), pa.uint64(), pa.decimal128(20, 0)], ids=str)
def test_long_identifiers_and_decimals_in_parquet(stores, tmp_path, ids):
    table = with_long_ids(stores)
    parquet.write_table(table.set_column(0, "store", table["store"].cast(ids)), tmp_path / "t")
    assert_frame_equal(from_file(tmp_path / "t"), expected(stores[2:]))


def test_arrow_and_polars_frames_and_feather_files(stores, tmp_path):
    table = with_long_ids(stores)
    theirs = polars.from_arrow(table).with_columns(polars.col("region").cast(polars.Categorical))
    theirs.write_ipc(tmp_path / "t")
    for frame in (table, theirs, otdid.read_table(tmp_path / "t"), table.to_pandas(types_mapper=pd.ArrowDtype)):
        assert_frame_equal(from_frame(frame), expected(stores[2:]))


def test_statas_years_are_named_as_years(stores, tmp_path):
    dated = stores.assign(wave=pd.to_datetime((1991 + stores["wave"]).astype(str)))
    dated.to_stata(tmp_path / "t.dta", convert_dates={"wave": "ty"})
    assert_frame_equal(from_file(tmp_path / "t.dta", post="1993"), expected(stores))


def test_only_the_columns_in_use_are_read_unless_all_are_wanted(table, tmp_path):
    table.assign(note=1).to_stata(tmp_path / "t.dta", value_labels={"note": {1: "unused"}})
    table.to_csv(tmp_path / "t.csv")
    table.to_parquet(tmp_path / "t.parquet")
    for path in tmp_path.iterdir():
        few = otdid.read_table(path, ["FT", "pt"], only=True)
        assert ("ft" in few, "note" in few, few.attrs.get("value_labels", {})) == (True, False, {})
        assert "note" in otdid.read_table(path, ["FT", "pt"])


def test_merged_cells_hold_their_value_throughout(table, tmp_path):
    table.set_index(["region", "wave", "store"]).sort_index().to_excel(tmp_path / "t.xlsx", startrow=1)
    book = openpyxl.load_workbook(tmp_path / "t.xlsx")
    for row, text in ((1, "Stores"), (124, "Source: made up")):
        book.active.cell(row, 1, text)
        book.active.merge_cells(f"A{row}:F{row}")
    book.save(tmp_path / "t.xlsx")
    assert_frame_equal(from_file(tmp_path / "t.xlsx"), expected(table))
    assert "region" in otdid.read_table(tmp_path / "t.xlsx")


def test_an_old_workbook_with_merged_cells(stores, tmp_path):
    book = xlwt.Workbook()
    sheet = book.add_sheet("Data")
    for j, name in enumerate(stores):
        sheet.write(0, j, name)
        for i, value in enumerate(stores[name].tolist(), 1):
            if j > 1:
                sheet.write(i, j, value)
            elif i % 2:
                sheet.write_merge(i, i + 1, j, j, value)
    book.save(tmp_path / "t.xls")
    assert_frame_equal(from_file(tmp_path / "t.xls"), expected(stores))


@pytest.mark.parametrize("column", ["ft", "store"])
@pytest.mark.parametrize(("cell", "message"), [("=1+1", "formula with no stored value"), ("#DIV/0!", "error #DIV/0!")])
def test_a_broken_cell_is_named_if_it_is_used(stores, tmp_path, column, cell, message):
    broken = stores[column].astype(object).mask(stores.index == 3, cell)
    stores.assign(other=broken).to_excel(tmp_path / "t.xlsx")
    assert_frame_equal(from_file(tmp_path / "t.xlsx"), expected(stores))
    stores.assign(**{column: broken}).to_excel(tmp_path / "t.xlsx")
    with pytest.raises(otdid.InputError, match=f"'{column}', row 5, .*{message}"):
        from_file(tmp_path / "t.xlsx")


def test_formulas_that_were_never_calculated_are_not_zeros(stores, tmp_path):
    def write(stored):
        with pd.ExcelWriter(tmp_path / "t.xlsx", engine="xlsxwriter") as book:
            stores.to_excel(book, sheet_name="Data", index=False)
            for row, value in enumerate(stores["ft"], 1):
                book.sheets["Data"].write_formula(row, 3, f"={value}", value=stored * value)
        return tmp_path / "t.xlsx"

    assert_frame_equal(from_file(write(stored=True)), expected(stores))
    with pytest.raises(otdid.InputError, match="'ft', row 2, is a formula with no stored value"):
        from_file(write(stored=False))


def test_excels_percentages_are_read_as_shown(stores, tmp_path):
    with pd.ExcelWriter(tmp_path / "t.xlsx", engine="openpyxl") as book:
        stores.assign(ft=stores["ft"] / 100).to_excel(book, sheet_name="Data", index=False)
        for ft, pt in book.sheets["Data"]["D3:E121"]:
            ft.number_format, pt.number_format = "0.0%", '0.0"%"'
    result = fit(otdid.read_table(tmp_path / "t.xlsx"))
    assert_frame_equal(result.effects, fit(stores).effects)
    assert [note[:25] for note in result.notes] == ["Column 'ft' is in percent"]


def test_a_missing_reader_is_not_a_damaged_file(stores, tmp_path, monkeypatch):
    stores.to_excel(tmp_path / "t.xlsx")
    monkeypatch.setitem(sys.modules, "openpyxl", None)
    with pytest.raises(otdid.InputError, match=r"missing or too old.*--upgrade openpyxl"):
        from_file(tmp_path / "t.xlsx")


def test_standard_input(stores, monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(gzip.compress(csv(stores).encode()))))
    assert_frame_equal(from_file("-"), expected(stores))


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces this cap")
@pytest.mark.parametrize("packing", ["gzip", "zip"])
@pytest.mark.slow
def test_a_file_that_unpacks_to_far_more_than_memory_is_refused_by_name(tmp_path, packing):
    rows, path = b"1,1,1\n" * 2**20, tmp_path / "t"
    if packing == "gzip":
        path.write_bytes(gzip.compress(rows) * 350)  # 2.2 GB
    else:
        with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
            archive.writestr("t.csv", rows)
            archive.getinfo("t.csv").file_size = 2 * unpacking.MOST_BYTES
    command = 'ulimit -d 1500000; "$0" -m otdid estimate "$1" --outcomes a --group b --time c'
    done = subprocess.run(["sh", "-c", command, sys.executable, path], capture_output=True, text=True)
    assert (done.returncode, done.stderr.count("\n")) == (2, 1)
    assert "past the limit" in done.stderr


@pytest.mark.parametrize("separator", [";", "\t", "|"])
def test_decimal_commas_do_not_pass_for_the_separator_when_no_column_is_named(stores, tmp_path, separator):
    (tmp_path / "a.csv").write_text(csv(stores, sep=separator, decimal=","))
    assert_frame_equal(from_frame(otdid.read_table(tmp_path / "a.csv")), expected(stores))
