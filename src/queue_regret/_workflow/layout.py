"""Keeps the folders that release 1.0 laid out working, when Snakemake is run in them directly.

Their Snakefile calls `load_layout`, and only then includes its rules. So this brings the
rules up to date, and hands them over to `common.smk`.
"""

import sys
from pathlib import Path
from types import SimpleNamespace

from .guards import refusing_in_one_line
from .publisher import lay_out

job = None


def load_layout(root: str, *_: object) -> SimpleNamespace:
    with refusing_in_one_line():
        lay_out(Path(root))
    snakefile = sys._getframe(1).f_globals
    snakefile["workflow"].include(str(Path(root, "workflow/rules/common.smk")))
    names = {name: snakefile[name] for name in ("plan", "results", "figures", "logs", "everything")}
    return SimpleNamespace(**names, guard_run=snakefile["start_run"])
