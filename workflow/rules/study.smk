# The first policy of `studies` against the others, problem by problem and in summary.


rule study:
    input:
        lambda w: batches.lists(*plan.sweeps[f"studies/{w.study}"]),
        scripts / "shards.py",
        scripts / "evidence.py",
        script=scripts / "study.py",
        settings=lambda w: study_settings(w.study),
    output:
        table=results / "studies/{study}.csv",
        regrets=results / "studies/{study}.regrets.csv",
        summary=results / "studies/{study}.summary.csv",
    log:
        logs / "merge/studies/{study}.log",
    wildcard_constraints:
        study=one_of(studies),
    resources:
        mem_mb=lambda w: megabytes(plan.sweeps[f"studies/{w.study}"]),
    params:
        python=python,
        shards=lambda w: results / "shards",
    message:
        "Merging studies/{wildcards.study}"
    shell:
        "{params.python} {input.script:q} --settings {input.settings:q} --shards {params.shards:q}"
        " --table {output.table:q} --regrets {output.regrets:q} --summary {output.summary:q}"
        " 2> >(tee {log:q} >&2)"


for study in studies:

    rule:
        name:
            f"study_{study}"
        input:
            tables(f"studies/{study}", *plan.sweeps[f"studies/{study}"]),
            tables(f"studies/{study}.regrets", f"studies/{study}.summary"),
