"""An experiment's measures, against theory and against what a user's own call gives."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import otdid
from otdid.errors import InputError
from otdid.estimators.methods import METHODS
from otdid.paper.experiments import checks, designs, entries, lookup, measures, rivals, trials
from otdid.paper.simulations import designs as papers
from otdid.paper.survey import cleaning

OWN = """
import numpy as np
import pandas as pd

def shifted(rng, n=50, m=None, pull=0.0):
    controls = rng.normal(size=(n, 2)), rng.normal(size=(m or n, 2))
    return *controls, rng.normal(size=(n, 2)), rng.normal([pull, -pull], size=(n, 2))

def steady(rng):
    controls, treated = rng.normal(size=(2, 30, 1))
    return controls, controls + 1, treated, treated + 1

def tails(rng, freedom):
    return rng.standard_t(freedom, (4, 300, 2))

def cauchy(rng):
    return tails(rng, 1)

cauchy.finite_mean = False

def constant(rng, columns):
    cells = rng.normal(size=(4, 200, 2))
    cells[3] += 3
    cells[3, :, :columns] = 0.1
    return cells

def one_differs(rng):
    return *rng.beta(2, 2, (2, 300, 10)), *rng.beta([3] + [2] * 9, 2, (2, 300, 10))

def shift(before, after, treated):
    treated += after.mean(axis=0) - before.mean(axis=0)
    before[:] = 0
    return treated

def noisy(before, after, treated):
    return after + np.random.normal(size=after.shape)

def returns(rng, what):
    good = rng.normal(size=(9, 2))
    return eval(what, {"np": np, "pd": pd, "good": good})

def flat(before, after, treated):
    return after[:, 0]

def two_arrays(before, after):
    return after

def divides(rng):
    return 1 / 0

OWN = np.random.default_rng(0)

def apart(rng, inside):
    return (np.random.default_rng(0) if inside else OWN).normal(size=(4, 9, 2))

def clashes(rng, value=1):
    pass

def helped(rng):
    import faulty

def leaves(rng):
    raise SystemExit
"""


@pytest.fixture(autouse=True)
def own_file(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "own.py").write_text(OWN)
    (tmp_path / "faulty.py").write_text("[][0]\n")
    (tmp_path / "broken.py").write_text("def draw(rng:\n")


def run(parts=1, **entry):
    checks.check_all({"a": entry})
    found = [trials.run({"a": entry}, f"{k + 1}of{parts}", 0.95, 20, 0, "auto") for k in range(parts)]
    return pd.concat(found, ignore_index=True)


def answer(**entry):
    return measures.summarise(run(**entry)).set_index(["method", "measure"])


def test_dids_measures_and_their_errors_are_those_of_theory():
    """Four means of 50 give a spread of √(4/50). The biases are ±0.3, which cancel."""
    found = answer(design="own.py:shifted", pull=0.3, methods="did", runs=400).loc["did"]
    expected = pd.Series({"bias": 0, "largest_bias": 0.3, "spread": 0.08**0.5, "rmse": (0.08 + 0.09) ** 0.5})
    assert ((found["value"] - expected) / found["se"]).abs().max() < 3
    errors = found["se"][["largest_bias", "bias", "spread"]]
    np.testing.assert_allclose(errors, np.sqrt(0.08 / np.array([400, 800, 1600])), rtol=0.15)


def test_the_largest_bias_is_a_size_in_standard_deviations():
    runs = run(design="own.py:shifted", methods="did", runs=3).assign(error=[1, -7, 2, -8, 3, -9], sd=[1, 2] * 3)
    found = measures.summarise(runs).set_index("measure").loc["largest_bias"]
    assert (found["value"], found["se"]) == pytest.approx((4, 0.5 / 3**0.5))


def test_a_constant_outcome_is_left_out_of_the_intervals_measures():
    """DiD is off by three standard deviations in the outcome that varies. Its standard error is √(4/200)."""
    found = answer(design="own.py:constant", columns=1, methods="did", runs=10, draws=40).loc["did"]
    assert found.loc["coverage", ["value", "se"]].tolist() == [0, 1 / 10]
    assert found["value"]["width"] == pytest.approx(2 * 2.02 * 0.02**0.5, rel=0.1)


def test_the_intervals_are_the_plain_ones_of_a_users_call(rng):
    study, _ = lookup.study_of(drawn := designs.no_trend(rng, 40, 30))
    frame = pd.DataFrame(np.vstack([np.hstack(drawn[:2]), np.hstack(drawn[2:])]), columns=["a0", "b0", "a1", "b1"])
    users = otdid.estimate(frame.assign(d=frame.index >= 40), ["a=a0:a1", "b=b0:b1"], "d", draws=3000)
    found = dict(trials._fitted(study, users.fitter, replace(users.sampling, mean_draws=0)))
    ends = np.array([[found[method][1][end] for end in ("low", "high")] for method in users.methods])
    plain = users.effects[["estimate"]].to_numpy() + users.effects[["std_error"]].to_numpy() * [-2, 2]  # t is about 2
    np.testing.assert_allclose(ends.swapaxes(1, 2).reshape(-1, 2), plain, atol=0.01)


@pytest.mark.parametrize("m", [50, 70])
def test_a_rival_that_is_did_gets_dids_measures_and_cannot_spoil_the_data(m):
    found = answer(design="own.py:shifted", m=m, methods=["own.py:shift", "did"], runs=12, draws=20)["value"]
    np.testing.assert_allclose(found["own.py:shift"], found["did"], atol=1e-9)


def test_dids_intervals_cover_in_repeated_cross_sections():
    found = answer(design="own.py:shifted", m=70, methods="did", runs=150, draws=20)
    assert found["value"]["did", "coverage"] == pytest.approx(0.95, abs=0.04)


@pytest.mark.parametrize(("outcomes", "exponent"), [(1, 1 / 2), (2, 1 / 2), (10, 1 / 10)])
def test_the_papers_rate_widens_the_intervals_as_theory_says(outcomes, exponent):
    """Its subsamples hold a fifth of 125 units. The noise follows the square root, whatever rate is assumed."""
    found = run(design="no_trend", n=125, gap=0, outcomes=outcomes, methods=["ot", "ot_paper_rate"], runs=8, draws=40)
    usual, slower = (found[found["method"] == method] for method in ("ot", "ot_paper_rate"))
    np.testing.assert_allclose(usual["error"], slower["error"], atol=1e-12)
    assert slower["se"].mean() / usual["se"].mean() == pytest.approx(0.2 ** (exponent - 1 / 2), rel=0.15)


def test_yes_and_no_are_truth_values_where_the_default_is_one():
    for word, truth in (("yes", True), ("No", False)):
        found, expected = (run(design="shifted", n=9, redraw=value, methods="did", runs=3) for value in (word, truth))
        pd.testing.assert_frame_equal(found, expected)


def test_a_panels_units_are_subsampled_whole():
    assert run(design="own.py:steady", methods="did", runs=3, draws=10)["se"].max() < 1e-12


def test_neither_the_split_nor_the_company_nor_the_spelling_changes_a_result():
    entry = {"design": "no_trend", "runs": 5, "draws": 4, "methods": ["ot", "ot_debiased", "own.py:noisy"]}
    whole = measures.summarise(run(**entry, n=20, gap=1))
    pd.testing.assert_frame_equal(measures.summarise(run(3, **entry, n=20, gap=1)), whole, check_exact=True)
    other = measures.summarise(run(**entry | {"methods": ["cic", *entry["methods"]]}, gap=1.0, n=[12, 20]))
    assert other["value"].tolist()[-len(whole) :] == whole["value"].tolist()


@pytest.mark.parametrize("design", designs.DESIGNS)
def test_every_method_runs_on_every_design_with_unequal_groups(design):
    methods = [*METHODS, *rivals.BASELINES, *rivals.OTHER_RATES]
    gap = {} if design == "survey_like" else {"gap": 0.5}
    found = answer(design=design, n=40, treated=25, **gap, methods=methods, runs=3, draws=2)
    assert (found["value"].notna() | (found["note"] != "")).all()
    assert found.xs("coverage", level="measure")["se"].min() > 0


def test_the_design_like_the_survey_has_its_means_and_can_lose_its_gap(rng, cleaned):
    survey = [sample.mean() for sample in cleaning.study_of(cleaned["outcomes"]).cells]
    lasting, passing = (designs.survey_like(rng, 20_000, 20_000, transient) for transient in (False, True))
    np.testing.assert_allclose(np.mean(lasting[:3], axis=1), survey[:3], atol=0.25)
    np.testing.assert_allclose(np.mean(passing[2:], axis=1), [survey[2], survey[1]], atol=0.25)
    assert lasting[3][:, 0].mean() < lasting[1][:, 0].mean() - 1


def test_lagged_recovers_a_linear_trend_and_refuses_cross_sections(rng):
    before, treated, slopes = rng.normal(size=(9, 2)), rng.normal(3, size=(4, 2)), rng.normal(size=(2, 2))
    np.testing.assert_allclose(rivals.BASELINES["lagged"](before, 1 + before @ slopes, treated), 1 + treated @ slopes)
    with pytest.raises(InputError, match="each control in both periods"):
        rivals.BASELINES["lagged"](before, before[1:], treated)


def test_by_default_the_papers_designs_are_the_papers():
    for ours, theirs, arguments in ((designs.bivariate, papers.bivariate, 0.5), (designs.gradient, papers.gradient, 2)):
        expected = theirs(np.random.default_rng(1), 3000, arguments).cells
        np.testing.assert_array_equal(ours(np.random.default_rng(1))[:4], [sample.points for sample in expected])


@pytest.mark.parametrize(
    ("entry", "note"),
    [
        ({"design": "gradient", "n": 50}, "no finite mean"),
        ({"design": "own.py:cauchy"}, "no finite mean"),
        ({"design": "own.py:constant", "columns": 2}, "no outcome varies"),
        ({"design": "own.py:tails", "freedom": 1}, ""),
        ({"design": "normal", "n": 4}, ""),
    ],
)
def test_a_note_stands_in_place_of_a_measure_that_does_not_exist(entry, note):
    found = answer(**entry, methods="did", draws=4).loc["did"]
    left = {"no finite mean": ["ecdf", "coverage"], "no outcome varies": ["ecdf"], "": list(found.index)}[note]
    assert list(found["value"].dropna().index) == left
    assert (found["note"].drop(left) == note).all()


def test_ots_bias_is_that_of_an_independent_script():
    """In the controls' standard deviations, that script gave 0.19 if all ten outcomes differ, and 0.21 if one does."""
    errors = run(design="no_trend", outcomes=10, methods="ot", runs=10)["error"]
    assert errors.mean() / 0.05**0.5 == pytest.approx(0.19, abs=0.035)
    errors = run(design="own.py:one_differs", methods="ot", runs=50).query("outcome == 0")["error"]
    assert errors.mean() / 0.05**0.5 == pytest.approx(0.21, abs=0.05)


@pytest.mark.parametrize("backend", [None, "numpy_nullable", "pyarrow"])
def test_a_frame_may_hold_truth_values_and_nullable_numbers(backend):
    frame = pd.DataFrame({"a": [0.5, 1, 2, 3], "b": [True, False, True, True], "c": [4, 5, 6, 7]})
    frame = frame.convert_dtypes(dtype_backend=backend) if backend else frame
    study, _ = lookup.study_of([frame, frame.to_numpy(), frame, frame])
    for sample in study.cells:
        np.testing.assert_array_equal(sample.points.T, [[0.5, 1, 2, 3], [1, 0, 1, 1], [4, 5, 6, 7]])


def returning(what):
    return {"design": "own.py:returns", "what": what}


@pytest.mark.parametrize(
    ("entry", "message"),
    [
        ({"design": "bivariat"}, "no design 'bivariat'. Choose from bivariate"),
        ({"design": "tied", "methods": ["ot", "lasso"]}, "no method 'lasso'. Choose from ot"),
        ({"design": "bivariate", "outcomes": 3}, "no argument 'outcomes'. It takes n, treated"),
        ({"design": "tied", "n": [50, 2]}, "n is 2. Give a whole number from 4"),
        ({"design": "tied", "n": 10**9}, "limits are 100,000 units"),
        ({"design": "tied", "gap": "wide"}, "gap is 'wide'"),
        ({"design": "gradient", "outcomes": 1}, "from 2"),
        ({"design": "tied", "n": list(range(10, 30)), "gap": list(range(20))}, "400 points"),
        ({"design": "gone.py:draw"}, "no file gone.py"),
        ({"design": "own.py"}, "names no function"),
        ({"design": "own.py:drw"}, "no function drw. Choose from shifted"),
        ({"design": "broken.py:draw"}, "Correct line 1"),
        ({"design": "own.py:tails"}, "missing a required argument: 'freedom'"),
        ({"design": "tied", "methods": "own.py:two_arrays"}, "must take three arrays"),
        ({"design": "tied", "methods": "own.py:flat"}, r"shape \(750,\). Return the shape \(units, 2\)"),
        ({"design": "own.py:divides"}, r"ZeroDivisionError.*\n.*own.py, line \d+, in divides: return 1 / 0"),
        ({"design": "own.py:helped"}, r"own.py, line \d+, in helped: import faulty\n +faulty.py, line 1"),
        ({"design": "own.py:clashes"}, "cannot be called value"),
        ({"design": "own.py:leaves"}, "SystemExit"),
        ({"design": "own.py:apart", "inside": True}, "no generator of your own"),
        ({"design": "own.py:apart", "inside": False}, "no generator of your own"),
        (returning("None"), "must return four arrays"),
        (returning("good, good, good"), "must return four arrays"),
        (returning("good, good, good, good[:, :1]"), r"treated_after has shape \(9, 1\)"),
        (returning("good, good.T, good, good"), r"control_after has shape \(2, 9\)"),
        (returning("good, good, good * [1, np.nan], good"), "treated_before has nan in row 0, column 1"),
        (returning("good, good, np.ma.masked_all((9, 2)), good"), "has nan"),
        (returning("[pd.DataFrame([[1, 2.5]] * 8 + [[None, 1]]).convert_dtypes()] * 4"), "nan in row 8, column 0"),
        (returning("[pd.DataFrame({'a': [True, None] * 4}, dtype='boolean')] * 4"), "nan in row 1, column 0"),
        (returning("[pd.DataFrame(good).assign(word='1')] * 4"), "no array of real numbers"),
        (returning("good, good, good.astype(str), good"), "no array of real numbers"),
        (returning("good, good, good, good, (0, 2)"), "fifth value"),
        (returning("[np.zeros((100_001, 1))] * 4"), "limits are"),
    ],
)
def test_bad_input_names_the_experiment_and_the_remedy(entry, message):
    with pytest.raises(InputError, match=rf"(?s)experiments\.a\b.*{message}"):
        run(**entry)


@pytest.mark.parametrize("runs", [3, 20, 997])
def test_the_parts_share_out_every_run_once(runs):
    parts = entries.parts({"a": {"design": "tied", "n": 5000, "runs": runs}})
    assert len(parts) > 1
    assert [number for part in parts for number in entries.share(runs, part)] == list(range(runs))
