"""Control variables."""

import diff_diff
import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal
from panels import kinds

import otdid
from otdid.estimators import adjustment
from otdid.estimators.methods import METHODS
from otdid.estimators.scaling import scales_of
from otdid.samples import Cells, Sample
from otdid.validation import adjusting


def confounded(rng, n=600):
    """No effect. The trend follows x and the trade, and both differ between the groups."""
    g = np.arange(n) % 2
    x, retail = rng.normal(0.5 * g), rng.random(n) < 0.2 + 0.5 * g
    fixed = {"id": range(n), "g": g, "x": x, "trade": np.where(retail, "retail", rng.choice(["farm", "steel"], n))}
    level = rng.normal(size=n)
    waves = (fixed | {"t": t, "y": 50 + level + t * (3 * x + retail) + rng.normal(0, 0.3, n)} for t in (0, 1))
    return pd.concat(map(pd.DataFrame, waves), ignore_index=True)


def fit(frame, **options):
    return otdid.estimate(frame, "y", "g", "t", **{"unit": "id", "adjust": ["x", "trade"], "draws": 0} | options)


@pytest.mark.parametrize("method", METHODS)
def test_every_method_finds_no_effect_on_the_mean_or_the_spread(rng, method):
    frame = confounded(rng)
    assert fit(frame, methods=method, adjust=None).effects["estimate"].item() > 1
    result = fit(frame, methods=method)
    assert result.effects["estimate"].item() == pytest.approx(0, abs=0.12)
    law, observed = result.laws[method], result.laws["observed"]
    assert law.covariance() == pytest.approx(observed.covariance(), rel=0.1)
    assert result.unit_effects()["effect"].mean() == pytest.approx(result.effects["estimate"].item())


@pytest.mark.filterwarnings("ignore")
def test_did_is_diff_diffs_outcome_regression_with_its_standard_error(rng):
    frame = confounded(rng).assign(retail=lambda f: 1.0 * (f["trade"] == "retail"), t=lambda f: f["t"] + 1)
    theirs = diff_diff.CallawaySantAnna(estimation_method="reg").fit(
        frame.assign(first=2 * frame["g"]), "y", "id", "t", "first", covariates=["x", "retail"]
    )
    ours = fit(frame, adjust=["x", "retail"], methods="did", draws=600).effects.iloc[0]
    assert ours["estimate"] == pytest.approx(theirs.overall_att)
    assert ours["std_error"] == pytest.approx(theirs.overall_se, rel=0.1)  # so each draw refits the regression


def test_cross_sections_whose_composition_changes_show_no_effect(rng):
    g, t = np.arange(4000) % 2, np.arange(4000) // 2000
    x = rng.normal(g * t)
    frame = pd.DataFrame({"g": g, "t": t, "x": x, "y": (1 + t) * x + rng.normal(0, 0.5, 4000)})
    np.testing.assert_allclose(fit(frame, unit=None, adjust="x").effects["estimate"], 0, atol=0.15)


def test_a_panel_uses_the_values_before_treatment(rng):
    frame = confounded(rng, 100)
    later = frame["t"] == 1
    for spoilt in (frame["x"] + 5 * later * frame["g"], frame["x"].mask(later & (frame["id"] < 9))):
        assert_frame_equal(fit(frame.assign(x=spoilt)).effects, fit(frame).effects)


def test_collinear_columns_the_coding_of_categories_and_the_order_of_rows_are_irrelevant(rng, tmp_path):
    frame = confounded(rng, 100)
    expected = fit(frame, draws=10).effects
    more = frame.assign(twice=2e6 * frame["x"], one=1, same=frame["trade"].str.upper()).sample(frac=1, random_state=0)
    assert_frame_equal(fit(more, adjust=["x", "twice", "one", "trade", "same"], draws=10).effects, expected)
    codes = frame.assign(trade=frame["trade"].map({"retail": 2, "farm": 7, "steel": 1}))
    assert_frame_equal(fit(codes.astype({"trade": "category"}), draws=10).effects, expected)
    codes.to_stata(tmp_path / "t.dta", value_labels={"trade": {2: "retail", 7: "farm", 1: "steel"}})
    assert_frame_equal(fit(otdid.read_table(tmp_path / "t.dta"), draws=10).effects, expected)
    for table in (frame, otdid.read_table(tmp_path / "t.dta")):
        with pytest.raises(otdid.InputError, match="give it under adjust"):
            fit(table, adjust=None, covariates=["trade"])


def test_a_level_that_no_control_has_gets_a_note_if_it_moves_nothing(rng):
    frame = confounded(rng, 100)
    result = fit(frame.assign(trade=frame["trade"].mask(frame["id"] == 1, "mining")))
    assert any("trade = mining in adjust, which no control has" in text for text in result.notes)
    assert "Adjusted for: x, trade (as dummies)" in str(result)


def test_a_slip_among_numbers_does_not_turn_them_into_categories(rng):
    frame = confounded(rng, 100)
    with pytest.raises(otdid.InputError, match="'ten' on row 3"):
        fit(frame.assign(x=frame["x"].astype(str).mask(frame.index == 3, "ten")))


def on(design, rng, **options):
    """One data set of the coverage study, in which every true effect is zero."""
    data, own, _ = adjusting.DESIGNS[design]
    return otdid.estimate(data(rng), **adjusting.USUAL | own | {"draws": 0} | options)


def test_a_column_that_changes_is_named_and_can_be_taken_in_each_period(rng):
    """x keeps half of its gap from its group's mean, so the earlier x leaves half of the groups' gap of 0.5."""
    frame = pd.concat([adjusting.changing(rng) for _ in range(20)], keys=range(20), names=["k"]).eval(
        "unit = unit + 1000 * k"
    )
    with pytest.raises(otdid.InputError, match=r"x in adjust changes within units.*adjust_at"):
        otdid.estimate(frame, **adjusting.USUAL, draws=0)
    options = adjusting.USUAL | {"draws": 0, "methods": ["cic", "did"]}
    before, each = (otdid.estimate(frame, **options, adjust_at=at) for at in ("before", "each"))
    np.testing.assert_allclose(before.effects["estimate"], 0.25, atol=0.07)
    np.testing.assert_allclose(each.effects["estimate"], 0, atol=0.04)
    assert before.warnings == each.warnings == []
    assert "Adjusted for: x, in each period" in str(each)


def test_a_column_that_changes_alike_for_all_is_no_concern(rng):
    frame = confounded(rng)
    aged = frame.assign(x=frame["x"] + frame["t"])
    assert fit(aged).warnings == []
    assert_frame_equal(fit(aged, adjust_at="each").effects, fit(aged).effects)


def test_each_period_in_a_wide_table_and_an_event_study(rng):
    frame = adjusting.changing(rng).assign(kind=lambda f: np.where(f["x"] > 1, "high", "low"))
    options = {"adjust_at": "each", "draws": 0}
    expected = otdid.estimate(frame, **adjusting.USUAL | {"adjust": ["x", "kind"]}, **options).effects["estimate"]
    wide = frame.pivot(index=["unit", "treated"], columns="after")
    wide = wide.set_axis([f"{name}{period}" for name, period in wide], axis=1).reset_index()
    found = otdid.estimate(wide, "y=y0:y1", "treated", adjust=["x=x0:x1", "kind=kind0:kind1"], **options).effects
    np.testing.assert_allclose(found["estimate"], expected)
    study = otdid.event_study(frame, "y", "treated", "after", unit="unit", adjust=["x", "kind"], **options)
    np.testing.assert_allclose(study.overall["estimate"], expected)


def test_when_the_composition_changes_no_quantile_and_no_correlation_shows_an_effect(rng):
    g, t = np.arange(40_000) % 2, np.arange(40_000) // 20_000
    x = rng.random(40_000) < 0.2 + 0.2 * t
    frame = pd.DataFrame({"g": g, "t": t, "x": x, "y": rng.normal(3 * x), "z": rng.normal(-3 * x)})
    result = otdid.estimate(frame, ["y", "z"], "g", "t", adjust="x", methods=["cic", "did"], draws=0)
    np.testing.assert_allclose(result.quantile_effects()["estimate"], 0, atol=0.2)
    np.testing.assert_allclose(result.functionals()["estimate"], 0, atol=0.03)


def test_adjusting_for_noise_does_not_narrow_what_ties_leave_open(rng):
    frame = adjusting.binary(rng)
    options = adjusting.USUAL | {"unit": None, "methods": ["cic", "did"], "draws": 40}
    adjusted, plain = (otdid.estimate(frame, **options | {"adjust": adjust}) for adjust in ("x", None))
    lower, upper = plain.cic_bounds().loc[0, ["lower_bound", "upper_bound"]]
    assert upper - lower > 0.3
    assert adjusted.effects["ci_low"][0] < adjusted.cic_bounds()["lower_bound"][0] <= lower
    assert adjusted.effects["ci_high"][0] > adjusted.cic_bounds()["upper_bound"][0] >= upper
    assert adjusted.effects["p_value"][0] == adjusted.tests["p_value"][0] == 1
    assert np.ptp(adjusted.effects.loc[1, ["ci_low", "ci_high"]]) < 0.3


@pytest.mark.parametrize("digits", [15, 4])
def test_adjusting_for_the_earlier_outcome_is_refused_by_the_methods_that_rank(rng, digits):
    frame = confounded(rng)
    frame["x"] = frame.groupby("id")["y"].transform("first").round(digits)
    with pytest.raises(
        otdid.InputError, match=r"only rounding error of y.*ot_debiased and cic would have nothing to rank"
    ):
        fit(frame)
    assert np.isfinite(fit(frame, methods="did").effects["estimate"].item())


@pytest.mark.parametrize("design", [name for name, design in adjusting.DESIGNS.items() if design.warning])
def test_each_strained_design_gets_its_warning_once(rng, design):
    results = [on(design, rng) for _ in range(10)]
    found = [kinds(result).count(adjusting.DESIGNS[design].warning) for result in results]
    assert max(found) == 1
    assert sum(found) >= 8


@pytest.mark.parametrize("design", ["sound", "skewed", "each", "composition"])
def test_a_sound_design_is_seldom_warned(rng, design):
    assert sum(bool(on(design, rng).warnings) for _ in range(20)) <= 3


def test_the_summary_shows_each_cells_size_and_means(rng):
    frame = confounded(rng, 100)[3:]
    cells = frame.groupby(["g", "t"])["y"]
    lines = {line.split("  ")[0]: line.split()[-4:] for line in str(fit(frame, unit=None)).splitlines()}
    assert lines["size"] == cells.size().astype(str).tolist()
    assert lines["mean y"] == cells.mean().map("{:.2f}".format).tolist()


def test_no_level_reaches_the_residuals_last_bits(rng):
    """Those would decide among equally good plans."""
    points = rng.integers(0, 2, (4, 12, 2))  # an outcome and a regressor in each cell
    low, high = (
        adjustment.residuals(Cells(*map(Sample.of, own)), 1, 1) for own in (points, points + np.array([1000, 0]))
    )
    np.testing.assert_array_equal(Sample.pooled(low).points, Sample.pooled(high).points)


def test_a_residual_that_is_constant_but_for_rounding_takes_its_scale_from_the_other_cells():
    cells = Cells(*map(Sample.of, ([-1, 1], [-2, 2], [0.1 + 0.2], [0.3])))
    assert scales_of(cells, "group").spread[2:].tolist() == [[4], [4]]  # the range of all four cells


def test_a_later_period_in_far_smaller_units_merges_no_earlier_residuals(rng):
    points = rng.normal(size=(4, 500, 2))
    points[1::2, :, 0] *= 1e12
    assert len(adjustment.residuals(Cells(*map(Sample.of, points)), 1, 1).control_before.merged()) == 500
