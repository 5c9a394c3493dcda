# The study on measured links. It is outside the default run, since it needs their data.


rule fetch_links:
    input:
        local_link_files,
        **script("fetch_links", "tutornet"),
        settings=lambda w: settings("links/source", **link_source),
    output:
        results / "shards/links/measured.npz",
    log:
        logs / "links/fetch.log",
    localrule: True
    message:
        "Fetching the measured links"
    shell:
        command("--links {output:q}")


rule simulate_links:
    input:
        lambda w: links[w.policy].files,
        **script("simulate_links", "tutornet"),
        links=rules.fetch_links.output[0],
        settings=lambda w: settings(
            f"links/policies/{w.policy}", runs=links[w.policy].runs, **simulation(links[w.policy])
        ),
    output:
        results / "shards/links/{policy}.csv",
    log:
        logs / "links/{policy}.log",
    resources:
        runtime=30,
    message:
        "Simulating {wildcards.policy} on the measured links"
    shell:
        command("--links {input.links:q} --table {output:q}")


rule study_links:
    input:
        **script("plot_links", "evidence"),
        parts=[results / f"shards/links/{policy}.csv" for policy in links],
        drawing=root / "notebooks/links.py",
        settings=lambda w: settings("links/study", policies=list(links), code=library_code()),
    output:
        table=results / "studies/links.csv",
        summary=results / "studies/links.summary.csv",
        pictures=pictures("studies/links"),
    log:
        logs / "links/study.log",
    message:
        "Drawing the study on measured links"
    shell:
        command(
            "--parts {input.parts:q} --drawing {input.drawing:q} --table {output.table:q}"
            " --summary {output.summary:q} --pictures {output.pictures:q}"
        )
