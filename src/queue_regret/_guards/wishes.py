"""With several queues, a policy may get another server than it chose. It must learn from that."""

import warnings
from dataclasses import replace
from typing import Any

import numpy as np

from .._engine.block import Block, Setup
from .._engine.history import IDLE
from .._engine.policy import Choice, Policy
from .._engine.state import State
from .._engine.watch import Watch
from .._errors import InputError, warn
from .._system.arrays import Bools, Integers

_RUNS, _SLOTS = 8, 100


class _OnTrial(Policy):
    """Another policy, which may be told of a false "server" or "outcome" after each choice."""

    def __init__(self, policy: Policy, falsify: str | None) -> None:
        self._policy, self._falsify = policy, falsify
        self._wishes: Choice | None = None  # as in the opening round
        self.was_overruled = False

    def start(self, state: State) -> None:
        self._policy.start(state)

    def choose(self, state: State) -> Choice:
        self._wishes = np.array(self._policy.choose(state))
        return self._wishes

    def observe(self, state: State, server: Integers, offered: Bools) -> None:
        if self._wishes is not None:
            self.was_overruled |= bool(((server != self._wishes) & (server != IDLE)).any())
            if self._falsify == "server":
                server = np.where(server == IDLE, IDLE, (server + state.t) % state.servers)
            if self._falsify == "outcome":
                offered = ~offered
        self._policy.observe(state, server, offered)


def _trial(setup: Setup, falsify: str | None) -> Any:
    block = Block([replace(setup, policy=_OnTrial(setup.policy, falsify))], range(_RUNS), Watch())
    block.play_until(min(setup.problem.servers + _SLOTS, setup.horizon))
    return block.controller


def _minds_the_outcome_but_not_the_server(setup: Setup) -> bool:
    usual = _trial(setup, None)

    def minds(what: str) -> bool:
        return not np.array_equal(usual.history.counts, _trial(setup, what).history.counts)

    return usual.policy.was_overruled and not minds("server") and minds("outcome")


def warn_of_crediting_wishes(setup: Setup) -> None:
    try:
        with warnings.catch_warnings(action="ignore"):
            may_credit_wishes = _minds_the_outcome_but_not_the_server(setup)
    except InputError:  # a trial that the policy does not survive tells nothing
        return
    if may_credit_wishes:
        warn(
            f"{type(setup.policy).__name__} learns from the outcome that observe is given, but not "
            "from its server. A queue may get another server than it chose, so credit an outcome "
            "to that one. If it credits no server at all, ignore this."
        )
