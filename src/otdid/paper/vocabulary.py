"""The words that exhibits use for the codes in result files. No job that computes may import this file."""

from otdid.paper.constants import BOTH

# The paper's Table 4, by first-wave field.
VARIABLES = {
    "EMPFT": "Full-time employees",
    "EMPPT": "Part-time employees",
    "PCTAFF": "Staff affected by the new minimum wage, percent",
    "NMGRS": "Managers",
    "INCTIME": "Weeks to the usual first raise",
    "PENTREE": "Price of an entrée, tax included",
    "PSODA": "Price of a soda, tax included",
    "NREGS": "Cash registers",
    "OPEN": "Opening hour",
    "HRSOPEN": "Hours open per day",
}
OUTCOMES = {"ft": "Full-time", "pt": "Part-time"}
MEASURES = OUTCOMES | {"fte": "Full-time equivalents", "substitution": "Full-time minus part-time"}
FORMS = {"equal_tailed": "equal-tailed", "symmetric": "symmetric", "t": "t"}
# The choices of the specification curve.
CHOICES = {
    "method": {"ot": "OT", "cic": "CiC", "did": "DiD"},
    "units": {"heads": "Head counts", "halves": "Part-time as halves", "standardised": "Standard deviations"},
    "closed": {"in": "Closed ones kept", "out": "Closed ones left out"},
    "adjusted": {"none": "Not adjusted", "chain_and_ownership": "Chain and ownership"},
    "form": {"equal_tailed": "Equal-tailed", "symmetric": "Symmetric", "t": "t"},
}
COUNTED_FORM = "equal_tailed"  # of the intervals in Figure A3: the form of the paper's Table 2
CONCLUSIONS = {
    "full_time": "A full-time gain",
    "part_time": "A part-time loss",
    "substitution": "Both of these together",
    "larger_loss": "A larger loss than CiC's and than DiD's",
    "net_gain": "A gain in full-time equivalents",
}
# The headings of Figure A4, by the section of workflow/what_ifs.yaml.
SECTIONS = {
    "samples": "Other samples",
    "controls": "The controls of one region",
    "regions": "Two regions under the same law",
    "wages": "New Jersey's restaurants by starting wage",
    "within": "Within Pennsylvania, or within a wage group",
    "others": "Two further checks",
}
SEARCHED_MESH = 0.2  # the padding that comes nearest to the published Table 3
MESHES = {"central": "true outcomes' middle 98%", "truth": "true outcomes' range", "pooled": "range of all samples"}
PICKED_MESH = "central"  # we picked it with the published Table 1 in view
PLANES = {"interacting": "a pair of outcomes that interact", "any": "any pair of outcomes"}
PAIRS = {"interacting": "Interacting", "any": "Any"}  # the same, in a table's cell
TRENDS = {"shifted": "Cubic", "linear": "Linear", "kinked": "Kinked", "heavy": "Heavy tails", "tied": "Ties"}
STANDARDISATIONS = {
    "common": "all four samples together",
    "group": "each group over both waves",
    "period": "each wave over both groups",
    "cell": "each group and wave on its own",
    "spread_only": "each group and wave, not centred",
    "covariates_common": "covariates only, all samples together",
    "covariates_cell": "covariates only, each group and wave",
    "none": "not standardised",
}
TABLE5_RECIPE = "cell" + BOTH  # found by search: it gives the published Table 5
HIGH_WAGE = 5  # dollars an hour, from which Card and Krueger count a restaurant as hardly touched by the law
# The treated group and then its controls: New Jersey's low-wage and high-wage restaurants, and Pennsylvania's.
COMPARISONS = {
    "low_pa": "Low wage against Pennsylvania",
    "low_high": "Low wage against high wage",
    "high_pa": "High wage against Pennsylvania (placebo)",
}
SURVEY_GROUPS, GROUP_GAP = (315, 76), 0.5  # as in Table A20's experiment: the treated and the controls, and their gap
SAMPLES = {
    "balanced": "all staff counted in both waves",
    "balanced_open": "the same, without closed restaurants",
    "paper": "the paper's sample",
    "available": "all available in each wave",
}
# The stored verdicts, and the words that a reader sees.
VERDICT_LABELS = {
    "reproduced": "confirmed",
    "consistent": "confirmed, allowing for noise, ties or an open choice",
    "depends": "depends on a choice that the paper leaves open",
    "explained": "only with a variant that we found by search",
    "differs": "not confirmed",
    "undecided": "too noisy to tell",
    "cited": "quoted from another study",
    "untested": "cannot be tested",
    "not_run": "not computed in this run",
}
SIGNIFICANCE_RULE = (
    "An effect is borderline if the forms of interval disagree, or if a limit is so near zero that other random "
    "subsamples could move it across. Otherwise it is significant if the intervals exclude zero, and not significant "
    "if they include it."
)
CATEGORIES = {
    "result": "The paper's results",
    "sample fact": "Facts about its sample",
    "citation": "Figures that it cites",
}
UNIT_EFFECTS = {
    "observed": "observed minus counterfactual",
    "brenier": "as in Corollary 1",
    "transported": "one state's trend minus the other's",
    "change": "raw change between the waves",
    "placebo": "observed minus its own state's trend",
}
