"""Warns of a policy that attributes outcomes to the server it chose, not the one it got.

With several queues, a conflict can give a queue a different server from the one that it chose.
"""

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


class _WithFalseObservations(Policy):
    """A wrapper that can pass a false server or a false outcome to another policy's `observe`.

    `falsify` is "server", "outcome", or None for true observations. `was_overruled` records whether
    a queue ever got a different server from the one that it chose.
    """

    def __init__(self, policy: Policy, falsify: str | None) -> None:
        self._policy, self._falsify = policy, falsify
        self._wishes: Choice | None = None  # the last choices; None during the opening round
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


def _short_simulation(setup: Setup, falsify: str | None) -> Any:
    """Simulate a few short runs with `falsify` applied, and return the block's controller."""
    block = Block(
        [replace(setup, policy=_WithFalseObservations(setup.policy, falsify))],
        range(_RUNS),
        Watch(),
    )
    block.play_until(min(setup.problem.servers + _SLOTS, setup.horizon))
    return block.controller


def _uses_the_outcome_but_not_the_server(setup: Setup) -> bool:
    """Return whether a false outcome changes the policy's choices, but a false server does not.

    The result is False if every queue always got the server that it chose.
    """
    usual = _short_simulation(setup, None)

    def depends_on(what: str) -> bool:
        return not np.array_equal(
            usual.history.counts, _short_simulation(setup, what).history.counts
        )

    return usual.policy.was_overruled and not depends_on("server") and depends_on("outcome")


def warn_of_ignoring_the_played_server(setup: Setup) -> None:
    """Warn if the policy's `observe` uses the outcome, but ignores which server was played."""
    try:
        with warnings.catch_warnings(action="ignore"):
            ignores_the_server = _uses_the_outcome_but_not_the_server(setup)
    except InputError:  # if the policy fails in these simulations, the test is inconclusive
        return
    if ignores_the_server:
        warn(
            f"The observe method of {type(setup.policy).__name__} uses the outcome but ignores the "
            "server argument. A queue may get a different server from the one it chose, so "
            "attribute each outcome to the server that observe is given. If the policy attributes "
            "outcomes to no server at all, ignore this warning."
        )
