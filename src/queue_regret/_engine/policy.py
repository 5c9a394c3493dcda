"""The interface that every policy implements."""

from collections.abc import Iterator, Sequence
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from .._system.arrays import Bools, Integers
from .._user_code.arguments import Remembering
from .nesting import announce_hooks
from .state import State

Choice = NDArray[np.integer[Any]]


class Policy(Remembering):
    """Subclass this and write `choose` for many runs at once, with arrays.

    Each block of runs gets a fresh copy of the object.

    A policy that holds others forwards `start` and `observe` to each of them. It may ask
    them to choose as often or as seldom as it likes.
    """

    samples_each_server_first: ClassVar[bool] = True
    """Whether slot t < N goes to server t, without a call to `choose`.

    A policy that does not set this, and starts others, has that opening if any of them does.
    """

    data_files: ClassVar[Sequence[str]] = ()
    """Files that the policy reads. The workflow simulates it again after one is edited."""

    _for_one_run: ClassVar[bool] = False

    def __init_subclass__(cls, **keywords: Any) -> None:
        super().__init_subclass__(**keywords)
        announce_hooks(cls)

    def start(self, state: State) -> None:
        """Called before slot 0: the place to create a memory of shape (..., state.runs)."""

    def choose(self, state: State) -> Choice:
        """The server of each run, from 0 to N - 1 or `IDLE`, in an array of shape (runs,)."""
        raise NotImplementedError

    def observe(self, state: State, server: Integers, offered: Bools) -> None:
        """Called after each slot with u(t) as played and D(t). `state` shows the next slot."""


announce_hooks(Policy, needed=False)


def observes(policy: Policy) -> bool:
    """Whether it has an `observe` that does something."""
    return getattr(policy.observe, "__func__", None) is not Policy.observe


def held_by(policy: Policy) -> Iterator[object]:
    """A policy, and what it and the policies inside it keep in attributes, lists and dicts."""
    seen: set[int] = set()
    waiting: list[object] = [policy]
    while waiting:
        if id(item := waiting.pop()) in seen:
            continue
        seen.add(id(item))
        yield item
        contents = vars(item) if isinstance(item, Policy) else item
        if isinstance(contents, dict | list | tuple):
            waiting += contents.values() if isinstance(contents, dict) else contents
