"""What a paper needs: averages by cohort and period, tests between methods, tables and plots."""

import shutil
import subprocess

import diff_diff
import numpy as np
import pytest
from conftest import unavailable
from markdown_it import MarkdownIt
from panels import many, noisy, panel, two

import otdid
from otdid.cli import main

NAME = "*R&D_<b>|50% $x$\n[1] ~~y~~ \\input{z} # Δλ≥"


@pytest.fixture(scope="module")
def unequal():
    """Cohorts whose effects differ, so that their chance sizes are much of a period's error."""
    frame = panel(np.random.default_rng(0).choice([0, 3, 4, 6], 900), range(1, 7), size=1)
    return noisy(frame.eval("y = y + on * cohort"))


@pytest.mark.filterwarnings("ignore")
def test_averages_by_cohort_and_by_period_are_diff_diffs(unequal):
    model = diff_diff.CallawaySantAnna(
        control_group="not_yet_treated", base_period="universal", estimation_method="reg"
    )
    ours = many(unequal, draws=1500)
    theirs = model.fit(unequal, "y", "unit", "t", "cohort", aggregate="group").group_effects
    assert ours.by_cohort["cohort"].tolist() == [3, 4, 6]
    for row in ours.by_cohort.itertuples():
        assert row.estimate == pytest.approx(theirs[row.cohort]["effect"])
        assert row.std_error == pytest.approx(theirs[row.cohort]["se"], rel=0.1)

    # It has no average by period. But without the other treated periods, its overall effect is that period's.
    assert ours.by_period["period"].tolist() == [3, 4, 5, 6]
    for row in ours.by_period.itertuples():
        is_other = (unequal["on"] == 1) & (unequal["t"] != row.period)
        alone = model.fit(unequal[~is_other & (unequal["t"] <= row.period)], "y", "unit", "t", "cohort")
        assert row.estimate == pytest.approx(alone.overall_att)
        assert row.std_error == pytest.approx(alone.overall_se, rel=0.1)


def test_with_two_periods_the_tests_between_methods_are_those_of_estimate():
    frame, options = noisy(panel([0, 2], [1, 2], size=40)), {"methods": ["ot", "cic", "did"], "draws": 50}
    found = many(frame, **options).tests
    assert found["methods"].tolist() == ["ot-cic", "ot-did", "cic-did"]
    assert found.equals(two(frame, **options).tests)


@pytest.fixture(params=[otdid.estimate, otdid.event_study])
def named(request):
    frame = noisy(panel([0, 2], [1, 2], size=30)).rename(columns={"y": NAME})
    group = "group" if request.param is otdid.estimate else "cohort"
    return request.param(frame, [NAME], group, "t", unit="unit", weights="t", draws=20, adjust=None)


def test_methods_stand_side_by_side_over_their_errors_and_the_sizes():
    result = two(noisy(panel([0, 2], [1, 2], size=30)), methods=["cic", "did"], draws=20)
    for under, brackets, columns in (("std_error", "()", ["std_error"]), ("interval", "\\[]", ["ci_low", "ci_high"])):
        header, _, estimates, below, *sizes = (
            line[2:-2].split(" | ") for line in result.as_table(under=under).splitlines()[:7]
        )
        assert header[1:] == ["CiC", "DiD"]
        np.testing.assert_allclose(np.array(estimates[1:], float), result.effects["estimate"], atol=5e-4)
        shown = [cell.strip(brackets).split(", ") for cell in below[1:]]
        np.testing.assert_allclose(np.array(shown, float), result.effects[columns], atol=5e-4)
        assert sizes == [["Treated units", "30", "30"], ["Control units", "30", "30"], ["Rows", "120", "120"]]


def test_a_cohort_that_is_only_a_control_is_not_counted_as_treated():
    table = many(panel([2, 4], range(1, 5))).as_table()
    assert "| Treated units | 12 |\n| Units only as controls | 12 |" in table


def test_a_name_stays_text_in_html_markdown_and_a_notebook(named):
    as_html = "*R&amp;D_&lt;b&gt;|50% $x$ [1] ~~y~~ \\input{z} #"
    assert as_html in named.as_table("html")
    assert as_html in MarkdownIt().enable(["table", "strikethrough"]).render(named.as_table("markdown"))
    assert "<b>" not in named._repr_html_()


def test_a_notebook_shows_the_warnings():
    result = two(noisy(panel([0, 2], [1, 2], size=5)), draws=20)
    assert "Warning: One group has only 5 units" in result._repr_html_()


def test_a_name_stays_text_in_latex(named, tmp_path):
    if not shutil.which("pdflatex"):
        unavailable("pdflatex is not installed")
    table = named.as_table("latex")
    assert r"{*}R\&D\_" in table
    preamble = r"\documentclass{article}\usepackage{booktabs}\begin{document}"
    (tmp_path / "a.tex").write_text(f"{preamble}\n{table}\\end{{document}}")
    done = subprocess.run(["pdflatex", "-halt-on-error", "a"], cwd=tmp_path, capture_output=True, text=True, input="")
    assert done.returncode == 0, done.stdout


@pytest.mark.parametrize("style", ["latex", "markdown"])
def test_the_command_prints_the_table_alone(tmp_path, capsys, style):
    frame = panel([0, 3], range(1, 5))
    frame.to_csv(file := tmp_path / "a.csv")
    flags = "--outcomes y --cohort group --adopted 3 --time t --unit unit --methods did --draws 9 --format"
    assert main(["event-study", str(file), *flags.split(), style]) == 0
    assert capsys.readouterr().out == many(frame, draws=9).as_table(style)


@pytest.mark.parametrize(
    ("outliers", "words"), [([], ""), ([9999], "1 point lies"), ([-999, 999, 999], "3 points lie")]
)
@pytest.mark.parametrize("kind", ["marginals", "joint"])
def test_outliers_leave_the_scale_and_are_counted(kind, outliers, words):
    frame = noisy(panel([0, 2], [1, 2], size=200)).assign(z=lambda rows: np.sin(rows.index))
    frame.loc[frame.query("on == 1").index[: len(outliers)], "y"] = outliers
    axes = otdid.estimate(frame, ["y", "z"], "group", "t", draws=0).plot(kind).axes[0]
    assert 8 < np.ptp(axes.get_xlim()) < 20
    assert axes.get_xlabel().partition("\n")[2] == (words and f"({words} off the scale)")
