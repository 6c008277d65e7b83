"""The experiments beyond the paper."""

import pandas as pd
import pytest
from clones import ROOT
from panels import kinds

import otdid
from otdid import transport
from otdid.paper.experiments import designs, lookup, rate
from otdid.validation.exhibits import falls_short


@pytest.mark.parametrize("d", [2, 7])
@pytest.mark.parametrize("name", ["shifted", "linear", "kinked", "heavy"])
def test_the_trend_is_an_optimal_transport_map(rng, name, d):
    u = rng.random((300, d))
    coupling = transport.solve(*(h(u) for h in designs.TRENDS[name]))
    assert coupling.rows.tolist() == coupling.cols.tolist()


def test_the_rotation_is_not(rng):
    coupling = transport.solve(*designs.rotation(rng, 300)[2:])
    assert (coupling.rows == coupling.cols).mean() < 0.1


def test_a_power_law_gives_its_exponent():
    errors = pd.DataFrame([(3, "ot", n, r, r * n**-0.25) for n in (10, 50, 90) for r in (1, 2, 3)])
    assert rate.fit(errors.set_axis(["d", "method", "n", "run", "value"], axis=1))[1]["mean"].item() == pytest.approx(
        -0.25
    )


def reference(name):
    return pd.read_csv(next(ROOT.glob(f"results/reference/tables/{name}_*.csv")))


def warnings_on(study, method):
    columns = [f"y{j}" for j in range(study.cells.control_before.points.shape[1])]
    frames = [
        pd.DataFrame(sample.points, columns=columns).assign(treated=k // 2, post=k % 2)
        for k, sample in enumerate(study.cells)
    ]
    return set(kinds(otdid.estimate(pd.concat(frames), columns, "treated", "post", methods=method, draws=0)))


def test_a_method_that_has_no_range_is_warned_of_wherever_its_plain_interval_falls_short(rng):
    short = reference("tableB6")[falls_short].query("method not in ['ot', 'ot_debiased']")
    assert len(short)
    for row in short.itertuples():
        study, _ = lookup.study_of(designs.DESIGNS[row.trend](rng, row.n, outcomes=row.d, redraw=True))
        assert warnings_on(study, row.method) & {"ties", "dimension", "linearity"}, row


def test_extensions_join_the_report_while_current_and_are_never_built_unasked(built, extended, tmp_path):
    def shown(clone):
        return "The error is the root mean square over the outcomes" in (clone.path / "results/report.html").read_text()

    assert not shown(built)
    copy = extended.copied(tmp_path / "copy")
    assert shown(copy)
    copy.run("--config", "extensions={runs: 4}")
    assert not shown(copy)
    copy.run()
    assert shown(copy)
    copy.edit("src/otdid/paper/experiments/rate.py", "import", "import ")
    copy.run()
    assert not shown(copy)
    copy.edit("src/otdid/estimators/optional_maps.py", "import", "import ")
    assert copy.planned("extensions") >= {"run_experiments", "summarise_maps"}
