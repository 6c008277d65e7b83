"""Files as people save them give the clean file's result, or a message."""

import gzip
from datetime import date

import pandas as pd
import pytest
from conftest import STORES, fit
from pandas.testing import assert_frame_equal

import otdid
from otdid.analysis.from_file import estimate_file


def from_file(path, **options):
    return estimate_file(path, **STORES | {"draws": 40, "methods": ["ot"]} | options).effects


def expected(frame):
    return fit(frame, draws=40, methods=["ot"]).effects


def csv(frame, **options):
    return frame.to_csv(index=False, **options)


TEXTS = {
    **{name: lambda f, name=name: csv(f).encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "cp1252")},
    "tabs": lambda f: csv(f, sep="\t", na_rep=".").encode(),
    "spaces": lambda f: f.drop(columns="note").to_string(index=False).encode(),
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
}


@pytest.fixture
def table(stores):
    return stores.assign(note="café; au, lait", pt=stores["pt"].mask(stores.index == 9))


@pytest.mark.parametrize("variant", TEXTS)
def test_text_files(table, tmp_path, variant):
    (tmp_path / "t").write_bytes(TEXTS[variant](table))
    assert_frame_equal(from_file(tmp_path / "t"), expected(table))


def test_excel_with_a_title_and_another_sheet(table, tmp_path):
    with pd.ExcelWriter(tmp_path / "t.xlsx") as book:
        pd.DataFrame({"About": ["stores"]}).to_excel(book, sheet_name="Notes")
        table.to_excel(book, sheet_name="Data", startrow=3, startcol=1, index=False)
        book.sheets["Data"]["A1"] = "Stores"
    assert_frame_equal(from_file(tmp_path / "t.xlsx"), expected(table))
    with pd.ExcelWriter(tmp_path / "t.xlsx", mode="a") as book:
        table[:40].to_excel(book, sheet_name="Old")
    with pytest.raises(otdid.InputError, match=r"--sheet.*Data, Old"):
        from_file(tmp_path / "t.xlsx")
    assert_frame_equal(from_file(tmp_path / "t.xlsx", sheet="data"), expected(table))


def test_parquet_with_an_index(table, tmp_path):
    table.set_index(["store", "wave"]).astype({"region": "category"}).to_parquet(tmp_path / "t.parquet")
    assert_frame_equal(from_file(tmp_path / "t.parquet"), expected(table))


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
        (b"PK\x03\x04 cut off", "damaged"),
        (b"\x89PNG\r\n\x1a\n\0 and so on, and so on", "no table"),
        ("store,область,wave,ft,pt\n1,a,1,2,3\n".encode("cp1251"), "--encoding"),
    ],
)
def test_a_bad_file_is_named(tmp_path, content, message):
    (tmp_path / "t").write_bytes(content)
    with pytest.raises(otdid.InputError, match=message):
        from_file(tmp_path / "t")


def recoded(frame, column, first, second):
    return frame.assign(**{column: [second if value in (2, "north") else first for value in frame[column]]})


@pytest.mark.parametrize(
    "periods",
    [
        ("pre", "post"),
        ("Before", "After"),
        ("baseline", "follow-up"),
        (False, True),
        (-1, 0),
        ("9", "10"),
        ("wave 9", "wave 10"),
        ("2019Q4", "2020Q1"),
        ("11.1991", "02.1992"),
        ("1992-02-11", "1992-11-02"),
        ("25/12/1991", "05/03/1992"),
        ("Nov 1991", "Feb 1992"),
        (date(1991, 11, 2), date(1992, 2, 1)),
        (pd.Timestamp("1992-02-11"), pd.Timestamp("1992-11-02")),
    ],
    ids=str,
)
def test_plain_periods_are_ordered_whichever_comes_first(stores, periods):
    frame = recoded(stores, "wave", *periods)
    for rows in (frame, frame[::-1]):
        assert_frame_equal(fit(rows).effects, fit(stores).effects)


@pytest.mark.parametrize("periods", [("02/11/1992", "11/02/1992"), ("spring", "autumn"), ("Nov", "Feb"), ("b", "a")])
def test_other_periods_are_asked_about(stores, periods):
    frame = recoded(stores, "wave", *periods)
    with pytest.raises(otdid.InputError, match="--post"):
        fit(frame)
    assert_frame_equal(fit(frame, post=periods[1]).effects, fit(stores).effects)


@pytest.mark.parametrize(
    ("groups", "plain"),
    [
        ((0, 1), True),
        ((0.0, 1.0), True),
        ((False, True), True),
        (("control", "Treated"), True),
        ((2, 1), False),
        (("EU", "NA"), False),
    ],
    ids=str,
)
def test_groups_are_plain_or_asked_about(stores, groups, plain):
    frame = recoded(stores, "region", *groups)
    assert_frame_equal(fit(frame, treated=groups[1]).effects, fit(stores).effects)
    if plain:
        assert_frame_equal(fit(frame, treated=None).effects, fit(stores).effects)
    else:
        with pytest.raises(otdid.InputError, match="--treated"):
            fit(frame, treated=None)
