"""The referee's page."""

import json
import re

import yaml
from clones import ROOT

from otdid.paper.pipeline import settings


def page(clone):
    return (clone.path / "results/report.html").read_text()


def test_the_page_stands_alone_and_its_links_lead_somewhere(built):
    text = page(built)
    assert not re.search(r'src="(?!data:)|<link|https?://', text)
    assert len(set(re.findall('<img .*?src="(.*?)"', text))) == len(list(built.path.glob("figures/*.png")))
    for target in re.findall(r'href="(.*?)"', text):
        assert f'id="{target[1:]}"' in text if target[0] == "#" else (built.path / "results" / target).exists()
    assert all(f'id="{name}"' in text for name in built.read("results/audit.csv")["id"])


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
    assert ["Part-time", "CiC", "−1.52", "<strong>≠ −1.47</strong>"] in rows


def test_a_changed_config_is_named_first_and_what_was_not_compared_is_not_asserted(built):
    top = page(built).partition("<h2")[0]
    assert "<code>simulations.n</code> is 150, not 3000" in top
    assert built.read("results/scorecard.csv")["reproduces"].tolist() == [*["yes"] * 5, *["not run"] * 3]
    assert "All eight numbers reproduce" not in page(built)


def test_the_page_gives_each_stages_time_and_each_exhibits_code(built):
    assert re.search(r"simulate_dimension</code></td>\s*<td.*>4</td>\s*<td.*>\d", page(built))
    table2 = page(built).partition('id="table2"')[2].partition("<h3")[0]
    assert "paper/survey/effects.py" in table2
    assert "paper/simulations/scores.py" not in table2


def test_text_from_the_published_file_stays_text(copy):
    copy.edit("data/published.yaml", "Chains in the survey", "<b>Chains</b> & co")
    copy.run()
    assert "&lt;b&gt;Chains&lt;/b&gt; &amp; co" in page(copy)


def test_the_committed_reference_is_of_the_shipped_config_and_has_no_row_per_restaurant():
    shipped = settings.decisive(yaml.safe_load((ROOT / "config.yaml").read_text()))
    assert json.loads((ROOT / "results/reference/settings.json").read_text()) == shipped
    tables = list(ROOT.glob("results/reference/tables/*.csv"))
    assert tables
    assert not [file for file in tables if "restaurant" in file.read_text().splitlines()[0].split(",")]
