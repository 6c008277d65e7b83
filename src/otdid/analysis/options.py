"""Check the options that two periods and many share, and settle their defaults from the data."""

import difflib
import inspect
import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Any

from pandas.api.types import is_list_like

from otdid.analysis.weighted_sums import Combine
from otdid.design.selection import Selection
from otdid.errors import Caution, InputError
from otdid.estimators.fitter import Fitter
from otdid.estimators.methods import FOR_USERS, METHODS
from otdid.estimators.scaling import POOLS
from otdid.inference import refits, strata
from otdid.inference.intervals import ALL_FORMS
from otdid.inference.sampling import FEWEST_DRAWS, SUBSAMPLE_SHARE, Sampling

DEFAULT_METHODS = ("ot", "ot_debiased", "cic", "did")
MOST_DRAWS = 10**6
QUANTILE_DRAWS = 1000  # by default, for the forms that read the draws' quantiles
# By default the t form draws this many rows for each cell in all, within these numbers of draws.
DRAWN_ROWS, USUAL_DRAWS = 100_000, 400
# Cheap methods get as many more as fit into so many microseconds. At 1,000, chance moves a standard error by 2%.
BUDGET, AMPLE_DRAWS = 3_000_000, 1000
LARGEST_SHARE = 0.9  # of the blocks in a subsample, past which the user is warned
UNDER, MOST_DIGITS = ("std_error", "interval", "p_value"), 12


def require(name: str, value: Any, valid: bool, expected: str) -> None:
    if not valid:
        raise InputError(f"{name} must be {expected}; got {value!r}.")


def refuse_unknown(given: Iterable[str], *takers: Callable[..., Any]) -> None:
    """Refuse the names that none of these takes, and offer the nearest that one does."""
    parameters = [each for taker in takers for each in inspect.signature(taker).parameters.values()]
    known = [each.name for each in parameters if each.kind != each.VAR_KEYWORD]
    for name in given:
        if name not in known:
            nearest = difflib.get_close_matches(name, known, n=1, cutoff=0.5)
            hint = f"Did you mean {nearest[0]!r}?" if nearest else f"It takes {', '.join(known)}."
            raise InputError(f"{takers[0].__name__} has no option {name!r}. {hint}")


def is_whole(value: Any, least: int) -> bool:
    return isinstance(value, Integral) and not isinstance(value, bool) and int(value) >= least


def check_table(under: Any = "std_error", digits: Any = None) -> None:
    """The options of a table for a paper."""
    require("under", under, isinstance(under, str) and under in UNDER, "'std_error', 'interval' or 'p_value'")
    is_count = digits is None or (is_whole(digits, 0) and digits <= MOST_DIGITS)
    require("digits", digits, is_count, f"a whole number of decimals from 0 to {MOST_DIGITS}")


def method_name(given: Any) -> str:
    return str(given).strip().lower()


def _affordable(selection: Selection, fitter: Fitter) -> int:
    """How many draws to refit by default."""
    rows = sum(map(len, selection.study.cells)) if len(selection.studies) < 2 else selection.rows.used
    by_size = min(max(4 * DRAWN_ROWS // rows, FEWEST_DRAWS), USUAL_DRAWS)
    by_cost = int(BUDGET / refits.microseconds(selection.all_studies, fitter))
    return max(by_size, min(by_cost, USUAL_DRAWS if refits.solves_plans(fitter) else AMPLE_DRAWS))


@dataclass(frozen=True)
class Options:
    """`otdid.estimate` describes each."""

    standardise: str | bool | None = None
    panel_weights: str = "first"
    methods: str | Sequence[str] = DEFAULT_METHODS
    draws: int | None = None
    subsample_size: int | None = None
    level: float = 0.95
    interval_form: str = "t"
    rate: float | str = 0.5
    seed: int = 0
    cores: int | str = 1
    progress: bool = True
    decimal: str | None = None
    adjust_at: str | None = None
    combine: Combine | None = None

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            require(name, value, name in ("methods", "combine") or not is_list_like(value), "a single value")
        draws, rate, known = self.draws, self.rate, set(self.chosen) <= set(METHODS)
        require("methods", self.methods, bool(self.chosen) and known, f"among {', '.join(METHODS)}")
        countable = draws is None or (is_whole(draws, 0) and draws != 1 and draws <= MOST_DRAWS)
        require("draws", draws, countable, f"0 (no intervals) or a whole number from 2 to the limit of {MOST_DRAWS:,}")
        require("seed", self.seed, is_whole(self.seed, 0), "a whole number, 0 or more")
        require(
            "level", self.level, isinstance(self.level, Real) and 0 < self.level < 1, "between 0 and 1, such as 0.95"
        )
        require("interval_form", self.interval_form, self.interval_form in ALL_FORMS, " or ".join(ALL_FORMS))
        is_rate = rate == "estimate" or (isinstance(rate, Real) and 0 < float(rate) <= 1)
        require("rate", rate, is_rate, "in (0, 1] or 'estimate'")
        require("cores", self.cores, self.cores == "all" or is_whole(self.cores, 1), "a whole number from 1, or 'all'")
        require("decimal", self.decimal, self.decimal in (None, ".", ","), "'.' or ','")
        require("panel_weights", self.panel_weights, self.panel_weights in ("own", "first"), "'own' or 'first'")
        require("adjust_at", self.adjust_at, self.adjust_at in (None, "before", "each"), "'before' or 'each'")

    @property
    def chosen(self) -> tuple[str, ...]:
        given = self.methods if is_list_like(self.methods) else [self.methods]
        return tuple(dict.fromkeys(map(method_name, given)))

    def fitter(self, selection: Selection) -> Fitter:
        standardise = self.standardise
        if not isinstance(standardise, str):
            standardise = "before" if standardise is None or standardise else "none"
        require("standardise", standardise, standardise in POOLS, f"one of {', '.join(POOLS)}")
        return Fitter(
            methods=self.chosen,
            outcomes=len(selection.outcomes),
            standardise=standardise,
            regressors=len(selection.adjust.regressors),
            paired=selection.is_panel,
            others=FOR_USERS,
        )

    def sampling(self, selection: Selection) -> Sampling:
        total, draws, fitter = selection.study.size, self.draws, self.fitter(selection)
        size: float = int(SUBSAMPLE_SHARE * total)
        usual = QUANTILE_DRAWS
        if self.interval_form == "t":
            size, usual = total / 2, _affordable(selection, fitter)
        if self.subsample_size is not None and draws != 0:
            size, fewest = self.subsample_size, max(2, strata.fewest_blocks(selection.all_studies))
            least = math.ceil(total / fewest) if self.interval_form == "t" else 1  # or draws would lose a group
            expected = f"a whole number from {least}, and below the {total} {selection.blocks_are} in use"
            require("subsample_size", size, is_whole(size, least) and size < total, expected)
        return Sampling(
            draws=usual if draws is None else draws,
            size=size,
            level=self.level,
            form=self.interval_form,
            rate=self.rate,
            seed=self.seed,
            cores=-1 if self.cores == "all" else int(self.cores),
            progress=self.progress,
            mean_draws=AMPLE_DRAWS if draws is None else draws,
            allows_for_rare_events=True,
        )

    def cautions(self, total: int | None = None) -> Iterator[Caution]:
        """On settings under which an interval is too narrow. `total` is the number of blocks."""
        if self.draws == 0:
            return
        if not isinstance(self.rate, str) and self.rate > 0.5:
            text = (
                f"rate {self.rate:g} makes the intervals too narrow: an average's error falls no faster than at the "
                "rate 0.5. Leave out rate."
            )
            yield Caution(text, "rate")
        if total and self.subsample_size and self.subsample_size > LARGEST_SHARE * total:
            text = (
                f"subsample_size {self.subsample_size} leaves out only {total - self.subsample_size} of {total}. That "
                "cannot show how ranks and quantiles vary, so their intervals can be far too narrow, and with them "
                "those of every method but DiD. Leave out subsample_size."
            )
            yield Caution(text, "subsample_size")
        needed = math.ceil(round(2 / (1 - self.level), 6)) - 1
        draws = QUANTILE_DRAWS if self.draws is None else self.draws
        if self.interval_form != "t" and draws < needed:
            text = f"{draws} draws are too few for the level {self.level:g}, which needs {needed}. Raise draws."
            yield Caution(text, "few_draws")
