"""Several outcomes at once: the joint test, its region, and weighted sums."""

import json

import numpy as np
import pandas as pd
import pytest
from panels import noisy, panel, said
from scipy import stats

import otdid
from otdid import InputError
from otdid.analysis.from_file import prepare_study
from otdid.cli import main

GAP = {"gap": [1, -1]}


def two(frame, outcomes=("y", "z"), **options):
    return otdid.estimate(frame, outcomes, "group", "t", **{"unit": "unit", "methods": "did", "draws": 40} | options)


def many(frame, outcomes=("y", "z"), **options):
    usual = {"unit": "unit", "methods": "did", "draws": 40}
    return otdid.event_study(frame, outcomes, "cohort", "t", **usual | options)


def both(periods=(1, 2), size=60, gain=0.4, seed=0):
    """The noise in z is −0.6 times that in y, and some of its own."""
    frame = panel([0, 2], periods, size=size, gain=gain)
    first, second = np.random.default_rng(seed).normal(size=(2, len(frame)))
    return frame.assign(y=frame["y"] + first, z=frame["y"] - 0.6 * first + 0.8 * second)


def overall(result):
    return getattr(result, "overall", result.effects)


BOTH = pytest.mark.parametrize(("fit", "periods"), [(two, [1, 2]), (many, [1, 2, 3])])


def test_dids_covariance_and_test_are_hotellings_on_the_units_changes():
    frame = both(size=400, gain=0.1)
    changes = frame.groupby("unit")[["y", "z"]].diff().dropna().groupby(frame["group"])
    gap, spread = changes.mean().diff().iloc[1], changes.cov().groupby(level=1).sum() / 400
    result = two(frame, draws=20_000)
    np.testing.assert_allclose(result.covariance("DiD"), spread, rtol=0.05)
    assert result.covariance().index.tolist() == ["y", "z"]
    statistic = stats.chi2(2).isf(result.joint_tests["p_value"].item())
    assert statistic == pytest.approx(gap @ np.linalg.solve(spread, gap), rel=0.06)


@BOTH
def test_with_one_outcome_the_joint_test_is_that_outcomes(fit, periods):
    result = fit(both(periods), "y", methods=["ot", "cic", "did"])
    np.testing.assert_allclose(result.joint_tests["p_value"], overall(result)["p_value"])
    assert "all outcomes" not in str(result) + result.as_table()


@BOTH
@pytest.mark.parametrize("form", ["t", "equal_tailed"])
def test_dids_effect_on_a_sum_is_its_effect_on_a_column_with_that_sum(fit, periods, form):
    frame = both(periods)
    found = fit(frame, combine={"total": [2, -0.5]}, interval_form=form).combined
    direct = fit(frame.eval("total = 2 * y - 0.5 * z"), "total", interval_form=form)
    pd.testing.assert_frame_equal(found, overall(direct), check_dtype=False)


def binary(periods):
    """Ones are 40% before and 50% after, and 60% with treatment. So the effect lies from −0.4 to 0.2."""
    frame = panel([0, 2], periods, size=100)
    share = np.where(frame["t"] < 2, 40, 50) + 10 * frame["on"]
    return frame.assign(y=1 * (frame["unit"] % 100 < share), z=1 * (frame["unit"] * 7 % 100 < share))


@BOTH
@pytest.mark.parametrize("draws", [0, 40])
@pytest.mark.parametrize(("weights", "ends"), [([1, 1], (-0.8, 0.4)), ([1, -1], (-0.6, 0.6)), ([-2, 0], (-0.4, 0.8))])
def test_a_sum_of_ranges_keeps_its_whole_range(fit, periods, draws, weights, ends):
    result = fit(binary(periods), methods="cic", combine={"sum": weights}, draws=draws)
    row = result.combined.iloc[0]
    assert row["estimate"] == pytest.approx(0.1 * sum(weights))  # under conditional independence
    np.testing.assert_allclose(result.cic_bounds().iloc[-1][["lower_bound", "upper_bound"]].tolist(), ends)
    if draws:
        assert row["ci_low"] < ends[0] < ends[1] < row["ci_high"]
        assert row["p_value"] == result.joint_tests["p_value"].item() == 1


def test_the_summary_shows_cics_estimate_and_its_bounds():
    lines = [line.split() for line in two(binary([1, 2]), "y", methods=["cic", "did"]).describe_effects().splitlines()]
    assert lines[2][:3] == ["CiC", "y", "0.1000"]
    assert ["y", "-0.4000", "0.1000", "0.2000"] in lines


@BOTH
def test_the_region_holds_the_effects_that_the_test_does_not_reject(fit, periods):
    frame = both(periods)
    (edge,) = [line for line in fit(frame, level=0.9).plot("region").axes[0].lines if line.get_label() == "DiD"]
    for y, z in edge.get_xydata()[::100]:
        moved = frame.assign(y=frame["y"] - y * frame["on"], z=frame["z"] - z * frame["on"])
        assert fit(moved).joint_tests["p_value"].item() == pytest.approx(0.1)


@pytest.mark.parametrize(
    ("options", "words"), [({"outcomes": "y"}, "two outcomes"), ({"draws": 0}, "Leave out draws=0")]
)
@pytest.mark.usefixtures("undrawn")
def test_a_region_that_cannot_be_drawn_is_refused_and_not_saved(options, words):
    result = two(both(), **options)
    with pytest.raises(InputError, match=words):
        result.plot("region")
    assert "region.png" not in result.files()


@BOTH
@pytest.mark.usefixtures("undrawn")
def test_the_summary_the_table_and_the_files_have_the_test_and_the_sums(fit, periods):
    result = fit(both(periods, gain=0.2), combine=GAP)
    p = f"{result.joint_tests['p_value'].item():.3f}"
    assert f"on all outcomes are zero\n          DiD  p {p}" in str(result)
    assert "Weighted sums" in str(result)
    assert f"on all outcomes are zero: p = {p} by DiD. Weighted sum: gap = y - z." in result.as_table()
    assert {"joint_tests.csv", "combined.csv", "covariance_did.csv", "region.pdf"} <= set(result.files())


def test_the_table_takes_digits_and_p_values():
    result = two(both(), "y")
    estimate, p = result.effects.loc[0, ["estimate", "p_value"]]
    table = result.as_table(digits=1, under="p_value")
    assert f"| y | {estimate:.1f} |\n|  | ({p:.3f}) |" in table
    assert "P-values are in parentheses" in table
    for wrong in ({"digits": -1}, {"digits": 1.5}, {"under": "stars"}):
        with pytest.raises(InputError, match="must be"):
            result.as_table(**wrong)


@pytest.mark.parametrize(
    ("combine", "words"),
    [
        ({"a": [1]}, r"a list of 2 number\(s\) for 'a', a weight for each outcome in their order \(y, z\)"),
        ({"a": [1, 2, 3]}, "a list of 2"),
        ({"a": [1, np.nan]}, "a list of 2"),
        ({"a": "12"}, "a list of 2"),
        ({"a": pd.Series({"z": 1, "y": 0.5})}, "a list of 2"),
        ({"a": [0, 0]}, "every weight"),
        ({"Y": [1, 1]}, "no outcome or other sum"),
        ([1, 0.5], "must map"),
    ],
)
@pytest.mark.parametrize("fit", [two, many])
def test_wrong_weights_are_named(fit, combine, words):
    with pytest.raises(InputError, match=words):
        fit(both(), combine=combine)


@pytest.mark.parametrize(
    ("size", "draws", "words", "has_test"),
    [
        (100, 8, "8 draws are too few for so many. Raise draws to 100", False),
        (8, 200, "too few units for so many", False),
        (100, 20, "20 draws are few for a joint test of 10 outcomes", True),
    ],
)
def test_too_few_draws_or_units_for_the_outcomes_are_said(rng, size, draws, words, has_test):
    frame = panel([0, 2], [1, 2], size=size)
    outcomes = pd.DataFrame(rng.normal(size=(len(frame), 10))).add_prefix("y")
    result = two(frame.join(outcomes), list(outcomes), draws=draws)
    assert words in said(result)
    assert result.joint_tests["p_value"].notna().item() == has_test


def test_two_clusters_cannot_show_how_two_outcomes_vary():
    result = two(both(gain=0).eval("half = unit % 2"), cluster="half")
    assert np.isnan(result.joint_tests["p_value"].item())
    assert "too few clusters" in said(result)


def test_shares_that_add_up_to_one_are_tested_as_one():
    result = two(noisy(panel([0, 2], [1, 2], size=60, gain=0.3)).eval("z = 1 - y"))
    assert result.joint_tests["p_value"].item() == pytest.approx(result.effects["p_value"].iloc[0])


@pytest.mark.parametrize("options", [{"interval_form": "symmetric"}, {"subsample_size": 100}], ids=str)
def test_the_test_takes_half_samples_whatever_the_intervals_take(options):
    usual, other = (two(both(), methods=["cic", "did"], **own) for own in ({}, options))
    pd.testing.assert_frame_equal(other.joint_tests, usual.joint_tests)


def test_with_no_effect_the_test_seldom_rejects():
    p_values = [two(both(size=30, gain=0, seed=seed)).joint_tests["p_value"].item() for seed in range(200)]
    assert 0.01 <= np.mean(np.less(p_values, 0.05)) <= 0.08


@pytest.fixture
def file(tmp_path):
    both([1, 2]).to_csv(tmp_path / "a.csv", index=False)
    return tmp_path / "a.csv"


@pytest.mark.parametrize(("command", "fit"), [("estimate --group group", two), ("event-study --cohort cohort", many)])
def test_the_command_takes_sums_and_the_tables_options(file, capsys, command, fit):
    def run(more, status=0):
        flags = f"{command} --outcomes y,z --time t --unit unit --methods did --draws 40 {more}".split()
        assert main([*flags, str(file)]) == status
        return "".join(capsys.readouterr()[1:] if status else capsys.readouterr()[:1])

    sums, expected = "--combine gap=1,-1 --combine less=-1,0", fit(both(), combine=GAP | {"less": [-1, 0]})
    assert run(f"{sums} --format latex --digits 2 --under p_value") == expected.as_table(
        "latex", digits=2, under="p_value"
    )
    assert [line.split(",")[1] for line in run(f"{sums} --format csv").splitlines()[1:]] == ["y", "z", "gap", "less"]
    assert [row["outcome"] for row in json.loads(run(f"{sums} --format json"))["combined"]] == ["gap", "less"]
    assert "the same name" in run("--combine a=1,1 --combine a=1,2", 2)
    assert "Add --format latex" in run("--digits 2", 2)


@pytest.mark.usefixtures("undrawn")
def test_a_study_takes_them_too(file):
    study = {"file": file, "outcomes": ["y", "z"], "group": "group", "time": "t", "unit": "unit", "draws": 40}
    files = prepare_study("a", study | {"methods": ["did"], "combine": GAP, "digits": 1}, "studies").files
    assert files["effects.md"].decode() == two(both(), combine=GAP).as_table(digits=1)
    assert b"did,gap," in files["combined.csv"]
