"""Tables on how often each estimator's intervals contain the truth, by the trend and the number of outcomes."""

import pandas as pd

from otdid.output.names import label
from otdid.output.typeset import Table, number
from otdid.paper.vocabulary import TRENDS


def _percent(row: pd.Series) -> str:
    return f"{100 * row.coverage:.1f} ({100 * row.coverage_se:.1f})"


def describe_panels(coverage: pd.DataFrame, kind: str = "plain") -> str:
    first = coverage.iloc[0]
    return (
        f"The percentage of {kind} {100 * first['level']:g}% intervals ({first['draws']} subsamples) that contain "
        f"the truth, over all outcomes of {first['trials']} panels of {2 * first['n']} units"
    )


def coverage_by_dimension(coverage: pd.DataFrame) -> Table:
    data, rows = coverage[coverage["trend"] == "shifted"].drop(columns="trend"), []
    for r in data.sort_values("d", kind="stable").itertuples():
        rate = number(r.rate) + (", estimated" if r.rule == "estimated" else "")
        found = [_percent(r), number(r.bias / r.sd), number(r.se_ratio)]
        rows.append([str(r.d), number(r.n ** (1 / r.d), 1), label(r.method), rate, *found])
    note = (
        f"{describe_panels(data)}, with its standard error. The trend is cubic, and there are d outcomes. The "
        "controls per axis are the d-th root of their number. The bias is in standard deviations of the estimate. The "
        "last column divides the standard error that the interval assumes by the true one."
    )
    header = ["Outcomes, d", "Controls per axis", "Method", "Rate of convergence", "Coverage, %", "Bias in st. dev."]
    return Table(data, [*header, "Assumed over true standard error"], rows, note, stubs=4)


def coverage_by_trend(coverage: pd.DataFrame) -> Table:
    data = coverage.query("trend != 'shifted'")
    rows = [
        [TRENDS[trend], str(d), *(cell for r in found.itertuples() for cell in (_percent(r), number(r.bias / r.sd)))]
        for (trend, d), found in data.groupby(["trend", "d"], sort=False)
    ]
    header = ["Trend", "Outcomes"]
    header += [f"{label(method)}: {what}" for method in data["method"].unique() for what in ("coverage, %", "bias")]
    note = f"{describe_panels(coverage)}, with its standard error. The bias is in standard deviations of the estimate."
    return Table(data, header, rows, note, stubs=2)
