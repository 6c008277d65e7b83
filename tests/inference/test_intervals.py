import numpy as np
import pytest

from otdid.errors import InputError
from otdid.estimators import paper_methods
from otdid.estimators.counterfactual import average_effects
from otdid.inference.blocks import Study, plain_draws
from otdid.inference.intervals import FORMS, Subsamples
from otdid.paper.survey import subsamples


def did(cells):
    return average_effects(cells, [paper_methods.did])[0]


def subsample(study, size, numbers, seed):
    return subsamples.effects(study, plain_draws(study.size, size, seed, numbers), "shared", ["did"])["did"]


@pytest.fixture
def panel(rng):
    before = rng.normal(0, 10, (400, 1))  # large lasting differences, which only a panel's draws cancel
    return Study.panel(before, before + rng.normal(size=(400, 1)), np.arange(400) < 300)


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("size", [100, 300])
def test_the_corrected_interval_is_the_textbook_one_and_the_papers_is_shorter(panel, size, form):
    c0, c1, t0, t1 = (sample.points for sample in panel.cells)
    width = 2 * 1.96 * np.sqrt((c1 - c0).var(ddof=1) / 100 + (t1 - t0).var(ddof=1) / 300)
    draws = subsample(panel, size, range(3000), seed=0)
    for corrected, factor in ((True, 1), (False, np.sqrt(1 - size / 400))):
        low, high = Subsamples(did(panel.cells), draws, size / 400, corrected).interval(0.95, form)
        assert (high - low).item() == pytest.approx(factor * width, rel=0.06)


@pytest.mark.parametrize("form", FORMS)
def test_a_test_rejects_when_the_interval_excludes_zero(rng, form):
    estimates = np.linspace(-4, 4, 200)
    subsamples = Subsamples(estimates, estimates + rng.gumbel(size=(199, 1)), 0.5)
    low, high = subsamples.interval(0.95, form)
    assert ((subsamples.p_value(form) <= 0.05) == ((low > 0) | (high < 0))).all()


def test_the_band_of_independent_errors_has_sidaks_width(rng):
    _, high = Subsamples(np.zeros(10), rng.normal(size=(20_000, 10)), 0.5).band(0.95)
    np.testing.assert_allclose(high, 2.80, rtol=0.03)  # Φ⁻¹((1 + 0.95^0.1) / 2)


def test_draws_are_the_same_however_they_are_split(panel):
    parts = [subsample(panel, 50, numbers, seed=3) for numbers in (range(4), range(4, 9))]
    assert (np.vstack(parts) == subsample(panel, 50, range(9), seed=3)).all()


def test_a_draw_that_loses_a_group_is_an_error(panel):
    with pytest.raises(InputError, match=r"lost the .* group"):
        subsample(panel, 1, range(1), seed=0)
