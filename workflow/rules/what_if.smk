# What-ifs: the user's from the config, and our own from workflow/what_ifs.yaml. One rule answers them all.

from otdid.paper.survey import fields
from otdid.paper.what_if import selection

ANSWERS = [
    "results/what_ifs/audit.table2.csv",
    *(f"results/what_ifs/own.{name}.csv" for name in WHAT_IFS),
]

if WHAT_IFS and workflow.is_main_process:
    SURVEY = fields.restaurants(download.read_local(Path(LOCAL_COPY)).decode()) if LOCAL_COPY else None
    or_stop(selection.check_all, WHAT_IFS, SURVEY)


rule answer_what_ifs:
    """Table 2 with something changed: each method, with its interval in three forms."""
    input:
        restaurants="data/clean/restaurants.csv",
    output:
        "results/what_ifs/untitled/{whose}.{name}.csv",
    log:
        "logs/answer_what_ifs/{whose}.{name}.log",
    wildcard_constraints:
        name="|".join([*OUR_WHAT_IFS, *WHAT_IFS]),
    priority: 10
    params:
        call=on_what_ifs(
            "paper.what_if.answers:answer",
            subsample_size=CK["subsample_size"],
            level=CK["level"],
            seed=SEED,
            ties=CK["ties"],
        ),
    shell:
        CALL


rule title_what_ifs:
    """The same answers with their titles."""
    input:
        "results/what_ifs/untitled/{whose}.{name}.csv",
    output:
        "results/what_ifs/{whose}.{name}.csv",
    log:
        "logs/title_what_ifs/{whose}.{name}.log",
    wildcard_constraints:
        name="|".join([*OUR_WHAT_IFS, *WHAT_IFS]),
    localrule: True
    params:
        call=on_titles("paper.what_if.titles:added"),
    shell:
        CALL


rule list_what_ifs:
    """The user's what-ifs as a table, with Table 2's row first."""
    input:
        answers=ANSWERS,
    output:
        WHAT_IF_TABLE,
    log:
        "logs/list_what_ifs.log",
    localrule: True
    params:
        call=call("paper.exhibits.what_if_tables:listed"),
    shell:
        CALL


rule draw_what_ifs:
    """The same as a figure."""
    input:
        answers=ANSWERS,
    output:
        WHAT_IF_FIGURE,
    log:
        "logs/draw_what_ifs.log",
    localrule: True
    params:
        call=call("paper.exhibits.what_if_figure:intervals", records.DRAWING),
    shell:
        CALL


rule what_if:
    """Answer the what-ifs in the config, and show the answers beside Table 2's."""
    input:
        WHAT_IF_TABLE,
        WHAT_IF_FIGURE,
        answers=ANSWERS,
    log:
        "logs/what_if.log",
    localrule: True
    params:
        call=call("paper.exhibits.what_if_tables:for_terminal", files=[WHAT_IF_TABLE[0], WHAT_IF_FIGURE[0]]),
    shell:
        CALL


rule count_conclusions:
    """How many specifications bear out each of the paper's conclusions."""
    input:
        answers=expand("results/what_ifs/untitled/audit.{units}.csv", units=UNITS),
    output:
        "results/card_krueger/conclusions.csv",
    log:
        "logs/count_conclusions.log",
    localrule: True
    params:
        call=call("paper.evidence.conclusions:count"),
    shell:
        CALL
