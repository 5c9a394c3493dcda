"""The CMA-ES optimiser that `tune` and the tuning benchmarks use."""

import sys
import warnings
from collections.abc import Callable, Iterator, Sequence
from importlib import import_module
from typing import Any

import numpy as np

from .._system.arrays import Floats


def _import_cma() -> Any:
    """Import cma but not pyplot, which would keep every figure of `plots` alive."""
    if "cma" in sys.modules or "matplotlib.pyplot" in sys.modules:
        return import_module("cma")
    sys.modules["matplotlib.pyplot"] = None  # type: ignore[assignment]
    try:
        with warnings.catch_warnings(action="ignore"):  # cma warns that pyplot is missing
            return import_module("cma")
    finally:
        del sys.modules["matplotlib.pyplot"]


def search(
    losses_at: Callable[[list[Floats]], Sequence[float]],
    start: Floats,
    spread: float,
    population: int,
    rng: np.random.RandomState,
) -> Iterator[Floats]:
    """Minimise a function by CMA-ES (Hansen and Ostermeier, 2001).

    Yield the mean of the search distribution after each generation, without end. `losses_at`
    returns the losses of one generation's `population` points. `start` and `spread` are the initial
    mean and standard deviation.
    """
    cma = _import_cma()
    size = len(start)
    options = {"popsize": population, "randn": rng.randn, "seed": np.nan, "verbose": -9}
    padded_start = np.resize(start, max(size, 2))  # cma needs two dimensions
    strategy = cma.CMAEvolutionStrategy(padded_start, spread, options)
    while True:
        points = strategy.ask()
        strategy.tell(points, list(losses_at([point[:size] for point in points])))
        yield strategy.mean[:size]
