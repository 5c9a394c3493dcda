for name, stem in notebooks.items():

    rule:
        name:
            f"notebook_{name}"
        input:
            sorted([*root.glob("notebooks/*.py"), *root.glob("notebooks/*.csv")]),
            script=scripts / "notebook.py",
            settings=lambda w, stem=stem: notebook_settings(stem),
        output:
            executed=f"{results}/notebooks/{stem}.ipynb",
            page=report(
                f"{results}/notebooks/{stem}.html",
                caption="../report/caption.rst",
                category="Notebooks",
            ),
            png=report(
                f"{figures}/{name}.png", caption="../report/caption.rst", category="Theorems"
            ),
            pdf=f"{figures}/{name}.pdf",
            verdicts=[f"{results}/notebooks/{stem}.{kind}.csv" for kind in ("claims", "controls")],
        log:
            f"{logs}/notebooks/{stem}.log",
        priority: 1
        resources:
            mem_mb=2000,
            runtime=15,
        params:
            python=python,
            source=str(root / f"notebooks/{stem}.ipynb"),
            caption="{title}. {caption}".format(**gallery["notebooks"][stem]),
        message:
            "Running the notebook {params.source}"
        shell:
            "{params.python} {input.script:q} --settings {input.settings:q} --page {output.page:q}"
            " --source {params.source:q} --executed {output.executed:q}"
            " --verdicts {output.verdicts:q} --pictures {output.png:q} {output.pdf:q}"
            " 2> >(tee {log:q} >&2)"


rule verdicts:
    input:
        [f"{results}/notebooks/{stem}.{{kind}}.csv" for stem in notebooks.values()],
    output:
        report(results / "{kind}.csv", caption="../report/verdicts.rst", category="Theorems"),
    log:
        logs / "{kind}.log",
    wildcard_constraints:
        kind="claims|controls",
    localrule: True
    message:
        "Collecting the {wildcards.kind}"
    shell:
        "awk 'NR == 1 || FNR > 1' {input:q} >{output:q} 2>{log:q}"


rule gallery:
    input:
        claims=results / "claims.csv",
        controls=results / "controls.csv",
        script=scripts / "gallery.py",
        settings=gallery_settings,
    output:
        page=figures / "README.md",
    log:
        logs / "gallery.log",
    localrule: True
    params:
        python=python,
    message:
        "Writing the gallery"
    shell:
        "{params.python} {input.script:q} --settings {input.settings:q} --claims {input.claims:q}"
        " --controls {input.controls:q} --page {output.page:q} 2> >(tee {log:q} >&2)"


rule refresh_notebooks:
    """Replace the notebooks in notebooks/ by their executed copies. Never part of `all`."""
    input:
        [f"{results}/notebooks/{stem}.ipynb" for stem in notebooks.values()],
    log:
        logs / "refresh_notebooks.log",
    localrule: True
    params:
        folder=str(root / "notebooks"),
    shell:
        "cp {input:q} {params.folder:q} 2>{log:q}"
