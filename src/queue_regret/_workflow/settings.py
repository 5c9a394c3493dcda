"""Each job's settings as an input file, so that reruns follow them even without `.snakemake/`."""

import json
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

from .._experiments.simulation import VERSIONS
from .._system.files import all_subpackages, digest, files_of_the_library, write_atomically
from .guards import claim, refusing_in_one_line


@cache
def library_code(*without: str) -> str:
    """A digest of the library, apart from some subpackages, and of the versions beneath it."""
    subpackages = [
        subpackage
        for subpackage in all_subpackages()
        if subpackage not in ("_cli", "_workflow", *without)
    ]
    return digest([*files_of_the_library(subpackages), json.dumps(VERSIONS), version("scipy")])


def settings_file(workflow: Any, outdir: Path, name: str, values: dict[str, Any]) -> str:
    """It is rewritten only when its content changes, and only by a run that executes jobs."""
    text = json.dumps(values, indent=1, ensure_ascii=False) + "\n"
    file = outdir / f"results/settings/{name}.json"
    if not workflow.is_main_process or (file.is_file() and file.read_bytes() == text.encode()):
        return str(file)
    with refusing_in_one_line():
        if workflow.executor_plugin is None or workflow.dryrun:
            file = workflow.snakemake_tmp_dir / f"settings/{name}.json"
        else:
            claim(outdir / "results", outdir)
        write_atomically(file, text)
    return str(file)
