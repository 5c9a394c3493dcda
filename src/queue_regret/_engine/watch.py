"""The two places at which the engine lets itself be watched."""

from typing import Any, Protocol

import numpy as np

from .nesting import Nesting


class Clock(Protocol):
    t: int


class Watch:
    """This one sees nothing. A guard's gives parts that act the same, and also take notes."""

    def generator(
        self, bits: np.random.PCG64, clock: Clock, servers: int, runs: int, queues: int = 1
    ) -> Any:
        """The `rng` of a policy, whose clock is its history, or of a source."""
        return np.random.Generator(bits)

    def nesting(self, policy: Any) -> Nesting:
        return Nesting(policy)
