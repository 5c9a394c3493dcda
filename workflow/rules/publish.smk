rule verify:
    """Make what `only` selects, and fail unless it agrees with the numbers in published/.

    Every run ends with that comparison. This job has no output, so it forces a run to take place.
    """
    input:
        everything(),
    log:
        VERIFY_LOG,
    localrule: True
    message:
        "Comparing with the published numbers"
    shell:
        "true"


rule publish:
    """Replace the numbers in published/ by those of this config. Never part of `all`.

    They are no outputs, since Snakemake would then make them whenever they are missing or old.
    """
    input:
        **script("publish", "markdown_pages"),
        tables=tables(*published_experiments(), "claims", "controls", "traces"),
        verdicts=expand(
            results / "notebooks/{stem}.{kind}.csv",
            stem=notebooks.values(),
            kind=["claims", "controls"],
        ),
        settings=lambda w: settings("publish", **manifest_of(published_experiments())),
    log:
        logs / "publish.log",
    localrule: True
    params:
        results=results,
        folder=root / "published",
    message:
        "Publishing the numbers"
    shell:
        command(
            "--results {params.results:q} --tables {input.tables:q} --verdicts {input.verdicts:q}"
            " --folder {params.folder:q}"
        )
