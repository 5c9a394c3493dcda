rule merge:
    """A panel's curves, and a summary with quantiles and paired differences."""
    input:
        lambda w: layout.shards(w.table),
    output:
        results + "/{table}.csv",
        results + "/{table}.summary.csv",
    log:
        logs + "/merge/{table}.log",
    wildcard_constraints:
        table=one_of(plan.tables),
    threads: 1
    resources:
        mem_mb=lambda w: layout.merge_megabytes(w.table),
        runtime=10,
    params:
        job=lambda w: layout.merge(w.table),
    shell:
        RUN_JOB


rule merge_map:
    input:
        layout.map_parts(),
    output:
        results + "/map.csv",
    log:
        logs + "/merge/map.log",
    localrule: True
    threads: 1
    resources:
        mem_mb=500,
        runtime=5,
    params:
        job=lambda w: job("tabulating.concatenate"),
    shell:
        RUN_JOB
