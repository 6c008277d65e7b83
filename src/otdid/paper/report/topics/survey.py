"""The paper's exhibits and claims on the survey."""

from typing import Any

from otdid.output.typeset import number
from otdid.paper.audit.table2 import DEPARTURES
from otdid.paper.constants import BOTH
from otdid.paper.report.results import Results, includes_zero, interval, require
from otdid.paper.vocabulary import TABLE5_RECIPE

UNITS = "card_krueger/unit_summary", "state", "method", "definition"


def estimates(run: Results) -> dict[str, Any]:
    require(run.matched("table2.(ot..t|did..t|cic.ft).estimate"), run.verdict("table2.cic.pt.estimate") == "explained")
    found = run.rows("card_krueger/estimates", "method", "outcome", ties="shared")["estimate"]
    published = run.judged("table2.cic.pt.estimate")["published"].item()
    require([f"{found[variant, 'pt']:.2f}" == published for variant in ("cic_inside", "cic_grid")])
    values = {"cic_pt": found["cic", "pt"]}
    for outcome, ties in run.rows("card_krueger/tie_range", "outcome").iterrows():
        both = found["ot_both", outcome]
        published = run.judged(f"table2.ot.{outcome}.estimate")["published"].astype(float).item()
        require(ties["low"] < published < ties["high"], abs(both - published) < abs(found["ot", outcome] - published))
        values |= {f"{outcome}_range": f"{number(ties['low'])} to {number(ties['high'])}", f"{outcome}_both": both}
    return values


def published_limits(run: Results) -> dict[str, Any]:
    others = run.judged("table2.(cic|did).*ci_.*")
    tried = run.rows("readings", "choice", exhibit="Table 2")["numbers_matched"]
    swapped, trimmed = (tried[DEPARTURES[name]] for name in ("exchanged", "exchanged_inside"))
    require(run.matched("table2.ot.*ci_.*"), others["readings_holding"] == "0", swapped > len(others) / 2)
    return {"swapped": swapped, "trimmed": trimmed}


def significance(run: Results) -> dict[str, Any]:
    found = run.intervals("paper", as_published=True)
    tests = found.loc[["ot-cic", "ot-did"], ["ft", "pt"], :]
    significant = (~includes_zero(tests)).sum()
    require(run.judged("claim.only_did_holds_zero|claim.three_of_four_tests")["verdict"] == "explained")
    require(includes_zero(found.loc[["cic", "did"], "pt", :]), significant < 3)
    return {"cic_pt": interval(found.loc["cic", "pt"]), "tests": significant}


def corrected(run: Results) -> dict[str, Any]:
    tests = run.intervals(as_published=True).loc[["ot-cic", "ot-did"], ["ft", "pt"], :]
    return {"least_p": tests["p_value"].min(), "significant": (tests["p_value"] < 1 - tests["level"]).sum()}


def curves(run: Results) -> dict[str, Any]:
    sides = run.rows("card_krueger/sides", "weighed", "more", level="all")
    drawn, pt = sides.loc["alike"], sides.loc["restaurants", "pt"]
    deciles = run.rows("card_krueger/deciles", "outcome")
    gaps = deciles["observed"] - deciles["ot"]
    above, below = (gaps["ft"] > 0), (gaps["pt"] < 0)
    require(drawn["agrees"] > 0.5, above.mean() > 0.5, below.mean() > 0.5, pt["agrees"] <= pt["disagrees"])
    weighted = {"fewer": f"{pt['agrees']:.0%}", "more": f"{pt['disagrees']:.0%}"}
    return {"ft_deciles": above.sum(), "pt_deciles": below.sum()} | weighted


def correlation(run: Results) -> dict[str, Any]:
    found = run.rows(*UNITS)["correlation"]
    observed, mapped = found["NJ", "ot", "observed"], found["NJ", "ot", "brenier"]
    untreated = found["PA", "none", "change"]
    require(observed < 0 < mapped, untreated < 0.75 * observed)
    return {"sign": "negative", "observed": observed, "mapped": mapped, "untreated": untreated}


def tails(run: Results) -> dict[str, Any]:
    found = run.rows(*UNITS).loc["NJ"]
    spread = found["ft_sd"]
    ranges = {f"{m}_{o}": found[f"{o}_spread"][m, "brenier"] for m in ("ot", "cic") for o in ("ft", "pt")}
    require(~run.matched("claim.cic_wider_tails"), found["correlation"]["ot", "brenier"] > 0)
    require(
        spread["ot", "brenier"] < spread["ot", "observed"] / 2,
        spread["cic", "observed"] < 1.05 * spread["ot", "observed"],
    )
    require(abs(ranges["cic_ft"] - ranges["ot_ft"]) < 0.05 * ranges["ot_ft"])
    return ranges | {
        "cic": spread["cic", "observed"],
        "ot": spread["ot", "observed"],
        "mapped": spread["ot", "brenier"],
    }


def covariates(run: Results) -> dict[str, Any]:
    require(run.matched("text.covariates_.."))
    counts = run.audit["replicated"]
    return {"controls": counts["text.covariates_pa"], "treated": counts["text.covariates_nj"]}


def table5(run: Results) -> dict[str, Any]:
    summary = run.rows("card_krueger/covariate_summary", "standardise", "outcome")
    recipe, common = summary.loc[TABLE5_RECIPE], summary.loc["common"]
    sets, turned = common["sets"]["pt"], common["positive"]["pt"]
    require(run.matched(r"table5\..*|claim.signs_never_change|claim.table5_supports_larger_loss"))
    require(recipe["baseline"] < recipe["mean"], common["min"]["ft"] > 0, turned < sets / 20)
    values = {"sets": sets, "turned": turned, "cic_pt": common["cic"]["pt"], "did_pt": common["did"]["pt"]}
    values["published"] = run.judged("table5.ft.mean")["published"].item()
    keeps_signs = (summary["min"][:, "ft"] > 0) & (summary["max"][:, "pt"] < 0)
    values |= {
        "scalings": len(keeps_signs),
        "keeping": keeps_signs.sum(),
        "common_without_pt": common["baseline"]["pt"],
    }
    values["common_without_ft"] = summary.loc["common" + BOTH, "baseline"]["ft"]
    require(0.4 < recipe["mean"]["ft"] / summary.loc["common" + BOTH, "mean"]["ft"] < 0.6)
    require(common["mean"]["pt"] < common.loc["pt", ["cic", "did"]])
    for outcome in recipe.index:
        values |= {f"common_{outcome}": common["mean"][outcome], f"without_{outcome}": recipe["baseline"][outcome]}
    return values


def sample(run: Results) -> dict[str, Any]:
    counts = run.matched("text.(dropped|outcomes_..|covariates_..|restaurants|chains)")
    require(counts)
    return {"counts": len(counts)}


def size(run: Results) -> dict[str, Any]:
    found = run.rows(*UNITS)
    treated, untreated = found.loc["NJ", "ot", "observed"], found.loc["PA", "none", "change"]
    small, large = untreated["ft_small_own"], untreated["ft_large_own"]
    require(run.judged("claim.large_lose_small_gain|claim.pennsylvania_reversed")["verdict"] == "depends")
    require(run.matched("claim.holds_given_size"), small > 0 > large, treated["ft_large_own"] < 0)
    return {"small_untreated": small, "large_untreated": large, **treated[["ft_large", "pt_large"]]}


def novelty(run: Results) -> dict[str, Any]:
    found = run.intervals()
    effects, tests = found["estimate"].unstack().loc[["ot", "cic", "did"]], found["p_value"][:, "substitution"]
    require(effects["ft"] > 0, effects["pt"] < 0, effects["substitution"].idxmax() == "ot")
    return dict(effects["substitution"]) | {"cic_p": tests["ot-cic"], "did_p": tests["ot-did"]}


def overlap(run: Results) -> dict[str, Any]:
    found = run.rows("card_krueger/support", "check")
    return {check: f"{share:.0%}" for check, share in (found["count"] / found["of"]).items()}
