"""Ordinary tables that must give the right value, or a refusal that names the true cause."""

import io
import os
import subprocess
import sys

import numpy as np
import openpyxl
import pandas as pd
import pytest
import xlsxwriter
from clones import Clone
from panels import effect, many, panel, said, two

import otdid
from otdid import InputError
from otdid.cli import main

BOTH = pytest.mark.parametrize(("fit", "periods"), [(two, [1, 2]), (many, [1, 2, 3])])


@pytest.mark.parametrize("unit", ["unit", None])
@pytest.mark.parametrize(
    ("marks", "treated"),
    [((0, 1), None), ((False, True), None), ((None, "yes"), None), (("PA", "NJ"), "NJ"), ((2, 1), 1)],
)
def test_a_group_and_one_date(marks, treated, unit):
    frame = panel([0, 2006], range(2003, 2009))
    frame["group"] = frame["group"].map(dict(enumerate(marks)))
    found = many(frame, "group", adopted=2006, treated=treated, unit=unit)
    pd.testing.assert_frame_equal(found.cohorts, many(frame, unit=unit).cohorts)
    assert effect(found) == pytest.approx(2)


def test_one_state_of_many_with_a_date_inside_a_period():
    frame = panel([0, 0, 3], range(1, 6))
    frame = frame.assign(state=frame["unit"] // 12, t=pd.to_datetime({"year": 2020, "month": frame["t"], "day": 1}))
    assert effect(many(frame, "state", adopted="2020-03-15", treated=2)) == pytest.approx(2)


@pytest.mark.parametrize(
    ("column", "options", "message"),
    [
        ("group", {}, "--adopted"),
        ("state", {}, "--adopted"),
        ("state", {"adopted": 4}, "--treated"),
        ("group", {"adopted": 1}, "after the first period, 1"),
        ("group", {"adopted": 9}, "by the last, 6"),
        ("group", {"adopted": "spring"}, "adopted is 'spring', which has no certain place"),
        ("group", {"adopted": "3,5"}, "Give one period"),
        ("group", {"treated": 1}, "needs adopted"),
    ],
)
def test_a_group_without_its_date_is_refused_with_the_remedy(column, options, message):
    frame = panel([0, 4], range(1, 7))
    with pytest.raises(InputError, match=message):
        many(frame.assign(state=np.where(frame["group"], "NJ", "PA")), column, **options)


@pytest.mark.parametrize("first", [0, 1, 2000])
@pytest.mark.parametrize(("partly", "fully"), [(0.5, 1), (25, 100), (2, 3)])
def test_a_share_or_a_dose_is_named(first, partly, fully):
    frame = panel([0, 3], range(6))
    frame["on"] *= np.where(frame["t"] == 3, partly, fully)
    with pytest.raises(InputError, match=f"holds 0, {partly}, {fully}, which looks like a dose"):
        many(frame.assign(t=frame["t"] + first), "on")


def test_clusters_that_hold_both_kinds_of_row_need_the_first_treated_period():
    frame = panel([0, 3], range(1, 5)).assign(state=lambda rows: rows["unit"] % 4)
    with pytest.raises(InputError, match=r"both treated and untreated rows in 3.*first treated period"):
        many(frame, "on", unit=None, cluster="state")
    assert effect(many(frame, unit=None, cluster="state")) == pytest.approx(2)


@BOTH
@pytest.mark.parametrize("names", [["state", "county"], ("state", "county"), "state, county"])
def test_several_columns_name_a_unit_or_a_cluster(fit, periods, names):
    frame = panel([0, 2], periods).eval("state = unit // 6").eval("county = unit % 6")
    assert fit(frame, unit=names).selection.study.size == 24
    assert fit(frame, unit=None, cluster=names).selection.study.size == 4  # the states, which decide the group
    assert effect(fit(frame, unit=names)) == pytest.approx(2)


def test_joined_names_never_merge_and_a_name_with_a_comma_is_one_column():
    frame = panel([0, 2], [1, 2], size=1).assign(a=["x / y", "x / y", "x", "x"], b=["z", "z", "y / z", "y / z"])
    assert two(frame, unit=["a", "b"]).selection.study.size == 2
    assert two(frame.rename(columns={"unit": "a,b"}), unit="a,b").selection.treated_units == ["1"]


@BOTH
@pytest.mark.parametrize(
    ("cell", "mark", "kind"),
    [(-99, -99, int), (-99, "-99", float), (-9.9, -9.9, "float32"), ("-99,0", -99, str), (" n. D. ", "N. d.", object)],
)
def test_a_files_own_mark_is_a_gap(fit, periods, cell, mark, kind):
    frame = panel([0, 2], periods).astype({"y": object})
    frame.loc[1, "y"] = cell
    found = fit(frame.astype({"y": kind}), missing=["other", mark])
    assert effect(found) == pytest.approx(2)
    assert [1, "y is missing"] in found.dropped.to_numpy().tolist()
    assert "are read as missing: 1 in 'y'" in said(found)
    assert "'other' are read as missing: there are none" in said(found)


def test_a_word_among_numbers_is_refused_with_the_flag_that_reads_it(tmp_path, capsys):
    frame = panel([0, 2], [1, 2]).astype({"y": object}).eval("state = unit // 6").eval("county = unit % 6")
    frame.loc[[0, 2], "y"] = "not shown", -99
    frame.to_csv(file := tmp_path / "a.csv")
    flags = f"estimate {file} --outcomes y --group group --time t --unit state,county --draws 0 --format csv".split()
    assert main(flags) == 2
    assert "--missing='not shown'" in capsys.readouterr().err
    assert main([*flags, "--methods", "did", "--missing", "-99,not shown"]) == 0
    assert pd.read_csv(io.StringIO(capsys.readouterr().out))["estimate"].item() == pytest.approx(2)


@pytest.mark.slow
def test_a_workflow_study_takes_the_same_names(tmp_path):
    clone = Clone.fresh(tmp_path)
    frame = panel([0, 3], range(1, 5)).eval("state = unit // 6").eval("county = unit % 6").eval("kind = unit % 3")
    frame.loc[0, "y"] = -99
    frame.to_csv(tmp_path / "a.csv")
    design = {"cohort": "group", "adopted": 3, "time": "t", "unit": ["state", "county"], "missing": [-99]}
    options = {"adjust": "kind", "categorical": "kind", "methods": ["did"], "draws": 0}
    clone.configure(studies={"mine": {"file": "a.csv", "outcomes": "y"} | design | options})
    clone.run("studies")
    assert clone.read("results/studies/mine/by_cohort.csv")["estimate"].item() == pytest.approx(2)
    (tmp_path / "results/studies/mine/by_cohort.csv").write_text("edited")
    assert "by_cohort.csv, not as otdid wrote it" in clone.run("studies", fails=True)


def in_months(zone, as_text=False):
    frame = panel([0, 3], range(1, 7))
    months = pd.date_range("2021-01-01", periods=6, freq="MS", tz=zone).tz_convert("UTC")
    stamps = months.strftime("%Y-%m-%dT%H:%M:%SZ") if as_text else months
    return frame.assign(t=stamps[frame["t"] - 1], stamp=np.where(frame["group"], stamps[2], None))


@pytest.mark.parametrize("as_text", [False, True])
@pytest.mark.parametrize("zone", ["Europe/Berlin", "Asia/Kolkata", "Pacific/Auckland"])
def test_midnight_east_of_greenwich_is_not_taken_for_the_day_before(zone, as_text):
    frame = in_months(zone, as_text)
    with pytest.raises(InputError, match="time zone"):
        many(frame.assign(cohort=np.where(frame["group"], "2021-03-01", None)))
    with pytest.raises(InputError, match="time zone"):
        many(frame.assign(t=[f"2021-0{month}-01" for month in range(1, 7)] * 24), "stamp")
    assert effect(many(frame, "stamp")) == pytest.approx(2)


@pytest.mark.parametrize("zone", ["UTC", "America/New_York"])
def test_other_midnights_are_on_their_own_day(zone):
    assert effect(many(in_months(zone), "group", adopted="2021-03-01")) == pytest.approx(2)


@pytest.mark.parametrize("labels", [(1911, 1912, 2001, 2002), (2311, 2312, 2401, 2403), (1906, 1909, 1912, 2003)])
def test_months_with_two_digit_years_are_asked_about(labels):
    with pytest.raises(InputError, match="months with two-digit years"):
        many(panel([0, labels[2]], labels))


@pytest.mark.parametrize("years", [(2001, 2002, 2003, 2012), (1901, 1911, 2001, 2011)])
def test_years_stay_years(years):
    assert many(panel([0, years[2]], years)).effects["event_time"].max() == years[3] - years[2]


@pytest.mark.parametrize(("style", "expected"), [("0.0_%", 2), ("0.0*%", 2), ('0"%"', 2), ("0%_)", 200), ("0.0%", 200)])
def test_only_a_percent_sign_that_multiplies_does_so(tmp_path, style, expected):
    book = openpyxl.Workbook()
    for row in [["unit", "t", "group", "y"], *panel([0, 2], [1, 2])[["unit", "t", "group", "y"]].to_numpy().tolist()]:
        book.active.append(row)
    for cell in book.active["D"]:
        cell.number_format = style
    book.save(tmp_path / "a.xlsx")
    assert effect(two(otdid.read_table(tmp_path / "a.xlsx"))) == pytest.approx(expected)


def with_formulas(file, calculated):
    """Every cell is a formula. All have their value, but for the outcome's after the first so many."""
    frame = panel([0, 2], [1, 2]).eval("y = y + 1").eval("unit = unit + 1")[["unit", "t", "group", "y"]]
    with xlsxwriter.Workbook(file) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, frame.columns)
        for (i, j), value in np.ndenumerate(frame.to_numpy()):
            sheet.write_formula(i + 1, j, f"={value}", None, value if j < 3 or i < calculated else 0)
    return otdid.read_table(file)


def test_formulas_of_which_only_some_were_calculated(tmp_path):
    for calculated in (0, 24):
        with pytest.raises(InputError, match=f"'y', row {calculated + 2}, is a formula with no stored value"):
            two(with_formulas(tmp_path / "a.xlsx", calculated))
    assert "formulas in column 'y' store 0" in said(two(with_formulas(tmp_path / "a.xlsx", 47)))
    assert effect(two(with_formulas(tmp_path / "a.xlsx", 48))) == pytest.approx(2)


def test_an_r_object_that_cannot_be_read_names_the_remedy(tmp_path):
    pytest.importorskip("rdata")
    header = b"RDX2\nX\n" + b"".join(number.to_bytes(4) for number in (2, 0x40300, 0x20300))
    (tmp_path / "a.RData").write_bytes(header + (252).to_bytes(4))  # the type of R's own namespace
    with pytest.raises(InputError, match=r"such as a fitted model.*saveRDS"):
        otdid.read_table(tmp_path / "a.RData")


@pytest.mark.parametrize("stream", ["stdout", "stderr"])
def test_a_closed_pipe_loses_no_file(tmp_path, stream):
    panel([0, 2], [1, 2]).to_csv(tmp_path / "a.csv")
    reading, writing = os.pipe()
    os.close(reading)
    flags = (
        "-u -m otdid estimate a.csv --outcomes y --group group --time t --methods did --draws 0 --format csv --out o"
    )
    streams = dict.fromkeys(["stdout", "stderr"], subprocess.DEVNULL) | {stream: writing}
    subprocess.run([sys.executable, *flags.split()], cwd=tmp_path, **streams)
    os.close(writing)
    assert pd.read_csv(tmp_path / "o/effects.csv")["estimate"].item() == pytest.approx(2)


def test_londons_summer_midnights_are_on_the_day_before_in_utc():
    frame = in_months("Europe/London").eval("on = 1 * (on == 1 and t.dt.month > 3)", engine="python")
    with pytest.raises(InputError, match="time zone"):
        many(frame, "group", adopted="2021-05-01")
    assert "Event time is in months" in many(frame, "on").describe_data()


def test_a_dose_that_could_be_a_period_is_known_by_when_it_appears():
    frame = panel([0, 4], range(1, 9)).eval("dose = on * (2 + unit % 6)")
    with pytest.raises(InputError, match="looks like a dose"):
        many(frame, "dose")
    assert effect(many(frame.eval("dated = on * cohort"), "dated")) == pytest.approx(2)


def test_a_cohort_that_is_marked_as_unknown_is_no_control():
    frame = panel([0, 3, 3], range(1, 5))
    found = many(frame.assign(cohort=frame["cohort"].mask(frame["unit"] >= 24, -99)), missing="Suppressed,-99")
    assert effect(found) == pytest.approx(2)
    assert found.dropped["reason"].value_counts().to_dict() == {"cohort is missing": 48}


def test_a_labelled_code_in_an_outcome_is_pointed_out(tmp_path):
    frame = panel([0, 2], [1, 2]).astype({"y": int})
    frame.loc[1, "y"] = -99
    frame.to_stata(tmp_path / "a.dta", value_labels={"y": {-99: "Refused"}})
    table = otdid.read_table(tmp_path / "a.dta")
    assert "has -99, labelled 'Refused'" in said(two(table))
    assert effect(two(table, missing="refused")) == pytest.approx(2)


@pytest.mark.parametrize(("labels", "is_noted"), [(("yes", "no"), True), (("100", "25"), True), (("1", "2"), False)])
def test_an_outcome_whose_labels_say_otherwise_than_its_codes_is_pointed_out(tmp_path, labels, is_noted):
    frame = panel([0, 2], [1, 2])
    frame["y"] = np.where(frame["on"], 1, 2)
    frame.to_stata(tmp_path / "a.dta", value_labels={"y": dict(enumerate(labels, 1))})
    found = two(otdid.read_table(tmp_path / "a.dta"))
    assert effect(found) == pytest.approx(-1)
    assert (f"in its codes (1 for {labels[0]!r}, 2 for {labels[1]!r})" in said(found)) == is_noted


def test_columns_may_be_named_by_numbers():
    frame = panel([0, 3], range(1, 5)).eval("state = unit // 6").eval("county = unit % 6")
    frame = frame.rename(columns={"t": 0, "state": 1, "county": 2})
    assert effect(otdid.event_study(frame, "y", "cohort", 0, unit=[1, 2], methods="did", draws=0)) == pytest.approx(2)


def test_units_that_share_a_name_are_not_taken_for_a_treatment_that_ends():
    with pytest.raises(InputError, match="several units share that name"):
        many(panel([0, 3], range(1, 5)).eval("unit = unit % 6"))
