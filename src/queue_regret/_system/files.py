"""Atomic writing of files, hashing of their contents, and listing of the library's source files."""

import hashlib
import io
import os
import uuid
from collections.abc import Iterable
from pathlib import Path
from typing import TextIO

from .._errors import InputError

PACKAGE = Path(__file__).resolve().parent.parent
PARTIAL_SUFFIX = ".queue-regret-partial"

FilePath = str | os.PathLike[str]


def check_writable(setting: str, path: Path, *, folder: bool = False) -> None:
    """Raise `InputError` if an output file or folder could not be written. Nothing is created.

    This lets a caller reject a bad path before it starts a long computation.
    """
    try:
        nearest = next(p for p in (path, *path.absolute().parents) if p.exists())
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or str(error)
    else:
        if nearest == path and not folder:
            cause = "it is a folder" if path.is_dir() else ""
            # Replacing a regular file needs a writable folder. A device or a pipe does not.
            needed = [path, path.resolve().parent] if path.is_file() else [path]
        else:
            cause = "" if nearest.is_dir() else f"'{nearest}' is not a folder"
            needed = [nearest]
        if not cause and not all(os.access(p, os.W_OK) for p in needed):
            cause = "it is read-only"
    if cause:
        raise InputError(f"{setting} '{path}' cannot be written: {cause}. Give another path.")


def write_atomically(path: FilePath, content: bytes | str) -> None:
    """Write or replace a file in one step, so that no reader ever sees it partly written."""
    data = content.encode() if isinstance(content, str) else content
    given = Path(path).expanduser()
    check_writable("The file", given)
    try:
        if given.exists() and not given.is_file():
            given.write_bytes(data)
            return
        target = given.resolve()
        target.parent.mkdir(parents=True, exist_ok=True)
        partial = target.with_name(f".{uuid.uuid4().hex}{PARTIAL_SUFFIX}")
        try:
            with partial.open("wb") as stream:
                stream.write(data)
                stream.flush()
                os.fsync(stream.fileno())
            partial.replace(target)
        finally:
            partial.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(
            f"The file '{path}' cannot be written: {error.strerror}. "
            "Free some space or give another path."
        ) from None


def write_text(target: FilePath | TextIO, text: str) -> None:
    """Write text to a path, or to an open text stream, which is left open."""
    if isinstance(target, str | os.PathLike):
        write_atomically(target, text)
    elif isinstance(target, io.RawIOBase | io.BufferedIOBase) or not hasattr(target, "write"):
        raise InputError(
            "The table cannot be written there. Give a path, or a file opened for text."
        )
    else:
        target.write(text)


def digest(parts: Iterable[bytes | str | Path]) -> str:
    """Return a hash of 16 hexadecimal digits of the given bytes, strings and files' contents."""
    total = hashlib.sha256()
    for part in parts:
        content = part.read_bytes() if isinstance(part, Path) else part
        data = content.encode() if isinstance(content, str) else content
        total.update(hashlib.sha256(data).digest())
    return total.hexdigest()[:16]


def files_of_the_library(subpackages: Iterable[str]) -> list[Path]:
    """Return every file, at any depth, of these top-level modules and subpackages."""
    found = []
    for subpackage in subpackages:
        for path in [PACKAGE / subpackage, *sorted((PACKAGE / subpackage).rglob("*"))]:
            if path.is_file() and all(map(_is_source, path.relative_to(PACKAGE).parts)):
                found.append(path)
    return found


def all_subpackages() -> list[str]:
    """Return the names of the modules, subpackages and other files at the top of this package."""
    return sorted(path.name for path in PACKAGE.iterdir() if _is_source(path.name))


def _is_source(name: str) -> bool:
    """Return whether a file or folder with this name is part of the library's source.

    Hidden files, caches, editors' backups and the copy of the workflow in a wheel are not.
    """
    is_a_backup = name.startswith((".", "#")) or name.endswith("~")
    return not is_a_backup and name not in ("__pycache__", "_project")
