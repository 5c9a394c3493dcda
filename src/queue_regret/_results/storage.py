"""Saved results: a ZIP of result.json and .npy arrays, which `numpy.load` also opens.

result.json has `format`, `format_version`, `problem`, `policy`, `parameters`, `seed`, `warmup`,
`versions`, `first_run` and `runs`, and the regret's exact `sums` and `sums_of_squares` at each of
`horizons`. run_regrets.npy has a row for each of `run_regret_horizons`, and a column for each run.
That is version 1.

Version 2 adds `other_totals`, with the same two lists and a file run_NAME.npy for `area` (Σ Q),
`excess` (Q(T) - Q*(T)) and `missed` (the bandit regret). `problem` may have `channels`: their
`description`, their `text`, and for a built-in kind the `arguments` that make it again.
From release 1.2 on it also has `fingerprints`, for `merge`, which a reader may pass over.

Version 3 is written only if `problem` has `feedback`, or `arrivals` in that same form, which an
earlier release would pass over. Arrivals add the totals `packets` and `area_and_packets`.

Version 4 is written only for several queues. `problem` is then a list under `queues`, the totals
are their sums, and each queue adds its own, such as `regret of queue 0` in
run_regret_of_queue_0.npy. One queue's result, saved by itself, has its number under `queue`.

A comparison or a sweep is a ZIP of such files. Its own result.json lists them under `results`,
or under `points` with each point's `values`, where an object is stored as its name. A study
is a sweep with `study` set to true, which a reader may pass over.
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
    pass


def _member(total: str) -> str:
    return "run_regrets.npy" if total == "regret" else f"run_{total}.npy".replace(" ", "_")


def zipped(kind: str, header: Mapping[str, Any], members: Mapping[str, bytes]) -> bytes:
    whole_header = {"format": kind, "format_version": FORMAT_VERSIONS[kind], **header}
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for name, member in {"result.json": json.dumps(whole_header).encode(), **members}.items():
            # A bare ZipInfo has a fixed date, so equal results give equal bytes.
            archive.writestr(zipfile.ZipInfo(name), member, zipfile.ZIP_DEFLATED, 1)
    return content.getvalue()


def packed(settings: dict[str, Any], totals: dict[str, Totals]) -> bytes:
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
    others = header["other_totals"] if header["format_version"] > 1 else {}
    totals = {}
    for name, entry in {"regret": header, **others}.items():
        rows = np.load(io.BytesIO(archive.read(_member(name))), allow_pickle=False)
        per_run = dict(zip(header["run_regret_horizons"], rows, strict=True))
        sums = zip(header["horizons"], entry["sums"], entry["sums_of_squares"], strict=True)
        for horizon, total, _ in sums:
            row = per_run.get(horizon)
            if row is not None and (len(row) != header["runs"] or sum(row.tolist()) != total):
                raise ValueError("its runs do not add up to its sums")
        totals[name] = Totals(tuple(entry["sums"]), tuple(entry["sums_of_squares"]), per_run)
    return totals


@contextmanager
def opened(content: bytes) -> Iterator[tuple[dict[str, Any], zipfile.ZipFile]]:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        header = json.loads(archive.read("result.json"))
        if header["format"] not in FORMAT_VERSIONS:
            raise ValueError("it has another format")
        version, latest = header["format_version"], FORMAT_VERSIONS[header["format"]]
        if version not in range(1, latest + 1):
            raise TooNew(f"format version {version}, and this release reads up to version {latest}")
        yield header, archive
