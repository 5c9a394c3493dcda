# The numbers on the site's front page. They are outside the default run; `make site` asks for them.


use rule merge_sweep as explorer_curves with:
    input:
        lambda w: batches.lists(*plan.sweeps[w.sweep]),
        scripts / "shards.py",
        script=scripts / "explorer_curves.py",
        settings=lambda w: panel_settings(w.sweep, plan.sweeps[w.sweep]),
    wildcard_constraints:
        sweep="site/curves",


rule explorer:
    input:
        curves=results / "site/curves.csv",
        instruments=root / "notebooks/instruments.py",
        script=scripts / "explorer.py",
        settings=lambda w: settings("site/explorer", seed=plan.seed, code=library_code()),
    output:
        results / "site/explorer.js",
    log:
        logs / "explorer.log",
    params:
        python=python,
    message:
        "Tracing the explorer's runs"
    shell:
        "{params.python} {input.script:q} --settings {input.settings:q} --curves {input.curves:q}"
        " --instruments {input.instruments:q} --data {output:q} 2> >(tee {log:q} >&2)"
