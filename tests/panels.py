"""Small panels whose effects are known exactly."""

import numpy as np
import pandas as pd

import otdid


def panel(cohorts, periods, size=12, gain=2):
    """`size` units in each cohort, where 0 is never. The column `on` is 1 from adoption on."""
    rows = [(size * k + i, t, cohort) for k, cohort in enumerate(cohorts) for i in range(size) for t in periods]
    frame = pd.DataFrame(rows, columns=["unit", "t", "cohort"])
    frame["on"] = 1 * ((frame["cohort"] > 0) & (frame["t"] >= frame["cohort"]))
    frame["y"] = frame["unit"] % 5 + gain * frame["on"] + 0.0
    return frame.assign(group=1 * (frame["cohort"] > 0))


def noisy(frame, seed=0):
    return frame.assign(y=frame["y"] + np.random.default_rng(seed).normal(size=len(frame)))


def many(frame, cohort="cohort", **options):
    return otdid.event_study(frame, "y", cohort, "t", **{"unit": "unit", "methods": "did", "draws": 0} | options)


def two(frame, **options):
    return otdid.estimate(frame, "y", "group", "t", **{"unit": "unit", "methods": "did", "draws": 0} | options)


def effect(result):
    return getattr(result, "overall", result.effects)["estimate"].iloc[0]


def said(result):
    return " ".join(result.warnings + result.notes)


def kinds(result):
    return [warning.kind for warning in result.warnings]
