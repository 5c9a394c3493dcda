# The study on measured links. It is outside the default run, since it needs their data.


rule fetch_links:
    input:
        scripts / "tutornet.py",
        script=scripts / "fetch_links.py",
        settings=lambda w: settings("links/source", **links["source"]),
    output:
        results / "shards/links/measured.npz",
    log:
        logs / "links/fetch.log",
    localrule: True
    params:
        python=python,
    message:
        "Fetching the measured links"
    shell:
        "{params.python} {input.script:q} --settings {input.settings:q} --links {output:q}"
        " 2> >(tee {log:q} >&2)"


rule simulate_links:
    input:
        links=rules.fetch_links.output[0],
        script=scripts / "simulate_links.py",
        settings=lambda w: settings(f"links/{w.policy}", **links["policies"][w.policy]),
    output:
        results / "shards/links/{policy}.csv",
    log:
        logs / "links/{policy}.log",
    resources:
        runtime=30,
    params:
        python=python,
        name=lambda w: links["policies"][w.policy]["name"],
    message:
        "Simulating {params.name} on the measured links"
    shell:
        "{params.python} {input.script:q} --settings {input.settings:q} --links {input.links:q}"
        " --table {output:q} 2> >(tee {log:q} >&2)"


rule study_links:
    input:
        scripts / "evidence.py",
        parts=[results / f"shards/links/{key}.csv" for key in links["policies"]],
        drawing=root / "notebooks/links.py",
        script=scripts / "plot_links.py",
        settings=lambda w: settings("links/study", policies=list(links["policies"])),
    output:
        table=results / "studies/links.csv",
        summary=results / "studies/links.summary.csv",
        pictures=pictures("studies/links"),
    log:
        logs / "links/study.log",
    params:
        python=python,
    message:
        "Drawing the study on measured links"
    shell:
        "{params.python} {input.script:q} --settings {input.settings:q} --parts {input.parts:q}"
        " --drawing {input.drawing:q} --table {output.table:q} --summary {output.summary:q}"
        " --pictures {output.pictures:q} 2> >(tee {log:q} >&2)"
