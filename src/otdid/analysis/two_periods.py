"""`estimate`: from a data frame and column names to a result."""

from collections.abc import Sequence
from typing import Any

from otdid.analysis import steps
from otdid.analysis.options import DEFAULT_METHODS, Options, refuse_unknown
from otdid.analysis.two_period_result import Result
from otdid.analysis.weighted_sums import Combine, require_order
from otdid.checks import readings
from otdid.design.layout import Layout, Names, Variables
from otdid.design.selection import Selection, select


def estimate(
    frame: Any,
    outcomes: Variables,
    group: str,
    time: str | None = None,
    *,
    treated: Any = None,
    post: Any = None,
    control: Any = None,
    pre: Any = None,
    unit: Names | None = None,
    adjust: Variables | None = None,
    adjust_at: str | None = None,
    categorical: Names | None = None,
    covariates: Variables | None = None,
    standardise: str | bool | None = None,
    weights: str | None = None,
    panel_weights: str = "first",
    cluster: Names | None = None,
    methods: str | Sequence[str] = DEFAULT_METHODS,
    draws: int | None = None,
    subsample_size: int | None = None,
    level: float = 0.95,
    interval_form: str = "t",
    rate: float | str = 0.5,
    seed: int = 0,
    cores: int | str = 1,
    progress: bool = True,
    decimal: str | None = None,
    missing: Any = None,
    combine: Combine | None = None,
    **unknown: Any,
) -> Result:
    """Estimate the effects of a treatment on the treated, from two groups seen in two periods.

    frame: a pandas, polars or Arrow table. With no `time` it is wide, and each outcome is "name=before:after".
    group, time: columns. Give `treated` and `post` unless the coding is plain, and `control` or `pre` too to pick
        two of many values. `control="missing"` takes the rows with no group.
    unit: the column, or the columns, that pair a panel's rows; None for repeated cross-sections.
    adjust: control variables, on which each period's outcomes are regressed among the controls.
    categorical: those of them whose numbers are codes, and so become dummies. An empty list says that none are.
    adjust_at: a panel takes their values "before" treatment, or in "each" period, which is right only if treatment
        does not move them. By default it is the former, and you are asked if the answer depends on it.
    covariates: columns that the transport methods move along with the outcomes. They control for nothing.
    standardise: the units in which the transport methods measure distance. "before", the default, takes standard
        deviations from the earlier period, and "none" keeps the raw units. Or "common", "group", "period" or "cell".
    weights, cluster: columns of sampling weights, and of what a subsample keeps or drops whole. Of several columns in
        cluster, one that decides the group is used alone. Otherwise their combinations are the clusters.
    panel_weights: "first" gives a panel's unit its earliest weight throughout, and "own" uses each row's.
    methods: any of "ot", "ot_debiased", "cic", "did", "ot_local", "gaussian" and "sinkhorn".
    level, interval_form: "t" intervals from half-samples of each group; or "equal_tailed" or "symmetric" ones from
        the quantiles of plain subsamples, of three quarters of the units.
    draws: how many subsamples; 0 for no intervals. By default 40 to 1000, by what the methods cost on these data,
        and 1000 for DiD's averages.
    subsample_size: units, rows or clusters in each draw, in place of those shares.
    rate: the β in the estimator's rate n^−β, or "estimate" to find it from three subsample sizes.
    cores: a number or "all". The result depends on `seed`, and not on `cores` or the order of the rows.
    decimal: "." or ",", for numbers stored as text that could be read either way.
    missing: the words or numbers, such as "Suppressed" or -99, that mark a gap in any column.
    combine: weighted sums of the outcomes, as {"fte": [1, 0.5]}, with the weights in the outcomes' order.

    Raises `InputError` for data or options that cannot be used; warns with `StretchWarning`.
    """
    refuse_unknown(unknown, estimate)
    require_order(outcomes, combine)
    options = Options(
        standardise=standardise,
        panel_weights=panel_weights,
        methods=methods,
        draws=draws,
        subsample_size=subsample_size,
        level=level,
        interval_form=interval_form,
        rate=rate,
        seed=seed,
        cores=cores,
        progress=progress,
        decimal=decimal,
        adjust_at=adjust_at,
        combine=combine,
    )
    layout = Layout(outcomes, group, time, unit, covariates, weights, cluster, adjust, adjust_at, categorical, missing)
    table = steps.as_table(frame)

    def read(layout: Layout) -> Selection:
        records = layout.records(table, treated, post, decimal, control=control, pre=pre)
        return select(records, layout, table.index, first_weight=panel_weights == "first")

    selection = read(layout)
    readings.settle(selection, layout, read)
    return steps.answered(Result(*steps.prepared(selection, options), combine=combine))
