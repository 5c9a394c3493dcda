"""Runs one job of the workflow: `python -m queue_regret._workflow.worker JOB OUT... -- IN...`."""

import gc
import json
import os
import sys
from importlib import import_module
from pathlib import Path

from .._base.exits import exit_code
from .._base.processes import exit_with_parent


def _run() -> None:
    job, files = json.loads(sys.argv[1]), sys.argv[2:]
    divide = files.index("--")
    outputs, inputs = [*map(Path, files[:divide])], [*map(Path, files[divide + 1 :])]
    module, _, function = job["task"].partition(".")
    getattr(import_module(f".{module}", __package__), function)(inputs, outputs, **job["arguments"])


if __name__ == "__main__":
    exit_with_parent(os.getppid())
    # Most jobs are short, and scanning their imports for garbage would add much to their time.
    gc.set_threshold(200_000)
    code = exit_code(_run)
    gc.freeze()
    raise SystemExit(code)
