"""Which of our checks estimate the same effect as Table 2, and so enter a range of estimates."""

import pandas as pd

from otdid.paper.evidence import conclusions
from otdid.paper.report.results import Results
from otdid.paper.vocabulary import CHOICES

SAMPLES = ["balanced", "managers", "open", *(f"without_chain_{chain}" for chain in (1, 2, 3, 4))]


def in_words(specification: pd.Series) -> str:
    words = [CHOICES[choice][specification[choice]] for choice in ("units", "closed", "adjusted")]
    return ", ".join(words).lower()


def between_the_states(run: Results, outcome: str) -> pd.DataFrame:
    """OT's estimates in Table 2, in our other samples, against each region's controls, and in the specifications."""
    what_ifs = run.what_ifs(outcome).loc[["table2", *SAMPLES, "suburbs", "easton"]]
    specifications = conclusions.specifications(run.what_ifs(outcome).reset_index())
    return pd.concat([what_ifs, specifications.assign(title=specifications.apply(in_words, axis=1))])
