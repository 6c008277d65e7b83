"""The audit's tables. Published values come from the comparison's output."""

from itertools import product

import pandas as pd

from otdid.output.names import label
from otdid.paper.exhibits.tables import STATISTICS, p_value
from otdid.paper.exhibits.typeset import Table, number, pair
from otdid.paper.vocabulary import MESHES, OUTCOMES, PLANES, SAMPLES, STANDARDISATIONS, UNIT_EFFECTS

RECIPES = {"paper": "As described", "exchanged": "Exchanged", "exchanged_grid": "With grid", "corrected": "Corrected"}
ADEQUATE = 0.02  # coverage this near the nominal level is adequate


def _published(verdicts: pd.DataFrame) -> dict[str, str]:
    return {name: value.replace("-", "−") for name, value in verdicts[["id", "published"]].to_numpy()}


def ties(verdicts: pd.DataFrame, estimates: pd.DataFrame, tie_range: pd.DataFrame) -> Table:
    by_rule = estimates[estimates["method"] == "ot"].pivot_table("estimate", "outcome", "ties")
    data, published = tie_range.join(by_rule, on="outcome"), _published(verdicts)
    rows = [
        [OUTCOMES[r.outcome], published[f"table2.ot.{r.outcome}.estimate"]]
        + [number(value, 3) for value in (r.shared, r.first, r.low, r.high)]
        for r in data.itertuples()
    ]
    note = "Least and greatest are exact, over all optimal assignments and all choices among tied nearest controls."
    return Table(data, ["Outcome", "Published", "Ties shared", "First in file", "Least", "Greatest"], rows, note)


def ranks(verdicts: pd.DataFrame, estimates: pd.DataFrame) -> Table:
    data = estimates.pivot_table("estimate", "outcome", "method")[["cic", "cic_grid"]].reset_index()
    rows = [
        [OUTCOMES[outcome], _published(verdicts)[f"table2.cic.{outcome}.estimate"], *(number(v, 4) for v in values)]
        for outcome, *values in data.to_numpy()
    ]
    note = "The grid is linspace(1/n, 1, n). Where its k-th entry rounds below k/n, a search lands one rank too high."
    return Table(data, ["Outcome", "Published", "Integer ranks", "Floating-point grid"], rows, note)


def recipes(verdicts: pd.DataFrame, intervals: pd.DataFrame, textbook: pd.DataFrame, form: str) -> Table:
    data = pd.concat([intervals[intervals["form"] == form], textbook.assign(recipe="textbook", quantity="did")])
    published, rows = _published(verdicts), []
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
        "Intervals for full-time (FT) and part-time (PT) jobs, and p-values for differences. Exchanged: CiC's "
        "interval is built from DiD's draws, and DiD's from CiC's. With grid: the same, with CiC on a floating-point "
        "grid. Corrected: as described, over √(1 − b/n). Textbook: the normal interval, with no subsampling."
    )
    return Table(data, ["", "Published", *RECIPES.values()], rows, note)


def coverage_by_recipe(coverage: pd.DataFrame, form: str) -> Table:
    indexed = coverage.set_index(["recipe", "form", "design", "method", "outcome"]).sort_index()
    corrected = coverage[(coverage["recipe"] == "corrected") & (coverage["form"] == form)]
    rows, misses = [], []
    for row in corrected.itertuples():
        key = (row.design, row.method, row.outcome)
        shown = [
            indexed.loc[(*how, *key)] for how in (("paper", form), ("corrected", form), ("corrected", "symmetric"))
        ]
        name = [row.design.capitalize(), label(row.method), OUTCOMES[row.outcome]]
        shares = [f"{100 * each['coverage']:.1f} ({100 * each['coverage_se']:.1f})" for each in shown]
        rows.append([*name, *shares, number(row.bias / row.sd), number(row.se_ratio)])
        if round(abs(row.coverage - row.level), 9) > ADEQUATE:
            misses.append(f"{', '.join(name)} ({100 * row.coverage_without_bias:.1f} with its bias removed)")
    first = corrected.iloc[0]
    note = (
        f"Percent of {first['trials']} simulated panels whose {100 * first['level']:g}% interval ({first['draws']} "
        "draws) holds the true effect, with its Monte Carlo error. Symmetric: corrected, in the symmetric form. Bias "
        "is in standard deviations of the estimate. Spread: what the corrected interval assumes, over the true one. "
        f"Corrected coverage more than {100 * ADEQUATE:g} points from its level: {'; '.join(misses) or 'none'}."
    )
    header = ["Data", "Method", "Outcome", "Paper's recipe", "Corrected", "Symmetric", "Bias", "Spread"]
    return Table(coverage, header, rows, note, stubs=3)


def meshes(verdicts: pd.DataFrame, dimensions: pd.DataFrame, bivariate: pd.DataFrame) -> Table:
    data = pd.concat([bivariate, dimensions]).query("measure == 'error'").drop(columns="measure")
    means, designs = data.set_index(["plane", "mesh", "method", "design"])["mean"], list(data["design"].unique())
    published = _published(verdicts)
    ids = ["table3.{}.mean" if design == "bivariate" else f"table1.{{}}.mean.{design}" for design in designs]
    rows = [["Published", "", label(m), *(published.get(name.format(m), "") for name in ids)] for m in ("ot", "cic")]
    for plane, mesh, method in product(PLANES, MESHES, ("ot", "cic", "control")):
        names = [plane.capitalize(), MESHES[mesh]] if method == "ot" else ["", ""]
        rows.append([*names, label(method), *(number(means[plane, mesh, method, design], 4) for design in designs)])
    header = ["Plane", "Mesh", "Estimate", *("Table 3" if d == "bivariate" else f"d = {d[1:]}" for d in designs)]
    note = (
        "Mean eCDF error, from the same solves. The controls' later sample ignores the treated group; in Table 1's "
        "design both groups have one latent law, so it is a sample from the truth."
    )
    return Table(data, header, rows, note, stubs=3)


def standardisations(verdicts: pd.DataFrame, covariate_summary: pd.DataFrame) -> Table:
    published = _published(verdicts)
    rows = [["Published", *(", ".join(published[f"table5.{o}.{s}"] for o in OUTCOMES) for s in STATISTICS), ""]]
    for reading, found in covariate_summary.groupby("standardise", sort=False):
        cells = [", ".join(map(number, found[column])) for column in (*STATISTICS, "baseline")]
        rows.append([STANDARDISATIONS[reading], *cells])
    note = "Full-time, part-time. The last column is the estimate on the same restaurants, scaled in the same way."
    return Table(covariate_summary, ["Standardised", *STATISTICS.values(), "No covariate"], rows, note)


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
        return ", ".join(_published(verdicts)[f"cited.{name}"] for name in names)

    did = [printed(name) for name in ("card_krueger", "neumark_wascher.ft", "neumark_wascher.pt")]
    rows = [["As cited", *did, f"({printed('ropponen.low', 'ropponen.high')})", ""]]
    for sample, found in cited.set_index("measure").groupby("sample", sort=False):
        bounds = [pair(*found.loc[measure, ["lower_bound", "upper_bound"]]) for measure in ("fte_managers", "fte")]
        rows.append([SAMPLES[sample], *(number(found.loc[m, "did"], 3) for m in ("fte_managers", "ft", "pt")), *bounds])
    note = "Full-time equivalents (FTE) are full-time staff, managers, and half of part-time staff."
    header = ["Sample", "DiD, FTE", "Full-time", "Part-time", "CiC bounds, FTE", "Without managers"]
    return Table(cited, header, rows, note)
