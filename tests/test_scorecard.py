"""How the scorecard words an effect's robustness."""

import pandas as pd
import pytest

from otdid.paper.report import scorecard


@pytest.mark.parametrize(
    ("p_values", "robust", "undecided"),
    [
        ((0.001, 0.01, 0.02), "yes", False),
        ((0.005, 0.03, 0.035), "marginally", False),
        ((0.005, 0.046, 0.03), "marginally", True),
        ((0.005, 0.054, 0.03), "marginally", True),  # the same word on either side of the threshold
        ((0.01, 0.09, 0.07), "no, not significant in 2 of 3 forms of interval", False),
        ((0.2, 0.3, 0.2), "no, not significant", False),
    ],
)
def test_the_least_kind_form_decides_and_chance_does_not(monkeypatch, p_values, robust, undecided):
    common = {"recipe": "corrected", "quantity": "ot", "outcome": "ft", "level": 0.95, "draws": 10_000}
    rows = pd.DataFrame(common | {"form": list(scorecard.FORMS), "p_value": p_values, "ci_low": 0.0, "ci_high": 1.0})
    monkeypatch.setattr(scorecard, "result", lambda name: rows[(rows["form"] == "t") == ("default" in name)])
    _, found, text = scorecard._significance("ft")
    assert (found, "Monte Carlo" in text) == (robust, undecided)
