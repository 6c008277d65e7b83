"""Which of several columns is the cluster, and whether clusters keep their group."""

import pandas as pd

from otdid.design.layout import Layout, Records, parts_of
from otdid.errors import InputError


def deciding(records: Records) -> Records:
    """Of several columns that make the cluster, keep the coarsest within which the group never varies.

    One with two values only repeats the group, and could not serve as the cluster.
    """
    keys, parts = records.keys, parts_of("cluster", records.keys)
    if len(parts) < 2:
        return records
    known, counts = keys[(keys["group"] >= 0) & (keys["period"] >= 0)], {}
    for name, part in parts.items():
        groups = known.groupby(part, observed=True)["group"].nunique()
        if groups.max() == 1 and 2 < len(groups) < known["cluster"].nunique():
            counts[name] = len(groups)
    if not counts:
        return records
    name = min(sorted(counts), key=counts.__getitem__)
    others = [part for part in parts.values() if part != parts[name]]
    note = f"Of the columns in cluster, {name} alone decides who is treated. So its values are the clusters."
    keys = keys.assign(cluster=keys[parts[name]]).drop(columns=others)
    return records._replace(keys=keys, notes=[*records.notes, note])


def refuse_switches(used: pd.DataFrame, records: Records, layout: Layout) -> None:
    """Where no cluster holds two groups at once, the group belongs to the cluster, and must stay the same."""
    seen = used[["cluster", "period", "group"]].drop_duplicates().sort_values(["cluster", "period"], kind="stable")
    switches = seen.groupby("cluster", observed=True)["group"].transform("nunique") > 1
    if seen.duplicated(["cluster", "period"]).any() or not switches.any():
        return
    changes = seen[switches].drop_duplicates(["cluster", "group"])
    first, second = (
        f"{records.groups[group]!r} in {records.periods[period]}" for _, period, group in changes[:2].to_numpy()
    )
    raise InputError(
        f"{changes['cluster'].nunique()} whole cluster(s) of {', '.join(parts_of('cluster', used))} change their group "
        f"in {layout.group!r}, so unlike samples would be compared. {changes['cluster'].iloc[0]!r} is {first} and "
        f"{second}. If the column says whether a cluster is treated at the time, run an event study with it as the "
        f"cohort. If a name means another cluster in each period, add {layout.time!r} to cluster. Otherwise give each "
        "cluster one group."
    )
