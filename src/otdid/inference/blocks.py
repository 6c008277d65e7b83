"""The four cells together with the blocks in which they were sampled, and the plain way to draw those blocks."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from otdid.errors import InputError
from otdid.samples import Cells, Sample
from otdid.seeds import stream
from otdid.stacks import Stack


def block_counts(blocks: np.ndarray, weights: np.ndarray) -> tuple[int, float]:
    """How many blocks, and Kish's effective number (Σw)²/Σw² of their weights: a few heavy blocks count as few."""
    shares = np.bincount(blocks, weights) / weights.sum()
    return int(np.count_nonzero(shares > 0)), 1 / (shares @ shares)


class Cohort(NamedTuple):
    """The blocks that hold a cohort's members, each once, and how much of the cohort's weight lies in each."""

    blocks: np.ndarray
    weights: np.ndarray


@dataclass(frozen=True)
class Study:
    """`blocks[c][i]` numbers, from 0 to `size` − 1, the block of row i of cell c.

    A block is what a subsample keeps or drops whole: a row, a panel's unit, or a cluster. The studies of an event
    study share one numbering. So do their `records`, which number each cell's rows in the table, if there is one.
    Where studies are pooled, each weighs as much as its `cohort`. With none, it weighs as its later treated do.
    """

    cells: Cells
    blocks: tuple[np.ndarray, ...]
    size: int
    records: tuple[np.ndarray, ...] = ()
    cohort: Cohort | None = None

    @classmethod
    def panel(cls, before: np.ndarray, after: np.ndarray, treated: np.ndarray) -> Self:
        """A balanced panel from two (n, d) arrays and n booleans. Each unit is a block."""
        groups = (np.flatnonzero(~treated), np.flatnonzero(treated))
        cells = Cells(*(Sample.of(period[units]) for units in groups for period in (before, after)))
        return cls(cells, (groups[0], groups[0], groups[1], groups[1]), len(treated))

    @cached_property
    def block_counts(self) -> np.ndarray:
        """Of shape (4, 2): each cell's number of blocks, and their effective number."""
        return np.array(
            [block_counts(block, cell.weights) for block, cell in zip(self.blocks, self.cells, strict=True)]
        )

    @property
    def weight(self) -> float:
        """In a pool of studies."""
        return float((self.cohort or self.cells.treated_after).weights.sum())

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


def plain_draws(blocks: int, size: int, seed: int, numbers: Iterable[int]) -> np.ndarray:
    """Which blocks each numbered subsample keeps, of shape (draws, blocks). No draw depends on the others."""
    streams = [stream(seed, "subsample", size, number) for number in numbers]
    kept = np.zeros((len(streams), blocks), dtype=bool)
    for marks, rng in zip(kept, streams, strict=True):
        marks[rng.permutation(blocks)[:size]] = True
    return kept
