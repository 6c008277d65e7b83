"""The audit's tables. Published values come from the comparison's output."""

from itertools import product

import pandas as pd

from otdid.output.names import label
from otdid.paper.exhibits.tables import BASELINES, by_id, p_value
from otdid.paper.exhibits.typeset import Table, number, pair
from otdid.paper.vocabulary import (
    BOTH,
    MESHES,
    OUTCOMES,
    PADDINGS,
    PLANES,
    SAMPLES,
    UNIT_EFFECTS,
)

RECIPES = {"paper": "Inferred", "exchanged": "Exchanged", "exchanged_inside": "And trimmed", "corrected": "Corrected"}
SHORT = {"substitution": "FT − PT", "random": "At random", "control": "Later sample"}
ADEQUATE = 0.02  # coverage this near the nominal level is adequate


def ties(verdicts: pd.DataFrame, estimates: pd.DataFrame, tie_range: pd.DataFrame) -> Table:
    data, published, rows = tie_range, by_id(verdicts), []
    for ending, states in (("", "New Jersey"), (BOTH, "Both states")):
        by_rule = estimates[estimates["method"] == f"ot{ending}"].pivot_table("estimate", "outcome", "ties")
        data = data.join(by_rule.add_suffix(ending), on="outcome")
        for row in data.to_dict("records"):
            values = [number(row[name + ending], 3) for name in ("shared", "first", "low", "high")]
            rows.append([OUTCOMES[row["outcome"]], states, published[f"table2.ot.{row['outcome']}.estimate"], *values])
    note = "Least and greatest are exact, over all optimal assignments and all choices among tied nearest controls."
    header = ["Outcome", "Averaged over", "Published", "Ties shared", "First in file", "Least", "Greatest"]
    return Table(data, header, rows, note, stubs=2)


def ranks(verdicts: pd.DataFrame, estimates: pd.DataFrame) -> Table:
    variants = {
        "cic": "As described",
        "cic_grid": "Ranks looked up in a floating-point grid",
        "cic_inside": "Without restaurants below every control",
        "cic" + BOTH: "Averaged over both states",
    }
    data, published = estimates.pivot_table("estimate", "outcome", "method")[list(variants)], by_id(verdicts)
    rows = [["Published", *(published[f"table2.cic.{outcome}.estimate"] for outcome in data.index)]]
    rows += [[text, *(number(value, 4) for value in data[name])] for name, text in variants.items()]
    note = (
        "Employees per restaurant. The grid is linspace(1/n, 1, n). Where its k-th entry rounds below k/n, a search "
        "lands one rank too high. A restaurant below every control has no rank among them, and is left out of that "
        "outcome's average."
    )
    return Table(data.reset_index(), ["CiC", *data.index.map(OUTCOMES)], rows, note)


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
            cells = ["", *(p_value(row.p_value) for row in by_recipe)]
        else:
            ends = (published[f"table2.{quantity}.{outcome}.ci_{end}"] for end in ("low", "high"))
            cells = [f"({', '.join(ends)})", *(pair(row.ci_low, row.ci_high) for row in by_recipe)]
        rows.append([f"{outcome.upper()}, {label(quantity)}", *cells])
        for row in found[found["recipe"] == "textbook"].itertuples():
            rows.append([f"{outcome.upper()}, textbook DiD", "", "", "", "", pair(row.ci_low, row.ci_high)])
    note = (
        "Intervals for full-time (FT) and part-time (PT) jobs, and p-values for differences. Inferred: "
        "deviations scaled by √(b/n), which the paper does not state. Exchanged: CiC's "
        "interval is built from DiD's draws, and DiD's from CiC's. And trimmed: the same, and CiC leaves out any "
        "restaurant that starts below every control. Corrected: as inferred, over √(1 − b/n). Textbook: the normal "
        "interval, with no subsampling."
    )
    return Table(data, ["", "Published", *RECIPES.values()], rows, note)


def coverage_by_recipe(coverage: pd.DataFrame, form: str) -> Table:
    indexed = coverage.set_index(["recipe", "form", "design", "method", "outcome"]).sort_index()
    corrected = coverage[(coverage["recipe"] == "corrected") & (coverage["form"] == form)]
    rows, misses = [], []
    for row in corrected.itertuples():
        key = (row.design, row.method, row.outcome)
        shown = [
            indexed.loc[(*how, *key)]
            for how in (("paper", form), ("corrected", form), ("corrected", "symmetric"), ("corrected", "t"))
        ]
        name = [row.design.capitalize(), label(row.method), row.outcome.upper()]
        shares = [f"{100 * each['coverage']:.1f} ({100 * each['coverage_se']:.1f})" for each in shown]
        rows.append([*name, *shares, number(row.bias / row.sd), number(row.se_ratio)])
        if round(abs(row.coverage - row.level), 9) > ADEQUATE:
            misses.append(f"{', '.join(name)} ({100 * row.coverage_without_bias:.1f} with its bias removed)")
    first = corrected.iloc[0]
    note = (
        f"Percent of {first['trials']} simulated panels whose {100 * first['level']:g}% interval ({first['draws']} "
        "draws) holds the true effect, with its Monte Carlo error. Symmetric: corrected, in the symmetric form. "
        f"t: the default for users, from {indexed.loc['corrected', 't']['draws'].iloc[0]} half-samples; "
        "on counts, CiC's covers its bounds. Bias is in standard deviations of the estimate. "
        "Spread: what the corrected interval assumes, over the true one. "
        f"Corrected coverage more than {100 * ADEQUATE:g} points from its level: {'; '.join(misses) or 'none'}."
    )
    header = ["Data", "Method", "Jobs", "Inferred", "Corrected", "Symmetric", "t", "Bias", "Spread"]
    return Table(coverage, header, rows, note, stubs=3)


def meshes(verdicts: pd.DataFrame, dimensions: pd.DataFrame, bivariate: pd.DataFrame) -> Table:
    data = pd.concat([bivariate, dimensions]).query("measure == 'error'").drop(columns="measure")
    data = data[data["mesh"].isin(list(MESHES))]
    means, designs = data.set_index(["plane", "mesh", "method", "design"])["mean"], list(data["design"].unique())
    published = by_id(verdicts)
    ids = ["table3.{}.mean" if design == "bivariate" else f"table1.{{}}.mean.{design}" for design in designs]
    rows = [["Published", "", label(m), *(published.get(name.format(m), "") for name in ids)] for m in ("ot", "cic")]
    for plane, mesh, method in product(PLANES, MESHES, ("ot", "cic", *BASELINES)):
        names = [plane.capitalize(), MESHES[mesh]] if method == "ot" else ["", ""]
        rows.append(
            [
                *names,
                SHORT.get(method, label(method)),
                *(number(means[plane, mesh, method, design], 4) for design in designs),
            ]
        )
    header = ["Plane", "Mesh", "Estimate", *("Table 3" if d == "bivariate" else f"d = {d[1:]}" for d in designs)]
    note = (
        "Mean eCDF error, from the same solves. Matching at random replaces OT's pairing of the controls' two "
        "periods by a random one. The controls' later sample ignores the treated group; in Table 1's design both "
        "groups have one latent distribution, so it is a sample from the truth."
    )
    return Table(data, header, rows, note, stubs=3)


def correlations(unit_summary: pd.DataFrame) -> Table:
    found = unit_summary[unit_summary["method"] != "cic"].set_index(["definition", "state"])["correlation"]
    rows = [[text, number(found[name, "NJ"]), number(found[name, "PA"])] for name, text in UNIT_EFFECTS.items()]
    note = (
        "Correlation of the full-time and part-time values. The last two rows hold no treatment effect in Pennsylvania."
    )
    return Table(unit_summary, ["A restaurant's effect", "New Jersey", "Pennsylvania"], rows, note)


def overlap(support: pd.DataFrame) -> Table:
    names = {
        "outside_hull": "Outside the controls' convex hull",
        "outside_range": "Outside the controls' range in an outcome",
        "tied": "With more than one nearest control",
    }
    rows = [[names[check], f"{count} of {of}", f"{count / of:.0%}"] for check, count, of in support.to_numpy()]
    note = "In the first wave. The theory assumes that the controls' support holds the treated group's."
    return Table(support, ["New Jersey restaurants", "Count", "Share"], rows, note)


def other_studies(verdicts: pd.DataFrame, cited: pd.DataFrame) -> Table:
    def printed(*names: str) -> str:
        return ", ".join(by_id(verdicts)[f"cited.{name}"] for name in names)

    did = [printed(name) for name in ("card_krueger", "neumark_wascher.ft", "neumark_wascher.pt")]
    rows = [["As cited", *did, f"({printed('ropponen.low', 'ropponen.high')})", ""]]
    for sample, found in cited.set_index("measure").groupby("sample", sort=False):
        bounds = [pair(*found.loc[measure, ["lower_bound", "upper_bound"]]) for measure in ("fte_managers", "fte")]
        rows.append([SAMPLES[sample], *(number(found.loc[m, "did"], 3) for m in ("fte_managers", "ft", "pt")), *bounds])
    note = "Full-time equivalents (FTE) are full-time staff, managers, and half of part-time staff."
    header = ["Sample", "DiD, FTE", "Full-time", "Part-time", "CiC bounds, FTE", "Without managers"]
    return Table(cited, header, rows, note)


def curve_sides(sides: pd.DataFrame, deciles: pd.DataFrame) -> Table:
    found = sides.set_index(["level", "more", "weighed"])
    ways = list(product(OUTCOMES, ("restaurants", "alike")))
    rows = [
        [level.capitalize(), *("{agrees:.0%} to {disagrees:.0%}".format(**found.loc[level, *way]) for way in ways)]
        for level in sides["level"].unique()
    ]
    gaps = (deciles["observed"] - deciles["ot"]).groupby(deciles["outcome"])
    ft, pt = gaps.get_group("ft"), gaps.get_group("pt")
    note = (
        "The share of each curve that lies as the paper says, to the share that lies the other way: for more full-time "
        "(FT) and for fewer part-time (PT) staff than the counterfactual. A point weighs what the restaurants do at "
        "its value of the other outcome, or all weigh alike. Taking one outcome at a time, the observed decile lies "
        f"above the counterfactual one at {(ft > 0).sum()} of {len(ft)} deciles of full-time staff, and below it at "
        f"{(pt < 0).sum()} of {len(pt)} deciles of part-time staff."
    )
    return Table(sides, ["Level", "FT, by restaurants", "FT, alike", "PT, by restaurants", "PT, alike"], rows, note)


def paddings(verdicts: pd.DataFrame, bivariate: pd.DataFrame) -> Table:
    meshes = {"pooled": 0} | {f"padded_{pad:g}": pad for pad in PADDINGS}
    data = bivariate.query("plane == 'interacting' and method in ['ot', 'cic'] and measure == 'error'")
    data = data.assign(padding=data["mesh"].map(meshes)).dropna().drop(columns=["design", "plane", "mesh", "measure"])
    published = by_id(verdicts)
    ot, cic = (published[f"table3.{method}.mean"] for method in ("ot", "cic"))
    rows = [["Published", ot, cic, number(float(cic) / float(ot), 1)]]
    for pad, found in data.groupby("padding"):
        cells = [f"{number(row.mean, 4)} ({number(row.mean_se, 4)})" for row in found.itertuples()]
        rows.append([f"{pad:g}", *cells, number(found["mean"].iloc[1] / found["mean"].iloc[0], 1)])
    note = (
        "Mean eCDF error and its Monte Carlo error, on the pooled range extended by the padding on every side. "
        "The padding that matches CiC's published error was found by search."
    )
    return Table(data, ["Padding", "OT", "CiC", "CiC over OT"], rows, note)


def corrected_forms(intervals: pd.DataFrame, default_intervals: pd.DataFrame) -> Table:
    data = pd.concat([intervals.query("recipe == 'corrected' and quantity in ['ot', 'cic', 'did']"), default_intervals])
    data, rows = data[["outcome", "quantity", "form", "estimate", "ci_low", "ci_high", "p_value", "level", "draws"]], []
    for (outcome, method), found in data.groupby(["outcome", "quantity"], sort=False):
        cells = [cell for row in found.itertuples() for cell in (pair(row.ci_low, row.ci_high), p_value(row.p_value))]
        rows.append([SHORT.get(outcome, outcome.upper()), label(method), number(found["estimate"].iloc[0]), *cells])
    note = (
        f"Employees per restaurant, with {100 * data['level'].iloc[0]:g}% intervals from {data['draws'].iloc[0]:,} "
        "draws. FTE: full-time (FT) plus half of part-time (PT) jobs. The t form is the default for users; CiC's "
        "covers the whole range between its bounds, which ties set apart."
    )
    return Table(data, ["Jobs", "Method", "Estimate", "Equal-tailed", "p", "Symmetric", "p", "t", "p"], rows, note, 2)
