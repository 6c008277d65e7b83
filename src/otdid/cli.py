"""The `otdid` command."""

import argparse
import json
import os
import sys
from collections.abc import Callable, Sequence
from concurrent.futures import BrokenExecutor
from contextlib import suppress
from pathlib import Path
from typing import Any

from otdid.errors import KILLED, InputError, OtdidError, cannot_write
from otdid.version import VERSION

FORMATS = ["table", "csv", "json", "latex", "markdown"]


def _text(text: str) -> str:
    """Under an ASCII locale, Python leaves an argument's accented letters as undecoded bytes."""
    return text.encode(errors="surrogateescape").decode(errors="replace")


def _names(text: str) -> list[str]:
    return [_text(name).strip() for name in text.split(",") if name.strip()]


def _marks(text: str) -> list[str]:
    from otdid.design import gaps

    return gaps.split(_text(text))


def _folder(text: str) -> Path:
    return Path(os.path.expanduser(text))


def _word_or(word: str, number: Callable[[str], Any]) -> Callable[[str], Any]:
    def convert(text: str) -> Any:
        try:
            return text if text == word else number(text)
        except ValueError:
            raise argparse.ArgumentTypeError(f"give a number or {word!r}, not {text!r}") from None

    return convert


def _window(text: str) -> tuple[float, float]:
    try:
        first, last = map(float, text.replace(":", ",").split(","))
    except ValueError:
        raise argparse.ArgumentTypeError(f"give the first and the last event time, as -2,3; not {text!r}") from None
    return first, last


def _sum(text: str) -> tuple[str, list[float]]:
    name, _, weights = _text(text).rpartition("=")
    with suppress(ValueError):
        if name.strip():
            return name.strip(), [float(weight) for weight in weights.split(",")]
    raise argparse.ArgumentTypeError(f"give a name and a weight for each outcome, as fte=1,0.5; not {text!r}")


def _sums(given: list[tuple[str, list[float]]]) -> dict[str, list[float]]:
    if len(dict(given)) < len(given):
        raise InputError("--combine gives two sums the same name. Give each its own.")
    return dict(given)


def _two_periods(add: Callable[..., Any]) -> None:
    add("--group", type=_text, required=True, help="the column with the two groups")
    add("--time", type=_text, help="the column with the two periods; leave out for a wide table")
    add("--treated", type=_text, help="the treated group's value, unless it is 1 of 0/1, true, or 'treated'")
    add("--control", type=_text, help="the control group's value, if there are more than two; or 'missing'")
    add("--post", type=_text, help="the later period's value, unless numbers, dates or words such as pre/post say it")
    add("--pre", type=_text, help="the earlier period's value, if there are more than two")
    add("--joint", action="store_true", help="add dependence, dominance and value at risk to --out")


def _many_periods(add: Callable[..., Any]) -> None:
    add("--cohort", type=_text, required=True, help="first treated periods (0 or empty for never), or 1 while treated")
    add("--time", type=_text, required=True, help="the column with the periods")
    add("--adopted", type=_text, help="the first treated period, if --cohort only marks the treated group")
    add("--treated", type=_text, help="with --adopted: that group's value, unless it is 1 of 0/1, true, or 'treated'")
    add("--controls", type=lambda text: text.replace("-", "_"), help="not_yet (the default) or never treated")
    add("--window", type=_window, metavar="FIRST,LAST", help="the event times to estimate, as in --window=-2,3")
    add("--balanced", action="store_true", help="only the cohorts seen at every event time of the window, from 0 on")
    add("--anticipation", type=int, help="for how many periods before adoption a unit may react (0)")


def _add_options(command: argparse.ArgumentParser, design: Callable[[Callable[..., Any]], None]) -> None:
    add = command.add_argument_group("data").add_argument
    add("file", metavar="FILE", help="CSV, Excel, Stata, Parquet, Feather, SPSS, SAS or R; - for standard input")
    add("--outcomes", type=_names, required=True, help="columns, as ft,pt; in a wide table ft=ft1:ft2,pt=pt1:pt2")
    design(add)
    add("--unit", type=_text, help="the column, or columns, that pair a panel's rows; none for cross-sections")
    add("--adjust", type=_names, help="control variables; text and labelled columns become dummies")
    add("--categorical", type=_names, help="those of them whose numbers are codes, and so become dummies; '' for none")
    add("--adjust-at", help="a panel's values of them: before treatment, or each if treatment does not move them")
    add("--covariates", type=_names, help="columns that OT moves along with the outcomes; not control variables")
    add("--weights", type=_text, help="the column of sampling weights")
    add("--panel-weights", help="first (the default): each unit's earliest weight; own: each row's")
    add("--cluster", type=_text, help="the column, or columns, of what a subsample keeps or drops whole")
    add("--missing", type=_marks, action="extend", help="marks for a gap, as in --missing=Suppressed,-99")
    add("--sheet", type=_text, help="the Excel sheet, if several have the columns")
    add("--encoding", help="of text that is not UTF-8, such as cp1252, cp1251 or utf-16")
    add("--decimal", choices=[".", ","], metavar="MARK", help="'.' or ',', where a number like 1,234 could be either")

    add = command.add_argument_group("method").add_argument
    add("--methods", type=_names, help="of ot,ot_debiased,cic,did (the default), ot_local, gaussian and sinkhorn")
    add("--combine", type=_sum, action="append", metavar="NAME=WEIGHTS", help="a sum of outcomes, as fte=1,0.5")
    ways = "before (the default, and with no value); none for raw units; or common, period, group or cell"
    add("--standardise", nargs="?", const="before", help=ways)
    add("--draws", type=int, help="subsamples for the intervals (40 to 1000, by what they cost); 0 for none")
    add("--subsample-size", type=int, help="units, rows or clusters in each (half of them)")
    add("--level", type=float, help="of the intervals (0.95)")
    add("--interval-form", help="t (the default); equal_tailed or symmetric, with 1000 draws of three quarters")
    add("--rate", type=_word_or("estimate", float), help="the exponent of convergence (0.5), or 'estimate'")
    add("--seed", type=int, help="fixes the subsamples (0)")
    add("--cores", type=_word_or("all", int), help="a number (1) or 'all'; the result is the same")

    add = command.add_argument_group("output").add_argument
    add("--format", choices=FORMATS, default="table", help="csv, latex and markdown print the effects alone")
    add("--digits", type=int, help="decimals in the latex or markdown table, which --out then writes too")
    add("--under", help="what stands under an estimate there: std_error (the default), interval or p_value")
    add("--out", type=_folder, default=None, metavar="DIR", help="write all tables and figures here")


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="otdid", description="Difference-in-differences by optimal transport.")
    parser.add_argument("--version", action="version", version=f"otdid {VERSION}")
    commands = parser.add_subparsers(dest="command", required=True)
    commands.add_parser(
        "replicate",
        help="build the paper's exhibits and our report in this folder",
        usage="otdid replicate --cores N [TARGET ...] [Snakemake's options]",
        description="Build the replication in this folder. A config.yaml here overrides the defaults, key by key. "
        "The targets include paper, figure4, table2, what_if, experiments, studies and verify. --list-rules names all.",
    )
    example = commands.add_parser("example", help="print a small simulated panel as CSV")
    example.add_argument("--staggered", action="store_true", help="six years and two adoption dates")
    for name, text, design in (
        ("estimate", "effects from two groups in two periods", _two_periods),
        ("event-study", "effects over many periods, with one adoption date or several", _many_periods),
    ):
        # An option that is not given is not passed on, so the defaults are those of the Python functions.
        _add_options(commands.add_parser(name, help=text, argument_default=argparse.SUPPRESS), design)
    return parser


def _show(result: Any, format: str, table: dict[str, Any]) -> None:
    from otdid.output import export

    described = [] if format == "table" else [result.describe_data(), *result.describe_bounds()]
    for text in described + result.describe_cautions():
        print(text, file=sys.stderr)
    if format == "table":
        print(f"{result.describe_data()}\n\n{result.describe_effects()}")
    elif format == "csv":
        print(export.as_csv(export.stacked(result.effects, result.combined)), end="")
    elif format == "json":
        found = {name: export.as_records(rows) for name, rows in result.main_tables().items()}
        found |= {"rows_used": result.rows_used, "warnings": result.warnings, "notes": result.notes}
        print(json.dumps(found, indent=2))
    else:
        print(result.as_table(format, **table), end="")


def _estimate(format: str, out: Path | None, joint: bool = False, **options: Any) -> None:
    from otdid.analysis.from_file import estimate_file, files_of, table_options
    from otdid.output import export

    if joint and (not out or not 2 <= len(options["outcomes"]) <= 9):
        raise InputError("--joint needs 2 to 9 outcomes, and --out for its tables.")
    if out and os.path.exists(out) and not out.is_dir():
        raise InputError(f"--out must be a folder, but {out} is a file. Choose another name.")
    table = table_options(options)
    if table and not out and format not in ("latex", "markdown"):
        raise InputError("--digits and --under shape the table for a paper. Add --format latex or markdown, or --out.")
    options["combine"] = _sums(options.get("combine", []))
    result = estimate_file(**options)
    # The files come first, so that a closed pipe cannot lose them. If they fail, the result is still shown.
    try:
        keep = Path(os.path.expanduser(options["file"]))
        written = export.write(files_of(result, table, joint=joint), out, keep=keep) if out else []
    except OtdidError:
        with suppress(BrokenPipeError):
            _show(result, format, table)
        raise
    _show(result, format, table)
    if written:
        print(f"Wrote {len(written)} files to {out}", file=sys.stderr)


def _failed(message: str) -> int:
    print(f"otdid: error: {message}", file=sys.stderr)
    return 2


def main(arguments: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if arguments is None else arguments)
    for at in reversed(range(len(words) - 1)):
        if words[at] in ("--window", "--missing"):  # argparse would take a value such as -2,3 for a flag
            words[at : at + 2] = [f"{words[at]}={words[at + 1]}"]
    is_for_snakemake = words[:1] == ["replicate"] and not {"-h", "--help"} & set(words)
    options = vars(_parser().parse_args(words[:1] if is_for_snakemake else words))
    if os.environ.get("MPLBACKEND", "").startswith("module://"):  # a notebook's, which matplotlib would fail to load
        del os.environ["MPLBACKEND"]
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        if is_for_snakemake:
            from otdid.paper.pipeline.launch import replicate

            replicate(words[1:])
        if options.pop("command") == "example":
            from otdid.examples import example, staggered

            frame = staggered() if options["staggered"] else example()
            print(frame.to_csv(index=False, lineterminator="\n"), end="")
        else:
            _estimate(**options)
        sys.stdout.flush()
    except OtdidError as error:
        return _failed(str(error))
    except MemoryError:
        return _failed("out of memory. Use fewer rows, columns or draws, or methods cic and did.")
    except BrokenExecutor:
        return _failed(f"A worker process {KILLED}")
    except KeyboardInterrupt:
        print("otdid: stopped", file=sys.stderr)
        return 130
    except OSError as error:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # or Python would try again as it ends
        if not isinstance(error, BrokenPipeError):  # which says that a reader, such as `head`, has seen enough
            return _failed(cannot_write(error, error.filename or "the output"))
    return 0
