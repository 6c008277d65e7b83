"""The paper's three estimators of what the treated would have had without treatment.

Each takes the four `Cells` and returns a `Counterfactual`. None looks at the treated group's later outcomes.
"""

from functools import partial
from typing import NamedTuple

import numpy as np

from otdid import transport
from otdid.errors import InputError
from otdid.estimators.counterfactual import Counterfactual, Estimator, group_sums
from otdid.estimators.scaling import Scales
from otdid.samples import Cells, Sample


def joined(first: np.ndarray, second: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Every pair of places (i, k) at which two lists of whole numbers agree, in the order of i."""
    order = second.argsort(kind="stable")
    sizes = np.bincount(second, minlength=first.max() + 1)  # of each number's run in that order
    counts = sizes[first]
    i = np.repeat(np.arange(len(first)), counts)
    turn = np.arange(len(i)) - (counts.cumsum() - counts)[i]
    return i, order[(sizes.cumsum() - sizes)[first[i]] + turn]


class Route(NamedTuple):
    """The controls' optimal plan, and the way onto it for each treated point."""

    sources: Sample  # control-before points, in the units of distance
    destinations: np.ndarray  # control-after points, in the data's units
    coupling: transport.Coupling
    onward: np.ndarray  # each move's share of its source's mass
    units: np.ndarray  # treated point units[k] sends share[k] of its mass to source matches[k]
    matches: np.ndarray
    share: np.ndarray

    def source_means(self) -> np.ndarray:
        """Each source's mean destination."""
        return group_sums(self.coupling.rows, self.onward, self.destinations[self.coupling.cols], len(self.sources))

    def over_matches(self, values: np.ndarray) -> np.ndarray:
        """Each treated point's mean of `values`, which has a row for each source."""
        return group_sums(self.units, self.share, values[self.matches], self.units[-1] + 1)

    def follow(self, weights: np.ndarray) -> Counterfactual:
        """Where treated points of these weights arrive."""
        matched = np.bincount(self.matches, self.share * weights[self.units], len(self.sources))
        arrived = np.bincount(self.coupling.cols, self.onward * matched[self.coupling.rows], len(self.destinations))
        sample = Sample(self.destinations, arrived).rows(arrived > 0)
        return Counterfactual(sample, self.over_matches(self.source_means()), partial(self._by_unit, weights))

    def entries(self, weights: np.ndarray) -> tuple[np.ndarray, np.ndarray, Sample]:
        """Every move of every match: its treated point, its source, and where it ends."""
        match, move = joined(self.matches, self.coupling.rows)
        units = self.units[match]
        mass = weights[units] * self.share[match] * self.onward[move]
        return units, self.matches[match], Sample(self.destinations[self.coupling.cols[move]], mass)

    def _by_unit(self, weights: np.ndarray) -> tuple[np.ndarray, Sample]:
        units, _, moves = self.entries(weights)
        return units, moves


def route(cells: Cells, scales: Scales | None, ties: str, solver: str) -> Route:
    if ties not in ("shared", "first"):
        raise InputError(f"Unknown rule for ties {ties!r}. Choose 'shared' or 'first'.")
    before, after, treated, _ = cells if scales is None else scales.apply(cells)
    if ties == "shared":
        rows, supply = before.atoms()
        targets, demand = after.atoms()
    else:
        rows, supply = np.arange(len(before)), before.weights
        targets, demand = np.arange(len(after)), after.weights
    sources = Sample(before.points[rows], supply)
    coupling = transport.solve(sources.points, after.points[targets], supply, demand, solver=solver)
    onward = coupling.mass / np.bincount(coupling.rows, coupling.mass)[coupling.rows]

    units, matches = transport.nearest(treated.points, sources.points)
    if ties == "first":
        units, first = np.unique(units, return_index=True)
        matches = matches[first]
    share = supply[matches] / np.bincount(units, supply[matches])[units]
    return Route(sources, cells.control_after.points[targets], coupling, onward, units, matches, share)


def ot(cells: Cells, *, scales: Scales | None = None, ties: str = "shared", solver: str = "auto") -> Counterfactual:
    """Couple the controls' two periods, round each treated point to its nearest control, follow the plan.

    This is the estimator of Section 3.3 of Torous, Gunsilius and Rigollet. `scales` sets the units of
    distance; the result is always in the data's own units. With `ties="shared"`, equal points are merged
    and equidistant controls share a treated point, so the order of the rows is irrelevant. With "first",
    rows are taken as they come and the first nearest control wins.
    """
    return route(cells, scales, ties, solver).follow(cells.treated_before.weights)


def cic(cells: Cells) -> Counterfactual:
    """Changes-in-changes (Athey and Imbens 2006), one coordinate at a time: F₀₁⁻¹(F₀₀(y)).

    F is right-continuous and F⁻¹ its left inverse. Ranks are compared exactly: no rounding moves a quantile.
    """
    before, after, treated, _ = cells
    images = [after.quantile(j, before.cdf(j, values)) for j, values in enumerate(treated.points.T)]
    return Counterfactual.from_images(treated, np.column_stack(images))


def did(cells: Cells) -> Counterfactual:
    """Difference-in-differences: shift every treated point by the controls' mean change."""
    before, after, treated, _ = cells
    return Counterfactual.from_images(treated, treated.points + (after.mean() - before.mean()))


def paper_estimators(*, ties: str = "shared", solver: str = "auto") -> dict[str, Estimator]:
    """The three estimators by name, in the order of the paper's Table 2."""
    return {"ot": partial(ot, ties=ties, solver=solver), "cic": cic, "did": did}


def brenier_images(observed: Sample, counterfactual: Sample, *, solver: str = "auto") -> np.ndarray:
    """Each observed outcome's counterfactual under the map T of the paper's Corollary 1.

    T is the optimal transport from the treated group's observed law to its counterfactual law, so it needs
    no panel. A point whose mass is split gets the mean of its destinations.
    """
    return ot(Cells(observed, counterfactual, observed, observed), solver=solver).unit_means
