"""A user's code finds its libraries in a job as it would by hand."""

import json
import subprocess
import sys
from pathlib import Path

import pandas as pd

RUNNER = Path(__file__).parents[3] / "workflow/scripts/call.py"
DESIGN = """
import pyarrow
from ot.datasets import make_1D_gauss

def draw(rng):
    return rng.normal(size=(4, 10, 1)) + pyarrow.array(make_1D_gauss(10, 5, 2)).to_numpy()[:, None]
"""


def test_a_design_can_use_arrow_and_the_examples_of_pot(tmp_path):
    (tmp_path / "logs").mkdir()
    (tmp_path / "mine.py").write_text(DESIGN)
    experiments = {"mine": {"design": "mine.py:draw", "methods": "did", "runs": 2}}
    arguments = {"experiments": experiments, "part": "1of1", "level": 0.95, "mesh_side": 5, "seed": 0, "solver": "auto"}
    job = {"function": "paper.experiments.trials:run", "arguments": arguments, "outputs": ["trials.csv"]}
    job |= {"idle": {}, "files": {}, "inputs": [], "opens": [], "code": [], "software": {}}
    subprocess.run([sys.executable, RUNNER, "logs/a.log"], input=json.dumps(job), text=True, cwd=tmp_path, check=True)
    assert pd.read_csv(tmp_path / "trials.csv")["run"].tolist() == [0, 1]
