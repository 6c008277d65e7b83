"""A table with two readings is refused if they differ, and each way on that the refusal names gives an answer."""

import numpy as np
import pytest
from panels import effect, noisy, panel, said

import otdid
from otdid import InputError
from otdid.checks import influence
from otdid.cli import main

BOTH = pytest.mark.parametrize("periods", [2, 4])


def table(periods, size=200):
    """The effect is 2, from the middle period on."""
    return noisy(panel([0, periods // 2 + 1], range(1, periods + 1), size=size))


def fit(frame, outcomes="y", **options):
    options = {"unit": "unit", "methods": "did", "draws": 0} | options
    if frame["t"].nunique() > 2:
        return otdid.event_study(frame, outcomes, "cohort", "t", **options)
    return otdid.estimate(frame, outcomes, "group", "t", **options)


def second_policy(periods, slope=3):
    """It reaches a fifth of the controls and four fifths of the treated, which also start higher."""
    frame = table(periods)
    is_reached = (frame["unit"] % 5 == 0) != (frame["group"] == 1)
    x = 1 * (is_reached & (frame["t"] > periods // 2))
    return frame.assign(x=x, y=frame["y"] + 5 * is_reached + slope * x)


@BOTH
@pytest.mark.parametrize("options", [{}, {"categorical": "x"}, {"cluster": "state"}, {"cluster": "group"}], ids=str)
def test_a_control_that_changes_is_asked_about_only_if_it_matters(periods, options):
    frame = second_policy(periods).eval("state = unit // 10")
    with pytest.raises(InputError, match=r"x in adjust changes within units.*adjust_at"):
        fit(frame, adjust="x", **options)
    assert effect(fit(frame, adjust="x", adjust_at="each", **options)) == pytest.approx(2, abs=0.5)
    assert effect(fit(frame, adjust="x", adjust_at="before", **options)) == pytest.approx(2 + 3 * 0.6, abs=0.5)
    irrelevant = second_policy(periods, slope=0).eval("state = unit // 10")
    assert effect(fit(irrelevant, adjust="x", **options)) == pytest.approx(2, abs=0.5)


def test_each_period_is_the_regression_in_first_differences(rng):
    frame = table(2).assign(x=lambda f: rng.normal(f["on"])).eval("y = y + x")
    y, x = (frame.pivot(index="unit", columns="t", values=name).to_numpy() for name in ("y", "x"))
    terms, change = np.column_stack([np.ones(400), x]), y[:, 1] - y[:, 0]
    expected = (change - terms @ np.linalg.lstsq(terms[:200], change[:200])[0])[200:].mean()
    assert effect(fit(frame, adjust="x", adjust_at="each")) == pytest.approx(expected)


def test_a_change_that_no_control_has_is_named_and_gets_no_slope_from_rounding():
    frame = table(2).eval("x = 0.1 * unit + 0.3 * t + on")
    each, before = (fit(frame, adjust="x", adjust_at=at) for at in ("each", "before"))
    assert "a change in x = 1 in adjust, which no control has" in said(each)
    assert effect(each) == pytest.approx(effect(before))


@BOTH
@pytest.mark.parametrize("categorical", ["k", None])
def test_levels_that_only_the_treated_have_are_refused_if_levels_have_their_own_trends(periods, categorical):
    frame = table(periods).eval("k = unit % 2 + 2 * group")
    assert effect(fit(frame, adjust="k", categorical=categorical)) == pytest.approx(2, abs=1)
    with pytest.raises(InputError, match="All the treated are concerned"):
        fit(frame.eval("y = y + 3 * t * (k == 1)"), adjust="k", categorical=categorical)


@BOTH
@pytest.mark.parametrize("unit", ["unit", None])
def test_gaps_that_hide_an_effect_are_refused_and_random_ones_are_not(rng, periods, unit):
    frame = table(periods, 400).eval("y = y + 8 * on * (unit % 4 == 0)").assign(z=lambda f: rng.normal(size=len(f)))
    hidden = frame.assign(z=frame["z"].mask(frame["unit"] % 4 == 0))
    with pytest.raises(InputError, match=rf"Gaps in z drop rows that have y.*but {effect(fit(frame)):.3g} "):
        fit(hidden, ["z", "y"], unit=unit)
    assert effect(fit(hidden.dropna(), ["y", "z"], unit=unit)) == pytest.approx(2, abs=0.5)
    at_random = frame.assign(z=frame["z"].mask(rng.random(len(frame)) < 0.25))
    assert effect(fit(at_random, ["y", "z"], unit=unit)) == pytest.approx(4, abs=0.7)


def test_an_outcome_that_one_period_lacks_may_not_shorten_the_others_study():
    frame = table(4).eval("z = y").eval("y = y + 2 * on * (t == 4)")
    with pytest.raises(InputError, match="Gaps in z drop rows that have y"):
        fit(frame.assign(z=frame["z"].mask(frame["t"] == 4)), ["y", "z"])


def test_gaps_in_a_wide_table():
    wide = table(2).eval("y = y + 8 * on * (unit % 2)").pivot(index=["unit", "group"], columns="t", values="y")
    wide = wide.add_prefix("y").reset_index().eval("z1 = y1").eval("z2 = y1.where(unit % 2 == 0)")
    with pytest.raises(InputError, match="Gaps in z drop rows that have y"):
        otdid.estimate(wide, ["y=y1:y2", "z=z1:z2"], "group", methods="did", draws=0)
    assert set(otdid.estimate(wide, "z=z1:z2", "group", methods="did", draws=0).dropped["reason"]) == {"z2 is missing"}


@BOTH
@pytest.mark.parametrize("categorical", ["k", None])
def test_a_level_that_no_control_has_is_refused_if_its_rows_move_the_answer(periods, categorical):
    frame = table(periods).eval("k = unit % (2 + group)")
    assert effect(fit(frame, adjust="k", categorical=categorical)) == pytest.approx(2, abs=0.5)
    frame = frame.eval("y = y + 3 * t * (k == 2)")
    with pytest.raises(InputError, match="k = 2 in adjust, which no control has"):
        fit(frame, adjust="k", categorical=categorical)
    assert effect(fit(frame.query("k < 2"), adjust="k", categorical=categorical)) == pytest.approx(2, abs=0.5)


def test_the_command_can_say_that_whole_numbers_are_amounts(tmp_path, capsys):
    frame = table(2).eval("k = unit % 3 * (group == 0 or unit % 9 < 3)").eval("y = y + 9 * t * (k == 1)")
    frame.eval("k = k.where(group == 0, 1)").to_csv(tmp_path / "t.csv")
    flags = "--outcomes y --group group --time t --unit unit --adjust k --methods did --draws 0"
    command = ["estimate", str(tmp_path / "t.csv"), *flags.split()]
    assert main(command) == 2
    assert "--categorical ''" in capsys.readouterr().err
    assert main([*command, "--categorical", ""]) == 0
    assert "Adjusted for: k." in capsys.readouterr().out


@pytest.mark.parametrize(
    "options", [{}, {"unit": None}, {"cluster": "state", "weights": "w"}, {"adjust": "x"}], ids=str
)
def test_the_checks_did_is_the_one_that_is_reported(options):
    frame = noisy(panel([0, 2, 3], [1, 2, 3], size=200)).eval("y = y + on * cohort").eval("w = 1 + unit % 3")
    frame = frame.assign(state=frame["unit"] // 4, x=np.sin(frame["unit"]))
    result = fit(frame, draws=400, **options)
    selection = result.selection
    studies = list(selection.after_the_base.values())
    found = influence.did(
        studies, selection.block_labels, len(frame), influence.ColumnCounts(1, result.fitter.regressors)
    )
    assert found.effect == pytest.approx(effect(result))
    assert found.error == pytest.approx(result.overall["std_error"], rel=0.15)


def test_a_difference_that_may_be_chance_gets_a_note():
    frame = table(2, 20).eval("z = y.where(unit != 39)").eval("y = y + 50 * on * (unit == 39)")
    assert "That may be chance" in said(fit(frame, ["y", "z"]))
