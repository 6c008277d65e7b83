"""The findings' prose: its numbers are the run's, and it says so where the run does not bear it out."""

import re

import pandas as pd
import pytest
from clones import ROOT

from otdid.errors import InputError
from otdid.output.typeset import number
from otdid.paper.report import prose, scorecard
from otdid.paper.report.results import Results, percent, require
from otdid.paper.report.topics import survey

TEXT = "It rises, by {{ trend.gap }}.\n\nSo all is well.\n\n# Next\n\nThis stands alone.\n"
REFERENCE = ROOT / "results/reference"


def trend(run):
    gap = run.rows("gaps", name="a")["gap"].item()
    require(gap > 0)
    return {"gap": gap}


@pytest.fixture
def gaps(tmp_path, monkeypatch):
    def write(gap):
        (tmp_path / "results").mkdir()
        (tmp_path / "results/gaps.csv").write_text(f"name,design,gap\na,d2,{gap}\nb,d2,9\n")
        audit = pd.DataFrame({"id": ["claim.a"], "verdict": "not_run", "note": "Not compared: another n."})
        return Results(audit, [] if gap is None else ["results/gaps.csv"], {"results/gaps.csv": "No survey."})

    monkeypatch.chdir(tmp_path)
    return write


@pytest.mark.parametrize(
    ("gap", "expected"),
    [(2.0, "It rises, by 2.00.\n\nSo all is well."), (-2.0, prose.BROKEN), (None, f"{prose.ABSENT} No survey.")],
)
def test_a_passage_has_the_runs_number_or_gives_way_with_what_rests_on_it(gaps, gap, expected):
    run = gaps(gap)
    text = prose.filled(TEXT, {"trend": prose.attempt(lambda: trend(run))})
    assert text == f"{expected}\n\n# Next\n\nThis stands alone.\n"


@pytest.mark.parametrize(
    "slip",
    [
        lambda run: run.rows("gasp"),
        lambda run: run.rows("gaps")["gpa"],
        lambda run: run.rows("gaps", nmae="a"),
        lambda run: run.rows("gaps", name="c"),
        lambda run: run.judged("claim.b"),
    ],
)
def test_a_slip_in_our_code_does_not_pass_for_a_missing_result(gaps, slip, monkeypatch):
    run = gaps(1)
    with pytest.raises(LookupError):
        prose.attempt(lambda: slip(run))
    monkeypatch.setattr(scorecard, "CONCLUSIONS", {"It rose": (slip, "table2")})
    with pytest.raises(LookupError):
        scorecard.scorecard(run)


def test_what_the_config_left_out_is_missing_and_the_notice_says_why(gaps):
    run = gaps(1)
    assert "config leaves out" in prose.attempt(lambda: run.rows("gaps", design="d50"))
    assert prose.attempt(lambda: run.judged("claim.a")).endswith("Another n.")


@pytest.mark.parametrize(("margins", "answer"), [(0.01, "yes"), ([9, -1], "in part"), ([0, -1], "no")])
def test_the_scorecard_asks_for_the_sign_alone(margins, answer):
    assert scorecard.same_sign(margins) == answer


def test_a_misspelt_name_is_refused_with_its_paragraph():
    with pytest.raises(InputError, match=r"gab.*It rises"):
        prose.filled("It rises, by {{ trend.gab }}.", {"trend": {"gap": 1}})


def test_the_text_only_looks_values_up():
    text = (ROOT / "workflow/report/findings.md").read_text()
    assert "{%" not in text
    for expression in re.findall(r"{{ (.*?) }}", text):
        assert re.fullmatch(r"""\w+(\.\w+)+|\w+\([\w", =]*\)""", expression)


def test_a_result_that_turns_takes_its_passage_away(built, tmp_path, monkeypatch):
    name = "results/card_krueger/unit_summary.csv"
    table = built.read(name)
    run = Results(pd.DataFrame({"id": []}), [name])
    monkeypatch.chdir(built.path)
    assert survey.correlation(run)["mapped"] > 0

    table.loc[table["definition"] == "brenier", "correlation"] = -0.5
    (tmp_path / name).parent.mkdir(parents=True)
    table.to_csv(tmp_path / name, index=False)
    monkeypatch.chdir(tmp_path)
    run = Results(pd.DataFrame({"id": []}), [name])
    assert prose.attempt(lambda: survey.correlation(run)) == prose.BROKEN


def test_every_passage_of_the_committed_report_is_borne_out():
    page = (REFERENCE / "README.md").read_text()
    assert "The full-time gain reproduces" in page
    assert prose.BROKEN not in page
    assert prose.ABSENT not in page
    assert "Not built" not in page
    assert scorecard.NOT_RUN not in set(pd.read_csv(REFERENCE / "scorecard.csv")["reproduces"])


def test_the_committed_report_uses_no_private_word():
    page = (REFERENCE / "README.md").read_text().partition("### Provenance")[0]
    visible = re.sub(r"\]\(.*?\)|<.*?>|`.*?`|\".*?\"", "", page)  # but for links, code and the paper's own words
    assert re.findall(r"\b(?:readings?|departures?|mesh(?:es)?|b/n|eCDF|MAD|Brenier|heads)\b", visible, re.I) == []


def test_a_percentage_in_the_text_has_the_digits_of_the_share_in_a_table():
    for share in (k / 200 for k in range(21, 199)):
        assert percent(share) == f"{number(share).removeprefix('0.')}%"
