"""Who is missing: how many rows each group loses in each period, and whether that differs beyond chance."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from otdid.design.layout import Records

SEEN_ONCE = -1  # in place of a column's number: the row's unit or cluster is absent in the other period


class Gap(NamedTuple):
    """The two groups' losses in one period. `shares` are the controls' and then the treated's."""

    period: int
    shares: tuple[float, float]
    errors_apart: float
    column: int  # the variable that is missing most often where more is lost, or `SEEN_ONCE`


def _errors_apart(is_lost: np.ndarray, is_treated: np.ndarray, blocks: np.ndarray) -> float:
    """A score test of equal shares. Its variance is the larger of the binomial one and that over whole blocks."""
    scores = (is_lost - is_lost.mean()) * (is_treated - is_treated.mean())  # (rows,)
    by_block = np.bincount(blocks, scores)
    variance = max(by_block @ by_block, len(scores) * is_lost.var() * is_treated.var())
    return abs(scores.sum()) / np.sqrt(variance) if variance else 0.0


@dataclass(frozen=True)
class Losses:
    """All records, used or not. A weight of zero is the user's own choice, and so is no loss."""

    records: Records
    names: list[str]  # of the variables, and then of the weights

    @cached_property
    def _in_period(self) -> dict[int, np.ndarray]:
        keys = self.records.keys
        return keys["period"].where(keys["weight"] != 0).to_frame().groupby("period").indices

    def _codes(self, role: str) -> np.ndarray:
        return self.records.keys[role].cat.codes.to_numpy()

    def offered(self, groups: Sequence[int], period: int) -> np.ndarray:
        """The records that these groups have in a period."""
        rows = self._in_period[period]
        return rows[np.isin(self.records.keys["group"].to_numpy()[rows], groups)]

    def _kept(self, used: Sequence[np.ndarray]) -> np.ndarray:
        """For each record, whether one of the four cells uses it, and its cluster is in use in both periods."""
        is_kept = np.zeros(len(self.records.keys), dtype=bool)
        before, after = np.concatenate(used[::2]), np.concatenate(used[1::2])
        is_kept[before] = is_kept[after] = True
        if "cluster" in self.records.keys:
            clusters = self._codes("cluster")
            is_kept[before] = np.isin(clusters[before], clusters[after])
            is_kept[after] = np.isin(clusters[after], clusters[before])
        return is_kept

    def _commonest_gap(self, lost: np.ndarray, both_periods: np.ndarray) -> int:
        """In a panel, a row is also lost for a gap in its unit's other row."""
        if "unit" in self.records.keys:
            units = self._codes("unit")
            rows = both_periods[np.isin(units[both_periods], units[lost])]
        else:
            rows = lost
        values = np.column_stack([self.records.values[rows], self.records.keys["weight"].to_numpy()[rows]])
        gaps = np.isnan(values).sum(axis=0)  # (variables and the weights,)
        return int(gaps.argmax()) if np.isnan(values).any(axis=1).sum() >= len(lost) / 2 else SEEN_ONCE

    def widest_gap(
        self, treated: int, groups: Sequence[int], periods: Sequence[int], used: Sequence[np.ndarray]
    ) -> Gap:
        """In a comparison of these `groups` in two `periods`, whose four cells have `used` these records."""
        keys, is_kept = self.records.keys, self._kept(used)
        offered = [self.offered(groups, period) for period in periods]
        widest = Gap(periods[0], (0, 0), 0, SEEN_ONCE)
        for period, rows in zip(periods, offered, strict=True):
            is_lost = ~is_kept[rows]
            if not is_lost.any():
                continue
            is_treated = keys["group"].to_numpy()[rows] == treated
            blocks = self._codes("cluster")[rows].astype(int) + 1 if "cluster" in keys else np.arange(len(rows))
            apart = _errors_apart(is_lost, is_treated, blocks)
            if apart >= widest.errors_apart:
                shares = is_lost[~is_treated].mean(), is_lost[is_treated].mean()
                lost = rows[is_lost & (is_treated == (shares[1] > shares[0]))]
                widest = Gap(period, shares, apart, self._commonest_gap(lost, np.concatenate(offered)))
        return widest

    def flattened(self, outcome: int, groups: Sequence[int], periods: Sequence[int], value: float) -> int | None:
        """If rows with another `value` of an outcome were all dropped, the column that they most often lack."""
        rows = np.concatenate([self.offered(groups, period) for period in periods])
        others = rows[np.abs(self.records.values[rows, outcome] - value) > 1e-12 * abs(value)]
        return self._commonest_gap(others, rows) if len(others) else None
