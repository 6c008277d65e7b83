"""The four cells together with the blocks in which they were sampled, and ways to draw those blocks."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from otdid.errors import InputError
from otdid.samples import Cells, Sample
from otdid.seeds import stream
from otdid.stacks import Stack


def _counts(blocks: np.ndarray, weights: np.ndarray) -> tuple[int, float]:
    """How many blocks, and Kish's effective number (Σw)²/Σw² of their weights: a few heavy blocks count as few."""
    shares = np.bincount(blocks, weights) / weights.sum()
    return int(np.count_nonzero(shares > 0)), 1 / (shares @ shares)


@dataclass(frozen=True)
class Study:
    """`blocks[c][i]` numbers, from 0 to `size` − 1, the block of row i of cell c.

    A block is what a subsample keeps or drops whole: a row, a panel's unit, or a cluster. The studies of an event
    study share one numbering. So do their `records`, which number each cell's rows in the table, if there is one.
    """

    cells: Cells
    blocks: tuple[np.ndarray, ...]
    size: int
    records: tuple[np.ndarray, ...] = ()

    @classmethod
    def panel(cls, before: np.ndarray, after: np.ndarray, treated: np.ndarray) -> Self:
        """A balanced panel from two (n, d) arrays and n booleans. Each unit is a block."""
        groups = (np.flatnonzero(~treated), np.flatnonzero(treated))
        cells = Cells(*(Sample.of(period[units]) for units in groups for period in (before, after)))
        return cls(cells, (groups[0], groups[0], groups[1], groups[1]), len(treated))

    @cached_property
    def block_counts(self) -> np.ndarray:
        """Of shape (4, 2): each cell's number of blocks, and their effective number."""
        return np.array([_counts(block, cell.weights) for block, cell in zip(self.blocks, self.cells, strict=True)])

    def part(self, kept: np.ndarray) -> Cells:
        """The cells of the blocks marked as kept. A cell may be left empty."""
        return Cells(*(sample.rows(kept[block]) for sample, block in zip(self.cells, self.blocks, strict=True)))

    def stacks(self, kept: np.ndarray) -> tuple[np.ndarray, list[Stack]]:
        """Which draws keep something of every cell, and the four cells in those. `kept` has shape (draws, size)."""
        marks = [kept.take(block, axis=1) for block in self.blocks]  # each (draws, the cell's rows)
        complete = np.logical_and.reduce([own.any(axis=1) for own in marks])
        if not complete.all():
            marks = [own[complete] for own in marks]
        return complete, [Stack.kept(cell, own) for cell, own in zip(self.cells, marks, strict=True)]

    def check(self, kept: np.ndarray) -> None:
        """Refuse a draw, or a stack of them, that empties a cell."""
        for name, block in zip(Cells._fields, self.blocks, strict=True):
            if not kept[..., block].any(axis=-1).all():
                group, period = name.split("_")
                raise InputError(
                    f"A subsample of {kept.sum(axis=-1).min()} out of {self.size} lost the {group} group in the period "
                    f"{period} treatment: that group has too few units or clusters. Use the interval form 't', "
                    "raise the subsample size, or set draws to 0 for estimates without intervals."
                )


def plain_draw(blocks: int, size: int, seed: int, number: int) -> np.ndarray:
    """Which blocks a numbered subsample keeps. It depends only on these four numbers."""
    shuffled = stream(seed, "subsample", size, number).permutation(blocks)
    kept = np.zeros(blocks, dtype=bool)
    kept[shuffled[:size]] = True
    return kept


def strata_of(studies: Sequence[Study]) -> np.ndarray:
    """Each block's stratum. In one study, blocks share one when they appear in the same cells.

    So a panel's strata are its groups, those of repeated cross-sections are the cells, and clusters that span
    both groups form their own. Several studies have two strata, the ever and the never treated: the cohorts' sizes
    weigh their effects, and are as much a matter of chance.
    """
    signature = np.zeros(studies[0].size, dtype=np.uint64)
    if len(studies) == 1:
        for number, block in enumerate(studies[0].blocks):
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
    """The least of the four cells' `_counts`, each pooled over the studies.

    A study weighs in by the variance that it adds to their pooled effect, as in Satterthwaite's rule. So one that
    rests on two controls is not hidden by others that have many.
    """
    if len(studies) == 1:
        return studies[0].block_counts.min(axis=0)
    sizes = np.array([study.cells.treated_after.weights.sum() for study in studies])  # (studies,)
    effective = np.array([study.block_counts[:, 1] for study in studies])  # (studies, cells)
    variances = (sizes[:, None] / sizes.sum()) ** 2 / effective
    counts = []
    for cell in range(4):
        blocks = np.concatenate([study.blocks[cell] for study in studies])
        weights = np.concatenate([study.cells[cell].weights for study in studies])
        lengths = np.array([len(study.blocks[cell]) for study in studies])
        totals = np.add.reduceat(weights, lengths.cumsum() - lengths)  # (studies,)
        counts.append(_counts(blocks, weights * np.repeat(variances[:, cell] / totals, lengths)))
    return np.min(counts, axis=0)


def fewest_blocks(studies: Sequence[Study], *, effective: bool = False) -> float:
    """The number of blocks, or their effective number, in the smallest of the four cells."""
    return float(smallest_cell(studies)[int(effective)])


def degrees_of_freedom(studies: Sequence[Study]) -> float:
    """What the blocks allow a standard error. NaN if a cell is one block, whose variance nothing can show."""
    counted, effective = smallest_cell(studies)
    return max(1.0, effective - 1) if counted > 1 else np.nan
