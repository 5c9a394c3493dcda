"""Each job's settings as a file, so that reruns follow them without `.snakemake/`."""

import json
from pathlib import Path
from typing import Any

from .._base.files import digest, write_atomically


def settings_file(folder: str, name: str, values: dict[str, Any], *, planning: bool) -> str:
    """NAME.DIGEST.json, which is newer than the job's outputs unless they were made from it.

    A job that has succeeded copies it to NAME.json. Since its own content never changes,
    neither a dry run nor a second run can disturb a job that is reading it.
    """
    text = json.dumps(values, indent=1, ensure_ascii=False) + "\n"
    wanted, used = Path(folder, f"{name}.{digest([text])}.json"), Path(folder, f"{name}.json")
    if planning and not (
        used.is_file() and wanted.is_file() and used.read_bytes() == text.encode()
    ):
        write_atomically(wanted, text)
    return str(wanted)


def prune_settings(folder: str) -> None:
    """Delete those that no output was made from."""
    for file in Path(folder).rglob(f"*.{'[0-9a-f]' * 16}.json"):
        used = file.with_suffix("").with_suffix(".json")
        if not used.is_file() or used.read_bytes() != file.read_bytes():
            file.unlink()
