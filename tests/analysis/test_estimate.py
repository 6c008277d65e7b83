"""`otdid.estimate`: designs, options and what the result offers."""

import numpy as np
import pandas as pd
import pytest
from conftest import fit
from pandas.testing import assert_frame_equal
from panels import kinds
from scipy.stats import norm

import otdid
from otdid.estimators.methods import METHODS
from otdid.inference import refits
from otdid.paper.survey import effects, intervals


def test_the_survey_gives_table_2(cleaned):
    wide = {"ft": ("EMPFT", "EMPFT2"), "pt": ("EMPPT", "EMPPT2")}
    options = {
        "treated": "NJ",
        "unit": "restaurant",
        "draws": 100,
        "subsample_size": 300,
        "standardise": "none",
        "interval_form": "equal_tailed",
    }
    result = otdid.estimate(cleaned["restaurants"], wide, "state", **options)
    draws = effects.draw(cleaned["outcomes"], "300", "0-99", 0, "shared")
    table = intervals.intervals(effects.estimate(cleaned["outcomes"], "auto"), draws, "shared", 0.95)
    table = table.query("recipe == 'corrected' and form == 'equal_tailed'").set_index(["quantity", "outcome"])
    columns = ["estimate", "ci_low", "ci_high", "p_value"]
    found = result.effects.set_index(["method", "outcome"])
    ot, cic, did = (table.loc[method].loc[["ft", "pt"]] for method in ("ot", "cic", "did"))
    np.testing.assert_allclose(found.loc["did", columns], did[columns], atol=1e-9)
    np.testing.assert_allclose(found.loc["ot", "estimate"], ot["estimate"], atol=1e-9)
    np.testing.assert_allclose(result.cic_bounds()["lower_bound"], cic["estimate"], atol=1e-9)
    # Table 2 takes OT and CiC for points. Here their intervals refer to ranges, and so are wider.
    for method, plain in (("ot", ot), ("cic", cic)):
        assert (found.loc[method].eval("ci_high - ci_low") > plain.eval("ci_high - ci_low")).all()


def test_the_examples_effect_is_found_by_transport_alone():
    found = fit(otdid.example(4000), methods=list(METHODS)).effects.pivot_table("estimate", "method", "outcome")
    np.testing.assert_allclose(found.loc[["ot", "ot_local", "gaussian", "sinkhorn"]], [[3, -2]] * 4, atol=0.2)
    assert (found.loc[["cic", "did"], "ft"] < 2).all()


@pytest.mark.parametrize("unit", ["store", None])
@pytest.mark.slow
def test_neither_the_rows_order_nor_the_cores_change_the_result(stores, unit):
    stores = stores.round()
    options = {"unit": unit, "draws": 4, "methods": list(METHODS)}
    assert_frame_equal(fit(stores, **options).effects, fit(stores.sample(frac=1, random_state=1), **options).effects)
    many = {"unit": unit, "draws": 2 * refits.MOST_PLANS + 1, "methods": "ot"}  # three tasks' worth
    assert_frame_equal(fit(stores, **many).effects, fit(stores, cores=2, **many).effects, check_exact=True)


def test_a_wide_table_gives_the_long_ones_result(stores):
    wide = stores.pivot_table(["ft", "pt"], ["store", "region"], "wave")
    wide = wide.set_axis([f"{name}{wave}" for name, wave in wide], axis=1).reset_index()
    found = fit(wide, time=None, outcomes=["ft=ft1:ft2", "pt=pt1:pt2"], draws=40)
    assert_frame_equal(found.effects, fit(stores, draws=40).effects)


def test_a_weight_is_a_number_of_copies(stores, rng):
    stores["w"] = rng.integers(0, 4, len(stores))
    options = {"unit": None, "methods": list(METHODS), "standardise": True}
    copies = stores.loc[stores.index.repeat(stores["w"])]
    assert_frame_equal(fit(stores, weights="w", **options).effects, fit(copies, **options).effects)


def test_copies_within_a_cluster_add_no_precision(stores):
    copies = pd.concat([stores] * 5)
    clustered = fit(copies, unit=None, cluster="store", draws=60).effects
    once, own = fit(stores, draws=60).effects, ["estimate", "std_error"]
    assert_frame_equal(clustered[own], once[own])
    assert (clustered.eval("ci_high - ci_low") >= once.eval("ci_high - ci_low") - 1e-9).all()


@pytest.mark.parametrize("method", METHODS)
def test_with_covariates_their_units_are_irrelevant_and_a_constant_is_harmless(stores, rng, method):
    stores["price"], stores["one"] = rng.normal(size=len(stores)), 1
    expected = fit(stores, covariates=["price"], methods=method).effects
    stores["price"] = stores["price"] * 1000 + 5
    found = fit(stores, covariates=["price", "one"], methods=method).effects
    assert_frame_equal(found, expected, rtol=1e-4)


def test_a_covariate_changes_the_matching(stores, rng):
    stores["price"] = rng.normal(size=len(stores))
    plain, matched = (fit(stores, standardise=True, covariates=c).effects["estimate"] for c in (None, ["price"]))
    assert ((plain - matched).abs() > 1e-9).tolist() == [True] * 4 + [False] * 4


@pytest.mark.parametrize("method", METHODS)
def test_a_constant_outcome_has_no_effect_and_internal_names_do_no_harm(stores, method):
    named = stores.assign(weight=7.0, row="x", period=3, group=None, unit=1, block=0, law=2)
    result = fit(named, outcomes=["ft", "pt", "weight"], methods=method)
    expected = [*fit(stores, methods=method).effects["estimate"], 0]
    assert result.effects["estimate"].tolist() == pytest.approx(expected, abs=1e-9)
    assert result.counterfactual()["weight_"].sum() == pytest.approx(1)


def test_rounding_is_never_significant(stores):
    result = fit(stores.assign(ft=1.1), draws=40)
    assert (pd.concat([result.effects, result.tests]).query("outcome == 'ft'")["p_value"] == 1).all()


def test_unit_and_time_may_be_the_index(stores):
    assert_frame_equal(fit(stores.set_index(["store", "wave"])).effects, fit(stores).effects)


def test_the_counterfactual_and_the_unit_effects_average_to_the_effect(stores):
    result, observed = (
        fit(stores.round(), methods=list(METHODS)),
        stores.round().query("region == 'north' and wave == 2"),
    )
    units = result.unit_effects()
    for method, outcome, effect in result.effects[["method", "outcome", "estimate"]].to_numpy():
        law, own = result.counterfactual(method), units.query("method == @method and outcome == @outcome")
        assert observed[outcome].mean() - law[outcome] @ law["weight"] == pytest.approx(effect)
        assert own["effect"].mean() == pytest.approx(effect)
        assert (
            own[["unit", "observed"]].astype(float).to_numpy().tolist()
            == observed[["store", outcome]].to_numpy().tolist()
        )


def normal_cells(rng, n):
    """Treatment doubles the spread and adds 1, so the effect at level q is 1 + Φ⁻¹(q)."""
    frame = pd.DataFrame({"g": np.repeat([0, 0, 1, 1], n), "t": np.repeat([0, 1, 0, 1], n)})
    return frame.assign(y=rng.normal(frame["g"] * frame["t"], 1 + frame["g"] * frame["t"]))


def test_quantile_effects_and_their_uniform_band(rng):
    levels, covered = [0.2, 0.5, 0.8], []
    for seed in range(40):
        result = otdid.estimate(normal_cells(rng, 300), "y", "g", "t", methods="cic", draws=60, level=0.9, seed=seed)
        found = result.quantile_effects(levels)
        covered.append((found["band_low"] < 1 + norm.ppf(levels)) & (1 + norm.ppf(levels) < found["band_high"]))
    assert np.all(covered, axis=1).mean() >= 0.9 - 2.5 * (0.09 / 40) ** 0.5
    assert (found["band_high"] - found["band_low"]).max() < 1.6  # about 2 × 2.1 standard errors of 0.2
    deciles = result.quantile_effects().set_index("quantile").loc[levels]
    np.testing.assert_allclose(deciles[["estimate", "ci_low"]], found[["estimate", "ci_low"]])


def test_a_means_rate_is_estimated_near_one_half(rng):
    result = otdid.estimate(normal_cells(rng, 300), "y", "g", "t", methods="did", draws=200, rate="estimate")
    assert result.rates["rate"].item() == pytest.approx(0.5, abs=0.15)
    assert "Rates:" in str(result)


def test_the_summary_says_what_was_treated_used_and_dropped(stores):
    stores.loc[0, "ft"], stores.loc[5, "region"] = np.nan, None
    result = fit(stores)
    assert result.dropped["row"].tolist() == [0, 1, 4, 5]
    for text in ("Treated: north (30 units)", "116 used, 4 dropped", "1 dropped: ft is missing", "region is missing"):
        assert text in str(result)


@pytest.mark.parametrize(
    ("change", "options", "kind"),
    [
        (lambda f: f.assign(ft=f["ft"] + 10 * (f["region"] == "north")), {}, "support"),
        (lambda f: f.round(), {"methods": "gaussian"}, "ties"),
        (lambda f: f.assign(ft=np.exp(f["ft"] / 2)), {"methods": "ot_local"}, "heavy_tails"),
        (lambda f: f, {"methods": "gaussian"}, "linearity"),
        (lambda f: f.assign(x=f["store"] % 7), {"covariates": ["x"]}, "covariates"),
        (lambda f: f.assign(w=1 + 999 * (f["store"] < 9)), {"weights": "w", "draws": 9}, "few_blocks"),
        (
            lambda f: f.assign(a=f["ft"] ** 0.9, b=f["pt"] ** 0.9),
            {"outcomes": ["ft", "pt", "a", "b"], "methods": "ot_local"},
            "dimension",
        ),
        (lambda f: f.assign(c=f["store"] % 20), {"cluster": "c", "draws": 40}, "few_blocks"),
        (lambda f: f, {"draws": 10, "interval_form": "symmetric"}, "few_draws"),
    ],
)
def test_a_stretched_method_warns(change, options, kind):
    assert fit(otdid.example(), draws=39).warnings == []
    with pytest.warns(otdid.StretchWarning) as caught:
        result = fit(change(otdid.example()), **options)
    assert kind in kinds(result)
    assert [str(warning.message) for warning in caught] == result.warnings


@pytest.mark.parametrize(
    ("change", "options", "message"),
    [
        (lambda f: f.assign(region=f["region"].mask(f.index == 7, "west")), {}, "two groups, but has 3.*row 7"),
        (lambda f: f.assign(wave=f["wave"].mask(f.index == 7, 3)), {}, "two periods, but has 3"),
        (lambda f: f.query("region == 'north'"), {}, "must hold two groups"),
        (
            lambda f: f.query("region == 'north' or wave == 1"),
            {"unit": None},
            "'south' has no usable rows in period '2'",
        ),
        (lambda f: f.assign(ft=f["ft"].mask((f["region"] == "south") & (f["wave"] == 2))), {}, "All were dropped"),
        (lambda f: pd.concat([f, f.iloc[:1]]), {}, "Unit '1' has more than one row in period '1'"),
        (lambda f: f.assign(region=f["region"].mask(f.index == 0, "north")), {}, "Unit '1' is in more than one group"),
        (lambda f: f.assign(c=f["wave"]), {"cluster": "c"}, "more than one cluster"),
        (lambda f: f.assign(ft=f["ft"].astype(object).mask(f.index == 3, "ten")), {}, "'ten' on row 3"),
        (lambda f: f.assign(ft=f["ft"].mask(f.index == 3, np.inf)), {}, "'inf' on row 3"),
        (lambda f: f.assign(ft=pd.Timestamp("2020")), {}, "not numbers"),
        (lambda f: f.assign(w=f["ft"] - 10), {"weights": "w"}, "is negative"),
        (lambda f: f.assign(Pt=0).rename(columns={"pt": "PT"}), {}, "2 columns are named"),
        (lambda f: f, {"group": "regoin"}, "Did you mean 'region'"),
        (
            lambda f: f.assign(c=f["store"] % 4),
            {"cluster": "c", "draws": 40, "subsample_size": 2, "interval_form": "symmetric"},
            "lost the",
        ),
        (lambda f: f, {"draws": 10**9}, "limit of 1,000,000"),
        (lambda f: f.assign(ft=np.log(f["ft"].mask(f.index == 3, 0))), {}, "row 3: minus infinity, as the logarithm"),
        (lambda f: f.assign(ft=np.nan), {}, "'ft' is empty"),
        (lambda f: f.assign(region=""), {}, "'region' is empty"),
        (lambda f: f, {"weights": np.ones(120)}, "weights takes the name of a column"),
        (lambda f: f, {"group": pd.Series(np.ones(120))}, "group takes the name of a column"),
        (lambda f: f, {"outcomes": np.ones((120, 2))}, "outcomes takes the name of a column"),
        (lambda f: f, {"treated": ["north"]}, "treated takes one value"),
        (lambda f: f.assign(store=f["store"] + 1e17), {}, "too long for the floating-point number"),
        (lambda f: f, {"treated": None}, "does not say which group is treated"),
        (lambda f: f, {"treated": "east"}, "as 'south' or 'north'"),
        (lambda f: f, {"time": None}, "NAME=BEFORE:AFTER"),
        (lambda f: f, {"outcomes": []}, "at least one outcome"),
        (lambda f: f, {"outcomes": ["ft", "ft"]}, "twice"),
        (lambda f: f, {"methods": ["sinkorn"]}, "methods must be among"),
        (lambda f: f, {"methods": None}, "methods must be among"),
        (lambda f: f, {"rate": np.array([0.25, 0.5])}, "rate must be a single value"),
        (lambda f: f, {"draws": -1}, "draws must be"),
        (lambda f: f, {"level": 95}, "such as 0.95"),
        (lambda f: f, {"draws": 40, "subsample_size": 60}, "below the 60 units"),
        (lambda f: f, {"standardise": "yes"}, "standardise must be"),
        (lambda f: f.iloc[:0], {}, "no rows"),
        (lambda f: "stores.csv", {}, "read_table"),
    ],
)
@pytest.mark.filterwarnings("ignore:divide by zero")
def test_bad_input_is_named(stores, change, options, message):
    with pytest.raises(otdid.InputError, match=message):
        fit(change(stores), **options)


def test_the_callers_frame_is_left_alone(stores):
    before = stores.copy()
    fit(stores, standardise=True).functionals({"spoil": lambda points, weights: points.sort(axis=0) or 0.0})
    assert_frame_equal(stores, before)


def test_a_result_takes_a_methods_name_in_any_case_as_the_option_does(stores):
    result = fit(stores, methods=["OT", "DiD"])
    assert_frame_equal(result.counterfactual("DiD"), result.counterfactual("did"))


@pytest.mark.parametrize(("shift", "least", "most"), [(0, 0, 0.12), (0.8, 0.95, 1)], ids=["alike", "apart"])
def test_groups_are_said_to_differ_only_beyond_chance(rng, shift, least, most):
    """The test's level is 5%. At this shift its noncentrality is 25.6, which gives it a power over 99%."""
    frame = pd.DataFrame({"g": np.repeat([0, 1], 80), "t": np.tile([0, 1], 80)})
    said = []
    for _ in range(100):
        frame[["a", "b"]] = rng.normal(size=(160, 2)) + shift * frame[["g"]].to_numpy()
        found = kinds(otdid.estimate(frame, ["a", "b"], "g", "t", methods=["ot_local", "gaussian"], draws=0))
        said.append(["dimension" in found, "linearity" in found])
    shares = np.mean(said, axis=0)
    assert least <= shares.min() <= shares.max() <= most


@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_groups_differ_in_a_column_that_is_constant_within_each(stores):
    result = fit(stores.assign(ft=1.0 * (stores["region"] == "north")), methods="gaussian")
    assert "linearity" in kinds(result)
