"""The optimiser behind all tuning."""

from collections.abc import Callable, Iterator, Sequence

import numpy as np

from .._system.arrays import Floats


def search(
    losses_at: Callable[[list[Floats]], Sequence[float]],
    start: Floats,
    spread: float,
    population: int,
    rng: np.random.RandomState,
) -> Iterator[Floats]:
    """CMA-ES (Hansen and Ostermeier, 2001). It yields its mean after each generation, for ever."""
    import cma

    size = len(start)
    options = {"popsize": population, "randn": rng.randn, "seed": np.nan, "verbose": -9}
    padded_start = np.resize(start, max(size, 2))  # cma needs two dimensions
    strategy = cma.CMAEvolutionStrategy(padded_start, spread, options)
    while True:
        points = strategy.ask()
        strategy.tell(points, list(losses_at([point[:size] for point in points])))
        yield strategy.mean[:size]
