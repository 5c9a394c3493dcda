"""The two points at which guards can monitor the engine: random generators and hook calls."""

from typing import Any, Protocol

import numpy as np

from .nesting import Nesting


class Clock(Protocol):
    """Any object whose attribute `t` is the current slot."""

    t: int


class Watch:
    """Creates a block's random generators and its `Nesting`, without monitoring them.

    A guard's subclass returns objects that behave in the same way, but also record how they are
    used.
    """

    def generator(
        self, bits: np.random.PCG64, clock: Clock, servers: int, runs: int, queues: int = 1
    ) -> Any:
        """Return the `rng` for a policy or for a source of rates or arrivals.

        `clock` is the policy's `History`, or the `RunningSource`.
        """
        return np.random.Generator(bits)

    def nesting(self, policy: Any) -> Nesting:
        """Return the `Nesting` that tracks the hook calls of the outermost policy."""
        return Nesting(policy)
