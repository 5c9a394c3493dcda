"""Saved results: a ZIP of result.json and .npy arrays, which `numpy.load` also opens.

Version 2 adds totals other than the regret's, and keeps all of version 1 where it was.
"""

import io
import json
import zipfile
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from .._base.errors import InputError
from .._base.files import FilePath, write_atomically
from .totals import Totals

FORMAT = "queue-regret result"
FORMAT_VERSION = 2

Loaded = TypeVar("Loaded")


def _member(total: str) -> str:
    return "run_regrets.npy" if total == "regret" else f"run_{total}.npy"


def save(settings: dict[str, Any], totals: dict[str, Totals], path: FilePath) -> None:
    sums = {name: {"sums": t.sums, "sums_of_squares": t.squares} for name, t in totals.items()}
    header = {"format": FORMAT, "format_version": FORMAT_VERSION, **settings, **sums.pop("regret")}
    header |= {"run_regret_horizons": list(totals["regret"].per_run), "other_totals": sums}
    members, packed = {"result.json": json.dumps(header).encode()}, io.BytesIO()
    for name, total in totals.items():
        np.save(array := io.BytesIO(), np.stack(list(total.per_run.values())), allow_pickle=False)
        members[_member(name)] = array.getvalue()
    with zipfile.ZipFile(packed, "w") as archive:
        for name, content in members.items():
            # A bare ZipInfo has a fixed date, so equal results give equal bytes.
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED, 1)
    write_atomically(path, packed.getvalue())


def _totals(header: dict[str, Any], archive: zipfile.ZipFile) -> dict[str, Totals]:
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


def read(path: FilePath, build: Callable[[dict[str, Any], dict[str, Totals]], Loaded]) -> Loaded:
    try:
        content = Path(path).expanduser().read_bytes()
    except OSError as error:
        raise InputError(f"'{path}' cannot be read: {error.strerror}. Check the path.") from None
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            header = json.loads(archive.read("result.json"))
            if header["format"] != FORMAT:
                raise ValueError("it has another format")
            version = header["format_version"]
            if version in range(1, FORMAT_VERSION + 1):
                return build(header, _totals(header, archive))
    except Exception as error:  # damage can surface as almost any error of zip, zlib or NumPy
        raise InputError(
            f"'{path}' is damaged, or is not a saved result ({error}). "
            "Check the path, or save it again."
        ) from None
    raise InputError(
        f"'{path}' has format version {version}, and this release reads up to version "
        f"{FORMAT_VERSION}. Upgrade queue-regret."
    )
