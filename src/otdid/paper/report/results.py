"""A run's result files and verdicts, as the report looks them up."""

from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from otdid.output.typeset import pair

MATCHED = ("reproduced", "consistent")


class NotComputed(Exception):
    """A passage needs a result that this run lacks."""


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


def shares(values: pd.Series) -> str:
    return f"{values.min():.0%} to {values.max():.0%}"


class Results:
    """The audit, and the result `files` that are known to be this run's. Files that differ after a dot are stacked."""

    def __init__(self, audit: pd.DataFrame, files: Iterable[str]) -> None:
        self.audit = audit.set_index("id")
        self.files: dict[str, list[Path]] = defaultdict(list)
        for file in dict.fromkeys(files):
            self.files[file.removeprefix("results/").partition(".")[0]].append(Path(file))

    def rows(self, name: str, /, *index: str, **where: Any) -> pd.DataFrame:
        """The rows of a file such as "card_krueger/intervals" that have these values. Each of a list must occur."""
        if name not in self.files:
            raise NotComputed
        found = pd.concat(map(pd.read_csv, self.files[name]), ignore_index=True)
        for column, wanted in where.items():
            values = wanted if isinstance(wanted, list) else [wanted]
            found = found[found[column].isin(values)]
            if found[column].nunique() < len(values):
                raise NotComputed
        return found.set_index(list(index)).sort_index() if index else found

    def intervals(self, recipe: str = "corrected", form: str = "equal_tailed") -> pd.DataFrame:
        """The survey's, by method (or difference of methods) and outcome."""
        return self.rows("card_krueger/intervals", "quantity", "outcome", recipe=recipe, form=form)

    def judged(self, pattern: str) -> pd.DataFrame:
        """The audit's rows whose ids match a regular expression."""
        found = self.audit[self.audit.index.str.fullmatch(pattern)]
        if found.empty or (found["verdict"] == "not_run").any():
            raise NotComputed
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
