rule study:
    """The first policy of `studies` against the others, problem by problem and in summary."""
    input:
        **script("study", "evidence"),
        panels=lambda w: merged(studies[w.study]),
        settings=lambda w: settings(
            f"studies/{w.study}",
            titles={name: plan[name].title for name in studies[w.study]},
            drawn=w.study == "random",
        ),
    output:
        table=results / "studies/{study}.csv",
        regrets=results / "studies/{study}.regrets.csv",
        summary=results / "studies/{study}.summary.csv",
    log:
        logs / "studies/{study}.log",
    wildcard_constraints:
        study=one_of(studies),
    resources:
        mem_mb=lambda w: megabytes(*studies[w.study]),
    message:
        "Summing up the study {wildcards.study}"
    shell:
        command(
            "--panels {input.panels:q} --table {output.table:q}"
            " --regrets {output.regrets:q} --summary {output.summary:q}"
        )


for study, panels in studies.items():

    rule:
        name:
            f"study_{study}"
        input:
            tables(f"studies/{study}", f"studies/{study}.regrets", f"studies/{study}.summary"),
            tables(*panels),
