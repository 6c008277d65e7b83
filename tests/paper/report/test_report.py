"""The referee's page."""

import base64
import io
import json
import re
import shutil
import subprocess
import zipfile

import pandas as pd
import pytest
import yaml
from clones import ROOT

from otdid.paper.pipeline import settings
from otdid.paper.report import headings
from otdid.version import VERSION


def page(clone):
    return (clone.path / "results/report.html").read_text()


def test_the_page_needs_no_other_file_and_has_no_dead_link(built, extended):
    for clone in (built, extended):
        text = page(clone)
        assert not re.search(r'(src|href)="(?!data:|#)|<link', text)
        assert len(set(re.findall('<img .*?src="(.*?)"', text))) == len(list(clone.path.glob("figures/*.png")))
        ids = re.findall(r' id="(.*?)"', text)
        assert len(ids) == len(set(ids))
        assert set(re.findall(r'href="#(.*?)"', text)) <= set(ids)
        assert set(clone.read("results/audit.csv")["id"]) <= set(ids)


def test_every_heading_has_an_address_and_every_exhibit_is_listed_in_order(extended):
    text = page(extended)
    assert not re.search("<h[1-4]>", text)
    contents = text.partition("<nav")[2].partition("</nav>")[0]
    assert re.findall('href="#(.*?)"', contents) == re.findall('<h[23] id="(.*?)"', text)
    listed = re.findall('href="#(.*?)"', text.partition('id="list-of-exhibits"')[2].partition("</details>")[0])
    assert sorted(listed) == sorted(re.findall(r'id="((?:figure|table)[AB]?\d+)"', text))
    assert listed.index("figureA1") < listed.index("tableA2") < listed.index("tableA10") < listed.index("figureB1")


def test_the_tables_that_test_this_package_are_built_but_stay_out_of_the_report(extended):
    for name in ("tableB5", "tableB8", "tableB9", "tableB10"):
        assert list(extended.path.glob(f"results/tables/{name}_*.csv"))
        assert name not in page(extended)


def test_each_exhibits_data_can_be_saved_but_no_row_for_a_restaurant(built):
    saved = {
        name: base64.b64decode(data) for name, data in re.findall('download="(.*?)" href=".*?,(.*?)"', page(built))
    }
    for table in built.path.glob("results/tables/*.csv"):
        assert saved[table.name] == table.read_bytes()
    for figure in set(built.path.glob("figures/*.png")) - set(built.path.glob("figures/figure1_*")):
        archive = zipfile.ZipFile(io.BytesIO(saved[f"{figure.stem}.zip"]))
        assert archive.namelist()
        assert not [name for name in archive.namelist() if "restaurant" in pd.read_csv(archive.open(name))]


def test_the_top_says_when_and_from_what_it_was_made_and_that_makes_nothing_stale(with_reference, tmp_path):
    copy = with_reference.copied(tmp_path / "copy")
    assert re.search(rf"Made on \d+ \w+ \d{{4}} by otdid {VERSION}, from a copy with no git history", page(copy))
    git = ["git", "-c", "user.name=test", "-c", "user.email=test@localhost", "-C", copy.path]
    for command in ("init -q", "add Snakefile", "commit -qm first"):
        subprocess.run([*git, *command.split()], check=True)
    assert copy.planned() == set()
    assert "Verified" in copy.run("verify", "--forcerun", "write_report")
    commit = subprocess.check_output([*git, "rev-parse", "HEAD"], text=True)[:10]
    assert f"at commit {commit}. The code had uncommitted changes." in page(copy)


def beyond_the_paper(clone):
    return page(clone).partition('id="beyond-the-paper"')[2].partition("</details>")[0]


def test_every_exhibit_that_is_named_is_in_the_page(built, extended):
    for text in (page(built), page(extended), (ROOT / "results/reference/README.md").read_text()):
        named = {kind.lower() + number for kind, number in re.findall(r"\b(Table|Figure)s?\s([AB]?\d+)\b", text)}
        assert {"tableB7", "tableA24", "figure1"} < named <= set(re.findall(r' id="(.*?)"', text))


def test_a_default_run_shows_the_references_extensions_and_marks_them(built, copy, extended):
    assert "does not hold our own results" in beyond_the_paper(built)
    assert "committed reference" not in beyond_the_paper(extended)
    shutil.copytree(ROOT / "results/reference", copy.path / "results/reference")
    copy.edit("results/reference/tables/tableB7_table1_at_length.md", "| Error of |", "| A changed head |")
    copy.run()
    fold = beyond_the_paper(copy)
    assert "Table 1 with more runs.</strong> With 100 runs" in fold
    assert "A changed head" in fold
    assert fold.count("<table") + fold.count("<img") == fold.count("This is from the committed reference") == 9
    assert not re.search(r'(src|href)="(?!data:|#)', fold)


def test_each_question_has_an_anchor_and_each_smaller_point_a_link_from_the_body():
    body, _, folds = (ROOT / "results/reference/README.md").read_text().partition("<details")
    questions = re.findall(r"^(\d+)\. (.*)", body.partition("## Questions for the authors\n")[2], re.M)
    assert questions
    assert [number for number, text in questions if not text.startswith(f'<a id="question-{number}">')] == []
    points = re.findall("^#### (.*)", folds.partition("### Smaller points")[2].partition("</details>")[0], re.M)
    assert points
    assert [point for point in points if f"](#{headings.address(point)})" not in body] == []


def test_table_2s_file_says_whose_numbers_its_recipe_paper_holds(built):
    rows = built.read("results/tables/table2_average_effects.csv").query("recipe == 'paper'")
    assert rows["note"].str.startswith("We computed this row").tolist() == [True] * 10
    assert list(rows)[:5] == ["recipe", "form", "outcome", "quantity", "estimate"]


def test_the_papers_exhibits_are_in_view_and_in_its_order_in_both_copies(built):
    order = "figure1 figure2 figure3 figure4 table1 table2 figure5 table3 figure6 figure7 figure8 table4 table5"
    for text in (page(built), (ROOT / "results/reference/README.md").read_text()):
        in_view = text.partition("<details")[0]
        assert re.findall(r'id="((?:figure|table)\d)"', in_view) == order.split()
        assert "<details open" not in text


def test_published_values_stand_beside_ours_and_a_difference_has_a_sign(built):
    table2 = page(built).partition('id="table2"')[2].partition("</table>")[0]
    rows = [re.findall(r"<td.*?>(.*)</td>", row)[:4] for row in table2.split("<tr>")]
    assert ["Full-time", "DiD", "3.45", "3.45"] in rows
    link = '<a id="at.table2.cic.pt.estimate" href="#table2.cic.pt.estimate">≠ −1.47</a>'
    assert ["Part-time", "CiC", "−1.52", f"<strong>{link}</strong>"] in rows
    assert '<a href="#at.table2.cic.pt.estimate">Table 2</a>: CiC, part-time effect' in page(built)


def test_a_changed_config_is_named_first_and_what_was_not_compared_is_not_asserted(built):
    top = page(built).partition("<h2")[0]
    assert "<code>simulations.n</code> is 150, not 3000" in top
    assert built.read("results/scorecard.csv")["reproduces"].tolist() == [*["yes"] * 7, "not run"]
    assert "All eight numbers reproduce" not in page(built)


def test_the_page_gives_each_stages_time_and_each_exhibits_code(built):
    assert re.search(r"simulate_dimension</code></td>\s*<td.*>4</td>\s*<td.*>\d", page(built))
    table2 = page(built).partition('id="table2"')[2].partition("<h3")[0]
    assert "paper/survey/effects.py" in table2
    assert "paper/simulations/scores.py" not in table2


@pytest.fixture(scope="module")
def edited(built, tmp_path_factory):
    """After a run with other words in the catalogue and the published file, and with another published value."""
    copy = built.copied(tmp_path_factory.mktemp("edited") / "copy")
    copy.edit("workflow/exhibits.yaml", "The two outcomes and", "The {two} outcomes { and")
    copy.edit("data/published.yaml", "Chains in the survey", "<b>Chains</b> & co")
    copy.edit("data/published.yaml", '"3.07", "OT', '"9.07", "OT')
    copy.run()
    return copy


def test_text_from_the_published_file_and_braces_in_a_caption_stay_text(edited):
    assert "&lt;b&gt;Chains&lt;/b&gt; &amp; co" in page(edited)
    assert "The {two} outcomes { and" in page(edited)


def test_another_published_value_changes_no_answer_on_the_sign(edited):
    assert edited.read("results/audit.csv").set_index("id")["verdict"]["table2.ot.ft.estimate"] == "differs"
    assert edited.read("results/scorecard.csv")["reproduces"][0] == "yes"


def test_the_committed_reference_is_of_the_shipped_config_and_has_no_row_per_restaurant():
    shipped = settings.decisive(yaml.safe_load((ROOT / "config.yaml").read_text()))
    assert json.loads((ROOT / "results/reference/settings.json").read_text()) == shipped
    tables = list(ROOT.glob("results/reference/tables/*.csv"))
    assert tables
    assert not [file for file in tables if "restaurant" in file.read_text().splitlines()[0].split(",")]


def test_another_level_changes_the_words_and_voids_nothing(built, copy):
    copy.configure(card_krueger={"level": 0.8})
    copy.run()
    assert copy.read("results/audit.csv")["verdict"].equals(built.read("results/audit.csv")["verdict"])
    assert "the paper's intervals, the gain is significant" in page(copy)
    assert page(copy).count("<blockquote>") <= page(built).count("<blockquote>")


def test_an_added_dimension_leaves_the_verdicts_on_the_papers_own(copy):
    """The published file is cut down to the small config, so that its verdicts are computed."""
    published = copy.path / "data/published.yaml"
    text = re.sub(r" +table1\S+d(20|50|100): \[.*\n", "", published.read_text()).replace(
        "[2, 10, 20, 50, 100]", "[2, 10]"
    )
    published.write_text(text.replace("simulations.n: 3000", "simulations.n: 150").replace("side: 100", "side: 20"))
    copy.run("results/audit.csv")
    before = copy.read("results/audit.csv")
    assert "not_run" not in set(before.query("exhibit == 'Table 1'")["verdict"])
    copy.configure(simulations={"dimensions": [2, 5, 10]})
    copy.run()
    assert copy.read("results/audit.csv").equals(before)
