"""Improve a flow on a few candidate pairs for each point, until the certificate holds for all pairs."""

from typing import NamedTuple

import numpy as np

from otdid.errors import SolverError
from otdid.transport import certificate, direct
from otdid.transport.certificate import cheapest, factors, promising
from otdid.transport.problem import Duals, Flow, Problem

OFFERS = 8  # new candidates for each point in a round
KEPT = 12  # old candidates for each point that stay for the next round
MOST_ROUNDS = 500


class Search(NamedTuple):
    """A feasible flow, the duals so far, and the candidates: each coded as row × m + column, with its cost."""

    flow: Flow
    duals: Duals
    codes: np.ndarray = np.empty(0, dtype=int)
    costs: np.ndarray = np.empty(0)


def proved(problem: Problem, search: Search) -> Search:
    """Price all pairs and add the cheapest, in rounds. The only ways out are the certificate and an error."""
    for round_ in range(MOST_ROUNDS):
        offers = cheapest(*factors(problem, search.duals), OFFERS if len(search.codes) else 1)
        if certificate.holds(problem, search.flow, search.duals, offers):
            return search
        violated = offers.partners[offers.values < 0]
        asking = np.arange(len(problem.b)) if len(violated) > len(problem.a) / 10 else np.unique(violated)
        # Dropping candidates can cycle among equally good plans, so a long search keeps them all.
        search = widened(problem, _trimmed(problem, search) if round_ < 20 else search, offers.partners, asking)
        search = solved(problem, search, warm=True, calls=4)
    raise SolverError(f"The transport plan was not shown optimal in {MOST_ROUNDS} rounds. Try the solver 'dense'.")


def _trimmed(problem: Problem, search: Search) -> Search:
    count = KEPT * (len(problem.a) + len(problem.b))
    if len(search.codes) <= count:
        return search
    rows, cols = np.divmod(search.codes, len(problem.b))
    reduced = search.costs - search.duals.u[rows] - search.duals.v[cols]
    kept = np.argpartition(reduced, count)[:count]  # ties change the way to the optimum, and not the plan chosen
    return search._replace(codes=search.codes[kept], costs=search.costs[kept])


def widened(problem: Problem, search: Search, partners: np.ndarray, asking: np.ndarray) -> Search:
    """More candidates: the pairs in use, each row's `partners`, and the cheapest rows of the columns `asking`."""
    n, m = len(problem.a), len(problem.b)
    left, right = factors(problem, search.duals)
    replies = promising(right[asking], left, OFFERS).partners
    added = (
        search.flow.rows * m + search.flow.cols,
        np.arange(n)[:, None] * m + partners,
        replies * m + asking[:, None],
    )
    codes, first = np.unique(np.concatenate([search.codes, *map(np.ravel, added)]), return_index=True)
    new = first >= len(search.codes)
    costs = np.empty(len(codes))
    costs[~new], costs[new] = search.costs[first[~new]], certificate.costs(problem, *np.divmod(codes[new], m))
    return search._replace(codes=codes, costs=costs)


def solved(problem: Problem, search: Search, *, warm: bool, calls: int) -> Search:
    """The best flow on the candidates.

    POT's precision is relative to its largest cost. So it gets the reduced costs, capped where a pair could
    pay off on no cycle, and what one call leaves wrong the next puts right on a finer scale.
    """
    n, m = len(problem.a), len(problem.b)
    flow, duals, codes, costs = search
    rows, cols = np.divmod(codes, m)
    slack = certificate.tolerance(problem, duals, rows, cols) / 4
    for _ in range(calls):
        reduced = costs - duals.u[rows] - duals.v[cols]
        reduced[np.abs(reduced) <= slack] = 0
        worst = max(-reduced.min(), reduced[codes.searchsorted(flow.rows * m + flow.cols)].max())
        if worst <= 0:
            break
        flow, (u, v) = direct.on_pairs(problem, rows, cols, np.minimum(reduced, worst * (n + m)) / worst, warm)
        duals = Duals(duals.u + u * worst, duals.v + v * worst).levelled()
    return Search(flow, duals, codes, costs)
