"""How much of the treated group the controls' sample covers before treatment, in the paper's simulations."""

import numpy as np
import pandas as pd
from scipy.optimize import linprog

from otdid.errors import SolverError
from otdid.estimators import support
from otdid.paper.simulations import designs

CHECKED = 100  # treated points for the hull, as each can take a linear program
NEAR = 15  # controls for each dimension that are tried first, as they mostly suffice
FEASIBLE, INFEASIBLE = 0, 2  # linprog's statuses that answer the question


def in_hull(points: np.ndarray, controls: np.ndarray) -> np.ndarray:
    """Which points are a mixture of the controls. Unlike a list of facets, this works in any dimension."""
    return np.array([_is_mixture(point, controls) for point in points])


def _is_mixture(point: np.ndarray, controls: np.ndarray) -> bool:
    outward = point - controls.mean(axis=0)  # (d,)
    if point @ outward > (controls @ outward).max():  # a plane separates them, as it mostly does in many dimensions
        return False
    nearest = controls[np.square(controls - point).sum(axis=1).argsort(kind="stable")[: NEAR * len(point)]]
    return _is_mixture_of(point, nearest) or _is_mixture_of(point, controls)


def _is_mixture_of(point: np.ndarray, controls: np.ndarray) -> bool:
    # SciPy's nnls would be quicker, but in release 1.15 it gives wrong answers here.
    mixing = np.vstack([controls.T, np.ones(len(controls))])  # (d + 1, controls)
    target = np.append(point, 1)  # (d + 1,): the weights give the point, and sum to one
    program = linprog(np.zeros(len(controls)), A_eq=mixing, b_eq=target)
    if program.status not in (FEASIBLE, INFEASIBLE):
        raise SolverError(f"Could not decide whether a point lies in the hull: {program.message} Try another seed.")
    return bool(program.status == FEASIBLE)


def measure(dimensions: list[int], n: int, alpha: float, seed: int) -> pd.DataFrame:
    """In each design's first run, the share of the treated inside the controls' ranges, and inside their hull."""
    rows = []
    for design in ["bivariate", *(f"d{d}" for d in sorted(dimensions))]:
        controls, _, treated, _ = designs.simulate(design, 0, n, seed, alpha).cells
        found = {
            "range": ~support.outside_range(treated, controls),
            "hull": in_hull(treated.points[:CHECKED], controls.points),
        }
        rows += [(design, name, each.mean(), each.std() / len(each) ** 0.5, len(each)) for name, each in found.items()]
    return pd.DataFrame(rows, columns=["design", "support", "inside", "se", "points"])
