"""An experiment as the config states it, and its split into jobs. This needs no numerical library."""

import math
import re
from itertools import product
from typing import Any

Entry = dict[str, Any]
OWN_KEYS = ("design", "methods", "runs", "draws", "title")  # every other key is an argument of the design
DEFAULTS: Entry = {"methods": ["ot", "cic", "did"], "runs": 20, "draws": 0}
FROM_CONFIG = re.compile(r"(?:([\d.]+) \* )?([a-z_]+\.[a-z_]+)")  # as in "3 * audit.limit_runs"
# A job gets some ten to thirty seconds' work. It is counted in units that are fitted once, which is only a rough guide.
JOB_SIZE, UNKNOWN_SIZE, LEAST_SIZE = 250_000, 1000, 100
MOST_JOBS, FEWEST_RUNS = 200, 2


def listed(value: Any) -> list[Any]:
    return value if isinstance(value, list) else [value]


def methods(entry: Entry) -> list[str]:
    """Ours may be written in any case, as in OT or CiC."""
    names = listed((DEFAULTS | entry)["methods"])
    return list(dict.fromkeys(name if is_users(name) else name.lower() for name in names))


def axes(entry: Entry) -> dict[str, list[Any]]:
    """Each argument that the entry gives, with its values."""
    return {key: list(dict.fromkeys(listed(value))) for key, value in entry.items() if key not in OWN_KEYS}


def grid(entry: Entry) -> list[dict[str, Any]]:
    """Every combination of those values. The first argument varies most slowly."""
    given = axes(entry)
    return [dict(zip(given, values, strict=True)) for values in product(*given.values())]


def in_words(arguments: dict[str, Any]) -> str:
    return ", ".join(f"{name} = {value}" for name, value in arguments.items())


def is_users(name: str) -> bool:
    """Whether a design or a method is a function in a user's file, such as "mine.py:draw"."""
    return ":" in name or name.endswith(".py")


def sizes(entry: Entry) -> list[int]:
    """The number of controls at each point of the grid, or a guess where the entry does not give it."""
    given = [arguments.get("n") for arguments in grid(entry)]
    return [n if isinstance(n, int) else UNKNOWN_SIZE for n in given]


def parts(experiments: dict[str, Entry]) -> list[str]:
    """Names such as "1of3" for the jobs that share these experiments' runs. How many there are changes no result."""
    work, most_runs = 0.0, 1
    for entry in experiments.values():
        runs, draws = ((DEFAULTS | entry)[key] for key in ("runs", "draws"))
        units = sum(max(n, LEAST_SIZE) for n in sizes(entry))
        work += runs * units * (1 + draws / 8) * max(len(methods(entry)) - 2, 1)
        most_runs = max(most_runs, runs)
    count = min(max(math.ceil(work / JOB_SIZE), 2), most_runs, MOST_JOBS)
    return [f"{k}of{count}" for k in range(1, count + 1)]


def share(runs: int, part: str) -> range:
    """The numbers of the runs that fall to one part. The first part always has the first run."""
    k, count = map(int, part.split("of"))
    return range(math.ceil(runs * (k - 1) / count), math.ceil(runs * k / count))


def from_short_name(name: str) -> Entry:
    """The design and the outcomes of "kinked10", or of "d50", which is Table 1's design."""
    design = name.rstrip("0123456789")
    if design == name:
        return {"design": design}
    return {"design": "gradient" if design == "d" else design, "outcomes": int(name.removeprefix(design))}


def with_settings(section: dict[str, Entry], settings: dict[str, Any]) -> dict[str, Entry]:
    """Our own experiments, with each config key that they name replaced by its value.

    An entry whose design is a list of short names becomes an experiment for each of those.
    """

    def looked_up(value: Any) -> Any:
        found = FROM_CONFIG.fullmatch(str(value))
        if not found:
            return value
        return max(round(float(found[1]) * settings[found[2]]), FEWEST_RUNS) if found[1] else settings[found[2]]

    experiments: dict[str, Entry] = {}
    for name, given in section.items():
        entry = {key: looked_up(value) for key, value in given.items()}
        if isinstance(entry["design"], list):
            experiments |= {short: entry | from_short_name(short) for short in entry["design"]}
        else:
            experiments[name] = entry
    return experiments
