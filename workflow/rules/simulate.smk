rule simulate:
    """One shard. Its folder is named after the settings and the code, so none is ever stale."""
    output:
        results + "/shards/{key}/{start}-{stop}.npz",
    log:
        logs + "/simulate/{key}-{start}-{stop}.log",
    threads: 1
    resources:
        mem_mb=1000,
        runtime=lambda w, attempt: attempt * layout.simulate_minutes(w.key, w.start, w.stop),
    params:
        job=lambda w: layout.simulate(w.key, w.start, w.stop),
    shell:
        RUN_JOB


rule simulate_map:
    """One policy in every cell of the map."""
    output:
        results + "/shards/map/{key}.csv",
    log:
        logs + "/simulate_map/{key}.log",
    priority: 1
    threads: 1
    resources:
        mem_mb=1000,
        runtime=lambda w, attempt: attempt * layout.simulate_map_minutes(w.key),
    params:
        job=lambda w: layout.simulate_map(w.key),
    shell:
        RUN_JOB
