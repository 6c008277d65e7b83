"""No text leaves its figure or runs into other text."""

import pytest
from conftest import fit
from lettering import exhibit_figures, faults

from otdid.output import style


def test_the_check_sees_both_faults():
    figure, (axes,) = style.panels(3, 2)
    assert faults(figure) == []
    axes.set_xticks([0.5, 0.51], ["one", "other"])
    figure.text(0.95, 0.5, "beyond the edge")
    assert {"'one' meets 'other'", "'beyond the edge' leaves it"} <= set(faults(figure))


def test_the_exhibits(extended):
    found = {name: faults(figure) for name, figure in exhibit_figures(extended.path)}
    assert len(found) == len(list(extended.path.glob("figures/*.png")))
    assert {name: own for name, own in found.items() if own} == {}


@pytest.mark.parametrize("kind", ["effects", "quantiles", "marginals", "joint"])
def test_a_users_plots(stores, kind):
    assert faults(fit(stores, draws=20).plot(kind)) == []
