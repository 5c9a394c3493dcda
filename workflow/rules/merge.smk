rule merge:
    """A panel's curves, and a summary with quantiles and paired differences."""
    input:
        lambda w: batches.lists(w.panel),
        scripts / "shards.py",
        script=scripts / "merge.py",
        settings=lambda w: panel_settings(w.panel, [w.panel]),
    output:
        curves=results / "{panel}.csv",
        summary=results / "{panel}.summary.csv",
    log:
        logs / "merge/{panel}.log",
    wildcard_constraints:
        panel=one_of(plan.panels),
    resources:
        mem_mb=lambda w: megabytes([w.panel]),
    params:
        python=python,
        shards=lambda w: results / "shards",
    message:
        "Merging {wildcards.panel}"
    shell:
        "{params.python} {input.script:q} --settings {input.settings:q} --shards {params.shards:q}"
        " --curves {output.curves:q} --summary {output.summary:q} 2> >(tee {log:q} >&2)"


rule merge_sweep:
    """A row for each policy at each point of a sweep, such as the map."""
    input:
        lambda w: batches.lists(*plan.sweeps[w.sweep]),
        scripts / "shards.py",
        script=scripts / "sweep.py",
        settings=lambda w: panel_settings(w.sweep, plan.sweeps[w.sweep]),
    output:
        table=results / "{sweep}.csv",
    log:
        logs / "merge/{sweep}.log",
    wildcard_constraints:
        sweep=one_of(plan.sweeps.keys() & plan.figures.keys()),
    resources:
        mem_mb=lambda w: megabytes(plan.sweeps[w.sweep]),
    params:
        python=python,
        shards=lambda w: results / "shards",
    message:
        "Merging {wildcards.sweep}"
    shell:
        "{params.python} {input.script:q} --settings {input.settings:q} --shards {params.shards:q}"
        " --table {output.table:q} 2> >(tee {log:q} >&2)"
