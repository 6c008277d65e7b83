# The figures and tables. workflow/exhibits.yaml gives each one's function, inputs and settings.

BRACKETS = str.maketrans("{}", "()")  # Snakemake's own report reads braces in a label as wildcards


report: "../report/workflow.rst"


for exhibit in EXHIBITS:

    rule:
        """Draw one figure or table, in every format."""
        name:
            exhibit.id
        input:
            **exhibit.files,
        output:
            report(
                exhibit.outputs[0],
                caption="../report/exhibit.rst",
                category=exhibit.part.capitalize(),
                labels={"exhibit": exhibit.label, "content": exhibit.title.translate(BRACKETS)},
            ),
            exhibit.outputs[1:],
        log:
            f"logs/{exhibit.id}.log",
        localrule: True
        params:
            call=call(exhibit.call, records.DRAWING if exhibit.is_figure else (), **exhibit.arguments(config)),
            caption=literally(exhibit.caption),
        shell:
            CALL
