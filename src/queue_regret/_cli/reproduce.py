"""`queue-regret reproduce`."""

import os
import signal
import subprocess
import sys
from argparse import Namespace
from collections.abc import Iterator
from pathlib import Path

from filelock import FileLock, Timeout

from .._base import parsing
from .._base.errors import InputError
from .._base.files import PACKAGE, check_writable
from .._workflow.publishing import Publisher

# Snakemake overwrites its outputs freely, so it writes here and the results are copied out.
_WORK = ".queue-regret"
_PROJECT = ("Snakefile", "config", "profiles", "workflow", "notebooks")

_SNAKEMAKE = """
import sys
from queue_regret._base.processes import exit_with_parent
exit_with_parent(int(sys.argv.pop(1)))
from snakemake.cli import main
main()
"""


def _project_root() -> Path:
    """A wheel carries the workflow inside the package; a checkout has it at the top."""
    packaged = PACKAGE / "_project"
    return packaged if packaged.is_dir() else PACKAGE.parent.parent


def _files(root: Path, *names: str) -> Iterator[Path]:
    for name in names:
        for path in [root / name, *sorted((root / name).rglob("*"))]:
            parts = path.relative_to(root).parts
            if path.is_file() and not any(
                p[0] == "." or p in ("shards", "__pycache__") for p in parts
            ):
                yield path


def _environment(work: Path) -> dict[str, str]:
    """Snakemake and Matplotlib want caches, and the home folder may be read-only."""
    environment = dict(os.environ)
    cache = Path(environment.get("XDG_CACHE_HOME") or "~/.cache").expanduser()
    try:
        check_writable("The cache", cache, folder=True)
    except InputError:
        environment["XDG_CACHE_HOME"] = str(work / "cache")
        environment.setdefault("MPLCONFIGDIR", str(work / "cache/matplotlib"))
    return environment


def _snakemake(folder: Path, cores: int, settings: list[str]) -> int:
    command = [sys.executable, "-P", "-c", _SNAKEMAKE, str(os.getpid()), "--cores", str(cores)]
    command += ["--config", f"outdir={_WORK}", *settings]
    with subprocess.Popen(command, cwd=folder, env=_environment(folder / _WORK)) as process:
        try:
            return process.wait()
        except KeyboardInterrupt:
            process.send_signal(signal.SIGKILL if os.name == "posix" else signal.SIGTERM)
            raise  # its jobs end with it, and the next run picks up from there


def _reproduce(folder: Path, cores: int, settings: list[str]) -> int:
    root, work = _project_root(), folder / _WORK
    publisher = Publisher(folder, work / "written.json")
    if publisher.publish(root, [root / "Snakefile"]) and not publisher.has_written("Snakefile"):
        raise InputError(f"'{folder}' has another workflow's Snakefile. Give another folder.")
    for name in publisher.publish(root, _files(root, *_PROJECT)):
        print(f"Using your own {name}.", file=sys.stderr)
    if _snakemake(folder, cores, settings):
        raise InputError("the workflow stopped. Mend the cause above, and run the same command.")
    for name in publisher.publish(work, _files(work, "figures", "results")):
        print(f"Kept your own {name}; the new one is {_WORK}/{name}.", file=sys.stderr)
    print(f"Done. See {folder / 'figures'} and {folder / 'results'}.")
    return 0


def run(options: Namespace) -> int:
    cores = parsing.jobs(options.cores, "cores")
    settings = [f"runs={parsing.runs(options.runs)}"] if options.runs is not None else []
    if options.horizon is not None:
        settings.append(f"horizon={parsing.horizon(options.horizon)}")
    folder = Path(options.folder).expanduser()
    for part in (_WORK, "figures", "results", *_PROJECT[1:]):
        check_writable("DIR", folder / part, folder=True)
    (folder / _WORK).mkdir(parents=True, exist_ok=True)
    try:
        with FileLock(folder / _WORK / "lock", timeout=0):
            return _reproduce(folder.resolve(), cores, settings)
    except Timeout:
        raise InputError(f"another run is using '{folder}'. Wait for it to end.") from None
