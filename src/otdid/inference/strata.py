"""For the t form: draws that halve each stratum of blocks, and the degrees of freedom that the blocks allow."""

from collections.abc import Sequence

import numpy as np

from otdid.inference.blocks import Study, block_counts
from otdid.seeds import stream


def strata_of(studies: Sequence[Study]) -> np.ndarray:
    """Each block's stratum. In one study, blocks share one when they appear in the same cells.

    So a panel's strata are its groups, those of repeated cross-sections are the cells, and clusters that span
    both groups form their own. If a group has blocks that are seen in both periods, those that are seen once join
    them, since their number is a matter of chance. Several studies have two strata, the ever and the never treated:
    the cohorts' sizes weigh their effects, and are as much a matter of chance.
    """
    signature = np.zeros(studies[0].size, dtype=np.uint64)
    if len(studies) == 1:
        cells = list(studies[0].blocks)
        for group in (0, 2):
            before, after = (np.bincount(block, minlength=len(signature)) > 0 for block in cells[group : group + 2])
            if (before & after).any():
                cells[group : group + 2] = [np.flatnonzero(before | after)] * 2
        for number, block in enumerate(cells):
            signature[block] = signature[block] * np.uint64(1_000_003) + np.uint64(number + 1)
    else:
        signature[np.concatenate([block for study in studies for block in study.blocks[2:]])] = 1
    distinct, strata = np.unique(signature, return_inverse=True)
    return strata.astype(np.min_scalar_type(len(distinct)))  # small integers sort in linear time


def stratified_draw(strata: np.ndarray, share: float, seed: int, number: int) -> np.ndarray:
    """Which blocks a numbered draw keeps: that share of each stratum, rounded up or down at random."""
    rng = stream(seed, "stratified", round(share * 10**6), number)
    counts = np.bincount(strata)  # (strata,)
    shuffled = rng.permutation(len(strata))
    order = shuffled[strata[shuffled].argsort(kind="stable")]  # stratum by stratum, at random within each
    wanted = np.floor(share * counts + rng.random(len(counts)))
    starts = counts.cumsum() - counts
    kept = np.empty(len(strata), dtype=bool)
    kept[order] = np.arange(len(strata)) < np.repeat(starts + wanted, counts)
    return kept


def smallest_cell(studies: Sequence[Study]) -> np.ndarray:
    """The least of the four cells' `block_counts`, each pooled over the studies.

    A study weighs in by the variance that it adds to their pooled effect, as in Satterthwaite's rule. So one that
    rests on two controls is not hidden by others that have many.
    """
    if len(studies) == 1:
        return studies[0].block_counts.min(axis=0)
    sizes = np.array([study.weight for study in studies])  # (studies,)
    effective = np.array([study.block_counts[:, 1] for study in studies])  # (studies, cells)
    variances = (sizes[:, None] / sizes.sum()) ** 2 / effective
    counts = []
    for cell in range(4):
        blocks = np.concatenate([study.blocks[cell] for study in studies])
        weights = np.concatenate([study.cells[cell].weights for study in studies])
        lengths = np.array([len(study.blocks[cell]) for study in studies])
        totals = np.add.reduceat(weights, lengths.cumsum() - lengths)  # (studies,)
        counts.append(block_counts(blocks, weights * np.repeat(variances[:, cell] / totals, lengths)))
    return np.min(counts, axis=0)


def fewest_blocks(studies: Sequence[Study], *, effective: bool = False) -> float:
    """The number of blocks, or their effective number, in the smallest of the four cells."""
    return float(smallest_cell(studies)[int(effective)])


def degrees_of_freedom(studies: Sequence[Study]) -> float:
    """What the blocks allow a standard error. NaN if a cell is one block, whose variance nothing can show."""
    counted, effective = smallest_cell(studies)
    return max(1.0, effective - 1) if counted > 1 else np.nan
