"""Upgrades a workflow folder of release 1.0 or 1.1 when Snakemake is run in it."""

import os
import sys
import traceback
from pathlib import Path
from types import SimpleNamespace

from .guards import refusing_in_one_line
from .publisher import lay_out

job = None  # the Snakefile of release 1.0 imports this name


def load_layout(root: str, *_: object) -> SimpleNamespace:
    """Upgrade a workflow folder of release 1.0, and return the names that its Snakefile expects.

    That Snakefile calls this function before it includes its rules, so it gets the upgraded rules.
    """
    with refusing_in_one_line():
        lay_out(Path(root))
    snakefile = sys._getframe(1).f_globals
    snakefile["workflow"].include(str(Path(root, "workflow/rules/common.smk")))
    names = {name: snakefile[name] for name in ("plan", "results", "figures", "logs", "everything")}
    return SimpleNamespace(**names, guard_run=snakefile["start_run"])


def upgrade_and_restart() -> None:
    """Upgrade a workflow folder of release 1.1, and replace this process by a new Snakemake.

    The restart is needed because Snakemake has already begun to read the old rules.
    """
    for frame, _ in traceback.walk_stack(sys._getframe()):
        if hasattr(frame.f_globals.get("workflow"), "basedir"):
            with refusing_in_one_line():
                lay_out(Path(frame.f_globals["workflow"].basedir))
            os.execv(sys.executable, [sys.executable, *sys.orig_argv[1:]])
