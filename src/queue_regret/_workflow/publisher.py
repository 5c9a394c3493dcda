"""Copies the workflow and its results to a user's folder without overwriting the user's edits."""

import json
import sys
from collections.abc import Iterable, Iterator
from pathlib import Path

from .._errors import InputError
from .._system.files import PACKAGE, digest, write_atomically

# Snakemake overwrites its outputs freely, so it writes here and the results are copied out.
WORK = ".queue-regret"
PROJECT = ("Snakefile", "config", "profiles", "workflow", "notebooks", "published")
# Text that marks a rule or script of an earlier release as incompatible with the current workflow.
_OUTDATED = (
    *(b"RUN_JOB", b"batches.lists(", b"batches.curves[", b"import Batches", b'links["policies"]'),
    *(b"from shards import", b"plan.add_sweep", b'settings["parameters"]', b"(record := "),
    *(b'job("curves"', b'"shards", "list"', b'job("parts+", "drawing", "table", "pictures'),
    *(b'(root / f"notebooks/{stem}.ipynb")', b"for _path in {pictures!r}:"),
)


class Publisher:
    """Copies files into a folder, and replaces only files that are unchanged since it wrote them.

    The JSON file `ledger` records the hashes of what it has written.
    """

    def __init__(self, folder: Path, ledger: Path) -> None:
        self._folder, self._ledger = folder, ledger
        try:
            self._written: dict[str, list[str]] = dict(json.loads(ledger.read_bytes()))
        except (OSError, TypeError, ValueError):
            self._written = {}  # then every file that differs counts as the user's

    def has_written(self, name: str) -> bool:
        return name in self._written

    def publish(self, source: Path, files: Iterable[Path]) -> list[str]:
        """Copy files from under `source` to the same relative paths in the folder.

        Return the names of the files that were not copied because the user has a different version.
        """
        kept = []
        for file in files:
            name, content = file.relative_to(source).as_posix(), file.read_bytes()
            target, new = self._folder / name, digest([content])
            present = digest([target]) if target.is_file() else None
            if present == new:
                continue
            ours = present in self._written.get(name, []) and not target.is_symlink()
            if not ours and (target.exists() or target.is_symlink()):
                kept.append(name)
                continue
            # Record both hashes first, so that being killed before or after the copy is safe.
            self._written[name] = [new, *([present] if present else [])]
            write_atomically(self._ledger, json.dumps(self._written, indent=0))
            write_atomically(target, content)
        return kept

    def withdraw(self, name: str) -> bool:
        """Delete a published file unless the user has changed it. Return whether it remains."""
        target = self._folder / name
        if not target.is_file():
            return False
        if target.is_symlink() or digest([target]) not in self._written.get(name, []):
            return True
        target.unlink()
        return False


def files_in(root: Path, *names: str) -> Iterator[Path]:
    """Yield the files under the named paths, except hidden ones, shards, settings and caches."""
    for name in names:
        for path in [root / name, *sorted((root / name).rglob("*"))]:
            hidden = (
                p[0] == "." or p in ("shards", "settings", "__pycache__")
                for p in path.relative_to(root).parts
            )
            if path.is_file() and not any(hidden):
                yield path


def lay_out(folder: Path) -> Publisher:
    """Copy the current workflow to a folder, except over files that the user has changed."""
    packaged = PACKAGE / "_project"  # in a wheel; a checkout has the workflow at its top level
    root = packaged if packaged.is_dir() else PACKAGE.parent.parent
    publisher = Publisher(folder, folder / WORK / "written.json")
    if publisher.publish(root, [root / "Snakefile"]) and not publisher.has_written("Snakefile"):
        raise InputError(f"'{folder}' has another workflow's Snakefile. Give another folder.")
    for name in publisher.publish(root, files_in(root, *PROJECT)):
        content = (folder / name).read_bytes() if name.startswith("workflow/") else b""
        if any(marker in content for marker in _OUTDATED):
            raise InputError(
                f"your own {name} is written for an earlier release. Rename it, run this again, "
                "and carry your edits over to the new one."
            )
        print(f"Using your own {name}.", file=sys.stderr)
    # Releases up to 1.3 put these notebooks in notebooks/, where an old copy takes precedence.
    for file in sorted(root.glob("notebooks/extensions/*.ipynb")):
        if publisher.withdraw(name := f"notebooks/{file.name}"):
            print(f"Using your own {name}.", file=sys.stderr)
    return publisher
