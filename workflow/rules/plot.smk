rule plot:
    input:
        lambda w: layout.tables(layout.tables_of(w.name)),
    output:
        report(figures + "/{name}.png", caption="../report/curves.rst", category="Regret"),
        figures + "/{name}.pdf",
    log:
        logs + "/plot/{name}.log",
    wildcard_constraints:
        name=one_of(plan.figures),
    threads: 1
    resources:
        mem_mb=1000,
        runtime=5,
    params:
        job=lambda w: layout.plot(w.name),
        caption=lambda w: plan.figures[w.name].caption,
    shell:
        RUN_JOB


rule plot_map:
    input:
        results + "/map.csv",
    output:
        report(figures + "/map.png", caption="../report/caption.rst", category="Regret"),
        figures + "/map.pdf",
    log:
        logs + "/plot/map.log",
    threads: 1
    resources:
        mem_mb=1000,
        runtime=5,
    params:
        job=lambda w: job("drawing.regret_map"),
        caption=contents.MAP_CAPTION,
    shell:
        RUN_JOB


rule illustrate:
    """Figures 1, 3, 4 and 6."""
    output:
        results + "/traces.csv",
        [
            report(png, caption="../report/illustrations.rst", category="The model")
            for png in layout.pictures(*contents.ILLUSTRATIONS)[::2]
        ],
        layout.pictures(*contents.ILLUSTRATIONS)[1::2],
    log:
        logs + "/plot/illustrations.log",
    threads: 1
    resources:
        mem_mb=1000,
        runtime=5,
    params:
        job=lambda w: job("illustrating.illustrations", seed=plan.seed),
        caption=" ".join(contents.ILLUSTRATIONS.values()),
    shell:
        RUN_JOB


rule panels:
    """The paper's Figures 10 and 11, and each of their panels."""
    input:
        layout.targets([name for name in plan.figures if re.fullmatch("fig1[01][a-c]?", name)]),
