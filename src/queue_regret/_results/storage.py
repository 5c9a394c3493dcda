"""Saved results: a ZIP of result.json and one .npy array, which `numpy.load` also opens."""

import io
import json
import zipfile
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np

from .._base.errors import InputError
from .._base.files import FilePath, write_atomically
from .._base.problem import Problem
from .result import Result

FORMAT = "queue-regret result"
FORMAT_VERSION = 1


def save(result: Result, path: FilePath) -> None:
    header = {
        "format": FORMAT,
        "format_version": FORMAT_VERSION,
        "problem": asdict(result.problem),
        "policy": result.policy,
        "parameters": result.parameters,
        "seed": result.seed,
        "warmup": result.warmup,
        "versions": result.versions,
        "first_run": result._first_run,
        "runs": result.runs,
        "horizons": result.horizons.tolist(),
        "sums": result._sums,
        "sums_of_squares": result._squares,
        "run_regret_horizons": list(result._per_run),
    }
    array, packed = io.BytesIO(), io.BytesIO()
    np.save(array, np.stack(list(result._per_run.values())), allow_pickle=False)
    members = {"result.json": json.dumps(header).encode(), "run_regrets.npy": array.getvalue()}
    with zipfile.ZipFile(packed, "w") as archive:
        for name, content in members.items():
            # A bare ZipInfo has a fixed date, so equal results give equal bytes.
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED, 1)
    write_atomically(path, packed.getvalue())


def _from_version_1(header: dict[str, Any], archive: zipfile.ZipFile) -> Result:
    rows = np.load(io.BytesIO(archive.read("run_regrets.npy")), allow_pickle=False)
    result = Result(
        problem=Problem(**header["problem"]),
        policy=header["policy"],
        parameters=header["parameters"],
        seed=header["seed"],
        warmup=header["warmup"],
        versions=header["versions"],
        horizons=np.array(header["horizons"], np.int64),
        _first_run=header["first_run"],
        _sums=tuple(header["sums"]),
        _squares=tuple(header["sums_of_squares"]),
        _per_run=dict(zip(header["run_regret_horizons"], rows, strict=True)),
    )
    sums = zip(header["horizons"], result._sums, result._squares, strict=True)
    for horizon, total, _ in sums:
        row = result._per_run.get(horizon)
        if row is not None and (len(row) != header["runs"] or sum(row.tolist()) != total):
            raise ValueError("its runs do not add up to its sums")
    return result


def load(path: FilePath) -> Result:
    """Read a result that `Result.save` wrote. Nothing in the file is executed."""
    return read(path, if_damaged="Check the path, or save the result again.")


def read(path: FilePath, if_damaged: str) -> Result:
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
            if version == FORMAT_VERSION:
                return _from_version_1(header, archive)
    except Exception as error:  # damage can surface as almost any error of zip, zlib or NumPy
        raise InputError(
            f"'{path}' is damaged, or is not a saved result ({error}). {if_damaged}"
        ) from None
    raise InputError(
        f"'{path}' has format version {version}, and this release reads version "
        f"{FORMAT_VERSION}. Upgrade queue-regret."
    )
