"""A result's figures."""

from typing import TYPE_CHECKING

import numpy as np

from otdid import functionals, style
from otdid.errors import InputError
from otdid.names import label

if TYPE_CHECKING:
    from otdid.result import Result


def _plain(name: str) -> str:
    """A user's name, which matplotlib must not read as a formula."""
    return str(name).replace("$", r"\$")


def _by_outcome(result: "Result") -> tuple[style.PrintFigure, np.ndarray]:
    count = len(result.outcomes)
    columns = 2 if count == 4 else min(count, 3)
    rows = -(-count // columns)
    figure, panels = style.panels(style.PAGE if count > 1 else 5, 0.5 + 2.3 * rows, rows, columns)
    for spare in panels[count:]:
        spare.remove()
    return figure, panels[:count]


def _effects(result: "Result") -> style.PrintFigure:
    figure, panels = _by_outcome(result)
    for axes, (outcome, rows) in zip(panels, result.effects.groupby("outcome", sort=False), strict=True):
        colours, places = [style.SERIES[method][0] for method in rows["method"]], np.arange(len(rows))
        axes.axvline(0, color="0.75", linewidth=0.8)
        axes.hlines(places, rows["ci_low"], rows["ci_high"], colors=colours)
        axes.scatter(rows["estimate"], places, c=colours)
        axes.set_yticks(places, map(label, rows["method"]))
        axes.set(xlabel=f"Average effect on {_plain(outcome)}", ylim=(len(rows) - 0.5, -0.5))
    return figure


def _quantiles(result: "Result") -> style.PrintFigure:
    figure, panels = _by_outcome(result)
    for axes, (outcome, rows) in zip(panels, result.quantile_effects().groupby("outcome", sort=False), strict=True):
        axes.axhline(0, color="0.75", linewidth=0.8)
        for method, curve in rows.groupby("method", sort=False):
            axes.plot(curve["quantile"], curve["estimate"], **style.line(method))
            if method == result.methods[0] and result.sampling.draws:
                for ends, name, alpha in (("ci", "pointwise", 0.25), ("band", "uniform", 0.1)):
                    shade = {"color": style.SERIES[method][0], "alpha": alpha, "label": f"{label(method)}, {name}"}
                    axes.fill_between(curve["quantile"], curve[f"{ends}_low"], curve[f"{ends}_high"], lw=0, **shade)
        axes.set(xlabel="Quantile", ylabel=f"Effect on {_plain(outcome)}")
    figure.legend_above(5 if len(panels) > 1 else 3)
    return figure


def _marginals(result: "Result") -> style.PrintFigure:
    figure, panels = _by_outcome(result)
    for j, (axes, outcome) in enumerate(zip(panels, result.outcomes, strict=True)):
        for name, law in result.laws.items():
            axes.step(*law.columns([j]).merged().steps(0), where="post", **style.line(name))
        axes.set(xlabel=f"{_plain(outcome)}, treated, after", ylabel="Share at or below")
    figure.legend_above()
    return figure


def _joint(result: "Result") -> style.PrintFigure:
    if len(result.outcomes) < 2:
        raise InputError("The joint plot needs two outcomes. Choose another kind of plot.")
    figure, (axes,) = style.panels(5, 4.4)
    for name, law in result.laws.items():
        for level in (0.25, 0.5, 0.75):
            axes.step(*functionals.value_at_risk(law.columns([0, 1]), level).T, where="post", **style.line(name))
    axes.set(xlabel=_plain(result.outcomes[0]), ylabel=_plain(result.outcomes[1]))
    axes.set_title("Where the joint CDF reaches 0.25, 0.5 and 0.75")
    figure.legend_above()
    return figure


KINDS = {"effects": _effects, "quantiles": _quantiles, "marginals": _marginals, "joint": _joint}


@style.styled()
def draw(result: "Result", kind: str) -> style.PrintFigure:
    if kind not in KINDS:
        raise InputError(f"Unknown kind of plot {kind!r}. Choose one of: {', '.join(KINDS)}.")
    return KINDS[kind](result)
