"""Our own what-ifs' answers, in the columns of Tables A11, A12 and A15. Nothing is estimated here."""

import pandas as pd

METHODS = ["ot", "cic", "did"]
RESULTS = ["estimate", "ci_low", "ci_high", "p_value"]


def t_intervals(answers: pd.DataFrame) -> pd.DataFrame:
    """Each method's t intervals, which are those that a user of `otdid.estimate` gets."""
    rows = answers[(answers["form"] == "t") & answers["method"].isin(METHODS)]
    rows = rows.rename(columns={"method": "quantity"}).assign(recipe="corrected")
    return rows[["quantity", "outcome", *RESULTS, "recipe", "form", "level", "draws"]]


def second_controls(answers: pd.DataFrame) -> pd.DataFrame:
    groups = answers[["name", "treated", "controls"]].rename(columns={"name": "comparison"})
    return t_intervals(answers).join(groups)


def specifications(answers: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The effects under each specification; and OT's less each other method's. The names give the choices."""
    choices = answers["name"].str.split("_", n=2, expand=True).set_axis(["units", "closed", "adjusted"], axis=1)
    rows = answers.join(choices).assign(restaurants=answers["treated"] + answers["controls"])
    settings = ["closed", "adjusted", "form", "restaurants", "units", "level", "draws"]
    rows = rows[["method", "outcome", *RESULTS, "std_error", *settings]]
    # CiC and DiD take one outcome at a time, so units cannot change them, and they are listed once.
    is_listed = (rows["method"] == "ot") | (rows["method"].isin(METHODS) & (rows["units"] == "heads"))
    return rows[is_listed], rows[~rows["method"].isin(METHODS)]
