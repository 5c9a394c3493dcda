rule explorer:
    """The numbers of the site's explorer. `make site` asks for them."""
    input:
        **script("explorer"),
        sweeps=merged(explorer_sweeps),
        instruments=root / "notebooks/instruments.py",
        settings=lambda w: settings(
            "site/explorer", sweeps=explorer_sweeps, seed=plan.seed, code=library_code()
        ),
    output:
        data=results / "site/explorer.js",
        curves=results / "site/curves.csv",
    log:
        logs / "explorer.log",
    message:
        "Tracing the explorer's runs"
    shell:
        command(
            "--sweeps {input.sweeps:q} --instruments {input.instruments:q}"
            " --data {output.data:q} --curves {output.curves:q}"
        )
