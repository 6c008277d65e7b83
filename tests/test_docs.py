"""The manual says what the reference run found, and its links lead somewhere."""

import re

import pandas as pd
from clones import ROOT

from otdid.paper.exhibits.typeset import number, pair
from otdid.paper.pipeline import catalogue

README, REFERENCE = (ROOT / "README.md").read_text(), ROOT / catalogue.REFERENCE


def test_the_readmes_headline_figures_are_the_references():
    audit = pd.read_csv(REFERENCE / "audit.csv", index_col="id")
    assert all(f"{count} {verdict}" in README for verdict, count in audit["verdict"].value_counts().items())
    table = pd.read_csv(REFERENCE / "tables/table2_average_effects.csv").query("quantity in ['ot', 'cic', 'did']")
    for (method, outcome), rows in table.groupby(["quantity", "outcome"]):
        rerun, corrected = rows[["estimate", "ci_low", "ci_high"]].to_numpy()
        published = [
            float(audit["published"][f"table2.{method}.{outcome}.{k}"]) for k in ("estimate", "ci_low", "ci_high")
        ]
        cells = [f"{number(row[0])} {pair(*row[1:])}" for row in (published, rerun)]
        assert f"| {' | '.join(cells)} | {pair(*corrected[1:])} |" in README


def test_the_readme_leads_from_each_exhibit_to_its_code_and_output():
    for exhibit in catalogue.load(ROOT / catalogue.FILE):
        if exhibit.part == "paper":
            assert re.search(rf"\| `{exhibit.id}` .*`{exhibit.code.rpartition('/')[2]}`.*/{exhibit.file}\.\*", README)


def test_every_link_leads_to_a_file():
    for page in [ROOT / "README.md", *ROOT.glob("docs/*.md"), REFERENCE / "README.md"]:
        for target in re.findall(r'(?:\]\(|src=")([^)#"]+)', page.read_text()):
            assert (page.parent / target).exists(), f"{page.name}: {target}"
