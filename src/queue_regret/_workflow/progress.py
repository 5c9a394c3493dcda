"""The workflow's terminal output: one line for each job, and a summary at the end."""

import logging
import os
import re
import sys
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from .._results.tables import read_csv
from . import agreement

_ROUTINE = ("job_started", "job_finished", "progress", "resources_info")
_SNAKEMAKE_FOOTER = ("Complete log", "Elapsed time")  # hidden, so that the summary comes last


def _terminal() -> list[logging.Handler]:
    """Return the logging handlers through which Snakemake writes to the terminal."""
    handlers = logging.getLogger("snakemake.logging").handlers
    return [handler for handler in handlers if handler.name == "DefaultStreamHandler"]


def show_progress(workflow: Any) -> None:
    """Replace Snakemake's routine terminal messages by one line for each job that starts.

    Snakemake's log file keeps all messages, and so does the terminal under --verbose.
    """
    started: set[int] = set()

    def shorten(record: Any) -> bool:
        event = getattr(getattr(record, "event", None), "value", None)
        if event == "job_info":
            started.add(record.jobid)
            if record.shellcmd and not workflow.touch:
                words = record.rule_msg or record.rule_name
                print(f"[{len(started)}/{len(workflow.dag)}] {words}", file=sys.stderr)
        routine = event in (*_ROUTINE, "job_info") or (event == "run_info" and not workflow.dryrun)
        return not (routine or str(record.msg).startswith("Select jobs"))

    if not workflow.output_settings.verbose:
        for handler in _terminal():
            handler.addFilter(shorten)


def _too_small(row: dict[str, str]) -> bool:
    """Return whether a check is inconclusive because of too few runs or too short a horizon."""
    if row["verdict"] != "inconclusive":
        return False
    return "too few runs" in row["in_words"] or "too short" in row["in_words"]


def _verdicts(rows: list[dict[str, str]], wanted: str) -> list[str]:
    """Return a line that counts the checks with the `wanted` verdict, and one for each other check.

    Checks that are inconclusive because the run was too small are only counted.
    """
    others = [row for row in rows if row["verdict"] != wanted]
    named = [row for row in others if not _too_small(row)]
    words = "claims hold" if wanted == "holds" else "negative controls fail, as they should"
    count = f"{len(rows) - len(others)} of {len(rows)} {words}."
    if len(named) < len(others):
        count += f" For {len(others) - len(named)}, the run was too small to tell."
    return [count, *(f"  {row['claim']}: {row['in_words']}" for row in named)]


def _theorems(claims: list[dict[str, str]]) -> list[str]:
    """Return a line for each theorem, and for Figures 10 and 11, with its claims' worst verdict."""
    verdicts: dict[str, set[str]] = {}
    for row in claims:
        if subject := re.fullmatch(r"(Theorem \d|Figure 1[01])(,.*)?", row["claim"]):
            verdicts.setdefault(subject[1], set()).add(row["verdict"])
    lines = []
    for name in sorted(verdicts, key=lambda name: (name.startswith("Figure"), name)):
        worst = next(v for v in ("fails", "inconclusive", "holds") if v in verdicts[name])
        lines.append(f"  {name}: {worst}")
    return ["Verdicts from simulation:", *lines] if lines else []


def _checks(tables: dict[str, list[dict[str, str]]], kind: str) -> list[dict[str, str]]:
    """Return the claims or the controls of all the notebooks in a run."""
    names = sorted(name for name in tables if re.fullmatch(rf"notebooks/.*\.{kind}", name))
    return [row for name in names for row in tables[name]]


def summarise(
    outdir: Path, files: Iterable[str], manifest: Any = None, published: Path | None = None
) -> bool:
    """Report where a run's output is, its verdicts, and how it compares with the published numbers.

    Return whether the run confirms the published numbers. The rules of releases 1.2 and 1.3 give no
    manifest, and get no comparison.
    """
    paths, results = [Path(file) for file in files], outdir / "results"
    tables = {}
    for path in paths:
        if path.suffix == ".csv" and path.is_relative_to(results) and path.exists():
            tables[path.relative_to(results).with_suffix("").as_posix()] = read_csv(path)
    lines = []
    heavy = sum(row.get("heavy_tailed") == "True" for rows in tables.values() for row in rows)
    if heavy:
        lines.append(f"Rare runs dominate {heavy} of the means; see the column heavy_tailed.")
    lines += _theorems(_checks(tables, "claims"))
    for kind, wanted in (("claims", "holds"), ("controls", "fails")):
        if rows := _checks(tables, kind):
            lines += _verdicts(rows, wanted)
    is_confirmed = False
    if tables and published is not None:
        found = agreement.compare(tables, manifest, published)
        lines, is_confirmed = lines + found.lines, found.confirms

    text = "".join(f"{line}\n" for line in lines)
    if os.environ.get("QUEUE_REGRET_REPRODUCING"):  # `reproduce` prints it after copying the files
        (outdir / "summary.txt").write_text(text, "utf-8")
    elif tables:
        where = f"The tables are in {results}/."
        if any(path.suffix == ".png" for path in paths):
            where = f"The figures are in {outdir / 'figures'}/, and their tables in {results}/."
        print(f"{where}\n{text}", end="", file=sys.stderr)
    for handler in _terminal():
        handler.addFilter(lambda record: not str(record.msg).startswith(_SNAKEMAKE_FOOTER))
    return is_confirmed
