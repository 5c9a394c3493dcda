rule study:
    """The first policy of `studies` against the best other, problem by problem."""
    input:
        lambda w: layout.tables(f"{name}.summary" for name in plan.studies[w.study]),
    output:
        results + "/studies/{study}.csv",
    log:
        logs + "/studies/{study}.log",
    wildcard_constraints:
        study=one_of(plan.studies),
    localrule: True
    threads: 1
    resources:
        mem_mb=500,
        runtime=5,
    params:
        job=lambda w: layout.study(w.study),
    shell:
        RUN_JOB


for study, tables in plan.studies.items():

    rule:
        name:
            f"study_{study}"
        input:
            layout.tables([f"studies/{study}"]),
            layout.shards(*tables),
