"""`verify` must not pass wrongly."""

import re
import shutil

import numpy as np
import pytest
from clones import jobs_in
from matplotlib.image import imread, imsave

from otdid.output import style
from otdid.paper.report import differences

TABLE2 = "results/tables/table2_average_effects"
FIGURE2, FIGURE3 = "figures/figure2_bivariate_marginals", "figures/figure3_bivariate_densities"


@pytest.fixture
def copy(with_reference, tmp_path):
    return with_reference.copied(tmp_path / "copy")


def counts(output):
    """How many results were computed, and how many reused."""
    return tuple(map(int, re.search(r"this run computed (\d+) and reused (\d+)", output).groups()))


def test_it_covers_every_exhibit_in_every_format_and_says_what_it_reused(copy):
    output = copy.run("verify")
    files = [*copy.path.glob("figures/*"), *copy.path.glob("results/tables/*"), *copy.path.glob("results/*.*")]
    assert f"Verified: all {len(files)} files" in output
    assert "Left out" not in output
    computed, reused = counts(output)
    assert (computed, reused > 80) == (0, True)
    assert "--forceall extensions verify" in output


def test_it_fails_without_a_reference(built, tmp_path):
    assert "missing or unreadable" in built.copied(tmp_path / "copy").run("verify", fails=True)


def test_altered_results_are_named_and_made_again_and_never_reach_the_report(with_reference, copy):
    altered = [f"{TABLE2}.{suffix}" for suffix in ("tex", "md", "html")]
    for file in altered:
        copy.edit_unseen(file, "3.45", "9.99")
    shutil.copyfile(copy.path / f"{FIGURE3}.pdf", copy.path / f"{FIGURE2}.pdf")
    assert "is not what its job wrote" in copy.run("verify", "--allowed-rules", "verify", fails=True)

    output = copy.run("verify")
    for file in [*altered, f"{FIGURE2}.pdf"]:
        assert f"{file} is not what its job wrote" in output
        assert (copy.path / file).read_bytes() == (with_reference.path / file).read_bytes()
    assert ">9.99<" not in (copy.path / "results/report.html").read_text()
    assert counts(output)[0] == 3  # the table, the figure and the report


@pytest.mark.parametrize(
    ("file", "new", "message"),
    [
        ("estimators/paper_methods.py", "imp ort numpy", "paper_methods.py is not valid Python"),
        ("paper/exhibits/__init__.py", "raise SystemExit(1)", "failed. See logs/"),
    ],
)
def test_broken_code_with_an_old_date_fails(copy, file, new, message):
    text = (copy.path / "src/otdid" / file).read_text()
    copy.edit_unseen(f"src/otdid/{file}", text, f"{text}{new}\n")
    output = copy.run("verify", fails=True)
    assert message in output
    assert "Verified" not in output


def test_it_checks_the_code_behind_a_result_even_if_no_other_rule_may_run(copy):
    copy.edit_unseen("src/otdid/estimators/paper_methods.py", "import", "import ")
    output = copy.run("verify", "--allowed-rules", "verify", fails=True)
    assert "not current: src/otdid/estimators/paper_methods.py has changed" in output


def test_results_that_came_with_a_copy_are_all_computed_again(built, with_reference, tmp_path):
    def outputs(jobs):
        return {re.search("output: (.*)", details)[1] for _, details in jobs}

    sent = with_reference.copied(tmp_path / "sent", as_if_computed_there=False)
    planned = outputs(jobs_in(sent.run("verify", "-n")))
    assert len(planned) > 60
    assert planned == outputs(built.jobs())


def test_a_result_from_another_folder_is_counted_as_computed_and_such_an_extension_is_left_out(copy):
    for pattern in ("results/tables/table4_*", "results/extensions/*"):
        copy.record_as_computed_in("/another/folder", pattern)
    output = copy.run("verify")
    assert counts(output)[0] == 2  # the table and the report
    assert "Left out, as not built or not up to date: Figure B1" in output


def test_an_extension_is_vouched_for_only_while_its_code_is_unchanged(copy):
    copy.edit("src/otdid/paper/experiments/rate.py", "import", "import ")
    assert re.search(r"Left out, as not built or not up to date: .*Table B1\b", copy.run("verify"))


def test_each_difference_from_the_reference_is_named(copy):
    reference = copy.path / "results/reference"
    copy.edit("results/reference/tables/tableA8_support.csv", "tied,64", "tied,65")
    copy.edit("results/reference/audit.csv", ",explained,", ",differs,")
    copy.edit("results/reference/README.md", "Can you share the code", "Will you share the code")
    for suffix in ("tex", "md", "html"):
        copy.edit(f"results/reference/tables/table2_average_effects.{suffix}", "3.45", "9.99")
    shutil.copyfile(reference / f"{FIGURE3}.pdf", reference / f"{FIGURE2}.pdf")
    imsave(reference / f"{FIGURE3}.png", np.flipud(imread(reference / f"{FIGURE3}.png")).copy())

    closing = copy.run("verify", fails=True).rpartition("This run differs")[2]
    assert "tableA8_support.csv: line 2 (tied), count: '64', but '65'" in closing
    assert "(table2.cic.pt.estimate), verdict: 'explained', but 'differs'" in closing
    assert "report.html: only the reference has 'Will you share" in closing
    for suffix in ("tex", "md", "html"):
        assert re.search(f"{TABLE2}.{suffix}: only the reference has .*9.99", closing)
    for file in (f"{FIGURE2}.pdf", f"{FIGURE3}.png"):
        assert re.search(rf"{file}: ([\d,]+ of its pixels differ|its size differs)", closing)


@pytest.mark.parametrize("suffix", ["png", "pdf"])
@pytest.mark.parametrize("change", ["moved", "added"])
def test_one_marker_among_hundreds_is_a_difference(rng, tmp_path, suffix, change):
    points = rng.normal(size=(300, 2))
    other = np.vstack([points[change == "moved" :], points[:1] + 0.03])
    for name, shown in (("old", points), ("new", other)):
        figure, (axes,) = style.panels(style.PAGE, 5)
        axes.scatter(*shown.T, s=8, alpha=0.5, linewidths=0)
        figure.save(tmp_path / f"{name}.{suffix}")
    assert differences.between(tmp_path / f"new.{suffix}", tmp_path / f"old.{suffix}")


def test_it_checks_the_settings_behind_a_result_even_if_no_other_rule_may_run(copy):
    copy.edit("results/reference/settings.json", '"seed": 0', '"seed": 1')
    assert "seed is 1, and was 0" in copy.run("verify", "--allowed-rules", "verify", "--config", "seed=1", fails=True)


def test_empty_settings_and_a_stray_file_in_the_reference_are_named(copy):
    (copy.path / "results/reference/settings.json").write_text("")
    for name in ("table9_made_up.csv", "._table9_made_up.csv"):
        (copy.path / "results/reference/tables" / name).write_text("a\n1\n")
    output = copy.run("verify", fails=True)
    assert "settings.json is missing, empty or unreadable" in output
    assert "/table9_made_up.csv: no rule builds this file" in output
    assert "._table9" not in output
