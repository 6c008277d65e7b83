"""The verdicts: their rules, and that they follow the paper's numbers and our estimators."""

import re

import pandas as pd
import pytest
import yaml
from clones import ROOT

from otdid.paper.audit.verdicts import Claim, Number, judge_claim, judge_number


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
        ("5.00", Number(1, "", departures={"a": Number(4, ""), "b": Number(5, "")}), "explained"),
        ("1.00", Number(1, "", departures={"a": Number(1, "")}), "reproduced"),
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
        (Claim([1, -0.2], "", se=[0, 0.1]), "consistent"),
        (Claim([1, -0.4], "", se=[9, 0.1]), "differs"),
        (Claim(-1, "", departures={"a": Claim(1, "")}), "explained"),
    ],
)
def test_the_rule_for_claims(claim, verdict):
    assert judge_claim(claim).verdict == verdict


def verdicts(clone):
    return clone.read("results/audit.csv").set_index("id")["verdict"]


def test_every_published_entry_gets_one_verdict(built):
    groups = [g for part in yaml.safe_load((ROOT / "data/published.yaml").read_text()).values() for g in part]
    ids = [name for group in groups for kind in ("numbers", "claims") for name in group.get(kind, {})]
    assert list(verdicts(built).index) == ids
    assert len(set(ids)) == len(ids)


def test_the_verdicts_that_need_no_random_numbers(built):
    expected = {
        "table2.did.ft.estimate": "reproduced",
        "table2.ot.ft.estimate": "consistent",
        "table2.cic.pt.estimate": "explained",
        "text.fractional_managers": "differs",
        "table1.ot.mean.d2": "not_run",  # the small config's n is not the paper's
    }
    assert verdicts(built)[list(expected)].to_dict() == expected


def test_altering_a_published_value_changes_its_verdict_and_computes_nothing(built, copy):
    copy.edit("data/published.yaml", '"3.45", "DiD', '"3.46", "DiD')
    output = copy.run("results/audit.csv")
    assert set(re.findall(r"rule (\w+):", output)) == {"compare_simulations", "compare_survey", "join_verdicts"}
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
    jobs = [job for job in built.output.split("\n\n") if "published.yaml" in job]
    assert {re.search(r"rule (\w+):", job)[1] for job in jobs} == {"compare_simulations", "compare_survey"}
    assert not [file for file in (ROOT / "src").rglob("*.py") if "published.yaml" in file.read_text()]


def test_the_run_ends_with_the_counts_and_the_reports_path(built):
    counts = pd.Series(verdicts(built)).value_counts()
    closing = "\n".join(built.output.splitlines()[-6:])
    assert all(f"{count} {verdict}" in closing for verdict, count in counts.items())
    assert "results/report.html" in closing
