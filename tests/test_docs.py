"""The manual says what the reference run found, and its links lead somewhere."""

import re

import pandas as pd
from clones import ROOT

from otdid.paper.pipeline import catalogue

README, REFERENCE = (ROOT / "README.md").read_text(), ROOT / catalogue.REFERENCE


def on_one_line(text):
    return " ".join(text.split())


def test_the_readmes_findings_are_the_reports_word_for_word():
    header = (REFERENCE / "README.md").read_text().partition("<header>")[2].partition("</header>")[0]
    findings = [on_one_line(each) for each in header.split("\n\n") if each.startswith("**")]
    readme = on_one_line(README.replace(f"{catalogue.REFERENCE}/README.md#", "#"))
    assert len(findings) == 5
    assert f"- {' - '.join(findings)} ![" in readme


def test_a_coverage_on_the_first_screen_has_a_monte_carlo_error_of_at_most_three_points():
    uncorrected = pd.read_csv(next(REFERENCE.glob("tables/tableA4_*.csv"))).query("recipe == 'paper'")
    where = pd.read_csv(next(REFERENCE.glob("tables/tableA24_*.csv")))
    papers = where.query("name == 'paper' and method == 'ot' and measure == 'coverage'")
    assert f"contain the truth {papers['value'].item():.0%} of the time" in on_one_line(README)
    assert max(uncorrected["coverage_se"].max(), papers["se"].item()) <= 0.03


def test_the_readme_leads_from_each_exhibit_to_its_code_and_output():
    for exhibit in catalogue.load(ROOT / catalogue.FILE):
        if exhibit.part == "paper":
            assert re.search(rf"\| `{exhibit.id}` .*`{exhibit.code.rpartition('/')[2]}`.*/{exhibit.file}\.\*", README)


def test_every_link_leads_to_a_file():
    for page in [ROOT / "README.md", *ROOT.glob("docs/*.md"), REFERENCE / "README.md"]:
        for target in re.findall(r'(?:\]\(|src=")([^)#"]+)', page.read_text()):
            assert target.startswith("https://") or (page.parent / target).exists(), f"{page.name}: {target}"


def test_the_docs_on_users_intervals_give_the_references_numbers():
    questions, events, adjusting, together = (
        pd.read_csv(next(REFERENCE.glob(f"tables/tableB{number}_*.csv"))) for number in (5, 8, 9, 10)
    )
    short = "coverage + coverage_se < 0.92"
    strained = adjusting.query(short)
    unwarned = strained.query("warned < 1")
    tests, sums = (together.loc[together["question"] == name, "coverage"] for name in ("joint test", "sum"))
    said = [
        f"at least {questions['coverage'].min():.1%} of the time in all {len(questions)} cases",
        f"contain the truth at least {events['coverage'].min():.0%} of the time ([Table B8]",
        f"in {strained['design'].nunique()} of {adjusting['design'].nunique()} designs",
        f"then holds {unwarned['coverage'].item():.0%} of the time",
        f"warned only {unwarned['warned'].item():.0%} of the time",
        f"In {len(tests)} cases it rejects at most {1 - tests.min():.1%}",
        f"contains the truth at least {sums.min():.1%}",
    ]
    text = on_one_line((ROOT / "docs/performance.md").read_text())
    assert [each for each in said if each not in text] == []
