rule simulate:
    """Some runs of a panel's curves. The digest covers settings and code, so none is ever stale."""
    input:
        script=ancient(scripts / "simulate.py"),
        settings=lambda w: ancient(settings(f"simulate/{w.panel}", curves=batches.curves[w.panel])),
    output:
        results / "shards/{panel}.{digest}/{start}-{stop}.txt",
    log:
        logs / "simulate/{panel}.{digest}-{start}-{stop}.log",
    wildcard_constraints:
        digest="[0-9a-f]+",
    resources:
        runtime=lambda w, attempt: attempt * batches.minutes(w.panel, int(w.stop) - int(w.start)),
    params:
        python=python,
        shards=lambda w: results / "shards",
    message:
        "Simulating {wildcards.panel}, runs {wildcards.start} to {wildcards.stop}"
    shell:
        "{params.python} {input.script:q} --settings {input.settings:q} --shards {params.shards:q}"
        " --runs {wildcards.start}-{wildcards.stop} --list {output:q} 2> >(tee {log:q} >&2)"


rule prune:
    """Delete the shards that the present config and code do not use."""
    log:
        logs / "prune.log",
    localrule: True
    run:
        prune_settings(f"{results}/settings")
        print(f"Deleted {batches.prune()} old shards.")
