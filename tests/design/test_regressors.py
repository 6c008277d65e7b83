"""Control variables on a large scale keep every term, or the user is told which is lost."""

import numpy as np
import pytest
from panels import effect, panel, said, two

from otdid import InputError


def with_powers(start, step, degree, stored=float):
    """The trend is a polynomial in a date, on which the groups differ. It explains all but the effect of 2."""
    frame = panel([0, 2], [1, 2], size=300)
    place = np.minimum(frame["unit"] % 20 + 4 * frame["group"], 19)
    powers = {f"x{k}": ((start + step * place).astype(float) ** k).astype(stored) for k in range(1, degree + 1)}
    return frame.assign(y=frame["t"] * ((place - 10) / 5) ** degree + 2 * frame["on"], **powers), list(powers)


@pytest.mark.parametrize("unit", ["unit", None])
@pytest.mark.parametrize(
    ("start", "step", "degree"),
    [(1975, 1, 3), (1975, 1, 4), (19_000, 7, 4), (1_700_000_000, 86_400, 3), (20_200_101, 1, 2)],
    ids=["years cubed", "years", "days", "seconds", "20200101"],
)
def test_powers_of_a_date_explain_a_polynomial_trend(start, step, degree, unit):
    frame, names = with_powers(start, step, degree)
    found = two(frame, adjust=names, unit=unit)
    assert effect(found) == pytest.approx(2, abs=1e-3)
    assert "dropped" not in said(found)


@pytest.mark.parametrize(("degree", "stored"), [(7, float), (3, "float32")])
def test_a_power_that_rounding_has_destroyed_is_named(degree, stored):
    frame, names = with_powers(1975, 1, degree, stored)
    assert (warning := two(frame, adjust=names).warnings[0]).kind == "column_dropped"
    assert f"x{degree} " in warning


def test_a_column_that_follows_from_the_others_gets_only_a_note():
    frame, _ = with_powers(1975, 1, 1)
    found = two(frame.eval("born = x1").eval("age = 2020 - x1").eval("one = 1"), adjust=["age", "born", "one"])
    assert effect(found) == pytest.approx(2)
    assert not found.warnings
    assert "born, one in adjust is constant or follows from" in said(found)


def test_the_order_of_the_rows_changes_nothing():
    frame, names = with_powers(1975, 1, 4)
    assert effect(two(frame, adjust=names)) == effect(two(frame.sample(frac=1, random_state=0), adjust=names))


def told(frame, **options):
    """A note must reach the user with a result and with a refusal alike."""
    try:
        return said(two(frame, **options))
    except InputError as error:
        return str(error)


def test_numbers_or_dates_that_become_dummies_get_a_note_whose_remedy_works():
    frame = panel([0, 2], [1, 2], size=60).eval("x = unit % 20 + 5 * group").eval("y = y + t * x")
    mostly_hidden = frame.assign(x=frame["x"].astype(str).mask(frame["unit"] % 3 > 0, "Suppressed"))
    assert "holds text such as 'Suppressed', so each of its 26 values" in told(mostly_hidden, adjust="x")
    assert effect(two(mostly_hidden, adjust="x", missing="Suppressed")) == pytest.approx(2)
    dates = frame.assign(x=frame["x"].map("2001-01-{:02}".format))
    assert "If it is an amount or a date" in told(dates, adjust="x")
    assert "holds text" not in told(dates, adjust="x", categorical="x")
    assert "holds text" not in told(frame.assign(x=frame["x"].map("kind {}".format)), adjust="x")
