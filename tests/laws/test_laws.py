"""What holds for every method and option. docs/method.md states these laws, and their exceptions."""

import inspect
from functools import cache
from itertools import combinations, product

import numpy as np
import pairwise
import pandas as pd
import pyarrow as pa
import pytest
from pairwise import CASES, KINDS, OPTIONS, fit, table, tables

import otdid
from otdid.estimators import bounds
from otdid.estimators.methods import FOR_USERS
from otdid.paper.survey.fields import NAMES
from otdid.paper.what_if import answers

EFFECTS = ["estimate", "ci_low", "ci_high", "std_error", "band_low", "band_high", "effect", *bounds.ESTIMATES]
LEVELS = ["y", "z", "observed", "counterfactual"]
VIOLATIONS = ["observed_violation", "counterfactual_violation"]


@pytest.fixture(scope="module", params=range(len(CASES)))
def case(request):
    """With this scope, a case's laws run one after another, and so share its `usual` tables."""
    return request.param


@cache
def usual(case):
    return tables(fit(case, table(case)))


def assert_same(found, expected, only=None):
    assert list(found) == list(expected)
    for name, wanted in expected.items():
        columns = [column for column in wanted if only is None or column in only]
        for column in columns:
            ours, theirs = found[name][column].to_numpy(), wanted[column].to_numpy()
            if theirs.dtype.kind == "f":
                np.testing.assert_allclose(ours, theirs, rtol=1e-5, atol=1e-6, err_msg=f"{name}, {column}", strict=True)
            else:
                assert ours.tolist() == theirs.tolist(), f"{name}, {column}"


def converted_back(found, shift, factor):
    """The tables of outcomes of which y was made `shift` higher, and all then `factor` times as large."""
    for name, frame in found.items():
        if name == "functionals":  # which have no units
            continue
        frame[frame.columns.intersection([*EFFECTS, *LEVELS])] /= factor
        if name == "covariance":
            frame["variance"] /= factor**2
        elif name == "dominance":
            frame.loc[frame["order"] == 2, VIOLATIONS] /= factor**2
        elif name == "unit_effects":
            frame.loc[frame["outcome"] == "y", ["observed", "counterfactual"]] -= shift
        elif "y" in frame:
            frame["y"] -= shift
    return found


def test_every_pair_of_values_is_tried_and_every_option_is_listed():
    wanted = {
        pair
        for first, second in combinations(OPTIONS, 2)
        for a, b in product(OPTIONS[first], OPTIONS[second])
        for pair in pairwise.pairs_in({first: a, second: b})
    }
    assert wanted == set().union(*map(pairwise.pairs_in, CASES))
    taken = {*inspect.signature(otdid.estimate).parameters, *inspect.signature(otdid.event_study).parameters}
    for_reading = {"treated", "control", "post", "pre", "adopted", "decimal", "missing", "categorical"}
    others = {
        "frame",
        "outcomes",
        "group",
        "cohort",
        "time",
        "draws",
        "seed",
        "cores",
        "progress",
        "unknown",
        "options",
    }
    assert taken - for_reading - others == set(OPTIONS).union(*pairwise.EVENT_OPTIONS.values()) - {"data", "design"}


def test_effects_follow_the_units_and_neither_a_level_nor_the_rows_order_nor_the_columns_types(case):
    """Four laws in one call, which fails if any of them does. No p-value changes."""
    factor, frame = (0.1, 1e12)[case % 2], table(case).sample(frac=1, random_state=case)
    frame["y"] += 1000.1
    frame[["y", "z", "v"]] *= factor
    stored = [
        lambda column: column.map(repr),
        lambda column: column.convert_dtypes(),
        lambda column: pd.arrays.ArrowExtensionArray(pa.array(column)),
        lambda column: pd.arrays.ArrowExtensionArray(pa.array(column.map(repr).tolist(), pa.string_view())),
        lambda column: pd.arrays.ArrowExtensionArray(pa.array(column).dictionary_encode()),
        lambda column: column.astype("category"),
        lambda column: column.astype(object),
    ]
    # A control variable that is stored as categories is meant as such.
    frame = frame.assign(**{name: stored[(case + j) % 7](frame[name]) for j, name in enumerate(frame) if name != "x"})
    found = tables(fit(case, frame))
    found["dropped"] = found["dropped"].sort_values("row")
    assert_same(converted_back(found, shift=1000.1, factor=factor), usual(case))


def test_names_change_no_estimate(case):
    frame = table(case)
    frame = frame.assign(id=[f"u{99 - k}" for k in frame["id"]], c=50 - frame["c"], k=9 - frame["k"])
    names = dict(zip(frame, "qponmlkjihgfe", strict=False))
    found = fit(case, frame.rename(columns=names), names=names, draws=0).main_tables()
    assert_same(found, {name: usual(case)[name] for name in found}, only=["estimate", *bounds.ESTIMATES])


def test_the_order_of_the_outcomes_only_reorders_the_answer(case):
    def in_one_order(found):
        kept = {name: frame for name, frame in found.items() if name not in ("counterfactual", "value_at_risk")}
        return {
            name: frame.sort_values("outcome", kind="stable") if "outcome" in frame else frame
            for name, frame in kept.items()
        }

    result, method = fit(case, table(case), outcomes=("z", "y")), FOR_USERS.get(CASES[case]["methods"])
    found, expected = in_one_order(tables(result)), in_one_order(usual(case))
    if "functionals" in found:
        found["functionals"]["functional"] = found["functionals"]["functional"].str.replace("z, y", "y, z")
    if method and method.ties.around and CASES[case]["data"] != "continuous":  # it may take another, equally good plan
        (own,) = result._overall.effects.values()
        least, most = (end[::-1] for end in own.limits)
        assert expected.get("overall", expected["effects"])["estimate"].between(least - 1e-9, most + 1e-9).all()
    else:
        assert_same(found, expected)


def test_a_column_that_is_constant_but_for_rounding_acts_as_a_constant(case):
    frame = table(case)
    prices = np.random.default_rng(case).uniform(1, 9, len(frame)).round(2)
    found = []
    for index in (100, 100 * prices / prices):
        flat = frame.assign(z=np.where(frame["t"] == frame["t"].max(), 100 + frame["z"], index), x=index, v=index)
        found.append(fit(case, flat, draws=0).main_tables())
    assert_same(*found)


def test_a_repeated_or_summed_outcome_makes_no_joint_test_significant(case):
    extra = ("y", "y + z")[case % 2]
    result = fit(case, table(case).eval(f"s = {extra}"), outcomes=("y", "z", "s"), draws=6)
    assert not result.joint_tests["p_value"].item() < 0.001


@pytest.mark.parametrize("number", range(0, len(CASES), 3))
def test_an_edit_to_one_table_changes_no_other_answer(number):
    result = fit(number, table(number))
    before = {name: frame.copy() for name, frame in tables(result).items() if name != "rates"}  # it may add warnings
    text = str(result) + result.as_table()
    held = [getattr(result, name) for name in dir(result) if name[0] != "_"]
    for frame in [*(each for each in held if isinstance(each, pd.DataFrame)), *tables(result).values()]:
        frame.drop(index=frame.index[:1], inplace=True)
        frame[:] = frame[::-1].to_numpy()
        frame.columns = frame.columns.map(str.upper)
    assert_same({name: frame for name, frame in tables(result).items() if name != "rates"}, before)
    assert str(result) + result.as_table() == text


@pytest.mark.parametrize("options", [{}, {"adjust": "WAGE_ST"}, {"units": "standardised"}], ids=str)
@pytest.mark.parametrize("kind", KINDS)
def test_a_what_if_and_estimate_agree(rng, kind, options):
    staff = ["EMPFT", "EMPPT", "EMPFT2", "EMPPT2"]
    frame = pd.DataFrame(KINDS[kind](rng.normal(size=(80, 4))), columns=staff).reindex(columns=NAMES)
    frame = frame.assign(STATE=np.arange(80) % 2, WAGE_ST=rng.normal(size=80))
    asked = answers.answer(frame, {"a": options}, 60, 2, 20, 0.95, 0, "shared").query(
        "form == 't' and outcome in ['ft', 'pt']"
    )
    result = otdid.estimate(
        frame,
        ["ft=EMPFT:EMPFT2", "pt=EMPPT:EMPPT2"],
        "STATE",
        adjust=options.get("adjust"),
        standardise="common" if "units" in options else "none",
        methods=["ot", "did"],
        draws=20,
    )
    asked, ours = (own.set_index(["method", "outcome"]) for own in (asked, result.effects))
    np.testing.assert_allclose(asked.loc[ours.index, "estimate"], ours["estimate"], atol=1e-9)
    if "adjust" not in options:
        np.testing.assert_allclose(asked.loc["cic", "estimate"], result.cic_bounds()["lower_bound"], atol=1e-9)
    if kind != "binary":  # whose variance allows for rare events in a user's study
        np.testing.assert_allclose(asked.loc[ours.index, "std_error"], ours["std_error"], atol=1e-9)
