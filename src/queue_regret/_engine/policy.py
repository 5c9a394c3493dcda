"""The interface that every policy implements."""

from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from .._base.arrays import Bools, Integers
from .._base.problem import Problem
from .state import IDLE, State

Choice = NDArray[np.integer[Any]]


class Policy:
    """Subclass this and write `choose`. Each block of runs gets a fresh copy of the object."""

    samples_each_server_first: ClassVar[bool] = True
    """Whether slot t < N goes to server t, without a call to `choose`."""

    def start(self, state: State) -> None:
        """Called before slot 0: the place to create a memory of shape (..., state.runs)."""

    def choose(self, state: State) -> Choice:
        """The server of each run, from 0 to N - 1 or `IDLE`, in an array of shape (runs,)."""
        raise NotImplementedError

    def observe(self, state: State, server: Integers, offered: Bools) -> None:
        """Called after each slot with u(t) and D(t). `state` already shows the next slot."""

    def _learn(self, offered: Bools) -> None:
        """`observe` for built-in policies, without the protective copies."""

    def _actions(self, state: State, server: Choice) -> NDArray[np.str_]:
        """The kind of each choice. Only traces ask for it."""
        return np.select([server == IDLE, server == state.leader], ["idle", "exploit"], "explore")

    @classmethod
    def _breach(cls, problem: Problem, parameters: dict[str, Any]) -> str | None:
        """How the problem breaks the theorem's assumption. No policy object sees the rates."""
        return None
