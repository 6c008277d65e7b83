"""The survey's two effects, and what our what-ifs do to them. Words such as "borderline" follow the numbers."""

from typing import Any

import numpy as np
import pandas as pd

from otdid.output.typeset import number, pair
from otdid.paper.constants import WANTED_POWER
from otdid.paper.evidence import conclusions
from otdid.paper.report.comparable import SAMPLES, between_the_states
from otdid.paper.report.results import Results, includes_zero, interval, require, span
from otdid.paper.vocabulary import FORMS, HIGH_WAGE, SIGNIFICANCE_RULE
from otdid.paper.what_if.significance import BORDERLINE, SIGNIFICANT


def _figures(run: Results) -> pd.Series:
    return run.rows("card_krueger/headline", "figure")["value"]


def full_time(run: Results) -> dict[str, Any]:
    forms = {form: run.what_ifs(form=form).loc["table2"] for form in FORMS}
    ot, figures = forms["equal_tailed"], _figures(run)
    require(run.matched("table2.ot.ft.estimate"))
    has_zero = {form: bool(includes_zero(row)) for form, row in forms.items()}
    with_zero = has_zero["equal_tailed"] + has_zero["symmetric"]
    borderline = "on the border of significance" if any(has_zero.values()) else "only just significant"
    return {name: interval(row) for name, row in forms.items()} | {
        "estimate": ot["estimate"],
        "word": ot["significance"],
        "in_a_sentence": ot["significance"].replace(BORDERLINE, borderline),
        "forms_without_zero": len(has_zero) - sum(has_zero.values()),
        "and_zero": ["Both exclude zero.", "One includes zero.", "Both include zero."][with_zero],
        "did_word": run.what_ifs(method="did").loc["table2", "significance"],
        "treated_change": ot["treated_change"],
        "control_change": ot["control_change"],
        "p": number(ot["p_value"], 3),
        "symmetric_p": number(forms["symmetric"]["p_value"], 3),
        "mean_of_draws": figures["mean_of_draws"],
        "fte_estimate": run.what_ifs("fte").loc["table2", "estimate"],
        "fte_word": run.what_ifs("fte").loc["table2", "significance"],
        "rule": SIGNIFICANCE_RULE,
    }


def initial_gap(run: Results) -> dict[str, Any]:
    """The text says that about three quarters of DiD's estimate is the gap closing."""
    figures, lagged = _figures(run), run.what_ifs(method="lagged", form="t")
    behind, did = -figures["first_gap"], run.what_ifs(method="did")["estimate"]
    require(abs(behind / did["table2"] - 0.75) < 0.04, includes_zero(lagged.loc["lagged"]))
    require(lagged["estimate"]["lagged_wages"] < did["low_high"], lagged["ci_low"]["lagged_regions"] > 0)
    return {
        "behind": behind,
        "ahead": figures["second_gap"],
        "rough": number(lagged["estimate"]["lagged"], 1),
        "interval": interval(lagged.loc["lagged"]),
        **lagged["estimate"],
    }


def both_states(run: Results) -> dict[str, Any]:
    ot = run.rows("card_krueger/both_states", "outcome", method="ot", form="equal_tailed")
    require(includes_zero(ot) == includes_zero(run.intervals().loc["ot"].loc[ot.index]))
    return {outcome: interval(row) for outcome, row in ot.iterrows()}


def dependence_effects(run: Results) -> dict[str, Any]:
    found = run.rows("card_krueger/functionals", "method", "functional")
    ot, cic = found.loc["ot"], found.loc["cic"]
    require(ot["estimate"][["cdf_above", "cdf_below"]] > 0)
    return {
        **ot.loc["correlation", ["observed", "counterfactual", "estimate"]],
        "interval": interval(ot.loc["correlation"]),
        "cic": cic["estimate"]["correlation"],
        "significant": (~includes_zero(ot.loc[["correlation", "mutual_information"]])).sum(),
        "information": ot["estimate"]["mutual_information"],
        "information_interval": interval(ot.loc["mutual_information"]),
    }


def together(run: Results) -> dict[str, Any]:
    figures = _figures(run)
    rejects = figures["joint_p_ot"] < 1 - figures["level"]
    require(figures["correlation"] < 0)
    return {
        "p": figures["joint_p_ot"],
        "did_p": figures["joint_p_did"],
        "cic_p": figures["joint_p_cic"],
        "correlation": figures["correlation"],
        "holds": "leaves out" if rejects else "includes",
    }


def part_time(run: Results) -> dict[str, Any]:
    ot, figures = run.what_ifs("pt").loc["table2"], _figures(run)
    return {
        "estimate": ot["estimate"],
        "interval": interval(ot),
        "word": ot["significance"],
        "power": f"{figures['power']:.0%}",
        "wanted_power": f"{WANTED_POWER:.0%}",
        "detectable": number(figures["detectable"], 1),
    }


def low_power(run: Results) -> dict[str, Any]:
    """The same values, for the sentences that call the survey too small."""
    require(_figures(run)["power"] < 0.5, run.what_ifs("pt").loc["table2", "significance"] != SIGNIFICANT)
    return part_time(run)


def share(run: Results) -> dict[str, Any]:
    forms = run.rows("card_krueger/share", "form")
    values = {form: pair(row["ci_low"], row["ci_high"], 1) for form, row in forms.iterrows()}
    gap = run.what_ifs("substitution").loc["table2"]
    values |= {"gap": gap["estimate"], "gap_interval": interval(gap)}
    return values | {"estimate": number(forms["estimate"].iloc[0], 1), "word": forms["significance"].iloc[0]}


def samples(run: Results) -> dict[str, Any]:
    ot, everything = run.what_ifs(), between_the_states(run, "ft")["estimate"]
    balanced = ot.loc["balanced"]
    distinct = ot.loc[SAMPLES].drop("managers")  # which has the balanced sample's restaurants
    require(everything > 0, everything.idxmin() == "easton", everything.idxmax() == "suburbs")
    require(
        ot["dropped"]["balanced_control"] == 1, abs(ot["estimate"]["balanced_control"] - balanced["estimate"]) < 0.1
    )
    return {
        "sign": "positive",
        "total": len(distinct),
        "without_zero": sum(not includes_zero(row) for _, row in distinct.iterrows()),
        "range": span(ot["estimate"][SAMPLES]),
        "balanced": balanced["estimate"],
        "lacking": balanced["dropped"],
        "balanced_control": ot["estimate"]["balanced_control"],
        "open": ot["estimate"]["open"],
        "open_interval": interval(ot.loc["open"]),
        "closed": ot.loc["table2", ["treated", "controls"]].sum() - ot.loc["open", ["treated", "controls"]].sum(),
        "chains": span(ot["estimate"].filter(like="without_chain")),
    }


def regions(run: Results) -> dict[str, Any]:
    ot, did, part_timers = run.what_ifs(), run.what_ifs(method="did"), run.what_ifs("pt")
    within_new_jersey = ["north_central", "south_central", "north_south"]
    require(did["estimate"]["easton_suburbs"] > 0.9 * ot["estimate"]["easton_suburbs"])
    require(ot["estimate"]["easton_suburbs"] > ot["estimate"]["table2"], part_timers["estimate"]["easton"] > 0)
    return {
        **ot["estimate"],
        **did["estimate"].add_prefix("did_"),
        **part_timers["estimate"].add_prefix("pt_"),
        "easton_interval": interval(ot.loc["easton"]),
        "placebo_interval": interval(ot.loc["easton_suburbs"]),
        "easton_controls": ot["controls"]["easton"],
        "suburbs_controls": ot["controls"]["suburbs"],
        "easton_change": ot["control_change"]["easton"],
        "suburbs_change": ot["control_change"]["suburbs"],
        "new_jersey": span(ot["estimate"][within_new_jersey]),
        "did_new_jersey": span(did["estimate"][within_new_jersey]),
    }


def controls(run: Results) -> dict[str, Any]:
    ot = run.what_ifs()
    wages = ["low_pa", "low_high", "high_pa", "low_low", "high_high"]
    require(
        ot["estimate"][["low_pa", "low_high", "low_low"]] > 2 * ot["estimate"][["high_pa", "high_high"]].abs().max()
    )
    values = dict(ot["estimate"][wages]) | {
        f"{name}_interval": interval(run.what_ifs(form="t").loc[name]) for name in wages
    }
    return values | {
        "wage": f"${HIGH_WAGE}",
        "low_change": ot["treated_change"]["low_high"],
        "high_change": ot["control_change"]["low_high"],
    }


def wage_placebo(run: Results) -> dict[str, Any]:
    """The two states share no restaurant, so the errors of their estimates are independent."""
    ot, did = run.what_ifs(form="t"), run.what_ifs(method="did", form="t")
    triple = did["estimate"]["low_high"] - did["estimate"]["low_high_pa"]
    error = np.hypot(*did["std_error"][["low_high", "low_high_pa"]])
    require([includes_zero(each.loc["low_high_pa"]) for each in (ot, did)], 0 < triple < error)
    return {
        "ot": ot["estimate"]["low_high_pa"],
        "did": did["estimate"]["low_high_pa"],
        "triple": triple,
        "triple_error": number(error, 1),
    }


def one_control(run: Results) -> dict[str, Any]:
    figures = _figures(run)
    return {
        "range": span(figures[["least_without_one", "most_without_one"]]),
        "with_zero": int(figures["with_zero_without_one"]),
        "intervals": int(figures["intervals_without_one"]),
    }


def specifications(run: Results) -> dict[str, Any]:
    counts = run.rows("card_krueger/conclusions", "conclusion", "form")
    found = conclusions.specifications(run.rows("what_ifs/audit", method="ot"))
    estimates = found.query("form == 'equal_tailed'").pivot(index="name", columns="outcome", values="estimate")
    require(estimates["ft"] > 0, estimates["pt"] < 0)
    return {f"{conclusion}_{form}": str(count) for (conclusion, form), count in counts["significant"].items()} | {
        "total": len(estimates),
        "gap": found.query("outcome == 'substitution' and ci_low > 0")["name"].nunique(),
        "ft": span(estimates["ft"]),
        "pt": span(estimates["pt"]),
    }
