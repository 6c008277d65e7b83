"""Figure 1: the maps of the causal model."""

from otdid.output import style

# Name: (x, y, text, whether it is observed).
LAWS = {
    "c0": (0.0, 0.0, r"$P_{Y_{C,0}}$", True),
    "c1": (0.0, 3.0, r"$P_{Y_{C,1}}$", True),
    "u0": (2.0, 0.0, r"$\nu$", False),
    "u1": (2.0, 1.5, r"$\nu$", False),
    "t0": (4.0, 0.0, r"$P_{Y_{T,0}}$", True),
    "counterfactual": (4.0, 3.0, r"$P_{Y^{\dagger}_{T,1}}$", False),
    "v0": (6.0, 0.0, r"$\nu^{\star}$", False),
    "v1": (6.0, 1.5, r"$\nu^{\star}$", False),
    "t1": (8.0, 3.0, r"$P_{Y_{T,1}}$", True),
}
PLAIN = {"color": "black", "linewidth": 1}
SAME = PLAIN | {"linestyle": "--"}
TRANSPORT = {"color": style.SERIES["ot"][0], "linewidth": 2}
# (from, to, text, the text's offset from the middle, line).
MAPS = [
    ("u0", "c0", "$h_0$", (0.1, 0.22), PLAIN),
    ("u1", "c1", "$h_1$", (0.25, 0.15), PLAIN),
    ("u0", "u1", "", (0, 0), SAME),
    ("c0", "c1", r"$\mathrm{d}$", (-0.22, 0), TRANSPORT),
    ("v0", "t0", "$h_0$", (0.1, 0.22), PLAIN),
    ("v1", "counterfactual", "$h_1$", (-0.1, -0.27), PLAIN),
    ("v1", "t1", r"$h_1^{\star}$", (0.15, -0.27), PLAIN),
    ("v0", "v1", "", (0, 0), SAME),
    ("t0", "counterfactual", r"$\mathrm{d}$", (-0.22, 0), TRANSPORT),
    ("t1", "counterfactual", r"$\mathrm{T}$", (0, 0.2), TRANSPORT),
]


@style.styled()
def causal_model() -> style.PrintFigure:
    figure, (axes,) = style.panels(style.PAGE, 3.5)
    axes.set(xlim=(-1.6, 8.7), ylim=(-0.45, 4.0))
    axes.set_axis_off()
    centred = {"ha": "center", "va": "center", "fontsize": 12}
    nodes = {}
    for name, (x, y, text, observed) in LAWS.items():
        box = {
            "boxstyle": "square,pad=0.35",
            "facecolor": "none",
            "edgecolor": "black" if observed else "none",
        }
        nodes[name] = axes.text(x, y, text, bbox=box, **centred)
    for source, target, text, (dx, dy), pen in MAPS:
        (x0, y0), (x1, y1) = LAWS[source][:2], LAWS[target][:2]
        ends = {"patchA": nodes[source].get_bbox_patch(), "patchB": nodes[target].get_bbox_patch()}
        axes.annotate("", (x1, y1), (x0, y0), arrowprops={"arrowstyle": "-|>", **ends, **pen})
        axes.text((x0 + x1) / 2 + dx, (y0 + y1) / 2 + dy, text, color=pen["color"], **centred)
    for x, y, heading in ((1, 3.8, "Control"), (6, 3.8, "Treatment"), (-1.2, 0, "t = 0"), (-1.2, 3, "t = 1")):
        axes.text(x, y, heading, weight="bold", **centred | {"fontsize": 10})
    for pen, text in (
        (PLAIN, "Production function"),
        (TRANSPORT, "Transport map"),
        (SAME, "Latent distribution unchanged"),
    ):
        axes.plot([], [], label=text, **pen)
    figure.legend_above()
    return figure
