"""Loading of saved results, comparisons, sweeps and studies."""

import zipfile
from pathlib import Path
from typing import Any

import numpy as np

from .._errors import InputError
from .._model.built_in import from_saved
from .._model.problem import Problem
from .._model.queues import AnyProblem, Queues, part_of_queue
from .._system.files import FilePath
from ..arrivals import _saving as saved_arrivals
from ..channels import _saving as saved_channels
from . import storage
from .comparison import Comparison
from .result import Result
from .study import Study
from .sweep import Sweep
from .totals import Totals


def _loaded_problem(saved: dict[str, Any], fingerprints: dict[str, str]) -> Problem:
    parts = {"arrivals": saved["arrival_rate"], "channels": saved.get("service_rates")}
    for role, kinds in (("arrivals", saved_arrivals), ("channels", saved_channels)):
        if role in saved:
            known_as = fingerprints.get(role)
            parts[role] = from_saved(saved[role], known_as, kinds.KINDS, kinds.Described)
    return Problem(parts["arrivals"], parts["channels"], feedback=saved.get("feedback", "always"))


def _loaded_queues(saved: list[dict[str, Any]], fingerprints: dict[str, str]) -> Queues:
    return Queues._unchecked(
        _loaded_problem(own, part_of_queue(fingerprints, queue)) for queue, own in enumerate(saved)
    )


def _from_saved(header: dict[str, Any], totals: dict[str, Totals]) -> Result:
    """Rebuild a `Result` from the JSON header and the totals of a saved file."""
    saved, fingerprints = header["problem"], header.get("fingerprints", {})
    problem: AnyProblem
    if "queues" in saved:
        problem = _loaded_queues(saved["queues"], fingerprints)
    else:
        problem = _loaded_problem(saved, fingerprints)
    return Result(
        problem=problem,
        policy=header["policy"],
        parameters=header["parameters"],
        seed=header["seed"],
        warmup=header["warmup"],
        versions=header["versions"],
        horizons=np.array(header["horizons"], np.int64),
        _first_run=header["first_run"],
        _totals=totals,
        _fingerprints=fingerprints,
        queue=header.get("queue"),
    )


def _comparison(archive: zipfile.ZipFile, members: list[str]) -> Comparison:
    return Comparison(_unpacked(archive.read(member)) for member in members)


def _unpacked(content: bytes) -> Any:
    """Return the result, comparison, sweep or study that the bytes of a saved file hold."""
    with storage.opened(content) as (header, archive):
        if header["format"] == storage.RESULT:
            return _from_saved(header, storage.totals_in(header, archive))
        if header["format"] == storage.COMPARISON:
            return _comparison(archive, header["results"])
        points = []
        for point in header["points"]:
            values = {k: tuple(v) if isinstance(v, list) else v for k, v in point["values"].items()}
            points.append((values, _comparison(archive, point["results"])))
        return Study(points) if header.get("study") else Sweep(points)


def load(path: FilePath) -> Any:
    """Load a result, a comparison, a sweep or a study that its ``save`` method wrote.

    The file contains no pickle, so loading it runs no code from the file.

    Parameters
    ----------
    path
        The file to read. It may have been written by this release or by any earlier one.

    Returns
    -------
    Result, Comparison, Sweep or Study
        An object of the class that was saved.

    Raises
    ------
    InputError
        If the file cannot be read, is damaged, is not a saved result, or has a newer format than
        this release can read.

    Notes
    -----
    Files from release 1.0 hold only the regret, and `Result.missing_measures` lists what they lack.

    Of a policy, and of channels or arrivals that you wrote, a file keeps only the name and the
    public attributes. To simulate such channels or arrivals again, use the original objects.

    The file is a ZIP archive, which ``numpy.load`` or any unzip tool can also open. Its layout is
    documented in the source file ``_results/storage.py``.

    Examples
    --------
    >>> import queue_regret as qr
    >>> result = qr.simulate(qr.Problem(0.3, [0.5, 0.7]), "ucb1", horizon=100, runs=500)
    >>> result.save("ucb1.npz")
    >>> qr.load("ucb1.npz") == result
    True
    """
    try:
        content = Path(path).expanduser().read_bytes()
    except OSError as error:
        raise InputError(f"'{path}' cannot be read: {error.strerror}. Check the path.") from None
    try:
        return _unpacked(content)
    except storage.TooNew as error:
        raise InputError(f"'{path}' has {error}. Upgrade queue-regret.") from None
    except Exception as error:  # damage can surface as almost any error of zip, zlib or NumPy
        raise InputError(
            f"'{path}' is damaged, or is not a saved result ({error}). "
            "Check the path. If the workflow made it, delete this file, and run again."
        ) from None
