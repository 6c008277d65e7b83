"""The four cells together with the blocks in which they were sampled."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from otdid.errors import InputError
from otdid.samples import Cells, Sample


@dataclass(frozen=True)
class Study:
    """`blocks[c][i]` numbers, from 0 to `size` − 1, the block of row i of cell c.

    A block is what a subsample keeps or drops whole: a row, a panel's unit, or a cluster.
    """

    cells: Cells
    blocks: tuple[np.ndarray, ...]
    size: int

    @classmethod
    def panel(cls, before: np.ndarray, after: np.ndarray, treated: np.ndarray) -> Self:
        """A balanced panel from two (n, d) arrays and n booleans. Each unit is a block."""
        groups = (np.flatnonzero(~treated), np.flatnonzero(treated))
        cells = Cells(*(Sample.of(period[units]) for units in groups for period in (before, after)))
        return cls(cells, (groups[0], groups[0], groups[1], groups[1]), len(treated))

    def draw(self, size: int, rng: np.random.Generator) -> Cells:
        """The cells of `size` blocks drawn without replacement."""
        kept = np.zeros(self.size, dtype=bool)
        kept[rng.permutation(self.size)[:size]] = True
        cells = Cells(*(s.rows(kept[block]) for s, block in zip(self.cells, self.blocks, strict=True)))
        for name, sample in zip(Cells._fields, cells, strict=True):
            if not len(sample):
                group, period = name.split("_")
                raise InputError(
                    f"A subsample of {size} out of {self.size} lost the {group} group in the period "
                    f"{period} treatment: that group has too few units or clusters. Raise the subsample "
                    "size, or set draws to 0 for estimates without intervals."
                )
        return cells
