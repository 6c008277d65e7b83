"""Released functions for simulations that are now experiments. Each states its simulation as one."""

from typing import Any

import numpy as np
import pandas as pd

from otdid.estimators.methods import METHODS as ALL_METHODS
from otdid.inference.blocks import Study
from otdid.paper.evidence import limits
from otdid.paper.experiments import entries, layouts, pieces
from otdid.paper.experiments import trials as experiments
from otdid.paper.experiments.designs import CONTROL, DESIGNS, TRENDS, trend  # noqa: F401
from otdid.paper.simulations import designs as papers
from otdid.paper.simulations.designs import Run
from otdid.seeds import stream

METHODS = ("ot", "ot_debiased", "gaussian")
summarise = layouts.coverage_of_panels


def _runs(name: str, entry: dict[str, Any], batch: str, seed: int, **settings: Any) -> pd.DataFrame:
    first, last = map(int, batch.split("-"))
    usual: dict[str, Any] = {"level": 0.95, "mesh_side": 2, "solver": "auto"}
    found = experiments.run({name: entry | {"runs": last + 1}}, "1of1", seed=seed, **usual | settings)
    return found[found["run"] >= first]


def parsed(design: str) -> tuple[str, int]:
    name = design.rstrip("0123456789")
    return name, int(design.removeprefix(name) or 2)


def panel(rng: np.random.Generator, n: int, d: int, name: str) -> Study:
    return pieces.study_of(DESIGNS[name](rng, n, outcomes=d, redraw=True))[0]


def shifted(rng: np.random.Generator, n: int, d: int, name: str = "shifted") -> Run:
    return Run(pieces.study_of(DESIGNS[name](rng, n, outcomes=d))[0].cells, np.array([[0, 1]]))


def rotation(rng: np.random.Generator, n: int) -> Run:
    return Run(pieces.study_of(DESIGNS["rotation"](rng, n))[0].cells, np.array([[0, 1]]))


def simulate(design: str, run: int, n: int, seed: int) -> Run:
    rng, (name, d) = stream(seed, "extension", design, n, run), parsed(design)
    if name in TRENDS:
        return shifted(rng, n, d, name)
    return rotation(rng, n) if design == "rotation" else papers.simulate(design, run, n, seed)


def score(design: str, batch: str, n: int, mesh_side: int, seed: int, solver: str) -> pd.DataFrame:
    entry = entries.from_short_name(design) | {"n": n, "methods": [*ALL_METHODS, "control"]}
    return layouts.errors_by_run(_runs(design, entry, batch, seed, mesh_side=mesh_side, solver=solver))


def trials(design: str, batch: str, n: int, draws: int, level: float, seed: int, solver: str) -> pd.DataFrame:
    methods = [*METHODS, *["ot_local", pieces.ESTIMATED_RATE] * design.startswith("shifted")]
    entry = entries.from_short_name(design) | {"n": n, "redraw": True, "methods": methods, "draws": draws}
    return layouts.as_panels(_runs(design, entry, batch, seed, level=level, solver=solver))


def by_units(runs: int, n: int, alpha: float, seed: int) -> pd.DataFrame:
    entry = {"design": "bivariate", "n": min(n, 1000), "alpha": alpha, "divisor": [1, 2, 10]}
    return layouts.by_units(_runs("units", entry, f"0-{runs - 1}", seed))


def by_outcomes(runs: int, seed: int) -> pd.DataFrame:
    entry = {"design": "normal", "treated": 315, "gap": [0, 0.5], "outcomes": [2, 5, 10, 20]}
    return layouts.by_outcomes(_runs("outcomes", entry, f"0-{runs - 1}", seed))


def simulate_limits(runs: int, n: int, alpha: float, seed: int) -> tuple[pd.DataFrame, ...]:
    return by_units(runs, n, alpha, seed), by_outcomes(runs, seed), limits.by_size(limits.CHEAP * runs, seed)
