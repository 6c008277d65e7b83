"""Control variables."""

import diff_diff
import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

import otdid
from otdid.estimators.fitter import NAMES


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


@pytest.mark.parametrize("method", NAMES)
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


def test_a_level_that_no_control_has_is_reported(rng):
    frame = confounded(rng, 100)
    result = fit(frame.assign(trade=frame["trade"].mask(frame["id"] == 1, "mining")))
    assert any("trade = mining that no control has" in text for text in result.warnings)
    assert "Adjusted for: x, trade (as dummies)" in str(result)


def test_a_slip_among_numbers_does_not_turn_them_into_categories(rng):
    frame = confounded(rng, 100)
    with pytest.raises(otdid.InputError, match="'ten' on row 3"):
        fit(frame.assign(x=frame["x"].astype(str).mask(frame.index == 3, "ten")))
