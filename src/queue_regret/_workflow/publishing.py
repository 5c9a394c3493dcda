"""Copies files into a user's folder without ever overwriting their work."""

import json
from collections.abc import Iterable
from pathlib import Path

from .._base.files import digest, write_atomically


class Publisher:
    """Remembers the contents that it wrote, and replaces only those."""

    def __init__(self, folder: Path, ledger: Path) -> None:
        self._folder, self._ledger = folder, ledger
        try:
            self._written: dict[str, list[str]] = dict(json.loads(ledger.read_bytes()))
        except (OSError, TypeError, ValueError):
            self._written = {}  # then every file that differs counts as the user's

    def has_written(self, name: str) -> bool:
        return name in self._written

    def publish(self, source: Path, files: Iterable[Path]) -> list[str]:
        """Copy files from under `source`. Return the names of those left as the user has them."""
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
            # Both versions are noted first, so a kill on either side of the copy is safe.
            self._written[name] = [new, *([present] if present else [])]
            write_atomically(self._ledger, json.dumps(self._written, indent=0))
            write_atomically(target, content)
        return kept
