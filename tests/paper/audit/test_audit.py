"""The verdicts: their rules, and that they follow the paper's numbers and our estimators."""

import re

import numpy as np
import pytest
import yaml
from clones import ROOT

from otdid.paper.audit import compare
from otdid.paper.audit.readings import Assessment, Printed, Reading, Topic
from otdid.paper.audit.simulations import grows
from otdid.paper.audit.verdicts import Claim, Number, judge_claim, judge_number
from otdid.paper.vocabulary import VERDICT_LABELS


@pytest.mark.parametrize(
    ("printed", "number", "verdict"),
    [
        ("2.61", Number(2.6149, ""), "reproduced"),
        ("2.61", Number(2.6151, ""), "differs"),
        ("2.610", Number(2.6149, ""), "differs"),
        ("1.42", Number(1, "", se=0.1, replications=20), "consistent"),  # 3 × √2 × 0.1 = 0.424
        ("1.44", Number(1, "", se=0.1, replications=20), "differs"),
        ("1.42", Number(1, "", se=0.01, replications=4000), "consistent"),  # the paper's own error stays
        ("1.20", Number(1, "", ties=(-0.1, 0.2)), "consistent"),
        ("0.80", Number(1, "", ties=(-0.1, 0.2)), "differs"),
        ("0.30", Number(0.2, "", se=0.1, replications=20, positive=True), "undecided"),  # so would 0.01 match
        ("1.00", Number(float("nan"), ""), "differs"),
    ],
)
def test_the_rule_for_numbers(printed, number, verdict):
    assert judge_number(printed, number, replications=20).verdict == verdict


@pytest.mark.parametrize(
    ("claim", "verdict"),
    [
        (Claim([1, 2], ""), "reproduced"),
        (Claim([1, 0], ""), "differs"),
        (Claim(0.2, "", se=0.1), "undecided"),
        (Claim([1, -0.2], "", se=[0, 0.1]), "undecided"),
        (Claim([1, -0.4], "", se=[9, 0.1]), "differs"),
        (Claim(1, "", by_our_threshold=True), "consistent"),
    ],
)
def test_the_rule_for_claims(claim, verdict):
    assert judge_claim(claim).verdict == verdict


def compared(readings, default):
    """Each reading gives three numbers, all published as 1.0, and the margin of a claim."""
    evidence = {
        reading: dict(zip("abc", (Number(value, "") for value in values[:3]), strict=True))
        | {"claim": Claim(values[3], "", se=0.1)}
        for reading, values in readings.items()
    }
    comparison = Assessment(Topic("", evidence, default), dict.fromkeys([*"abc", "claim"], Printed("1.0", 0)))
    return [comparison.verdict(name).verdict for name in comparison.entries]


ONE, OTHER = Reading("one", place="the text"), Reading("other", place="the caption")
AWAY, FURTHER = Reading("away"), Reading("further")
FITTED = Reading("fitted", place="the text", searched=True, fitted=True)
SEARCHED = Reading("searched", place="the text", searched=True)


@pytest.mark.parametrize("default", [ONE, OTHER])
@pytest.mark.parametrize(
    ("readings", "expected"),
    [
        ({ONE: (1, 1, 9, 1), OTHER: (1, 9, 9, 1)}, ["reproduced", "consistent", "differs", "reproduced"]),
        ({ONE: (1, 1, 9, -1), OTHER: (9, 9, 1, 1)}, ["consistent", "consistent", "differs", "depends"]),
        ({ONE: (1, 9, 9, -1), OTHER: (9, 9, 9, -1)}, ["differs", "differs", "differs", "differs"]),
        ({ONE: (1, 1, 1, 1), OTHER: (1, 1, 1, -0.1)}, ["reproduced", "reproduced", "reproduced", "undecided"]),
        ({ONE: (9, 9, 9, -1), OTHER: (9, 9, 9, -1), FITTED: (1, 1, 1, 1)}, ["explained"] * 4),
        ({ONE: (9, 9, 9, 1), OTHER: (9, 9, 9, 1), SEARCHED: (1, 1, 1, 1)}, [*["consistent"] * 3, "reproduced"]),
        (
            {ONE: (9, 9, 9, -1), OTHER: (9, 9, 9, -1), AWAY: (1, 1, 9, 1), FURTHER: (9, 9, 1, 1)},
            ["explained", "explained", "differs", "explained"],
        ),
    ],
    ids=[
        "the reading that fits the whole",
        "no cell on its own",
        "a stray match is none",
        "a narrow failure decides nothing",
        "a fitted quantity gives no reading",
        "a search among the text's own choices does",
        "one departure for the exhibit",
    ],
)
def test_the_rule_for_readings(readings, default, expected):
    assert compared(readings, default) == expected


@pytest.mark.parametrize(
    ("series", "verdict"),
    [([1, 2, 3, 4], "reproduced"), ([2] * 4, "undecided"), ([1, 2, 2, 2], "undecided"), ([1, 2, 5, 4], "differs")],
)
def test_only_a_series_that_keeps_rising_grows(series, verdict):
    assert judge_claim(grows(np.array(series), np.full(4, 0.1))).verdict == verdict


def verdicts(clone):
    return clone.read("results/audit.csv").set_index("id")["verdict"]


def test_every_published_entry_gets_one_verdict(built):
    groups = [g for part in yaml.safe_load((ROOT / "data/published.yaml").read_text()).values() for g in part]
    ids = [name for group in groups for kind in ("numbers", "claims") for name in group.get(kind, {})]
    assert list(verdicts(built).index) == ids
    assert len(set(ids)) == len(ids)


def test_a_number_that_differs_says_what_was_tried():
    evidence = {reading: {"a": Number(9, "")} for reading in (ONE, OTHER, AWAY)}
    found = Assessment(Topic("", evidence, ONE), {"a": Printed("1.0", 0)}).verdict("a")
    assert found.verdict == "differs"
    assert found.reason.endswith(
        "The text allows 2 ways of computing it, and none matches. The best of those gives 9.0."
    )


def test_the_allowance_is_that_of_the_value_that_gave_the_verdict():
    far, near = Number(0.1, "", se=0.05, replications=20), Number(1.4, "", se=0.1, replications=20)
    comparison = Assessment(Topic("", {ONE: {"a": far}, FITTED: {"a": near}}, ONE), {"a": Printed("1.00", 20)})
    row = compare._outcome(comparison, "a", {})
    assert (row["verdict"], row["judged_reading"], row["allowance"]) == ("explained", "fitted", "±30%")  # 0.424 / 1.4
    assert "of our standard errors away" in row["note"]
    assert float(row["errors_away"]) == pytest.approx(3.95, abs=0.06)
    assert "standard errors" not in judge_number("1.20", near, 20).reason


def test_two_departures_that_fit_alike_are_both_named():
    evidence = {reading: {"a": Number(value, "")} for reading, value in ((ONE, 9), (AWAY, 1.01), (FURTHER, 1.02))}
    reason = Assessment(Topic("", evidence, ONE), {"a": Printed("1.0", 0)}).verdict("a").reason
    assert reason == "With away, we get 1.0. It also matches with further."


def test_the_verdicts_that_need_no_random_numbers(built):
    expected = {
        "table2.did.ft.estimate": "reproduced",
        "table2.ot.ft.estimate": "consistent",
        "table2.cic.pt.estimate": "explained",
        "text.fractional_managers": "explained",
        "text.numerical_covariates": "untested",
        "cited.card_krueger": "cited",
        "table1.ot.mean.d2": "not_run",  # the small config's n is not the paper's
    }
    assert verdicts(built)[list(expected)].to_dict() == expected


def test_every_reading_has_its_place_in_the_paper_and_only_table5s_was_searched_for(built):
    readings = built.read("results/readings.csv").query("allowed")
    assert readings["place"].str.contains("Section|Table|Figure|Appendix|Corollary|Remark").all()
    assert set(readings.query("searched")["exhibit"]) <= {"Table 5"}


def test_no_default_decides_a_verdict(copy):
    published = copy.path / "data/published.yaml"
    # Without the paper's sizes and its higher dimensions, the small run is compared too.
    published.write_text(re.sub(r" +(settings: |table1\S+d(20|50|100): \[).*\n", "", published.read_text()))
    copy.run("results/audit.csv")
    before = copy.read("results/audit.csv")
    copy.configure(
        simulations={"plane": "any", "mesh": "pooled", "bivariate_mesh": "central"},
        card_krueger={"ties": "first", "interval_form": "symmetric", "standardise": "cell", "unit_effect": "brenier"},
    )
    copy.run("results/audit.csv")
    after = copy.read("results/audit.csv")
    assert "not_run" not in set(before["verdict"])
    assert after["verdict"].tolist() == before["verdict"].tolist()
    assert set(before["exhibit"][after["replicated"] != before["replicated"]]) >= {f"Table {k}" for k in (1, 2, 3, 5)}


def test_altering_a_published_value_changes_its_verdict_and_computes_nothing(built, copy):
    copy.edit("data/published.yaml", '"3.45", "DiD', '"3.46", "DiD')
    copy.run("results/audit.csv")
    assert {name for name, _ in copy.jobs()} == {"compare_simulations", "compare_survey", "join_verdicts"}
    assert verdicts(copy).compare(verdicts(built))["self"].to_dict() == {"table2.did.ft.estimate": "differs"}


def test_breaking_an_estimator_changes_its_verdicts(copy):
    copy.edit("src/otdid/estimators/paper_methods.py", "after.mean() - before.mean()", "before.mean() - after.mean()")
    copy.run("results/verdicts/verdicts.survey.csv")
    found = copy.read("results/verdicts/verdicts.survey.csv").set_index("id")["verdict"]
    assert found[["table2.did.ft.estimate", "table2.cic.ft.estimate"]].tolist() == ["differs", "reproduced"]


def test_a_published_value_that_is_no_number_is_refused(copy):
    copy.edit("data/published.yaml", '"3.45", "DiD', '"3,45", "DiD')
    assert "Each number must look like" in copy.run("results/audit.csv", fails=True)


def test_only_the_comparison_names_the_papers_file(built):
    readers = {name for name, details in built.jobs() if "published.yaml" in details}
    assert readers == {"compare_simulations", "compare_survey", "list_published"}
    assert not [file for file in (ROOT / "src").rglob("*.py") if "published.yaml" in file.read_text()]


def test_the_run_ends_with_the_scorecard_the_counts_and_the_reports_path(built):
    closing = built.output.rpartition("100%]")[2]
    assert all(conclusion in closing for conclusion in built.read("results/scorecard.csv")["conclusion"])
    counts = built.read("results/audit.csv").query("category == 'result'")["verdict"].value_counts()
    assert len(counts) > 3
    assert all(f" {count}  {VERDICT_LABELS[verdict]}\n" in closing for verdict, count in counts.items())
    assert "results/report.html" in closing
