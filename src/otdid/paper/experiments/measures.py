"""From an experiment's runs to its measures, each with its Monte Carlo standard error."""

import json
from collections.abc import Iterator

import numpy as np
import pandas as pd

from otdid.errors import InputError
from otdid.paper.constants import ESTIMATED_RATE
from otdid.paper.simulations import summaries

KEYS = ["name", "design", "arguments", "method", "draws", "level"]
OF_ESTIMATES, OF_INTERVALS = ("bias", "largest_bias", "spread", "rmse", "ecdf"), ("coverage", "width")
NO_MEAN, CONSTANT = "no finite mean", "no outcome varies"  # what stands in place of a measure that does not exist


def with_arguments(rows: pd.DataFrame) -> pd.DataFrame:
    """With a column for each argument of the designs."""
    values = [json.loads(text) for text in rows["arguments"]]
    return rows.join(pd.DataFrame(values, rows.index, dtype=object).infer_objects())


def _mean(by_run: np.ndarray) -> tuple[float, float]:
    return by_run.mean(), by_run.std(ddof=1) / np.sqrt(len(by_run))


def _root_of_mean(squares_by_run: np.ndarray) -> tuple[float, float]:
    """Its error comes from the delta method."""
    mean, error = _mean(squares_by_run)
    return np.sqrt(mean), error / (2 * np.sqrt(mean)) if mean else 0.0


def _of_the_errors(errors: np.ndarray) -> dict[str, tuple[float, float]]:
    """From errors of shape (runs, outcomes)."""
    biases = errors.mean(axis=0)
    deviations = (errors - biases) * np.sqrt(len(errors) / (len(errors) - 1))
    largest, its_error = _mean(errors[:, np.abs(biases).argmax()])
    return {
        "bias": _mean(errors.mean(axis=1)),
        "largest_bias": (abs(largest), its_error),
        "spread": _root_of_mean(np.mean(deviations**2, axis=1)),
        "rmse": _root_of_mean(np.mean(errors**2, axis=1)),
    }


def _share(covers: np.ndarray) -> tuple[float, float]:
    """If all runs agree, the error is not zero. It is taken to be what one interval to the contrary would give."""
    shares = covers.mean(axis=1)  # (runs,)
    share, error = _mean(shares)
    return share, error if np.ptp(shares) else 1 / covers.size


def _measures(trials: pd.DataFrame) -> Iterator[tuple[str, float, float, str]]:
    """For one method at one point of a grid. A run is the unit of chance, as its outcomes need not be independent."""
    counts = trials.groupby("run").size()
    if counts.nunique() > 1:
        raise InputError(f"experiments.{trials['name'].iloc[0]}: The number of outcomes differs between runs. Fix it.")

    def by_run(column: str) -> np.ndarray:
        """Of shape (runs, outcomes)."""
        return trials[column].to_numpy(float).reshape(len(counts), -1)

    scale = np.sqrt(np.mean(by_run("sd") ** 2, axis=0))  # (outcomes,): over all runs, so that no error is tied to it
    varies = scale > 0
    has_mean, has_intervals = trials["finite_mean"].iloc[0], trials["draws"].iloc[0] > 0
    found = {"ecdf": _mean(by_run("ecdf")[:, 0])}
    if varies.any() and has_mean:
        found |= _of_the_errors(by_run("error")[:, varies] / scale[varies])
    if varies.any() and has_intervals:
        low, high = by_run("low")[:, varies], by_run("high")[:, varies]
        found["coverage"] = _share((low <= 0) & (high >= 0))
        if has_mean:
            found["width"] = _mean(np.mean((high - low) / scale[varies], axis=1))

    for measure in OF_ESTIMATES + OF_INTERVALS if has_intervals else OF_ESTIMATES:
        if measure in found:
            yield measure, *found[measure], ""
        else:
            yield measure, np.nan, np.nan, NO_MEAN if varies.any() else CONSTANT


def summarise(trials: pd.DataFrame) -> pd.DataFrame:
    """A row for each experiment, point of its grid, method and measure. The parts' trials must come in their order."""
    rows = []
    for keys, own in trials.groupby(KEYS, sort=False):
        rows += [(*keys, *measure, own["run"].nunique()) for measure in _measures(own)]
    return pd.DataFrame(rows, columns=[*KEYS, "measure", "value", "se", "note", "runs"])


def coverage(trials: pd.DataFrame) -> pd.DataFrame:
    """The coverage with the causes of a miss, and the mean rate of convergence that the intervals assume."""
    panels = with_arguments(trials).rename(columns={"design": "trend", "outcomes": "d", "run": "panel"})
    panels["rule"] = np.where(panels["method"] == ESTIMATED_RATE, "estimated", "half")
    panels["method"] = panels["method"].replace(ESTIMATED_RATE, "ot")
    by = ["trend", "d", "method", "rule", "n", "level", "draws"]
    return summaries.coverage(panels, by).join(panels.groupby(by)["rate"].mean(), on=by)


def mean_errors(trials: pd.DataFrame) -> pd.DataFrame:
    """The measure "effect" is the root mean square of a run's errors, in interquartile ranges of the truth."""
    found = with_arguments(trials).assign(design=trials["name"])
    found["effect"] = (found["error"] / found["iqr"].where(found["iqr"] > 0)) ** 2
    by_run = found.groupby(["design", "n", "method", "run"], sort=False)[["effect", "ecdf"]].mean()
    by_run["effect"] = np.sqrt(by_run["effect"])
    return summaries.over_runs(by_run.rename_axis(columns="measure").stack().reset_index(name="value"))
