"""What a change reruns, and what a run prints."""

import os
import py_compile
import re
import shutil

import numpy as np
import pytest
from clones import Clone

pytestmark = pytest.mark.slow

SIMULATE = {"simulate_bivariate", "simulate_dimension", "describe_bivariate_run", "describe_dimension_run"}
ESTIMATE = {"estimate_effects", "draw_subsamples", "describe_restaurants", "vary_covariates"}
FIGURES = {f"figure{number}" for number in range(1, 9)}


def test_a_second_run_does_nothing(built):
    assert built.planned() == set()


def test_figure4_computes_only_the_run_that_it_draws(tmp_path):
    clone = Clone.fresh(tmp_path)
    clone.run("figure4")
    assert {log.stem for log in tmp_path.glob("logs/**/*.log")} == {"describe_dimension_run", "figure4"}


@pytest.mark.parametrize(
    ("file", "expected"),
    [("output/style.py", FIGURES), ("paper/exhibits/survey.py", {"figure5", "figure7", "figure8"})],
)
def test_a_change_to_plotting_only_redraws(copy, file, expected):
    copy.edit(f"src/otdid/{file}", "import", "import ")
    assert copy.planned("paper") == expected


def test_a_change_to_an_estimator_reruns_the_estimates_but_not_the_data(copy):
    copy.edit("src/otdid/estimators/paper_methods.py", "import", "import ")
    planned = copy.planned("paper")
    assert planned >= SIMULATE | ESTIMATE
    assert not planned & {"obtain_survey", "clean_survey", "figure1", "table4"}


@pytest.mark.parametrize(
    ("file", "solved"),
    [
        ("paper/simulations/designs.py", SIMULATE),
        ("paper/survey/cleaning.py", ESTIMATE),
        ("paper/survey/unit_effects.py", {"describe_restaurants"}),
        ("estimators/at_once.py", {"estimate_effects", "draw_subsamples"}),
        ("inference/refits.py", set()),
    ],
)
def test_a_change_to_one_part_reruns_only_that_part(copy, file, solved):
    copy.edit(f"src/otdid/{file}", "import", "import ")
    assert copy.planned("paper") & (SIMULATE | ESTIMATE) == solved


@pytest.mark.parametrize(
    ("setting", "solved"),
    [
        ("seed=1", SIMULATE | {"draw_subsamples"}),
        ("simulations={alpha: 0.3}", {"simulate_bivariate", "describe_bivariate_run"}),
        ("simulations={mesh: pooled}", set()),
        ("card_krueger={level: 0.9}", set()),
        ("card_krueger={covariate_counts: [7]}", {"vary_covariates"}),
    ],
)
def test_a_setting_reruns_what_depends_on_it(built, setting, solved):
    planned = built.planned("paper", "--config", setting)
    assert planned
    assert planned & (SIMULATE | ESTIMATE) == solved


def dates(folder):
    return {file: file.stat().st_mtime_ns for file in folder.rglob("*.py")}


def test_file_times_decide_nothing_and_a_dry_run_changes_none(copy):
    shutil.rmtree(copy.path / ".snakemake/metadata")  # Snakemake's own checksums
    copy.edit("src/otdid/paper/exhibits/survey.py", "import", "import ")
    for k, file in enumerate(sorted(copy.path.rglob("*"), reverse=True)):  # the code is older than all results
        os.utime(file, (1e9 + k, 1e9 + k))
    before = dates(copy.path)
    assert copy.planned("paper") == {"figure5", "figure7", "figure8"}
    assert dates(copy.path) == before


def test_results_without_records_are_computed_again(copy):
    """As in an archive that was sent, or in a folder from an earlier release."""
    shutil.rmtree(copy.path / ".snakemake/records")
    (copy.path / "results/.made_from.zip").write_bytes(b"what an earlier release kept")
    copy.run("figure1")
    reasons = copy.reasons("paper")
    assert set(reasons) >= SIMULATE | ESTIMATE | (FIGURES - {"figure1"})
    assert "figure1" not in reasons
    assert "there is no record of how results/card_krueger/estimates.csv was made" in reasons["estimate_effects"]


def test_results_from_a_backup_do_not_pass_for_those_of_another_seed(copy, tmp_path):
    table = "results/tables/table3_bivariate_error.csv"
    shutil.copytree(copy.path / "results", tmp_path / "backup")
    copy.run("table3", "--config", "seed=1")
    of_seed_1 = (copy.path / table).read_bytes()
    shutil.copytree(tmp_path / "backup", copy.path / "results", dirs_exist_ok=True)
    assert (copy.path / table).read_bytes() != of_seed_1
    assert "is not what its job wrote" in copy.run("table3", "--config", "seed=1")
    assert (copy.path / table).read_bytes() == of_seed_1


def test_a_copy_remembers_the_reruns_that_were_pending(copy, tmp_path):
    copy.run("results/simulations/bivariate.csv", "--config", "seed=1")
    moved = copy.copied(tmp_path / "moved", as_if_computed_there=False)
    assert moved.planned("table3", "--config", "seed=1") == {"table3"}


def test_an_edit_of_the_same_size_and_date_runs_the_new_code(copy):
    """Python's own cache would take the file for unchanged."""
    py_compile.compile(copy.path / "src/otdid/paper/exhibits/tables.py")  # as a user's own import would
    copy.edit_unseen("src/otdid/paper/exhibits/tables.py", '"Role"', '"Rôl"')
    copy.cold().run("table4")
    assert "Rôl" in (copy.path / "results/tables/table4_variables.md").read_text()
    copy.edit_unseen("src/otdid/paper/exhibits/tables.py", '"Rôl"', '"Part"')  # which the workflow has now cached
    copy.run("table4")
    assert "Part" in (copy.path / "results/tables/table4_variables.md").read_text()


def test_a_job_refuses_an_altered_input_even_if_its_maker_is_left_out(copy):
    copy.edit("results/simulations/bivariate.csv", "0.0", "9.9")
    output = copy.run("table3", "--force", "--allowed-rules", "table3", fails=True)
    assert "Stopped, because results/simulations/bivariate.csv is not what its job wrote" in output


def test_a_dry_run_names_the_users_own_change(copy):
    copy.edit("src/otdid/paper/exhibits/model.py", "import", "import ")
    reasons = copy.reasons("paper", "--config", "simulations={alpha: 0.3}")
    assert reasons["figure1"] == "src/otdid/paper/exhibits/model.py has changed"
    assert reasons["simulate_bivariate"] == "alpha is 0.3, and was 0.5"
    assert reasons["table3"] == "an input will be made again, because alpha is 0.3, and was 0.5"


def test_forcing_a_rule_reruns_what_follows_from_it(built):
    assert built.planned("table3", "--forcerun", "summarise_bivariate") == {"summarise_bivariate", "table3"}


def test_cleaning_up_snakemakes_metadata_forces_nothing(copy):
    copy.run("--cleanup-metadata", "results/card_krueger/estimates.csv")
    assert copy.planned() == set()


def test_touching_is_refused_in_a_sentence(tmp_path):
    assert "--touch has no use here" in Clone.fresh(tmp_path).run("--touch", fails=True)


def test_no_log_holds_a_warning(extended):
    logs = list(extended.path.glob("logs/**/*.log"))
    assert len(logs) > 80
    assert [str(log) for log in logs if "warning" in log.read_text().lower()] == []


def test_the_only_lint_is_the_advice_to_give_each_rule_an_environment(tmp_path):
    clone = Clone.fresh(tmp_path)
    clone.configure(studies={"mine": {"file": "a.csv", "outcomes": ["y"], "group": "g", "time": "t"}})
    lints = set(re.findall(r"^    \* (.*)", clone.run("--lint", fails=True), re.M))
    assert lints == {"Specify a conda environment or container for each rule.:"}


def test_every_job_has_a_log_and_one_line_on_the_terminal(built):
    jobs = built.jobs()
    assert len(jobs) > 20
    assert all("    log: logs/" in details for _, details in jobs)
    assert re.search(r"^\[\d+/\d+ +\d+%\] Simulate bivariate \(0-1\)$", built.output, re.M)
    assert "100%] Target all" in built.output
    assert len(built.output.splitlines()) < len(jobs) + 45
    assert "2 of 2 done" in (built.path / "logs/simulate_bivariate/0-1.log").read_text()


def install_version(clone, package, version):
    """Make another version of a package seem installed."""
    (folder := clone.path / f"other/{package}-{version}.dist-info").mkdir(parents=True)
    (folder / "METADATA").write_text(f"Name: {package}\nVersion: {version}\n")
    clone.environment = {"PYTHONPATH": str(folder.parent)}


@pytest.mark.parametrize("package", ["numpy", "scipy", "pandas", "POT"])
def test_another_version_of_a_library_reruns_the_results(copy, package):
    install_version(copy, package, "99")
    assert copy.planned("paper") >= SIMULATE | ESTIMATE | FIGURES


def test_another_matplotlib_only_redraws(copy):
    install_version(copy, "matplotlib", "99")
    assert copy.planned("paper") == FIGURES


def test_the_report_names_the_versions_that_the_jobs_recorded(built):
    assert f"numpy {np.__version__}," in (built.path / "results/report.html").read_text()


def test_a_command_that_only_reads_changes_no_file(tmp_path):
    clone = Clone.fresh(tmp_path)
    (failure := tmp_path / "data/raw/verified/unavailable.txt").parent.mkdir(parents=True)
    failure.write_text("no source gave it")
    for flag in ("--list-rules", "--dry-run", "--summary"):
        clone.run(flag)
        assert [file for file in tmp_path.glob("data/raw/**/*") if file.is_file()] == [failure]
        assert not {"results", "logs"} & set(os.listdir(tmp_path))


def test_a_folder_named_like_a_target_is_no_target(built, tmp_path):
    planned = Clone.fresh(tmp_path, built.survey).planned("--directory", "reference")
    assert "write_report" in planned
    assert "summarise_maps" not in planned


def test_a_misspelt_key_stops_the_run_at_once(built):
    assert "did you mean 'runs'" in built.run("--config", "simulations={run: 3}", fails=True)
