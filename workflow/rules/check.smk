for notebook, caption in contents.NOTEBOOKS.items():

    rule:
        name:
            f"notebook_{contents.figure_of(notebook)}"
        output:
            f"{results}/notebooks/{notebook}.ipynb",
            report(
                f"{results}/notebooks/{notebook}.html",
                caption="../report/caption.rst",
                category="Notebooks",
            ),
            report(
                f"{figures}/{contents.figure_of(notebook)}.png",
                caption="../report/caption.rst",
                category="Theorems",
            ),
            f"{figures}/{contents.figure_of(notebook)}.pdf",
            f"{results}/notebooks/{notebook}.claims.csv",
            f"{results}/notebooks/{notebook}.controls.csv",
        log:
            f"{logs}/notebooks/{notebook}.log",
        priority: 1
        threads: 1
        resources:
            mem_mb=2000,
            runtime=15,
        params:
            job=lambda w, notebook=notebook: layout.notebook(notebook),
            caption=caption,
        shell:
            RUN_JOB


rule verdicts:
    input:
        layout.notebook_files(".{kind}.csv"),
    output:
        report(results + "/{kind}.csv", caption="../report/verdicts.rst", category="Theorems"),
    log:
        logs + "/{kind}.log",
    wildcard_constraints:
        kind="claims|controls",
    localrule: True
    threads: 1
    resources:
        mem_mb=500,
        runtime=5,
    params:
        job=lambda w: job("tabulating.concatenate"),
    shell:
        RUN_JOB


rule gallery:
    input:
        layout.tables(["claims", "controls"]),
    output:
        figures + "/README.md",
    log:
        logs + "/gallery.log",
    localrule: True
    threads: 1
    resources:
        mem_mb=500,
        runtime=5,
    params:
        job=lambda w: layout.gallery(),
    shell:
        RUN_JOB


rule refresh_notebooks:
    """Replace the notebooks in notebooks/ by their executed copies. Never part of `all`."""
    input:
        layout.notebook_files(".ipynb"),
    localrule: True
    threads: 1
    resources:
        mem_mb=500,
        runtime=5,
    params:
        job=lambda w: job("reporting.copy_into", folder=f"{workflow.basedir}/notebooks"),
    shell:
        "{layout.python} {params.job:q} -- {input:q}"
