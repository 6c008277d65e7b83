"""Tables on the tool's intervals: by question, in event studies, with control variables and for several outcomes."""

import numpy as np
import pandas as pd

from otdid.output.names import label
from otdid.output.typeset import Table
from otdid.paper.exhibits.coverage import describe_panels

TOGETHER = ["joint test", "sum"]  # the questions that take several outcomes at once
SHORT = 0.03  # coverage this far below its level, and by more than its Monte Carlo error, falls short
DATA = {
    "normal": "Normal",
    "skewed": "Lognormal",
    "weighted": "Lognormal weights",
    "small": "20 treated units",
    "clustered": "5 of 30 clusters",
    "spanning": "Clusters in both groups",
    "counts": "Counts",
    "zeros": "Half zeros",
    "binary": "Binary",
    "many": "Ten outcomes, like groups",
}
EVENT_DESIGNS = {
    "unequal": "Unequal effects",
    "few": "Two never treated",
    "serial": "Serial correlation",
    "small": "Cohorts of about three",
}
ADJUST_DESIGNS = {
    "sound": "Sound, two outcomes",
    "skewed": "Sound, skewed",
    "changing": "A changing control variable, taken before",
    "each": "The same, adjusted in each period",
    "composition": "The composition changes",
    "binary": "A binary outcome",
    "rare": "A level that two controls have",
    "nonlinear": "A nonlinear trend",
    "few": "25 controls, like the treated",
    "apart": "25 controls, one s.d. apart",
    "halved": "One outcome's units halved",
}


def falls_short(coverage: pd.DataFrame) -> pd.Series:
    return coverage["coverage"] + coverage["coverage_se"] < coverage["level"] - SHORT


def _with_cells(coverage: pd.DataFrame) -> pd.DataFrame:
    percent = (100 * coverage["coverage"]).map("{:.0f}".format)
    return coverage.assign(cell=np.where(falls_short(coverage), "*", "") + percent)


def coverage_by_question(questions: pd.DataFrame) -> Table:
    questions = questions[~questions["question"].isin(TOGETHER)]
    rows = []
    for (design, method), found in _with_cells(questions).groupby(["design", "method"], sort=False):
        cells = [f"{row.cell} ({row.width:.2f})" for row in found.itertuples()]
        rows.append([DATA[design] if method == "ot" else "", label(method), *cells])
    header = [
        "Data",
        "Method",
        *(name.replace("band", "band over the deciles").capitalize() for name in questions["question"].unique()),
    ]
    note = (
        f"{describe_panels(questions, 'default')}, with their mean width. The band must contain all nine deciles at "
        f"once. The median standard error is {100 * questions['coverage_se'].median():.1f} points. A star marks "
        f"coverage that is more than its standard error below {100 * (questions['level'].iloc[0] - SHORT):g}%."
    )
    return Table(questions, header, rows, note, stubs=2)


def coverage_of_event_studies(event_studies: pd.DataFrame) -> Table:
    event_studies, rows = event_studies[~event_studies["question"].isin(TOGETHER)], []
    for (design, method), found in _with_cells(event_studies).groupby(["design", "method"], sort=False):
        cells = found.set_index("question")["cell"]
        by_time = found[found["question"].str.startswith("event time")].sort_values("coverage", kind="stable")["cell"]
        stubs = [EVENT_DESIGNS[design] if method == "ot" else "", label(method)]
        rows.append([*stubs, cells["overall"], f"{by_time.iloc[0]} to {by_time.iloc[-1]}", *cells[["band", "test"]]])
    first = event_studies.iloc[0]
    note = (
        f"The percentage of {first['trials']} panels in which the default {100 * first['level']:g}% interval "
        f"({first['draws']} subsamples) contains the truth. The band must contain it at every event time at once. The "
        "last column shows how often the test of trends before treatment does not reject. No standard error is above "
        f"{100 * event_studies['coverage_se'].max():.1f} points. A star marks coverage that is more than its standard "
        f"error below {100 * (first['level'] - SHORT):g}%."
    )
    covered = [f"Coverage of {what}" for what in ("the overall effect", "each event time", "all event times at once")]
    return Table(event_studies, ["Design", "Method", *covered, "Test of earlier trends passes"], rows, note, stubs=2)


def coverage_when_adjusting(adjusting: pd.DataFrame) -> Table:
    rows, columns = [], [(question, method) for question in ("mean", "band") for method in ("ot", "cic", "did")]
    for design, found in _with_cells(adjusting).groupby("design", sort=False):
        cells = found.set_index(["question", "method"])["cell"].reindex(columns, fill_value="")
        rows.append([ADJUST_DESIGNS[design], *cells, f"{100 * found['warned'].iloc[0]:.0f}"])
    covered = (f"{label(method)} covers {'the mean' if kind == 'mean' else 'all deciles'}" for kind, method in columns)
    header = ["Design", *covered, "The user is warned"]
    first = adjusting.iloc[0]
    note = (
        f"The percentage of {first['trials']} data sets in which the default {100 * first['level']:g}% interval "
        f"({first['draws']} subsamples) contains the average effect. A band must contain the effects on all nine "
        "deciles. The last column shows how often the user is warned. Where a design has a warning of its own, only "
        "that one counts. A star marks coverage that is more than its standard error below "
        f"{100 * (first['level'] - SHORT):g}%."
    )
    return Table(adjusting, header, rows, note, stubs=1)


def outcomes_together(questions: pd.DataFrame, event_studies: pd.DataFrame) -> Table:
    both = pd.concat([questions, event_studies], ignore_index=True)
    kept = ["design", "method", "question", "level", "draws", "trials", "coverage", "coverage_se"]
    data = both.loc[both["question"].isin(TOGETHER), kept]
    shown = np.where(data["question"] == "sum", data["coverage"], 1 - data["coverage"])
    cells = np.where(falls_short(data), "*", "") + pd.Series(100 * shown, data.index).map("{:.1f}".format)
    rows, columns = [], [(question, method) for question in TOGETHER for method in ("ot", "cic", "did")]
    for design, found in data.assign(cell=cells).groupby("design", sort=False):
        own = found.set_index(["question", "method"])["cell"][columns]
        rows.append([(DATA | {"joint": "An event study"})[design], str(found["trials"].iloc[0]), *own])
    verbs = {"joint test": "test rejects", "sum": "covers the sum"}
    header = ["Data", "Panels", *(f"{label(method)} {verbs[question]}" for question, method in columns)]
    level, draws = data.iloc[0][["level", "draws"]]
    note = (
        f"The percentage of panels in which the {100 * (1 - level):g}% test that all outcomes' effects are zero "
        f"rejects. Then the percentage in which the {100 * level:g}% interval for a weighted sum, the first outcome "
        f"less the second, contains the truth. Both use {draws} subsamples. No standard error is above "
        f"{100 * data['coverage_se'].max():.1f} points. A star marks a rate of error that is more than its standard "
        f"error above {100 * (1 - level + SHORT):g}%."
    )
    return Table(data, header, rows, note, stubs=1)
