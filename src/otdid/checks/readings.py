"""Refuse a table that can be read in two ways, if they give different answers and only the user knows which is meant.

DiD stands in for every method, because it needs no more than sums.
"""

import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import scipy

from otdid.checks.influence import ColumnCounts, Estimate, did
from otdid.design.coding import first_few, in_words
from otdid.design.layout import Layout
from otdid.design.selection import Selection
from otdid.errors import InputError
from otdid.estimators import adjustment
from otdid.inference import strata
from otdid.inference.blocks import Study
from otdid.samples import Cells, Sample

BY_CHANCE = 0.002  # how often sound data may be refused, over all readings and outcomes together
MATERIAL = 0.5  # standard errors. With such a bias, a 95% interval covers 92%
NOTABLE = 1  # standard errors, from which a difference that may be chance gets a note
AMPLE_FREEDOM = 30  # of an error that so many blocks carry that they are not all dropped by chance
# Whole numbers in a column with such a name are taken for an amount, and not for codes.
AMOUNT = r"\b(age|years?|yrs?|yob|birth\w*|tenure|exper\w*)\b"
FEW_CODES, MOST_CODES = 12, 200  # through the former, no curve can be told from codes
AS_AMOUNTS = "give categorical as an empty list (--categorical ''), with any other codes written as text"
Reader = Callable[[Layout], Selection]


class Choice(NamedTuple):
    """Another reading: what is in doubt, what that reading does, and how the user chooses."""

    doubt: str
    otherwise: str
    remedy: str
    estimate: Estimate
    outcomes: Sequence[int] | slice = slice(None)  # those that `estimate` has
    moves: Sequence[Estimate] = ()  # all of which must matter, in place of the plain difference between the readings


def _did(selection: Selection, studies: Sequence[Study] = (), more: int = 0, added: int = 0) -> Estimate:
    """On the selection's own studies, or on others with `more` regressors."""
    columns = ColumnCounts(len(selection.outcomes), len(selection.adjust.regressors) + more, added)
    studies = studies or list(selection.after_the_base.values())
    return did(studies, selection.block_labels, len(selection.rows.records.keys), columns)


def _gaps(selection: Selection, layout: Layout, read: Reader) -> Iterator[Choice]:
    """Each outcome alone, with the rows that only the other outcomes lack."""
    lacking = selection.rows.records.lacking  # (records, outcomes)
    for j, name in enumerate(selection.outcomes):
        counts = lacking[~lacking[:, j]].sum(axis=0)
        if not counts.any():
            continue
        others = first_few([str(selection.outcomes[k]) for k in np.argsort(-counts, kind="stable") if counts[k]], 3)
        with suppress(InputError):  # then there is no other reading
            yield Choice(
                f"Gaps in {others} drop rows that have {name}.",
                "with those rows",
                f"Estimate {name} in a call of its own. Or, if you mean only those who have all the outcomes, remove "
                "the other rows from the table.",
                _did(read(replace(layout, outcomes={name: layout.variables[name]}))),
                [j],
            )


def _changes(selection: Selection, layout: Layout, read: Reader) -> Iterator[Choice]:
    if selection.adjust.changing and layout.adjust_at is None:
        with suppress(InputError):
            yield Choice(
                f"{', '.join(map(str, selection.adjust.changing))} in adjust changes within units.",
                "if that change is adjusted for too",
                "Give adjust_at (--adjust-at) as 'each' if treatment does not move it, and as 'before' if it may.",
                _did(read(replace(layout, adjust_at="each"))),
            )


def _possible_codes(selection: Selection, layout: Layout) -> dict[int, np.ndarray]:
    """The values of each regressor that may hold codes, by its place from the end. An empty `categorical` has none."""
    names, found = selection.adjust.regressors, dict[int, np.ndarray]()
    if layout.categorical is not None and not layout.declared_categorical:
        return found
    studies = selection.after_the_base.values()
    controls = max(len(study.cells.control_before) for study in studies)
    for j, name in enumerate(names, -len(names)):
        if name not in map(str, selection.adjust.columns) or re.search(AMOUNT, in_words(name)):
            continue
        levels = np.unique(np.concatenate([cell.points[:, j] for study in studies for cell in study.cells]))
        is_square = not (np.sqrt(np.abs(levels)) % 1).any()  # of an amount
        is_amount = is_square or (levels % 1).any()
        if not is_amount and 2 < len(levels) <= min(MOST_CODES, controls / 3):
            found[j] = levels
    return found


def _with_dummies(selection: Selection, j: int, levels: np.ndarray, degree: int) -> list[Study]:
    """With powers of regressor j and its dummies. The outcomes are what the polynomial leaves of them."""
    outcomes, regressors, studies = len(selection.outcomes), len(selection.adjust.regressors) + degree - 1, []
    for study in selection.after_the_base.values():
        curved, cells = [], []
        for cell in study.cells:
            powers = ((cell.points[:, [j]] - levels.mean()) / np.ptp(levels)) ** np.arange(2, degree + 1)
            curved.append(Sample(np.hstack([cell.points, powers]), cell.weights))
        residuals = adjustment.residuals(Cells(*curved), outcomes, regressors)
        for cell, own, left in zip(study.cells, curved, residuals, strict=True):
            columns = [left.points, own.points[:, -regressors:], cell.points[:, [j]] == levels]
            cells.append(Sample(np.hstack(columns), cell.weights))
        studies.append(replace(study, cells=Cells(*cells)))
    return studies


def _codes(selection: Selection, j: int, levels: np.ndarray) -> Choice:
    """Dummies in place of one slope. Many values are an amount if a cubic in them does as well."""
    degrees = [1, 3] if len(levels) > FEW_CODES else [1]
    studies = {degree: _with_dummies(selection, j, levels, degree) for degree in degrees}
    return Choice(
        f"{selection.adjust.regressors[j]} in adjust holds whole numbers, which may be codes.",
        "with a dummy for each value in place of one slope",
        f"List it under categorical too, which suits codes and amounts alike. To keep one slope, {AS_AMOUNTS}.",
        _did(selection, studies[1], len(levels)),
        moves=[_did(selection, own, len(levels) + degree - 1, len(levels)) for degree, own in studies.items()],
    )


def _unseen(study: Study, names: list[str], codes: Sequence[int]) -> Iterator[tuple[int, str, np.ndarray]]:
    """A treated cell's number, a level that no control has in its period, and which of the cell's rows have it."""
    for period in (0, 1):
        controls, treated = (cell.points for cell in study.cells[period::2])
        for j, name in enumerate(names, -len(names)):
            is_everyones_level = " = " in name and controls[0, j] == 1  # the treated's own dummy names theirs
            if j in codes or (np.ptp(controls[:, j]) == 0 and not is_everyones_level):
                is_new = ~np.isin(treated[:, j], controls[:, j])
                if is_new.any():
                    yield 2 + period, name if " = " in name else f"{name} = {treated[is_new, j].min():g}", is_new


def _with_the_commonest(study: Study, places: list[int]) -> Study:
    """The treated with the controls' commonest values in these columns."""
    cells = list(study.cells)
    for period in (0, 1):
        values, counts = np.unique(cells[period].points[:, places], axis=0, return_counts=True)
        points = cells[2 + period].points.copy()
        points[:, places] = values[counts.argmax()]
        cells[2 + period] = Sample(points, cells[2 + period].weights)
    return replace(study, cells=Cells(*cells))


def _unseen_levels(selection: Selection, codes: Sequence[int]) -> Iterator[Choice]:
    """Without the treated rows whose level no control has. If all have such a level, with another in its place."""
    levels, studies = dict[str, None](), []
    for study in selection.after_the_base.values():
        kept = [np.ones(len(cell), dtype=bool) for cell in study.cells]
        for cell, level, is_new in _unseen(study, selection.adjust.regressors, codes):
            kept[cell] &= ~is_new
            levels[level] = None
        if all(own.any() for own in kept):
            cells = Cells(*(cell.rows(own) for cell, own in zip(study.cells, kept, strict=True)))
            blocks = tuple(block[own] for block, own in zip(study.blocks, kept, strict=True))
            studies.append(replace(study, cells=cells, blocks=blocks))
    if not levels:
        return
    doubt = f"Treated rows have {first_few(list(levels), 5)} in adjust, which no control has in the same period."
    amounts = f" If its numbers are amounts, {AS_AMOUNTS}." if codes else ""
    remedy = f"Merge that level with one that the controls have, drop its rows, or leave out the column.{amounts}"
    otherwise = "without those rows"
    if not studies:
        names, sources = selection.adjust.regressors, {level.partition(" = ")[0] for level in levels}
        places = [j for j, name in enumerate(names, -len(names)) if name.partition(" = ")[0] in sources]
        studies = [_with_the_commonest(study, places) for study in selection.after_the_base.values()]
        otherwise = "if they had the controls' commonest level"
        remedy = f"All the treated are concerned, so leave that column out of adjust.{amounts}"
    if not codes:
        selection.notes.append(f"{doubt} They are not adjusted for it.")
    yield Choice(doubt, otherwise, remedy, _did(selection, studies))


def _weigh(choices: list[Choice], selection: Selection) -> None:
    """Refuse the first choice that matters. One that may matter only by chance gets a note."""
    studies, overall = list(selection.after_the_base.values()), _did(selection)
    names = np.array(list(map(str, selection.outcomes)))
    level = BY_CHANCE / sum(len(choice.estimate.effect) for choice in choices)
    freedom = strata.degrees_of_freedom(studies)
    values = np.vstack([cell.points[:, : len(names)] for cell in studies[0].cells])  # (rows, outcomes)
    rounding = 1e-8 * np.ptp(values, axis=0) + 1e-12 * np.abs(values).max(axis=0)
    for doubt, otherwise, remedy, other, which, moves in choices:
        given, least = Estimate(overall.effect[which], overall.parts[:, which]), rounding[which]
        matters, is_notable = np.ones((2, len(given.effect)), dtype=bool)
        for move in moves or [Estimate(other.effect - given.effect, other.parts - given.parts)]:
            critical = -scipy.special.stdtrit(np.minimum(move.freedom, freedom), level / 2)
            matters &= np.abs(move.effect) > np.maximum(MATERIAL * given.error, critical * move.error) + least
            is_notable &= np.abs(move.effect) > NOTABLE * given.error + least
        matters |= (given.error <= least) & (other.error > least) & (other.freedom > AMPLE_FREEDOM)  # left constant
        j = int(matters.argmax() if matters.any() else is_notable.argmax())
        first, second = (f"{own.effect[j]:z.3g} (s.e. {own.error[j]:.2g})" for own in (given, other))
        text = f"{doubt} DiD's effect on {names[which][j]} is {first}, but {second} {otherwise}."
        if matters.any():
            raise InputError(" ".join([text, remedy, *selection.rows.records.notes]))  # a note may show the cause
        if is_notable.any():
            selection.notes.append(f"{text} That may be chance. {remedy}")


def settle(selection: Selection, layout: Layout, read: Reader) -> None:
    """Refuse what `read` made of the layout if another reading would change the answer, or add to its notes."""
    if selection.blocks_are == "clusters" and strata.fewest_blocks(list(selection.after_the_base.values())) == 1:
        layout = replace(layout, cluster=None)  # one cluster cannot show what is chance
        selection = replace(read(layout), notes=selection.notes)
    codes = _possible_codes(selection, layout)
    choices = [*_gaps(selection, layout, read), *_changes(selection, layout, read)]
    choices += [_codes(selection, j, levels) for j, levels in codes.items()]
    if selection.adjust.regressors:
        choices += _unseen_levels(selection, list(codes))
    if choices:
        _weigh(choices, selection)
