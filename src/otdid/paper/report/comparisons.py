"""The report's tables of the paper's values beside ours, as Markdown. They read the comparison's output."""

import re
from itertools import product

import pandas as pd

from otdid.output.names import label
from otdid.output.typeset import markdown_table, markdown_text, number
from otdid.paper.exhibits.tables import BASELINES, ERROR, STATISTICS
from otdid.paper.report.results import Results
from otdid.paper.vocabulary import CATEGORIES, OUTCOMES, VERDICT_LABELS

# How our value compares with the paper's: its mark, and what that means.
MARKS = {
    "equal": ("", "A value with no mark has the paper's digits."),
    "close": ("≈", "≈ marks a difference that simulation noise or ties in the data can explain."),
    "far": ("†", "† marks a value that matches only if the noise in the paper's own runs is counted too."),
    "noisy": ("?", "? marks a value that is too noisy to compare."),
    "differs": ("≠", "**≠** marks a value that differs from the paper's."),
}
Row = tuple[list[str], list[str], list[str]]  # its names, the ids of its numbers, and any further cells of ours
Layout = tuple[list[str], list[Row], str]  # the header, the rows and a note


def _pairs(*names: str) -> list[str]:
    return [f"{name}, {whose}" for name in names for whose in ("paper", "ours")]


def _table1(ours: pd.DataFrame) -> Layout:
    means, rows = ours.set_index(["d", "method"])["mean"], []
    for method, d in product(("ot", "cic"), ours["d"].unique()):
        baselines = [number(means[d, name], 4) if method == "ot" else "" for name in BASELINES]
        ids = [f"table1.{method}.{statistic}.d{d}" for statistic in ("mean", "sd")]
        rows.append(([label(method), f"{d} outcomes"], ids, baselines))
    header = ["Method", "Design", *_pairs("Mean", "St. dev."), "Error, random matching", "Error, controls as they are"]
    benchmarks = (
        "The last two columns are benchmarks that use no OT. One matches the controls' two waves at random. The other "
        "takes the controls' second wave as the counterfactual."
    )
    return header, rows, f"{ERROR} {benchmarks}"


def _table2(_: pd.DataFrame) -> Layout:
    rows: list[Row] = []
    for outcome, method in product(OUTCOMES, ("ot", "cic", "did")):
        ids = [f"table2.{method}.{outcome}.{part}" for part in ("estimate", "ci_low", "ci_high")]
        rows.append(([OUTCOMES[outcome], label(method)], ids, []))
    note = "Jobs per restaurant. Our limits here are those of the uncorrected 95% intervals."
    return ["Jobs", "Method", *_pairs("Effect", "Lower limit", "Upper limit")], rows, note


def _table3(_: pd.DataFrame) -> Layout:
    rows: list[Row] = [([label(m)], [f"table3.{m}.mean", f"table3.{m}.sd"], []) for m in ("ot", "cic")]
    return ["Method", *_pairs("Mean", "St. dev.")], rows, ERROR


def _table5(ours: pd.DataFrame) -> Layout:
    rows: list[Row] = []
    for own, (statistic, name) in product(ours.to_dict("records"), STATISTICS.items()):
        ids = [f"table5.{own['outcome']}.{statistic}"]
        rows.append(([OUTCOMES[own["outcome"]], name], ids, [number(own[statistic])]))
    last = "one common scale" if (ours["standardise"] == "common").all() else "the config's scaling"
    note = "Jobs per restaurant, over the sets of covariates. Our first column averages over both states."
    columns = ["Paper", "Ours, each state and wave scaled separately", f"Ours, {last}, New Jersey alone"]
    return ["Jobs", "Statistic", *columns], rows, note


LAYOUTS = {"table1": _table1, "table2": _table2, "table3": _table3, "table5": _table5}


def _signed(text: str) -> str:
    return text.replace("-", "−")


def _anchor(name: object) -> str:
    """The address of a number's or a claim's row among the verdicts."""
    return re.sub(r"[^\w.]", "", str(name))


def side_by_side(name: str, ours: pd.DataFrame, run: Results) -> str:
    """One of the paper's tables. `ours` is our own version of it."""
    judged = run.judged(rf"{name}\..*")
    header, rows, note = LAYOUTS[name](ours)
    lines = []
    for names, ids, more in rows:
        cells = []
        if not set(ids) & set(judged.index):  # a number of outcomes that the paper does not have
            continue
        for row in judged.loc[ids].itertuples():
            marked = f"{MARKS[row.agreement][0]} {_signed(row.rounded)}".strip()
            if row.agreement != "equal":
                marked = f'<a id="at.{_anchor(row.Index)}" href="#{_anchor(row.Index)}">{marked}</a>'
            cells += [_signed(row.published), f"**{marked}**" if row.agreement == "differs" else marked]
        lines.append([*names, *cells, *more])
    key = [meaning for kind, (_, meaning) in MARKS.items() if kind in set(judged["agreement"])]
    notes = " ".join([note, *key, "A marked value leads to its reason."])
    return f"{markdown_table(header, lines, len(rows[0][0]))}\n<small>{notes}</small>"


def counts(audit: pd.DataFrame) -> str:
    """How many of each verdict, for the paper's own results, its sample's facts and its citations."""
    found = pd.crosstab(audit["verdict"], audit["category"]).reindex(columns=list(CATEGORIES), fill_value=0)
    rows = [[text, *map(str, found.loc[name])] for name, text in VERDICT_LABELS.items() if name in found.index]
    return markdown_table(["Verdict", *CATEGORIES.values()], rows)


def verdicts(audit: pd.DataFrame, place: str, *, has_cells: bool) -> str:
    """Each row leads back to its marked cell, if its table `has_cells`, and else to the `place` of its exhibit."""
    rows = []
    for name, row in audit.iterrows():
        is_marked = has_cells and str(name).startswith(f"{place}.") and row["agreement"] not in ("", "equal")
        back = f"[{markdown_text(row['exhibit'])}](#{f'at.{_anchor(name)}' if is_marked else place})"
        what = (
            f'<a id="{_anchor(name)}"></a>{back}: {markdown_text(row["description"])} ({markdown_text(row["place"])})'
        )
        values = [_signed(row["published"]), _signed(row["rounded"])]
        rows.append([what, *values, VERDICT_LABELS[row["verdict"]], markdown_text(row["note"])])
    return markdown_table(["Number or claim", "Paper", "Ours", "Verdict", "Why"], rows, stubs=5)


def ways_tried(readings: pd.DataFrame) -> str:
    """A row for each way of computing an exhibit. The two rules for ties share one, with the range of their counts."""
    rows = []
    for (topic, choice), own in readings.groupby(["topic", "choice"], sort=False):
        place = own["place"].fillna("Nowhere; we found it by search" if own["searched"].any() else "Nowhere").iloc[0]
        cells = [markdown_text(f"{topic}: {choice}"), markdown_text(place)]
        for total, count in (("numbers", "numbers_matched"), ("claims", "claims_held")):
            found = " or ".join(map(str, sorted(set(own[count]))))
            cells.append(f"{found} of {own[total].iloc[0]}" if own[total].iloc[0] else "")
        rows.append(cells)
    header = ["What we tried", "Where the paper allows it", "Numbers matched, or too noisy", "Claims held"]
    return markdown_table(header, rows, 2)
