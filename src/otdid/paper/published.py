"""The file of the paper's numbers, read as they are printed. Only the comparison's rules are given that file."""

from decimal import Decimal, InvalidOperation
from pathlib import Path
from typing import Any

import pandas as pd
import yaml

from otdid.errors import InputError


def decimals(printed: str) -> int:
    return -int(Decimal(printed).as_tuple().exponent)


def groups_of(published: Path, part: str) -> list[dict[str, Any]]:
    """The file's entries with every value as text, so that 3.10 keeps its last digit."""
    try:
        groups = yaml.load(published.read_text(encoding="utf-8"), yaml.BaseLoader)[part]
        for group in groups:
            for printed, _ in group.get("numbers", {}).values():
                decimals(printed)
    except (yaml.YAMLError, InvalidOperation, KeyError, TypeError, ValueError) as error:
        raise InputError(
            f'{published} cannot be read ({error!r}). Each number must look like id: ["3.07", "what it is"].'
        ) from None
    return groups


def as_printed(published: Path) -> pd.DataFrame:
    """The paper's numbers alone, for a table that shows them and should not wait for the verdicts."""
    groups = [group for part in ("simulations", "survey") for group in groups_of(published, part)]
    rows = [(name, printed) for group in groups for name, (printed, _) in group.get("numbers", {}).items()]
    return pd.DataFrame(rows, columns=["id", "published"])
