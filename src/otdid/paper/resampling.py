"""The paper's average effects on thousands of subsamples of one small, balanced, unweighted panel.

The values are those of `estimators` on each subsample. Sorting, merging, costs and distances are done once for all.
"""

from collections.abc import Iterable

import numpy as np
from scipy import sparse
from scipy.spatial.distance import cdist

from otdid.inference import blocks
from otdid.inference.blocks import Study
from otdid.inference.intervals import Range, Subsamples
from otdid.samples import Sample
from otdid.transport import subsets
from otdid.transport.neighbours import TIED

AT_ONCE = 500  # subsamples


def _atoms(sample: Sample, kept: np.ndarray, ties: str) -> tuple[np.ndarray, np.ndarray]:
    """The points that the plan couples, and each one's weight in each subsample."""
    if ties == "first":
        return sample.points, kept
    points, labels = np.unique(sample.points, axis=0, return_inverse=True)
    return points, kept @ np.eye(len(points))[labels]


def _matched(treated: np.ndarray, kept: np.ndarray, sources: np.ndarray, supply: np.ndarray, ties: str) -> np.ndarray:
    """How many treated units follow each source, in each subsample.

    Each unit tries its nearest sources, then the next nearest, until the subsample has one of them.
    """
    distances, waiting = cdist(treated, sources, "sqeuclidean"), np.ascontiguousarray(kept.T)
    units, matched = np.arange(len(treated)), np.zeros(supply.T.shape)
    while len(units):
        nearest = distances <= TIED * distances.min(axis=1, keepdims=True)
        if ties == "first":
            nearest &= nearest.cumsum(axis=1) == 1
        links = sparse.csr_array(nearest, dtype=float)
        present = links @ supply.T
        matched += links.T @ np.divide(waiting, present, out=np.zeros_like(present), where=present > 0)
        waiting = waiting * (present == 0)
        left = waiting.any(axis=1)
        units, waiting, distances = units[left], waiting[left], np.where(nearest, np.inf, distances)[left]
    return supply * matched.T


def _ot_totals(study: Study, controls: np.ndarray, treated: np.ndarray, ties: str) -> np.ndarray:
    sources, supply = _atoms(study.cells.control_before, controls, ties)
    targets, demand = _atoms(study.cells.control_after, controls, ties)
    matched = _matched(study.cells.treated_before.points, treated, sources, supply, ties)
    return np.einsum("ki,kij->kj", matched, list(subsets.destinations(sources, targets, supply, demand)))


def _cic_totals(study: Study, controls: np.ndarray, treated: np.ndarray, column: int) -> np.ndarray:
    """By CiC, by its upper bound, and on the floating-point grid. Both periods have n controls, so rank k stays k."""
    before, after, values, _ = (sample.points[:, column] for sample in study.cells)
    values, labels = np.unique(values, return_inverse=True)
    copies = (sparse.csr_array((np.ones(len(labels)), (labels, np.arange(len(labels))))) @ treated.T).T
    order = before.argsort()
    counts = np.pad(controls[:, order].cumsum(axis=1, dtype=int), [(0, 0), (1, 0)])
    below, up_to = (counts[:, before[order].searchsorted(values, side)] for side in ("left", "right"))
    highest, sizes = np.maximum(up_to - 1, 0), counts[:, -1]
    on_grid = np.zeros((len(before) + 1, len(before) + 1), dtype=int)
    for n in np.unique(sizes):
        on_grid[n, : n + 1] = np.linspace(1 / n, 1, n).searchsorted(np.arange(n + 1) / n)
    ordered = np.sort(np.where(controls, after, np.inf), axis=1)
    places = (highest, np.minimum(below, highest), on_grid[sizes[:, None], up_to])
    return np.array([(np.take_along_axis(ordered, place, axis=1) * copies).sum(axis=1) for place in places])


METHODS = ("ot", "cic", "cic_upper", "cic_grid", "did")


def effects(study: Study, kept: np.ndarray, ties: str) -> dict[str, np.ndarray]:
    """For each of `METHODS`, the effects of shape (subsamples, outcomes). `kept` has a row of marks for each."""
    study.check(kept)
    parts = []
    for chunk in np.array_split(kept, -(-len(kept) // AT_ONCE)):
        controls, treated = (chunk[:, study.blocks[cell]].astype(float) for cell in (0, 2))
        c0, c1, t0, t1 = (sample.points for sample in study.cells)
        size = treated.sum(axis=1, keepdims=True)
        cic = np.stack([_cic_totals(study, controls, treated, j) for j in range(c0.shape[1])], axis=-1)
        did = treated @ t0 + size * (controls @ (c1 - c0)) / controls.sum(axis=1, keepdims=True)
        parts.append((treated @ t1 - [_ot_totals(study, controls, treated, ties), *cic, did]) / size)
    return dict(zip(METHODS, np.concatenate(parts, axis=1), strict=True))


def plain(study: Study, size: int, numbers: Iterable[int], seed: int, ties: str) -> dict[str, np.ndarray]:
    """`effects` on the numbered subsamples of `size` units."""
    return effects(study, np.array([blocks.plain_draw(study.size, size, seed, k) for k in numbers]), ties)


def by_default(study: Study, draws: int, seed: int, ties: str, combinations: np.ndarray) -> Range:
    """What `otdid.estimate` gives by default for OT, CiC and DiD, for each column of weights on the outcomes."""
    strata = blocks.strata_of([study])
    halves = [blocks.stratified_draw(strata, 0.5, seed, k) for k in range(draws)]
    found = effects(study, np.array([np.ones(study.size, dtype=bool), *halves]), ties)
    ends = (np.stack([found[name] @ combinations for name in ("ot", cic, "did")], 1) for cic in ("cic", "cic_upper"))
    return Range(*(Subsamples(end[0], end[1:], 0.5, freedom=blocks.degrees_of_freedom([study])) for end in ends))
