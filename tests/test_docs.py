"""The manual says what the reference run found, and its links lead somewhere."""

import re

import pandas as pd
from clones import ROOT

from otdid.output.typeset import number, pair
from otdid.paper.pipeline import catalogue

README, REFERENCE = (ROOT / "README.md").read_text(), ROOT / catalogue.REFERENCE


def line(*cells):
    return f"| {' | '.join(map(str, cells))} |"


def test_the_readmes_scorecard_is_the_references():
    rows = pd.read_csv(REFERENCE / "scorecard.csv")[["conclusion", "reproduces", "robust"]].to_numpy()
    assert "\n".join(line(*row) for row in rows) in README


def test_the_readmes_effects_are_the_references():
    audit = pd.read_csv(REFERENCE / "audit.csv", index_col="id")
    table = pd.read_csv(REFERENCE / "tables/tableA11_corrected_forms.csv").query("quantity == 'ot' and form != 't'")
    for outcome, rows in table.groupby("outcome"):
        cells = [number(rows["estimate"].iloc[0])]
        if outcome in ("ft", "pt"):
            ids = [f"table2.ot.{outcome}.{name}" for name in ("estimate", "ci_low", "ci_high")]
            both = audit.loc[ids, ["published", "replicated"]].to_numpy(float).T
            cells = [f"{number(row[0])} {pair(*row[1:])}" for row in both]
        assert line(*cells, *(pair(row.ci_low, row.ci_high) for row in rows.sort_values("form").itertuples())) in README


def test_the_readme_leads_from_each_exhibit_to_its_code_and_output():
    for exhibit in catalogue.load(ROOT / catalogue.FILE):
        if exhibit.part == "paper":
            assert re.search(rf"\| `{exhibit.id}` .*`{exhibit.code.rpartition('/')[2]}`.*/{exhibit.file}\.\*", README)


def test_every_link_leads_to_a_file():
    for page in [ROOT / "README.md", *ROOT.glob("docs/*.md"), REFERENCE / "README.md"]:
        for target in re.findall(r'(?:\]\(|src=")([^)#"]+)', page.read_text()):
            assert target.startswith("https://") or (page.parent / target).exists(), f"{page.name}: {target}"


def test_the_readmes_what_ifs_are_the_references():
    table = pd.read_csv(REFERENCE / "tables/tableA17_full_time_what_ifs.csv").query(
        "form == 'equal_tailed' and outcome == 'ft'"
    )
    effects = table.set_index(["name", "method"])["estimate"]
    text = " ".join(README.split())
    assert (
        f"{number(effects['suburbs', 'ot'])} against Philadelphia's suburbs, and {number(effects['easton', 'ot'])}"
        in text
    )
    assert (
        f"by {number(effects['easton_suburbs', 'ot'])} jobs by OT and {number(effects['easton_suburbs', 'did'])} by"
        in text
    )
    assert f"the gain is {number(effects['balanced', 'ot'])}" in text
    assert f"gained {number(effects['low_high', 'ot'])} full-time" in text
