"""The file format of saved results.

A saved `Result` is a ZIP archive of ``result.json`` and ``.npy`` arrays, which ``numpy.load`` can
also open. Each version of the format adds to the one before. A result is written in version 2,
unless it needs a later one.

Version 1
    ``result.json`` has the keys ``format``, ``format_version``, ``problem``, ``policy``,
    ``parameters``, ``seed``, ``warmup``, ``versions``, ``first_run`` and ``runs``. The list
    ``horizons`` has the checkpoints. For each checkpoint, ``sums`` and ``sums_of_squares`` have the
    exact sums, over the runs, of the regret and of its square. ``run_regrets.npy`` has the regrets
    of the individual runs, with a row for each entry of ``run_regret_horizons`` and a column for
    each run.

Version 2
    The key ``other_totals`` has the lists ``sums`` and ``sums_of_squares`` for three more totals,
    each of which also has a file ``run_NAME.npy``. They are ``area`` (the integrated backlog
    Σ Q(t)), ``excess`` (Q(T) - Q*(T)) and ``missed`` (the bandit regret).

    ``problem`` may have the key ``channels``, which holds their ``description``, their ``text``,
    and for a built-in class the ``arguments`` that rebuild them. From release 1.2 on,
    ``result.json`` also has ``fingerprints``, the hashes that `merge` compares. A reader may ignore
    them.

Version 3
    ``problem`` may have the key ``feedback``, and the key ``arrivals`` in the same form as
    ``channels``. This version is written only if it has one of them, because an earlier release
    would silently ignore it. With ``arrivals`` there are two more totals: ``packets`` (Σ A(t)) and
    ``area_and_packets`` (Σ Q(t) + Σ A(t), which gives the covariance of the two).

Version 4
    This version is written only for several queues. ``problem`` then has a list of problems under
    the key ``queues``, and the totals are sums over the queues. Each queue adds totals of its own,
    such as ``regret of queue 0`` in ``run_regret_of_queue_0.npy``. If the result of one queue is
    saved alone, the key ``queue`` has its number.

A saved `Comparison` or `Sweep` is a ZIP archive of such files, with a ``result.json`` of its own.
For a comparison, the key ``results`` lists the files. For a sweep, each entry of ``points`` has a
list ``results`` and the ``values`` of the varied settings, in which an object is stored as its
name. A `Study` is a sweep with the key ``study`` set to true, which a reader may ignore.
"""

import io
import json
import zipfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import numpy as np

from .totals import Totals

RESULT, COMPARISON, SWEEP = (f"queue-regret {kind}" for kind in ("result", "comparison", "sweep"))
FORMAT_VERSIONS = {RESULT: 4, COMPARISON: 1, SWEEP: 1}


class TooNew(Exception):
    """Raised for a file whose format version is newer than this release can read."""


def _member(total: str) -> str:
    """Return the name of the file, in the ZIP archive, that has each run's value of a total."""
    return "run_regrets.npy" if total == "regret" else f"run_{total}.npy".replace(" ", "_")


def zipped(kind: str, header: Mapping[str, Any], members: Mapping[str, bytes]) -> bytes:
    """Return a ZIP archive of the header, as result.json, and the other member files."""
    whole_header = {"format": kind, "format_version": FORMAT_VERSIONS[kind], **header}
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for name, member in {"result.json": json.dumps(whole_header).encode(), **members}.items():
            # A bare ZipInfo has a fixed date, so equal results give equal bytes.
            archive.writestr(zipfile.ZipInfo(name), member, zipfile.ZIP_DEFLATED, 1)
    return content.getvalue()


def packed(settings: dict[str, Any], totals: dict[str, Totals]) -> bytes:
    """Return the ZIP archive of one result, given its settings and its totals."""
    sums = {name: {"sums": t.sums, "sums_of_squares": t.squares} for name, t in totals.items()}
    header = settings | sums.pop("regret")
    header |= {"run_regret_horizons": list(totals["regret"].per_run), "other_totals": sums}
    members = {}
    for name, total in totals.items():
        array = io.BytesIO()
        np.save(array, np.stack(list(total.per_run.values())), allow_pickle=False)
        members[_member(name)] = array.getvalue()
    return zipped(RESULT, header, members)


def totals_in(header: dict[str, Any], archive: zipfile.ZipFile) -> dict[str, Totals]:
    """Read the totals of a saved result, and check the runs' values against the saved sums."""
    others = header["other_totals"] if header["format_version"] > 1 else {}
    totals = {}
    for name, entry in {"regret": header, **others}.items():
        rows = np.load(io.BytesIO(archive.read(_member(name))), allow_pickle=False)
        per_run = dict(zip(header["run_regret_horizons"], rows, strict=True))
        sums = zip(header["horizons"], entry["sums"], entry["sums_of_squares"], strict=True)
        for horizon, total, _ in sums:
            row = per_run.get(horizon)
            if row is not None and (len(row) != header["runs"] or sum(row.tolist()) != total):
                raise ValueError("the values of its runs do not add up to its saved sums")
        totals[name] = Totals(tuple(entry["sums"]), tuple(entry["sums_of_squares"]), per_run)
    return totals


@contextmanager
def opened(content: bytes) -> Iterator[tuple[dict[str, Any], zipfile.ZipFile]]:
    """Yield the JSON header and the open archive of a saved file, after checking its format."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        header = json.loads(archive.read("result.json"))
        if header["format"] not in FORMAT_VERSIONS:
            raise ValueError("its format is unknown")
        version, latest = header["format_version"], FORMAT_VERSIONS[header["format"]]
        if version not in range(1, latest + 1):
            raise TooNew(f"format version {version}, and this release reads up to version {latest}")
        yield header, archive
