"""What a change reruns, and that the results do not depend on how a run went."""

import os
import signal
import time

import pytest
from clones import Clone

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


def test_a_killed_run_resumes_on_one_core_to_the_results_of_two(built, tmp_path):
    clone = Clone.fresh(tmp_path, built.survey)
    process = clone.start()
    while process.poll() is None and len(list(tmp_path.glob("logs/simulate_*/*.log"))) < 3:
        time.sleep(0.05)
    os.killpg(process.pid, signal.SIGKILL)
    process.communicate()
    assert 0 < len(clone.results()) < len(built.results())
    clone.run("--cores", "1")
    assert clone.results() == built.results()


def test_every_job_has_a_log_and_the_run_shows_its_progress(built):
    jobs = [job for job in built.output.split("\n\n") if "    output: " in job]
    assert len(jobs) > 20
    assert all("    log: logs/" in job for job in jobs)
    assert "steps (100%) done" in built.output
    assert "100%|" in (built.path / "logs/simulate_bivariate/0-1.log").read_text()


def test_a_misspelt_key_stops_the_run_at_once(built):
    assert "did you mean 'runs'" in built.run("--config", "simulations={run: 3}", fails=True)
