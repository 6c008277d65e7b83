"""The codes and numbers that the replication computes with. Their labels are apart, in `vocabulary.py`."""

OUTCOME_CODES = ["ft", "pt"]
OUTCOME_FIELDS = ["EMPFT", "EMPPT"]
# The paper's Table 4, by first-wave field. PCTAFF was asked once, so it serves for both waves.
TABLE4_FIELDS = [*OUTCOME_FIELDS, "PCTAFF", "NMGRS", "INCTIME", "PENTREE", "PSODA", "NREGS", "OPEN", "HRSOPEN"]
WEIGHTS = {"ft": (1, 0), "pt": (0, 1), "fte": (1, 0.5), "substitution": (1, -1)}  # of each measure on the two outcomes
LEVELS = [0.1, 0.3, 0.5, 0.7, 0.9]  # of the curves in Figures 4, 5 and 6
MESH_CODES = ["central", "truth", "pooled"]
PADDINGS = (0.1, 0.2, 0.3, 0.5, 1)  # of the bivariate example's pooled range, on each side and in outcome units
SCALINGS = ["common", "group", "period", "cell", "spread_only", "covariates_common", "covariates_cell", "none"]
BOTH = "_both"  # ends the code of a scaling or a method whose effect is averaged over both states
OVER_BOTH = ("common", "cell")  # the scalings for which that average is computed too
ADDED_STAFF = 5  # to each New Jersey restaurant, in the trial of Table 5's recipe on a constant gap
PAPERS_LEVEL = 0.95  # of its intervals, and so of ours wherever the two are compared
WANTED_POWER = 0.8  # the usual standard, behind the least effect that the survey could detect
STEEP_POWER = 0.4  # the a in the trend (1 − x)^−a. Below 1/2, that trend leaves a finite variance
ESTIMATED_RATE = "ot_estimated_rate"  # OT, with intervals as under rate="estimate"
PAPER_RATE = "ot_paper_rate"  # OT, with intervals at the rate that the paper proves, from small subsamples

TRUTH_WORDS = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}  # in the config
