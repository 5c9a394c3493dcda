"""With several queues, a policy may get another server than it chose. It must learn from that."""

import warnings
from dataclasses import replace

import numpy as np

from .._engine.block import Block, Setup
from .._engine.history import IDLE
from .._engine.policy import Choice, Policy
from .._engine.state import State
from .._engine.watch import Watch
from .._errors import InputError, warn
from .._system.arrays import Bools, Counts, Integers

_RUNS, _SLOTS = 8, 100


class _Misinformed(Policy):
    """Another policy, which is told of the next server, or of the opposite outcome."""

    def __init__(self, policy: Policy, shift: int, flip: bool) -> None:
        self._policy, self._shift, self._flip = policy, shift, flip

    def start(self, state: State) -> None:
        self._policy.start(state)

    def choose(self, state: State) -> Choice:
        return self._policy.choose(state)

    def observe(self, state: State, server: Integers, offered: Bools) -> None:
        told = np.where(server == IDLE, IDLE, (server + self._shift) % state.servers)
        self._policy.observe(state, told, offered ^ self._flip)


def _counts_of_a_trial(setup: Setup, shift: int = 0, flip: bool = False) -> Counts:
    policy = _Misinformed(setup.policy, shift, flip)
    block = Block([replace(setup, policy=policy)], range(_RUNS), Watch())
    block.play_until(min(setup.problem.servers + _SLOTS, setup.horizon))
    return block.history.counts


def _minds_the_outcome_but_not_the_server(setup: Setup) -> bool:
    usual = _counts_of_a_trial(setup)
    if not np.array_equal(usual, _counts_of_a_trial(setup, shift=1)):
        return False
    return not np.array_equal(usual, _counts_of_a_trial(setup, flip=True))


def warn_of_crediting_wishes(setup: Setup) -> None:
    try:
        with warnings.catch_warnings(action="ignore"):
            credits_wishes = _minds_the_outcome_but_not_the_server(setup)
    except InputError:  # it has noticed the wrong server, or counts on its number of runs
        return
    if credits_wishes:
        warn(
            f"{type(setup.policy).__name__} learns from the outcome that observe is given, but not "
            "from its server. A queue may get another server than it chose, so count that one."
        )
