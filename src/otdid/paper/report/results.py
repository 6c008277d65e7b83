"""A run's result files and verdicts, as the report looks them up."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from otdid.output.typeset import number, pair

MATCHED = ("reproduced", "consistent")
LISTED_IN_CONFIG = ("design", "d", "trend")  # the columns whose values a config can leave out


class NotComputed(Exception):
    """A passage needs a result that this run lacks. The message says why it does."""


class NotBorneOut(Exception):
    """A passage says something that this run's results contradict."""


def require(*conditions: Any) -> None:
    """State what a passage's wording needs. A condition on several values must hold for all."""
    if not all(np.all(condition) for condition in conditions):
        raise NotBorneOut


def interval(row: pd.Series) -> str:
    return pair(row["ci_low"], row["ci_high"])


def includes_zero(rows: pd.DataFrame | pd.Series) -> Any:
    return (rows["ci_low"] <= 0) & (rows["ci_high"] >= 0)


def span(values: pd.Series) -> str:
    return f"{number(values.min())} to {number(values.max())}"


def percent(share: float) -> str:
    """Rounded as a table rounds the share, so that the text and the table agree on one such as 0.925."""
    return f"{float(number(share)):.0%}"


def shares(values: pd.Series) -> str:
    return f"{percent(values.min())} to {percent(values.max())}"


def _name(file: str) -> str:
    return file.removeprefix("results/").partition(".")[0]


class Results:
    """The audit, and the result `files` that are known to be this run's. Files that differ after a dot are stacked.

    `lacking` has the files that another run would have, each with the reason why this one does not. To ask for
    anything else that is not there is a mistake in our code, and raises `LookupError`.
    """

    def __init__(self, audit: pd.DataFrame, files: Iterable[str], lacking: dict[str, str] | None = None) -> None:
        self.audit = audit.set_index("id")
        self.lacking = {_name(file): reason for file, reason in (lacking or {}).items()}
        self.tables: dict[str, pd.DataFrame] = {}  # those that have been read
        self.files: dict[str, list[Path]] = {}
        for file in dict.fromkeys(files):
            self.files.setdefault(_name(file), []).append(Path(file))

    def rows(self, name: str, /, *index: str, **where: Any) -> pd.DataFrame:
        """The rows of a file such as "card_krueger/intervals" that have these values. Each of a list must occur."""
        if name not in self.files:
            raise NotComputed(self.lacking[name])
        if name not in self.tables:
            self.tables[name] = pd.concat(map(pd.read_csv, self.files[name]), ignore_index=True)
        table = self.tables[name]
        is_kept = np.ones(len(table), dtype=bool)
        for column, wanted in where.items():
            values = wanted if isinstance(wanted, list) else [wanted]
            is_kept &= table[column].isin(values).to_numpy()
            present = set(table[column].to_numpy()[is_kept])
            absent = [value for value in values if value not in present]
            if absent:
                if column in LISTED_IN_CONFIG:
                    raise NotComputed("This run's config leaves out a simulation that it needs.")
                raise LookupError(f"{name} has no row with {column} = {absent[0]!r}")
        found = table[is_kept].copy()
        return found.set_index(list(index)).sort_index() if index else found

    def intervals(
        self, recipe: str = "corrected", form: str = "equal_tailed", *, as_published: bool = False
    ) -> pd.DataFrame:
        """The survey's intervals by method (or difference) and outcome. `as_published` takes the paper's level."""
        name = "card_krueger/intervals_as_published" if as_published else "card_krueger/intervals"
        return self.rows(name, "quantity", "outcome", recipe=recipe, form=form)

    def what_ifs(self, outcome: str = "ft", method: str = "ot", form: str = "equal_tailed") -> pd.DataFrame:
        """The answers to our own what-ifs, by name, in the order of workflow/what_ifs.yaml."""
        return self.rows("what_ifs/audit", outcome=outcome, method=method, form=form).set_index("name")

    def papers_designs(self) -> list[str]:
        """The designs of the paper's Table 1, such as "d50". A run's config may add others."""
        return list(self.audit.index.str.extract(r"^table1\.ot\.mean\.(d\d+)$", expand=False).dropna())

    def judged(self, pattern: str) -> pd.DataFrame:
        """The audit's rows whose ids match a regular expression."""
        found = self.audit[self.audit.index.str.fullmatch(pattern)]
        if found.empty:
            raise LookupError(f"No id in the audit matches {pattern!r}")
        is_not_run = found["verdict"] == "not_run"
        if is_not_run.any():
            reason = found.loc[is_not_run, "note"].iloc[0].removeprefix("Not compared: ")
            raise NotComputed(reason[0].upper() + reason[1:])
        return found

    def verdict(self, name: str) -> str:
        return self.judged(name)["verdict"].item()

    def matched(self, pattern: str) -> pd.Series:
        return self.judged(pattern)["verdict"].isin(MATCHED)

    def published(self) -> dict[str, Any]:
        """The paper's values, nested by the parts of their ids."""
        nested: dict[str, Any] = {}
        for name, printed in self.audit["published"].items():
            *parents, last = name.split(".")
            level = nested
            for parent in parents:
                level = level.setdefault(parent, {})
            level[last] = printed.replace("-", "−")
        return nested
