"""Run the estimators on simulated data and measure how far their eCDFs are from the truth's."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from otdid.estimators import paper_methods
from otdid.functionals import correlation
from otdid.paper import batches, distributions
from otdid.paper.constants import MESH_CODES, PADDINGS
from otdid.paper.simulations import designs
from otdid.samples import Cells, Sample
from otdid.seeds import stream


def counterfactuals(cells: Cells, solver: str) -> dict[str, Sample]:
    """The truth, the two estimates, and two baselines that use no transport.

    "random" rounds each treated point to its nearest control as OT does, but pairs the controls' periods by their
    row numbers, which in independent draws is at random. "control" ignores the treated group altogether.
    """
    route = paper_methods.route(cells, None, "shared", solver)
    return {
        "truth": cells.treated_after,
        "ot": route.follow(cells.treated_before.weights).sample,
        "cic": paper_methods.cic(cells).sample,
        "random": Sample(cells.control_after.points[route.matches], route.share),
        "control": cells.control_after,
    }


def _drawn(cells: Cells, solver: str) -> dict[str, Sample]:
    """The samples that the figures show."""
    samples = counterfactuals(cells, solver)
    return {name: samples[name] for name in ("truth", "ot", "cic")}


def planes(simulated: designs.Run, seed: int, design: str, run: int) -> dict[str, list[int]]:
    """A pair of coordinates that interact in this run, and a pair drawn from all."""
    rng = stream(seed, "plane", design, run)
    d = simulated.cells.control_before.points.shape[1]
    return {"interacting": sorted(rng.choice(simulated.pairs)), "any": sorted(designs.random_pair(rng, d))}


def mesh_axes(samples: dict[str, Sample], mesh: str, side: int) -> list[np.ndarray]:
    """A uniform mesh over the truth's range, its 1%-99% range, or the range of the truth and both estimates."""
    spanned = ("truth", "ot", "cic") if mesh == "pooled" else ("truth",)
    points = np.vstack([samples[name].points for name in spanned])
    low, high = np.quantile(points, [0.01, 0.99] if mesh == "central" else [0, 1], axis=0)
    return list(np.linspace(low, high, side).T)


def ecdf_errors(truth: Sample, estimates: dict[str, Sample], axes: list[np.ndarray]) -> dict[str, float]:
    """Each estimate's mean absolute deviation from the true eCDF, over the mesh."""
    true_cdf = truth.joint_cdf(axes)
    return {name: np.abs(sample.joint_cdf(axes) - true_cdf).mean() for name, sample in estimates.items()}


def _largest_gap(truth: Sample, sample: Sample) -> float:
    """Kolmogorov's distance, in the marginal where it is largest."""
    points = np.sort(Sample.pooled([truth, sample]).points, axis=0).T  # in order, which speeds the search
    return max(np.abs(sample.cdf(j, values) - truth.cdf(j, values)).max() for j, values in enumerate(points))


def scores(
    samples: dict[str, Sample], side: int, paddings: Sequence[float] = ()
) -> Iterator[tuple[str, str, str, float]]:
    """(mesh, method, measure, value) on one plane: the eCDF's error, the marginals', and the outcomes' correlation.

    A coordinate that is in no interacting pair is constant, and the measure "has_constant" marks a plane with one.
    """
    meshes = {mesh: mesh_axes(samples, mesh, side) for mesh in MESH_CODES}
    for pad in paddings:
        meshes[f"padded_{pad:g}"] = [np.linspace(axis[0] - pad, axis[-1] + pad, side) for axis in meshes["pooled"]]
    estimates = {method: sample for method, sample in samples.items() if method != "truth"}
    for mesh, axes in meshes.items():
        errors = ecdf_errors(samples["truth"], estimates, axes)
        yield from ((mesh, method, "error", error) for method, error in errors.items())
        yield mesh, "ot", "lead", errors["cic"] - errors["ot"]  # run by run, as both share the run's luck
    for method, sample in estimates.items():
        yield "marginals", method, "largest_gap", _largest_gap(samples["truth"], sample)
    yield "none", "truth", "has_constant", float(not np.ptp(samples["truth"].points, axis=0).all())
    for method, sample in samples.items():
        yield "none", method, "correlation", np.nan_to_num(correlation(sample))  # zero if an outcome is constant


def score_runs(
    design: str, batch: str, n: int, mesh_side: int, seed: int, solver: str, alpha: float = 0.5
) -> pd.DataFrame:
    """Each run's scores under every choice of plane and mesh, from one solve."""
    rows, paddings = [], PADDINGS if design == "bivariate" else ()
    for run in batches.numbers(batch):
        simulated = designs.simulate(design, run, n, seed, alpha)
        samples = counterfactuals(simulated.cells, solver)
        for plane, pair in planes(simulated, seed, design, run).items():
            flat = {name: sample.columns(pair) for name, sample in samples.items()}
            rows += [(design, run, plane, *score) for score in scores(flat, mesh_side, paddings)]
    return pd.DataFrame(rows, columns=["design", "run", "plane", "mesh", "method", "measure", "value"])


def _ecdfs(samples: dict[str, Sample], pair: list[int], side: int) -> pd.DataFrame:
    """The eCDFs where their level curves from 0.1 to 0.9 lie. A heavy tail would crowd them into a corner."""
    flat = {name: sample.columns(pair) for name, sample in samples.items()}
    ends = [np.concatenate([sample.quantile(j, [0.05, 0.985]) for sample in flat.values()]) for j in (0, 1)]
    frame = distributions.ecdfs(flat, [np.linspace(end.min(), end.max(), side) for end in ends])
    return frame.assign(d=samples["truth"].points.shape[1], x_outcome=pair[0] + 1, y_outcome=pair[1] + 1)


def describe_dimension(d: int, plane: str, n: int, mesh_side: int, seed: int, solver: str) -> pd.DataFrame:
    """The eCDFs of the first run in dimension `d`, on the plane where Table 1 scores it."""
    simulated = designs.simulate(f"d{d}", 0, n, seed)
    pair = planes(simulated, seed, f"d{d}", 0)[plane]
    return _ecdfs(_drawn(simulated.cells, solver), pair, mesh_side)


def describe_bivariate(
    alpha: float, kde_bandwidth: float, n: int, mesh_side: int, seed: int, solver: str
) -> tuple[pd.DataFrame, ...]:
    """The marginals, kernel density estimates and eCDFs of the bivariate example's first run."""
    from scipy.stats import gaussian_kde

    samples = _drawn(designs.simulate("bivariate", 0, n, seed, alpha).cells, solver)
    axes = [np.linspace(axis[0] - 0.15, axis[-1] + 0.15, 70) for axis in mesh_axes(samples, "pooled", 2)]
    nodes = np.reshape(np.meshgrid(*axes, indexing="ij"), (2, -1))
    densities = {
        name: gaussian_kde(sample.points.T, kde_bandwidth, sample.weights)(nodes) for name, sample in samples.items()
    }
    return (
        distributions.histograms(samples, ["1", "2"], width=0.075, start=0),
        distributions.on_mesh(densities, axes),
        _ecdfs(samples, [0, 1], mesh_side),
    )
