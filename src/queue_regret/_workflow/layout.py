"""Keeps the folders that earlier releases laid out working, when Snakemake is run in them."""

import os
import sys
import traceback
from pathlib import Path
from types import SimpleNamespace

from .guards import refusing_in_one_line
from .publisher import lay_out

job = None


def load_layout(root: str, *_: object) -> SimpleNamespace:
    """Release 1.0's Snakefile calls this before it includes its rules."""
    with refusing_in_one_line():
        lay_out(Path(root))
    snakefile = sys._getframe(1).f_globals
    snakefile["workflow"].include(str(Path(root, "workflow/rules/common.smk")))
    names = {name: snakefile[name] for name in ("plan", "results", "figures", "logs", "everything")}
    return SimpleNamespace(**names, guard_run=snakefile["start_run"])


def upgrade_and_restart() -> None:
    """Release 1.1's rules are being read by now, so Snakemake must start anew with today's."""
    for frame, _ in traceback.walk_stack(sys._getframe()):
        if hasattr(frame.f_globals.get("workflow"), "basedir"):
            with refusing_in_one_line():
                lay_out(Path(frame.f_globals["workflow"].basedir))
            os.execv(sys.executable, [sys.executable, *sys.orig_argv[1:]])
