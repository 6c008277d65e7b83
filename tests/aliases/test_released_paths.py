"""Released import paths, and the code that only their callers reach."""

import subprocess
import sys
from importlib import import_module

import numpy as np
import pytest
from conftest import fit

import otdid
from otdid import aliases
from otdid.seeds import stream

# A name or two that an earlier release had in each module that has since moved.
RELEASED = {
    "analysis": "estimate",
    "analysis.answer": "Answer reading prepared",
    "analysis.base_result": "BaseResult announced prepared reading",
    "analysis.result": "Result",
    "contrasts": "Sampling part between",
    "design.selection": "select MOST_DUMMIES",
    "analysis.diagnostics": "stretches units MOVED",
    "diagnostics": "stretches",
    "discrete": "cic_bounds ESTIMATES",
    "estimators": "Counterfactual ot cic did route average_effects brenier_images",
    "export": "as_csv files write",
    "estimators.fitter": "JOINT SEPARATE NAMES Shared",
    "extensions.comparison": "score",
    "extensions.coverage": "trials summarise",
    "extensions.designs": "simulate panel shifted rotation parsed TRENDS",
    "paper.evidence.limits": "by_units by_outcomes simulate",
    "paper.extensions.designs": "simulate",
    "files": "estimate_file run_study",
    "inference": "subsample estimated_rate Subsamples FORMS",
    "inference.draws": "subsample estimated_rate rate_from FEWEST_DRAWS",
    "inference.blocks": "strata_of degrees_of_freedom",
    "inference.intervals": "Range",
    "paper.audit.compare": "as_printed",
    "paper.survey.subsamples": "by_default",
    "inference.parallel": "subsample each_draw",
    "inference.sampling": "part contrast",
    "maps": "ot_local gaussian sinkhorn",
    "methods": "Fitter NAMES",
    "names": "label",
    "output.plots": "event_times",
    "paper.covariates": "over_sets",
    "paper.designs": "simulate Run",
    "paper.download": "obtain SHA256",
    "paper.effects": "estimate draw by_default",
    "paper.evidence.second_controls": "compare",
    "paper.evidence.specifications": "estimate UNITS",
    "paper.reasons.specifications": "estimate",
    "paper.survey.effects": "by_default",
    "paper.exhibits.extensions": "falls_short",
    "paper.exhibits.reasons": "recipes",
    "paper.exhibits.users": "coverage_when_adjusting",
    "paper.extensions": "designs",
    "paper.extensions.rate": "fit",
    "paper.reasons": "ties",
    "paper.reasons.coverage": "panel",
    "simulated": "example",
    "trials": "adjusting",
    "trials.event_studies": "trials",
    "paper.intervals": "intervals RECIPES",
    "paper.report.topics.extensions": "questions event_studies joint_size adjusting",
    "paper.resampling": "effects plain by_default",
    "paper.simulation": "score_runs",
    "paper.summaries": "over_runs",
    "paper.survey": "clean read study_of",
    "paper.units": "describe",
    "paper.vocabulary": "BOTH PAPERS_LEVEL WEIGHTS STEEP_POWER",
    "paper.what_if.significance": "RULE",
    "parallel": "subsample",
    "plots": "draw",
    "readers.columns": "without",
    "result": "Result",
    "scaling": "scales_of",
    "study": "Study",
    "style": "PrintFigure panels",
    "summary": "data estimates cautions",
    "support": "outside",
    "tables.columns": "numbers labels",
    "transport.subsets": "destinations",
}


@pytest.mark.parametrize("module", sorted({*RELEASED, *aliases.MOVED, *aliases.FUNCTIONS}))
def test_a_released_path_still_has_its_names(module):
    starred = {}
    exec(f"from otdid.{module} import *", starred)
    assert len(starred) > 1
    for name in RELEASED.get(module, "").split():
        assert starred[name] is getattr(import_module(f"otdid.{module}"), name)
    assert not hasattr(import_module(f"otdid.{module}"), "never_released")


def test_released_functions_of_a_result_still_work(stores):
    from otdid import export, plots, summary

    result = fit(stores, methods="did")
    assert str(result).startswith(f"{summary.data(result)}\n\n{summary.estimates(result)}")
    assert len(plots.draw(result, "effects").axes) == 2
    assert export.files(result)["effects.csv"].decode() == export.as_csv(result.effects)


def test_retired_code_gives_what_the_live_code_does(stores):
    from otdid import inference, parallel
    from otdid.transport.subsets import destinations

    result = fit(stores, methods="did", draws=40, interval_form="symmetric")
    study, fitter, sampling = result.selection.study, result.fitter, result.sampling
    found = sampling.effects(study, fitter, fitter.laws(study.cells), otdid.Sample.mean)
    np.testing.assert_allclose(found.std_error[0], result.effects["std_error"])

    def did(cells):
        return cells.treated_after.mean() - fitter.fit(cells, "did").sample.mean()

    np.testing.assert_allclose(inference.subsample(study, did, 45, range(40), 0), found.draws[:, 0])
    np.testing.assert_allclose(parallel.subsample(study, did, 45, 40, 0, 1, False), found.draws[:, 0])
    np.testing.assert_allclose(did(study.draw(45, stream(0, "subsample", 45, 3))), found.draws[3, 0])
    assert inference.estimated_rate(study, did, 200, 0) == pytest.approx([0.5, 0.5], abs=0.15)
    (images,) = destinations(
        np.array([[0.0], [1], [2]]), np.array([[5.0], [3]]), np.array([[1, 0, 1]]), np.ones((1, 2))
    )
    assert images.ravel().tolist() == [3, 0, 5]


def test_the_released_checks_on_the_survey_give_an_independent_scripts_estimates(cleaned):
    from otdid.paper.evidence import second_controls, specifications
    from otdid.paper.survey import effects

    tables, first = (cleaned["restaurants"], cleaned["outcomes"]), "outcome == 'ft' and {} == 'ot'"
    found = second_controls.compare(*tables, 2, 0.95, 0, "shared").query(first.format("quantity"))
    assert found["estimate"].tolist() == pytest.approx([3.38, 3.23, 0.70], abs=0.005)
    found = specifications.estimate(*tables, "heads", 300, 2, 0.95, 0)[0].query(first.format("method"))
    assert found.query("adjusted == 'none' and form == 't'")["estimate"].tolist() == pytest.approx(
        [3.02, 2.64], abs=0.005
    )
    assert effects.by_default(tables[1], 2, 0.95, 0, "shared")["estimate"][0] == pytest.approx(3.02, abs=0.005)


def test_the_released_simulations_keep_their_columns():
    from otdid.extensions import comparison, coverage

    from otdid.paper.evidence import limits

    errors = comparison.score("kinked3", "1-2", 60, 10, 0, "auto")
    assert list(errors) == ["design", "n", "method", "measure", "run", "value"]
    assert errors.groupby("run").size().to_dict() == {1: 16, 2: 16}
    covered = coverage.summarise(coverage.trials("shifted2", "0-1", 30, 5, 0.9, 0, "auto"))
    assert covered[["rule", "trials", "level"]].value_counts().to_dict() == {
        ("half", 2, 0.9): 4,
        ("estimated", 2, 0.9): 1,
    }
    units, outcomes, sizes = limits.simulate(2, 50, 0.5, 0)
    assert list(units) == ["divisor", "method", "runs", "mean", "mean_se", "n"]
    assert (len(outcomes), len(sizes)) == (24, 6)


@pytest.mark.slow
def test_the_package_itself_never_loads_retired_code():
    script = "import sys, otdid; otdid.estimate(otdid.example(40), 'ft', 'region', 'wave', treated='north').files()"
    loaded = subprocess.run([sys.executable, "-c", f"{script}; print(*sys.modules)"], capture_output=True, text=True)
    assert "otdid.inference.refits" in loaded.stdout
    assert "otdid.aliases.retired" not in loaded.stdout
