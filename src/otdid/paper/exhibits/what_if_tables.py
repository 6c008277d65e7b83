"""What-ifs as tables, and as text for the terminal."""

import math
import textwrap
from collections.abc import Iterator

import pandas as pd

from otdid.output.names import inert, label, method_label
from otdid.output.typeset import Table, number, pair
from otdid.paper.exhibits.tables import p_value
from otdid.paper.vocabulary import CHOICES, OUTCOMES, SIGNIFICANCE_RULE

FORMS = CHOICES["form"]
HEADER = ["Outcome", "Method", "Effect", *(f"{form} interval" for form in FORMS.values()), "Significance"]
TERMINAL = 110  # characters in a line
MOST_DIGITS = 10
USERS_TEXT = ["title", "method"]


def asked(answers: pd.DataFrame) -> pd.DataFrame:
    """The rows of the what-ifs' own methods and outcomes. A user's text loses the apostrophe that `inert` gave it."""
    rows = answers[answers["is_asked"]].drop(columns="is_asked").fillna({"cautions": ""})
    return rows.replace(dict.fromkeys(USERS_TEXT, "^'(?=[-+=@])"), "", regex=True)


def _digits(std_error: float) -> int:
    """How many decimals to print: two, or as many as show two digits of the standard error."""
    return min(max(2, 1 - math.floor(math.log10(std_error))), MOST_DIGITS) if std_error > 0 else 2


def _cells(forms: pd.DataFrame, digits: int = 2) -> list[str]:
    """One estimate, its interval in each form, and the word for them."""
    by_form = forms.set_index("form").loc[list(FORMS)]
    intervals = [pair(row.ci_low, row.ci_high, digits) for row in by_form.itertuples()]
    first = forms.iloc[0]
    ends = dict.fromkeys(number(end, digits) for end in first[["estimate", "estimate_upper"]].dropna())
    return [" to ".join(ends), *intervals, first["significance"]]


def _rows(what_if: pd.DataFrame) -> Iterator[list[str]]:
    for outcome, methods in what_if.groupby("outcome", sort=False):
        digits = _digits(methods["std_error"].max())
        for k, (method, forms) in enumerate(methods.groupby("method", sort=False)):
            yield [str(outcome) if k == 0 else "", method_label(method), *_cells(forms, digits)]


def _facts(what_if: pd.DataFrame) -> str:
    """Who is compared, how their outcomes changed, and the joint test."""
    first = what_if.iloc[0]
    sentences = [f"There are {first['treated']} treated restaurants and {first['controls']} controls."]
    if first["dropped"]:
        sentences.append(f"We dropped {first['dropped']} for a value that is missing or cannot be computed.")
    for outcome, rows in what_if.groupby("outcome", sort=False):
        digits = _digits(rows["std_error"].max())
        treated, controls = (number(rows[f"{group}_change"].iloc[0], digits) for group in ("treated", "control"))
        sentences.append(f"The mean of {outcome} changed by {treated} in the treated and {controls} in the controls.")
    joint = what_if.query("method == 'ot' and form == 'equal_tailed'")["joint_p_value"]
    if len(joint) > 1 and joint.notna().all():
        sentences.append(f"The p-value for all of OT's effects being zero is {p_value(joint.iloc[0])}.")
    return " ".join(sentences)


def _how_computed(data: pd.DataFrame) -> str:
    draws = " to ".join(dict.fromkeys(f"{count:,}" for count in data["draws"].agg(["min", "max"])))
    return (
        f"The {100 * data['level'].iloc[0]:g}% intervals come from {draws} subsamples, and are corrected for their "
        f"size. {SIGNIFICANCE_RULE} With fewer subsamples, more results are borderline. The intervals "
        "treat restaurants as independent, and do not allow for shocks to a whole region. CiC's t interval allows for "
        "tied values. Where several pairings are equally good, OT takes one, and another can give a slightly "
        "different estimate."
    )


def listed(answers: pd.DataFrame) -> Table:
    """Every what-if's effects by every method. The note defines each what-if, and gives any cautions."""
    data, rows, notes = asked(answers), [], []
    for _, what_if in data.groupby("name", sort=False):
        first = what_if.iloc[0]
        stubs = [first["title"], f"{first['treated']}, {first['controls']}"]
        rows += [[*(stubs if k == 0 else ["", ""]), *row] for k, row in enumerate(_rows(what_if))]
        dropped = f" We dropped {first['dropped']} for a missing value." if first["dropped"] else ""
        notes.append(f"{first['title']} ({first['definition']}).{dropped} {first['cautions']}".strip())
    note = " ".join(["Effects are per restaurant, in each outcome's own units.", _how_computed(data), *notes])
    data[USERS_TEXT] = data[USERS_TEXT].map(inert)
    return Table(data, ["What-if", "Restaurants: treated, controls", *HEADER], rows, note, stubs=4)


def by_method(answers: pd.DataFrame) -> Table:
    """The methods side by side, with one form of interval. The data hold all three."""
    data, rows = asked(answers), []
    for _, what_if in data[data["form"] == "equal_tailed"].groupby("name", sort=False):
        for outcome, methods in what_if.groupby("outcome", sort=False):
            cells = dict.fromkeys(data["method"].unique(), "")
            for row in methods.itertuples():
                sign = "≥ " if pd.notna(row.estimate_upper) else ""
                cells[row.method] = f"{sign}{number(row.estimate)} {pair(row.ci_low, row.ci_high)}"
            rows.append([what_if["title"].iloc[0] if outcome == "ft" else "", OUTCOMES[outcome], *cells.values()])
    header = ["What-if", "Jobs", *(f"Effect by {label(method)}" for method in data["method"].unique())]
    note = (
        f"Jobs per restaurant, with corrected {100 * data['level'].iloc[0]:g}% equal-tailed intervals. Tied values can "
        "leave CiC only a range. The sign ≥ then marks its lower end, and the interval covers all of it. The "
        "debiased estimate is given where it is over half a standard error from OT's. The data file has each "
        "what-if's definition, its other intervals and any cautions."
    )
    return Table(data, header, rows, note, stubs=2)


def full_time(answers: pd.DataFrame) -> Table:
    """OT's effect on full-time jobs in each what-if. Beside it stand DiD's, and OT's on full-time equivalents."""
    shown = "(outcome == 'ft' and method in ['ot', 'did']) or (outcome == 'fte' and method == 'ot')"
    data, rows = answers.query(shown).drop(columns=["is_asked", "cautions"]), []
    for _, what_if in data.groupby("name", sort=False):
        ot = what_if.query("method == 'ot' and outcome == 'ft'")
        first, effects = ot.iloc[0], what_if.groupby(["method", "outcome"])["estimate"].first()
        changes = ", ".join(number(first[f"{group}_change"]) for group in ("treated", "control"))
        others = [number(effects["did", "ft"]), changes, number(effects["ot", "fte"])]
        rows.append([first["title"], f"{first['treated']}, {first['controls']}", *_cells(ot), *others])
    others = ["Effect by DiD", "Mean change in treated, controls", "Full-time equivalents by OT"]
    header = ["What-if", "Restaurants: treated, controls", "Effect by OT", *HEADER[3:], *others]
    return Table(data, header, rows, f"Full-time jobs per restaurant, but for the last column. {_how_computed(data)}")


def _wrapped(text: str) -> list[str]:
    return textwrap.wrap(text, TERMINAL, initial_indent="  ", subsequent_indent="  ")


def for_terminal(answers: pd.DataFrame, files: list[str]) -> str:
    data, lines = asked(answers), []
    tables = {name: [HEADER, *_rows(what_if)] for name, what_if in data.groupby("name", sort=False)}
    widths = [max(map(len, column)) for column in zip(*(row for rows in tables.values() for row in rows), strict=True)]
    aligns = "<<>>>><"
    for name, what_if in data.groupby("name", sort=False):
        first = what_if.iloc[0]
        lines += ["", f"{first['title']} ({first['definition']})", *_wrapped(_facts(what_if))]
        for row in tables[name]:
            cells = (f"{cell:{align}{width}}" for cell, align, width in zip(row, aligns, widths, strict=True))
            lines.append(f"  {'  '.join(cells)}".rstrip())
        lines += _wrapped(f"Caution: {first['cautions']}") if first["cautions"] else []
    if len(tables) == 1:
        lines += ["", "The config lists no what-if. docs/what-if.md shows how to add one."]
    return "\n".join([*lines, "", *textwrap.wrap(_how_computed(data), TERMINAL), "", f"See {' and '.join(files)}.", ""])
