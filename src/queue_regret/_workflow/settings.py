"""Writes each job's settings to a file that is an input of the job.

Snakemake then reruns a job whose settings have changed, even if `.snakemake/` has been deleted.
"""

import json
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

from .._experiments.simulation import VERSIONS
from .._system.files import all_subpackages, digest, files_of_the_library, write_atomically
from .guards import lock_folder, refusing_in_one_line


@cache
def library_code(*without: str) -> str:
    """Return a hash of the library's source and of the versions of its numerical dependencies.

    The hash leaves out `_cli`, `_workflow` and the subpackages that `without` names.
    """
    subpackages = [
        subpackage
        for subpackage in all_subpackages()
        if subpackage not in ("_cli", "_workflow", *without)
    ]
    return digest([*files_of_the_library(subpackages), json.dumps(VERSIONS), version("scipy")])


def settings_file(workflow: Any, outdir: Path, name: str, values: dict[str, Any]) -> str:
    """Write a job's settings to results/settings/NAME.json if they changed, and return the path.

    Only Snakemake's main process writes. A run that executes no jobs, such as a dry run, writes the
    changed settings to a temporary file instead, and returns that file's path.
    """
    text = json.dumps(values, indent=1, ensure_ascii=False) + "\n"
    file = outdir / f"results/settings/{name}.json"
    if not workflow.is_main_process or (file.is_file() and file.read_bytes() == text.encode()):
        return str(file)
    with refusing_in_one_line():
        if workflow.executor_plugin is None or workflow.dryrun:
            file = workflow.snakemake_tmp_dir / f"settings/{name}.json"
        else:
            lock_folder(outdir / "results", outdir)
        write_atomically(file, text)
    return str(file)
