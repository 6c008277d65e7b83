"""A first flow and its candidate pairs, from the same problem on fewer points."""

import numpy as np
import scipy

from otdid.transport import candidates, direct
from otdid.transport.candidates import OFFERS, Search
from otdid.transport.certificate import Offers, factors, promising
from otdid.transport.problem import Duals, Flow, Problem

COARSENING = 4  # at most this many points share a cell
COARSEST = 300  # points on a side, for which dense POT is quick


def _cells(points: np.ndarray, mass: np.ndarray) -> tuple[np.ndarray, "scipy.sparse.csr_array"]:
    """Cells of a k-d tree: one member of each, and a matrix of the mass that each cell has at each point.

    A cell's mean would not do for its member: in high dimension the means huddle around the centre.
    """
    bounds = np.array([0, len(points)])
    while len(bounds) - 1 < min(max(len(points) / COARSENING, COARSEST / 2), len(points)):
        bounds = np.union1d(bounds, (bounds[1:] + bounds[:-1]) // 2)
    order = scipy.spatial.KDTree(points, leafsize=1).indices
    return points[order[(bounds[1:] + bounds[:-1]) // 2]], scipy.sparse.csr_array((mass[order], order, bounds))


def _highest_potentials(points: np.ndarray, others: np.ndarray, potentials: np.ndarray, count: int) -> Offers:
    """What each point's potential could be, at most, given the other side's."""
    return promising(np.column_stack([points, np.ones(len(points))]), -np.column_stack([others, potentials]), count)


def first_search(problem: Problem) -> Search:
    """Spread the coarser problem's flow over its cells, extend its duals, and solve on what those suggest."""
    (x, x_cells), (y, y_cells) = _cells(problem.x, problem.a), _cells(problem.y, problem.b)
    coarse = Problem(x, y, x_cells.sum(axis=1), y_cells.sum(axis=1))
    (rows, cols, mass), u = _guess(coarse)
    shares = scipy.sparse.csr_array((mass / coarse.a[rows] / coarse.b[cols], (rows, cols)), (len(x), len(y)))
    spread = (x_cells.T @ shares @ y_cells).tocoo()

    v = _highest_potentials(problem.y, x, u, 1).values[:, 0]
    partners, values = _highest_potentials(problem.x, problem.y, v, OFFERS)
    flow = Flow(spread.row.astype(int), spread.col.astype(int), spread.data)
    search = Search(flow, Duals(values.min(axis=1), v).levelled())
    search = candidates.widened(problem, search, partners, np.arange(len(v)))
    return candidates.solved(problem, search, warm=False, calls=1)


def _guess(problem: Problem) -> tuple[Flow, np.ndarray]:
    """A good flow and the rows' potentials. Only the finest problem needs the best."""
    if max(len(problem.a), len(problem.b)) <= COARSEST:
        flow, duals = direct.on_all_pairs(problem)
        return flow, duals.u - problem.x @ (problem.y[0] - problem.centred.y[0])
    search = first_search(problem)
    partners = promising(*factors(problem, search.duals), OFFERS).partners
    search = candidates.widened(problem, search, partners, np.arange(len(problem.b)))
    search = candidates.solved(problem, search, warm=True, calls=1)
    return search.flow, search.duals.u
