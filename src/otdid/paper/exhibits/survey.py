"""Figures 5, 7 and 8: the Card & Krueger survey."""

from itertools import product

import pandas as pd

from otdid.output import style
from otdid.paper.exhibits import marks
from otdid.paper.vocabulary import OUTCOMES, UNIT_EFFECTS


@style.styled()
def level_curves(ecdf: pd.DataFrame) -> style.PrintFigure:
    figure = marks.level_curves(ecdf, ["observed", "ot"], ("Full-time employees", "Part-time employees"))
    for axes in figure.axes:
        axes.get_lines()[1].set_label("OT counterfactual")
        axes.set(xlim=(0, None), ylim=(0, None))
    figure.legend_above()
    return figure


@style.styled()
def effect_scatter(unit_effects: pd.DataFrame, unit_summary: pd.DataFrame, definition: str) -> style.PrintFigure:
    import seaborn as sns  # slow to import, and only this figure needs it

    chosen = f"state == 'NJ' and method == 'ot' and definition == {definition!r}"
    figure, (axes,) = style.panels(style.COLUMN, 3.6)
    axes.axhline(0, color="0.8", linewidth=0.8, zorder=0)
    axes.axvline(0, color="0.8", linewidth=0.8, zorder=0)
    sns.scatterplot(unit_effects.query(chosen), x="ft", y="pt", color=style.SERIES["ot"][0], s=14, alpha=0.6, ax=axes)
    correlation = f"{unit_summary.query(chosen)['correlation'].item():.2f}".replace("-", "−")
    axes.set(
        xlabel="Effect on full-time employees",
        ylabel="Effect on part-time employees",
        title=f"{UNIT_EFFECTS[definition][0].upper()}{UNIT_EFFECTS[definition][1:]}\nCorrelation {correlation}",
    )
    return figure


@style.styled()
def marginal_histograms(marginals: pd.DataFrame) -> style.PrintFigure:
    figure, panels = style.panels(style.PAGE, 6.4, rows=3, columns=2, sharey="row")
    quantities = {
        "counterfactual": ("Counterfactuals", "{} employees, second wave"),
        "effect": ("Observed minus counterfactual", "Effect on {} employees"),
        "brenier": ("As in Corollary 1", "Effect on {} employees"),
    }
    for axes, letter, (quantity, outcome) in zip(panels, "abcdef", product(quantities, OUTCOMES), strict=True):
        title, axis = quantities[quantity]
        marks.histogram(axes, marginals[(marginals["quantity"] == quantity) & (marginals["outcome"] == outcome)])
        axes.set_xlabel(axis.format(OUTCOMES[outcome]).capitalize())
        axes.set_title(f"({letter}) {title}", loc="left")
    panels[0].set_ylabel("Density")
    for above, below in zip(panels[2:4], panels[4:], strict=True):
        above.set_yscale("log")
        below.set(yscale="log", xlim=above.get_xlim())
    for axes in panels[2::2]:
        axes.set_ylabel("Density (log scale)")
    figure.legend_above()
    return figure
