"""The audit's tables. Published values come from the comparison's output."""

from itertools import product

import numpy as np
import pandas as pd

from otdid.output.names import label
from otdid.output.typeset import Table, number, pair
from otdid.paper.constants import BOTH, PADDINGS
from otdid.paper.exhibits.tables import BASELINES, PARTS, by_id, p_value, with_errors, with_published
from otdid.paper.vocabulary import CHOICES, MEASURES, MESHES, OUTCOMES, PAIRS, SAMPLES, UNIT_EFFECTS

RECIPES = {
    "paper": "Ours, uncorrected",
    "exchanged": "With CiC's and DiD's subsamples swapped",
    "exchanged_inside": "Swapped, and CiC without those below all controls",
    "corrected": "Ours, corrected",
}
SHORT = {"random": "At random", "control": "Controls"}


def ties(verdicts: pd.DataFrame, estimates: pd.DataFrame, tie_range: pd.DataFrame) -> Table:
    data, published, rows = tie_range, by_id(verdicts), []
    for ending, states in (("", "New Jersey"), (BOTH, "Both states")):
        by_rule = estimates[estimates["method"] == f"ot{ending}"].pivot_table("estimate", "outcome", "ties")
        data = data.join(by_rule.add_suffix(ending), on="outcome")
        for row in data.to_dict("records"):
            values = [number(row[name + ending], 3) for name in ("shared", "first", "low", "high")]
            rows.append([OUTCOMES[row["outcome"]], states, published[f"table2.ot.{row['outcome']}.estimate"], *values])
    note = (
        "Jobs per restaurant. By default, tied restaurants share equally. The next column takes whichever is first in "
        "the file. The least and the greatest effect are exact, over every way to break the ties."
    )
    header = ["Jobs", "Averaged over", "Published", "Ties shared", "First in the file wins", "Least possible"]
    header += ["Greatest possible"]
    return Table(with_published(data, verdicts, estimate="table2.ot.{outcome}.estimate"), header, rows, note, stubs=2)


def ranks(verdicts: pd.DataFrame, estimates: pd.DataFrame) -> Table:
    variants = {
        "cic": "As described",
        "cic_grid": "With a rounding error in looking up ranks",
        "cic_inside": "Without restaurants below every control",
        "cic" + BOTH: "Averaged over both states",
    }
    data, published = estimates.pivot_table("estimate", "outcome", "method")[list(variants)], by_id(verdicts)
    rows = [["Published", *(published[f"table2.cic.{outcome}.estimate"] for outcome in data.index)]]
    rows += [[text, *(number(value, 4) for value in data[name])] for name, text in variants.items()]
    note = (
        "Jobs per restaurant. If the ranks 1/n, 2/n and so on are stored as floating-point numbers, some round down, "
        "and a search among them then lands one rank too high. A restaurant below every control has no rank among "
        "them. The third variant leaves it out of that outcome's average."
    )
    data = with_published(data.reset_index(), verdicts, estimate="table2.cic.{outcome}.estimate")
    return Table(data, ["CiC's estimate", *data["outcome"].map(OUTCOMES)], rows, note)


def recipes(verdicts: pd.DataFrame, intervals: pd.DataFrame, textbook: pd.DataFrame, form: str) -> Table:
    data = pd.concat(
        [
            intervals[(intervals["form"] == form) & intervals["outcome"].isin(list(OUTCOMES))],
            textbook.assign(recipe="textbook", quantity="did"),
        ]
    )
    published, rows = by_id(verdicts), []
    for (outcome, quantity), found in data.groupby(["outcome", "quantity"], sort=False):
        by_recipe = list(found.set_index("recipe").loc[list(RECIPES)].itertuples())
        if "-" in quantity:
            name = f"p-value of {label(quantity)}"
            cells = ["", *(p_value(row.p_value) for row in by_recipe)]
        else:
            name = label(quantity)
            ends = (published[f"table2.{quantity}.{outcome}.ci_{end}"] for end in ("low", "high"))
            cells = [f"({', '.join(ends)})", *(pair(row.ci_low, row.ci_high) for row in by_recipe)]
        rows.append([f"{OUTCOMES[outcome]}, {name}", *cells])
        for row in found[found["recipe"] == "textbook"].itertuples():
            rows.append([f"{OUTCOMES[outcome]}, ordinary DiD", "", "", "", "", pair(row.ci_low, row.ci_high)])
    note = (
        "Intervals for full-time and part-time jobs, and p-values for the differences between methods. The "
        "uncorrected column uses the usual formula for small subsamples. The swapped column builds CiC's interval from "
        "DiD's subsample estimates, and DiD's from CiC's. In the next column, CiC also leaves out any restaurant that "
        "starts below every control. The corrected column is the uncorrected one, widened for the subsamples' large "
        "share of the data. DiD's ordinary interval uses no subsamples."
    )
    data = with_published(data, verdicts, **{name: f"table2.{{quantity}}.{{outcome}}.{name}" for name in PARTS})
    return Table(data, ["Jobs and method", "Published interval", *RECIPES.values()], rows, note)


def coverage_by_recipe(coverage: pd.DataFrame, form: str) -> Table:
    indexed = coverage.set_index(["recipe", "form", "design", "method", "outcome"]).sort_index()
    corrected = coverage[(coverage["recipe"] == "corrected") & (coverage["form"] == form)]
    rows = []
    for row in corrected.itertuples():
        key = (row.design, row.method, row.outcome)
        shown = [
            indexed.loc[(*how, *key)]
            for how in (("paper", form), ("corrected", form), ("corrected", "symmetric"), ("corrected", "t"))
        ]
        name = [row.design.capitalize(), label(row.method), OUTCOMES[row.outcome]]
        shares = [f"{100 * each['coverage']:.1f} ({100 * each['coverage_se']:.1f})" for each in shown]
        rows.append([*name, *shares, number(row.bias / row.sd), number(row.se_ratio)])
    first = corrected.iloc[0]
    note = (
        f"The percentage of {first['trials']} simulated surveys in which the {100 * first['level']:g}% interval "
        f"contains the true effect on full-time or part-time jobs, with its standard error. The first three "
        f"intervals use {first['draws']} subsamples. The symmetric one is corrected too. The t form "
        f"takes its standard error from {indexed.loc['corrected', 't']['draws'].iloc[0]} subsamples of half the "
        "data. On counts, CiC's t interval allows for ties. The bias is in standard deviations of the estimate. The "
        "last column divides the standard error that the corrected interval assumes by the true one."
    )
    covered = [f"Coverage, {name}" for name in ("uncorrected", "corrected", "corrected symmetric", "corrected t form")]
    header = ["Data", "Method", "Jobs", *covered, "Bias in st. dev.", "Assumed over true standard error"]
    return Table(coverage, header, rows, note, stubs=3)


def meshes(verdicts: pd.DataFrame, dimensions: pd.DataFrame, bivariate: pd.DataFrame) -> Table:
    data = pd.concat([bivariate, dimensions]).query("measure == 'error'").drop(columns="measure")
    data = data[data["mesh"].isin(list(MESHES))]
    means, designs = data.set_index(["plane", "mesh", "method", "design"])["mean"], list(data["design"].unique())
    published = by_id(verdicts)
    ids = {name: "table3.{}.mean" if name == "bivariate" else f"table1.{{}}.mean.{name}" for name in designs}
    rows = [["Published", "", label(m), *(published.get(ids[d].format(m), "") for d in designs)] for m in ("ot", "cic")]
    for plane, mesh, method in product(PAIRS, MESHES, ("ot", "cic", *BASELINES)):
        stubs = [PAIRS[plane], MESHES[mesh]] if method == "ot" else ["", ""]
        errors = [number(means[plane, mesh, method, design], 4) for design in designs]
        rows.append([*stubs, SHORT.get(method, label(method)), *errors])
    columns = ("Error in Table 3" if design == "bivariate" else f"Error with d = {design[1:]}" for design in designs)
    header = ["Pair of outcomes", "Grid", "Estimate", *columns]
    names = [ids[design].format(method) for design, method in data[["design", "method"]].to_numpy()]
    data = data.assign(published_mean=[published.get(name, "") for name in names])
    note = (
        "The mean error, with d outcomes. Every row is scored on the same simulations. Matching at random replaces "
        "OT's pairing of the controls' two waves by a random one. The row for the controls scores their second wave as "
        "it is. In Table 1's design, that wave is a sample from the true counterfactual distribution."
    )
    return Table(data, header, rows, note, stubs=3)


def correlations(unit_summary: pd.DataFrame) -> Table:
    found = unit_summary[unit_summary["method"] != "cic"].set_index(["definition", "state"])["correlation"]
    rows = [[text, number(found[name, "NJ"]), number(found[name, "PA"])] for name, text in UNIT_EFFECTS.items()]
    note = (
        "The correlation between the full-time and the part-time values. A state's trend is the staff that its own "
        "pairing of the two waves predicts. In Pennsylvania, the last two rows contain no effect of the law."
    )
    header = ["A restaurant's effect", "Correlation in New Jersey", "Correlation in Pennsylvania"]
    return Table(unit_summary, header, rows, note)


def overlap(support: pd.DataFrame) -> Table:
    names = {
        "outside_hull": "Outside the controls' convex hull",
        "outside_range": "Outside the controls' range in an outcome",
        "tied": "With more than one nearest control",
    }
    rows = [[names[check], f"{count} of {of}", f"{count / of:.0%}"] for check, count, of in support.to_numpy()]
    note = "The data are the first wave's. The theory assumes that the treated lie within the controls' support."
    return Table(support, ["New Jersey restaurants", "Count", "Share"], rows, note)


def other_studies(verdicts: pd.DataFrame, cited: pd.DataFrame) -> Table:
    def printed(*names: str) -> str:
        return ", ".join(by_id(verdicts)[f"cited.{name}"] for name in names)

    did = [printed(name) for name in ("card_krueger", "neumark_wascher.ft", "neumark_wascher.pt")]
    rows = [["As cited", *did, f"({printed('ropponen.low', 'ropponen.high')})", ""]]
    for sample, found in cited.set_index("measure").groupby("sample", sort=False):
        bounds = [pair(*found.loc[measure, ["lower_bound", "upper_bound"]]) for measure in ("fte_managers", "fte")]
        rows.append([SAMPLES[sample], *(number(found.loc[m, "did"], 3) for m in ("fte_managers", "ft", "pt")), *bounds])
    note = "Here, as in Card and Krueger, full-time equivalents include managers."
    header = ["Sample", "DiD, full-time equivalents", "DiD, full-time", "DiD, part-time"]
    header += ["CiC's bounds, full-time equivalents", "CiC's bounds without managers"]
    quoted = {"fte_managers": "card_krueger", "ft": "neumark_wascher.ft", "pt": "neumark_wascher.pt"}
    bounds_of = np.where(cited["measure"] == "fte_managers", "ropponen", "")
    data = cited.assign(did_of=cited["measure"].map(quoted), bounds_of=bounds_of)
    ids = {"did": "cited.{did_of}", "lower_bound": "cited.{bounds_of}.low", "upper_bound": "cited.{bounds_of}.high"}
    return Table(with_published(data, verdicts, **ids).drop(columns=["did_of", "bounds_of"]), header, rows, note)


def curve_sides(sides: pd.DataFrame, deciles: pd.DataFrame) -> Table:
    found = sides.set_index(["level", "more", "weighed"])
    ways = list(product(OUTCOMES, ("restaurants", "alike")))
    rows = [
        [level.capitalize(), *("{agrees:.0%} ({disagrees:.0%})".format(**found.loc[level, *way]) for way in ways)]
        for level in sides["level"].unique()
    ]
    gaps = (deciles["observed"] - deciles["ot"]).groupby(deciles["outcome"])
    ft, pt = gaps.get_group("ft"), gaps.get_group("pt")
    note = (
        "The share of each curve that lies as the paper says, and in brackets the share that lies the other way. The "
        "paper has more full-time and fewer part-time staff than the counterfactual. The weighted columns "
        "weight each point by the restaurants at its value of the other outcome. "
        "Taking one outcome at a time, the observed decile lies "
        f"above the counterfactual one at {(ft > 0).sum()} of {len(ft)} deciles of full-time staff, and below it at "
        f"{(pt < 0).sum()} of {len(pt)} deciles of part-time staff."
    )
    columns = (f"{side}, {way}" for side in ("More full-time", "Fewer part-time") for way in ("weighted", "unweighted"))
    return Table(sides, ["Height of the curve", *columns], rows, note)


def paddings(verdicts: pd.DataFrame, bivariate: pd.DataFrame) -> Table:
    meshes = {"pooled": 0} | {f"padded_{pad:g}": pad for pad in PADDINGS}
    data = bivariate.query("plane == 'interacting' and method in ['ot', 'cic'] and measure == 'error'")
    data = data.assign(padding=data["mesh"].map(meshes)).dropna().drop(columns=["design", "plane", "mesh", "measure"])
    published = by_id(verdicts)
    ot, cic = (published[f"table3.{method}.mean"] for method in ("ot", "cic"))
    rows = [["Published", ot, cic, number(float(cic) / float(ot), 1)]]
    for pad, found in data.groupby("padding"):
        ratio = found["mean"].iloc[1] / found["mean"].iloc[0]
        rows.append([f"{pad:g}", *with_errors(found, 4), number(ratio, 1)])
    note = (
        "The mean error, with its standard error. The grid covers the range of all samples, and a margin on every "
        "side. We found the margin that matches CiC's published error by search."
    )
    header = ["Grid's margin", "OT's error", "CiC's error", "CiC's error over OT's"]
    return Table(with_published(data, verdicts, mean="table3.{method}.mean"), header, rows, note)


def corrected_forms(intervals: pd.DataFrame, answers: pd.DataFrame) -> Table:
    t_form = answers.query("form == 't'").rename(columns={"method": "quantity"})
    data = pd.concat([intervals.query("recipe == 'corrected'"), t_form]).query("quantity in ['ot', 'cic', 'did']")
    data = data[["outcome", "quantity", "form", *PARTS, "p_value", "level", "draws"]]
    rows = []
    for (outcome, method), found in data.groupby(["outcome", "quantity"], sort=False):
        cells = [cell for row in found.itertuples() for cell in (pair(row.ci_low, row.ci_high), p_value(row.p_value))]
        rows.append([MEASURES[outcome], label(method), number(found["estimate"].iloc[0]), *cells])
    note = (
        f"Jobs per restaurant, with {100 * data['level'].iloc[0]:g}% intervals from {data['draws'].iloc[0]:,} "
        "subsamples. Full-time equivalents are full-time jobs plus half of part-time jobs. The t "
        "interval is the estimate plus or minus a multiple of its standard error. "
        "Tied head counts give CiC a lower and an upper estimate, and its t interval covers both."
    )
    columns = (text for form in CHOICES["form"].values() for text in (f"{form} interval", f"{form} form's p-value"))
    return Table(data, ["Jobs", "Method", "Effect", *columns], rows, note, stubs=2)
