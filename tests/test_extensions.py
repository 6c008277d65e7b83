"""The experiments beyond the paper."""

import numpy as np
import pandas as pd
import pytest
from clones import ROOT

from otdid import transport
from otdid.analysis import diagnostics
from otdid.paper.extensions import designs, rate


@pytest.mark.parametrize("d", [2, 7])
def test_the_trend_is_an_optimal_transport_map(rng, d):
    u = rng.random((300, d))
    coupling = transport.solve(u, designs.trend(u))
    assert coupling.rows.tolist() == coupling.cols.tolist()


def test_the_rotation_is_not(rng):
    cells = designs.rotation(rng, 300).cells
    coupling = transport.solve(cells.treated_before.points, cells.treated_after.points)
    assert (coupling.rows == coupling.cols).mean() < 0.1


def test_a_power_law_gives_its_exponent():
    errors = pd.DataFrame([(3, "ot", n, r, r * n**-0.25) for n in (10, 50, 90) for r in (1, 2, 3)])
    assert rate.fit(errors.set_axis(["d", "method", "n", "run", "value"], axis=1))[1]["mean"].item() == pytest.approx(
        -0.25
    )


def test_the_warning_on_dimension_parts_the_measured_successes_from_the_failures():
    found = pd.read_csv(ROOT / "results/reference/tables/tableB2_coverage_by_dimension.csv")
    found = found.query("method == 'ot' and rule == 'half'")
    warned = found["n"] ** (1 / found["d"]) < diagnostics.POINTS_PER_AXIS
    np.testing.assert_array_equal(warned, found["coverage"] < found["level"] - 0.02)


def test_extensions_join_the_report_when_built_and_are_never_built_unasked(copy):
    def shown():
        return 'id="tableB3"' in (copy.path / "results/report.html").read_text()

    assert not shown()
    copy.run("extensions")
    assert shown()
    copy.edit("src/otdid/estimators/optional_maps.py", "import", "import ")
    copy.run()
    assert shown()
    assert copy.planned("extensions") >= {"compare_maps", "cover_by_dimension"}
    copy.run("--config", "extensions={runs: 4}")
    assert not shown()
