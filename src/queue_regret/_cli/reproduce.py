"""The subcommand `queue-regret reproduce`, which copies the workflow to a folder and runs it."""

import json
import os
import signal
import subprocess
import sys
from argparse import Namespace
from pathlib import Path

from .._errors import InputError
from .._settings import parsing
from .._system.files import check_writable
from .._workflow.guards import lock_folder, require_posix
from .._workflow.publisher import PROJECT, WORK, files_in, lay_out

_SNAKEMAKE = """
import sys
from queue_regret._system.processes import exit_with_parent
exit_with_parent(int(sys.argv.pop(1)))
from snakemake.cli import main
main()
"""


def _environment(work: Path) -> dict[str, str]:
    """Return the environment variables for the Snakemake process.

    Snakemake and Matplotlib need a cache. If the user's is not writable, they get one in `work`.
    """
    environment = os.environ | {"QUEUE_REGRET_REPRODUCING": "1"}
    cache = Path(environment.get("XDG_CACHE_HOME") or "~/.cache").expanduser()
    try:
        check_writable("The cache", cache, folder=True)
    except InputError:
        own = work.absolute() / "cache"  # a relative XDG_CACHE_HOME is ignored
        environment["XDG_CACHE_HOME"] = str(own)
        environment.setdefault("MPLCONFIGDIR", str(own / "matplotlib"))
    return environment


def _snakemake(folder: Path, cores: int, targets: list[str], settings: list[str]) -> int:
    """Run Snakemake in `folder`, with `settings` as its --config, and return its exit status."""
    command = [sys.executable, "-P", "-c", _SNAKEMAKE, str(os.getpid()), *targets]
    command += ["--cores", str(cores), "--config", f"outdir={WORK}", *settings]
    with subprocess.Popen(command, cwd=folder, env=_environment(folder / WORK)) as process:
        try:
            return process.wait()
        except KeyboardInterrupt:
            process.send_signal(signal.SIGKILL)
            raise  # Snakemake's jobs end with it, and the next run resumes the work


def _settings(options: Namespace) -> list[str]:
    """Translate the flags --runs, --horizon and --only into KEY=VALUE words for --config."""
    settings = [f"runs={parsing.runs(options.runs)}"] if options.runs is not None else []
    if options.horizon is not None:
        settings.append(f"horizon={parsing.horizon(options.horizon)}")
    if options.only:
        settings.append(f"only={json.dumps(' '.join(options.only).replace(',', ' ').split())}")
    return settings


def run(options: Namespace) -> int:
    """Copy the workflow to DIR, run it, copy its results out, and return the exit status."""
    require_posix()
    if options.verify and (options.no_run or options.prune):
        raise InputError("--verify cannot be combined with --no-run or --prune, which run nothing.")
    cores, settings = parsing.jobs(options.cores, "cores"), _settings(options)
    folder = Path(options.folder).expanduser()
    for part in (WORK, "figures", "results", *PROJECT[1:]):
        check_writable("DIR", folder / part, folder=True)
    lock_folder(work := folder / WORK, folder)
    publisher = lay_out(folder)
    if options.no_run:
        print(f"The workflow's files are in {folder}. To run it, leave out --no-run.")
        return 0
    (summary := work / "summary.txt").unlink(missing_ok=True)
    targets = ["prune"] * options.prune + ["verify"] * options.verify
    status = _snakemake(folder, cores, targets, settings)
    if status and not summary.is_file():  # with a summary, only the verification has failed
        raise InputError("the workflow stopped. Fix the cause above, and run the same command.")
    for name in publisher.publish(work, files_in(work, "figures", "results")):
        print(f"Kept your own {name}; the new one is {WORK}/{name}.", file=sys.stderr)
    if not options.prune:
        print(f"The figures are in {folder / 'figures'}, and their tables in {folder / 'results'}.")
        print(summary.read_text("utf-8") if summary.is_file() else "", end="")
    return status
