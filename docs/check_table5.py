"""The paper's Table 5 from the raw survey, with none of this project's code: python check_table5.py public.dat"""

import sys
from itertools import combinations

import numpy as np
import ot
import pandas as pd

# By position in each wave: full-time and part-time staff, then the eight covariates of the paper's Table 4.
FIRST = [11, 12, 18, 13, 15, 24, 22, 25, 20, 21]
SECOND = [31, 32, 18, 33, 35, 43, 41, 44, 39, 40]  # field 18 was asked once, and stands for both waves
survey = pd.read_csv(sys.argv[1], sep=r"\s+", header=None, na_values=".").dropna(subset=FIRST + SECOND)
in_nj = survey[3].to_numpy() == 1


def standardised(sample):
    return (sample - sample.mean(axis=0)) / sample.std(axis=0)


def counterfactual(own_before, other_before, other_after):
    """The later staff of whichever restaurant the other state's plan pairs with one's nearest neighbour there."""
    own, before, after = map(standardised, (own_before, other_before, other_after))  # each sample on its own
    ones = np.ones(len(before))
    plan = ot.emd(ones, ones, ot.dist(before, after))
    nearest = ot.dist(own, before).argmin(axis=1)
    return (plan @ other_after[:, :2])[nearest]


def effects(before, after):
    """With the law less without it, averaged over the restaurants of both states."""
    new_jersey = after[in_nj, :2] - counterfactual(before[in_nj], before[~in_nj], after[~in_nj])
    pennsylvania = counterfactual(before[~in_nj], before[in_nj], after[in_nj]) - after[~in_nj, :2]
    return np.vstack([new_jersey, pennsylvania]).mean(axis=0)


def table(before, after):
    sets = [[0, 1, *chosen] for count in (2, 3, 4) for chosen in combinations(range(2, 10), count)]
    by_set = pd.DataFrame([effects(before[:, columns], after[:, columns]) for columns in sets], columns=["ft", "pt"])
    return by_set.agg(["mean", "std", "min", "max"]).T


# The survey gives Table 5. Two altered copies, whose answer should be the same and zero, show what it measures.
first, second = survey[FIRST].to_numpy(), survey[SECOND].to_numpy()
gap = np.outer(in_nj, [5] + [0] * 9)  # five more full-time staff in every New Jersey restaurant
trials = {"survey": (first, second), "constant_gap": (first + gap, second + gap), "no_change": (first, first)}
tables = pd.concat({name: table(*waves) for name, waves in trials.items()}, names=["data", "jobs"])
print(tables.reset_index().round(3).to_string(index=False))
