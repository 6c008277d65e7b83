"""The one function that runs experiments, a referee's and our own."""

import json
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from otdid.errors import InputError
from otdid.estimators import bounds
from otdid.estimators.fitter import Fitter
from otdid.estimators.traits import Method
from otdid.inference.blocks import Study
from otdid.inference.sampling import Sampling
from otdid.paper.experiments import entries, lookup, rivals
from otdid.paper.experiments.entries import Entry
from otdid.paper.names import at
from otdid.paper.simulations import scores
from otdid.samples import Sample
from otdid.seeds import stream

Columns = dict[str, Any]


def _identity(arguments: dict[str, Any]) -> str:
    """The same for any order of the arguments, and for 1 as for 1.0."""
    as_floats = {key: float(value) if isinstance(value, int) else value for key, value in arguments.items()}
    return json.dumps(as_floats, sort_keys=True)


def _fitted(study: Study, fitter: Fitter, sampling: Sampling) -> Iterator[tuple[str, tuple[Sample, Columns]]]:
    """Each method, its counterfactual, and for each outcome its estimate with its plain interval."""
    for contrasts in rivals.in_groups(study, fitter, sampling, bounds.shared_values(study.cells)):
        observed, *laws = contrasts.laws[0]
        effects = contrasts.overall_means() if sampling.draws else {}
        for name, law in zip(contrasts.fitter.methods, laws, strict=False):
            columns = {"error": observed.mean() - law.mean()}
            if effects:
                columns["low"], columns["high"] = effects[name].interval(sampling.level, sampling.form)
                columns |= {"se": effects[name].point.std_error, "rate": np.asarray(effects[name].point.rate)}
            yield name, (law, columns)


def _trial(
    draw: Callable[[], Any], methods: dict[str, Method], sampling: Sampling, mesh_side: int, solver: str
) -> Iterator[Columns]:
    """For each method, columns with an entry for each outcome. All methods see the same data and seed."""
    np.random.seed(sampling.seed % 2**32)  # noqa: NPY002  # in case a user's design draws from NumPy's own stream
    study, pair = lookup.study_of(draw())
    truth = study.cells.treated_after
    outcomes = truth.points.shape[1]
    fitter = Fitter(tuple(methods), outcomes, solver=solver, seed=sampling.seed, others=methods)
    fitted = dict(_fitted(study, fitter, replace(sampling, size=study.size / 2)))

    axes = scores.mesh_axes({"truth": truth.columns(pair)}, "central", mesh_side)
    ecdf = scores.ecdf_errors(truth.columns(pair), {name: law.columns(pair) for name, (law, _) in fitted.items()}, axes)
    lower_quartile, upper_quartile = np.quantile(truth.points, [0.25, 0.75], axis=0)
    of_the_truth = {
        "outcome": np.arange(outcomes),
        "sd": truth.points.std(axis=0, ddof=1) * (np.ptp(truth.points, axis=0) > 0),
        "iqr": upper_quartile - lower_quartile,
    }
    for name in methods:
        yield {"method": name, **of_the_truth, "ecdf": ecdf[name], **fitted[name][1]}


def _require_own_stream(design: Callable[[np.random.Generator], Any]) -> None:
    """A design with a generator of its own would repeat its runs in each job, and so understate every error."""

    def drawn(number: int) -> bytes:
        np.random.seed(number)  # noqa: NPY002
        study, _ = lookup.study_of(design(stream(number, "check")))
        return b"".join(sample.points.tobytes() for sample in study.cells)

    first, again, other = map(drawn, (0, 0, 1))
    if first != again or first == other:
        raise InputError(
            "The design's data do not follow from the random generator that it is given. Draw every random number "
            "from its first argument, and make or seed no generator of your own."
        )


def _stacked(rows: list[Columns]) -> pd.DataFrame:
    """A row for each outcome of each of these."""
    lengths = [len(row["outcome"]) for row in rows]
    columns = {}
    for key, first in rows[0].items():
        values = [row[key] for row in rows]
        columns[key] = np.concatenate(values) if np.ndim(first) else np.repeat(values, lengths)
    return pd.DataFrame(columns)


def run(experiments: dict[str, Entry], part: str, level: float, mesh_side: int, seed: int, solver: str) -> pd.DataFrame:
    """One part of the runs, with a row for each experiment, point of its grid, run, method and outcome.

    Nobody is treated, so an estimated effect is its own `error`. The columns `sd` and `iqr` describe the truth. A run's
    stream comes from the seed, the design, its arguments and the run's number, so nothing else can change its result.
    """
    frames = []
    for name, given in experiments.items():
        entry = entries.DEFAULTS | given
        with at(f"experiments.{name}"):
            design = lookup.design(entry["design"])
            methods = {method: rivals.method(method) for method in entries.methods(entry)}
            points = [(point, lookup.with_defaults(entry["design"], point)) for point in entries.grid(entry)]
        for written, arguments in points:
            point = {key: arguments[key] for key in written}
            rows, words = [], entries.in_words(point)
            place = f"experiments.{name} ({words})" if words else f"experiments.{name}"
            if entries.is_users(entry["design"]):
                with at(place):
                    _require_own_stream(partial(design, **point))
            for number in entries.share(entry["runs"], part):
                rng = stream(seed, "experiment", entry["design"], _identity(arguments), number)
                own_seed = int(rng.integers(2**63))
                sampling = Sampling(entry["draws"], 0, level, "t", rate=0.5, seed=own_seed, cores=1, progress=False)
                with at(place):
                    found = _trial(partial(design, rng, **point), methods, sampling, mesh_side, solver)
                    rows += [{"run": number, **row} for row in found]
            if rows:
                about = {"name": name, "design": entry["design"], "arguments": json.dumps(arguments)}
                about["finite_mean"] = bool(getattr(design, "finite_mean", True))
                frames.append(_stacked(rows).assign(**about, draws=entry["draws"], level=level))
                print(f"{name} ({words}): runs {rows[0]['run']} to {rows[-1]['run']} done")
    return pd.concat(frames, ignore_index=True)
