"""The user's marks for a gap, in every type of column."""

import json
import re
import shlex
from datetime import date
from decimal import Decimal

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from panels import effect, many, panel, said, two

from otdid import InputError
from otdid.cli import main


def arrow(kind, convert=float):
    return lambda values: pd.array([convert(value) for value in values], pd.ArrowDtype(kind))


def written(form):
    return lambda values: [form.format(value) for value in values]


def exact(value):
    return Decimal(f"{value:.2f}")


TYPES = {
    "float32": lambda values: values.astype("float32"),
    "widened": lambda values: values.astype("float32").astype(float),
    "Float32": lambda values: values.astype("Float32"),
    "Float64": lambda values: values.astype("Float64"),
    "objects": lambda values: values.astype(object),
    "decimals": lambda values: values.map(exact),
    "categories": lambda values: values.astype("float32").astype("category"),
    "categories of text": lambda values: values.map("{:.3f}".format).astype("category"),
    "Arrow float32": arrow(pa.float32()),
    "Arrow float64": arrow(pa.float64()),
    "Arrow decimals": arrow(pa.decimal128(8, 2), exact),
    "Arrow text": arrow(pa.string(), str),
    "Arrow dictionary": arrow(pa.dictionary(pa.int32(), pa.string()), str),
    "three decimals": written("{:.3f}"),
    "exponents": written("{:e}"),
    "currency": written("${:.2f}"),
    "decimal commas": lambda values: [f"{value:.2f}".replace(".", ",") for value in values],
}


@pytest.mark.parametrize("kind", TYPES)
@pytest.mark.parametrize(
    ("code", "mark"), [(-99.9, -99.9), (-99.9, "-99.90"), (-99.9, "-99,9"), (-99, -99), (9999, Decimal("9999.0"))]
)
@pytest.mark.parametrize("name", ["y", "x"])
def test_a_code_drops_its_row_and_no_other(kind, code, mark, name):
    frame = panel([0, 2], [1, 2]).eval("x = unit % 3 + 0.5").eval("y = y + t * x")
    frame.loc[frame["unit"] == 14, name] = code
    frame[name] = TYPES[kind](frame[name])
    found = two(frame, adjust="x", missing=[mark])
    assert effect(found) == pytest.approx(2)
    assert found.dropped["row"].tolist() == [28, 29]
    assert f"are read as missing: 2 in {name!r}." in said(found)


def test_a_code_matches_in_half_precision():
    frame = panel([0, 2], [1, 2])
    coded = frame["y"].mask(frame.index == 29, -99.9).astype("float16")
    assert effect(two(frame.assign(y=coded), missing=[-99.9])) == pytest.approx(2)


@pytest.mark.parametrize("backend", ["pyarrow", "numpy_nullable"])
@pytest.mark.parametrize("mark", [-99, 1.5, "refused", 2**70])
def test_a_mark_that_no_cell_has_drops_nothing(backend, mark):
    frame = panel([0, 2], [1, 2]).eval("x = unit % 2 == 0").astype({"group": bool})
    found = two(frame.convert_dtypes(dtype_backend=backend), adjust="x", missing=[mark])
    assert effect(found) == pytest.approx(2)
    assert found.dropped.empty
    assert "there are none" in said(found)


@pytest.mark.parametrize("convert", [list, pd.to_datetime, arrow(pa.date32(), lambda day: day)])
def test_a_date_can_mark_a_gap(convert):
    frame = panel([0, 2], [1, 2])
    years = np.where(frame["unit"] == 3, 1900, 2000 + frame["t"])
    found = two(frame.assign(t=convert([date(year, 1, 1) for year in years])), missing="1900-01-01")
    assert effect(found) == pytest.approx(2)
    assert found.dropped["reason"].tolist() == ["t is missing"] * 2


@pytest.mark.parametrize("never", [0, np.nan, "never", np.inf, -1, 99, 7])
def test_a_cohort_with_a_mark_is_unknown_however_the_never_treated_are_marked(never):
    frame = panel([0, 3], range(1, 7))
    cohort = frame["cohort"].astype(object).where(frame["cohort"] > 0, never).mask(frame["unit"] >= 18, -99)
    found = many(frame.assign(cohort=cohort), missing=[-99])
    assert effect(found) == pytest.approx(2)
    assert len(found.dropped) == 6 * 6


def test_a_group_with_a_mark_is_unknown_if_the_controls_are_empty():
    frame = panel([0, 2], [1, 2])
    group = np.select([frame["unit"] >= 18, frame["group"] == 1], ["-99", "yes"], "")
    found = two(frame.assign(group=group), control="missing", missing=[-99])
    assert effect(found) == pytest.approx(2)
    assert len(found.dropped) == 6 * 2


def test_a_mark_that_empties_a_group_is_named_as_the_cause():
    with pytest.raises(InputError, match="The mark '0' in missing has emptied 24 of its cells"):
        two(panel([0, 2], [1, 2]), missing=0)


@pytest.mark.parametrize(
    ("cell", "first_try"), [("n.a., withheld", []), ('"n/k"', []), ("-99,90", ["--missing=Suppressed,-99,9"])]
)
def test_the_option_that_a_refusal_offers_for_a_mark_works(tmp_path, capsys, cell, first_try):
    frame = panel([0, 2], [1, 2]).eval("y = y + 5")  # with some values of 9
    frame.assign(y=frame["y"].astype(int).astype(str).mask(frame.index == 29, cell)).to_csv(tmp_path / "a.csv", sep=";")
    flags = "--outcomes y --group group --time t --unit unit --methods did --draws 0 --format json"
    command = ["estimate", str(tmp_path / "a.csv"), *flags.split()]
    assert main([*command, *first_try]) == 2
    offered = re.search(r"(--missing=.*) \(in Python", " ".join(capsys.readouterr().err.split()))[1]
    assert main([*command, *shlex.split(offered)]) == 0
    found = json.loads(capsys.readouterr().out)
    assert found["effects"][0]["estimate"] == pytest.approx(2)
    assert len(found["dropped"]) == 2


def test_two_marks_are_not_taken_for_one_number():
    frame = panel([0, 2], [1, 2]).eval("y = y + 4.9")  # with some values of 8.9
    assert effect(two(frame, missing="8,9")) == pytest.approx(2)
