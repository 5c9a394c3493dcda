"""Listens to the calls of every policy's hooks, so that a wrapper cannot lose one unnoticed."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._engine.history import LAST_OFFERED, LAST_SERVER, History
from .._engine.memory import Memory
from .._engine.nesting import Member, Method, Nesting, state_among
from .._engine.policy import Policy, observes
from .._engine.state import history_of
from .._errors import PolicyError, warn

_PATIENCE = 100  # slots, for a wrapper that passes observations on late, or only some of them
_EMPTY_OBSERVE = inspect.unwrap(Policy.observe)


@dataclass
class Calls(Member):
    """What one policy has been told in one block of runs."""

    observed: bool = False
    first_choice: int | None = None
    last_observed: int | None = None
    """The slot, for a policy that learns from the engine and not from `observe`."""
    warned: bool = False


def _defines(policy: object, hook: str) -> bool:
    return hook not in vars(policy) and getattr(getattr(type(policy), hook), "needed", False)


def _is_the_last(history: History, server: Any, offered: Any) -> bool:
    played = np.array_equal(server, history.row(LAST_SERVER))
    return played and np.array_equal(offered, history.row(LAST_OFFERED))


def _warn_of_unused(calls: Calls, what: str) -> None:
    if not calls.warned:
        calls.warned = True
        warn(
            f"A {calls.name} is given {what}, but does not use them: it learns each true outcome "
            "from the engine, at once. To try that, write a policy that counts in its own observe."
        )


class Audit(Nesting):
    _kind_of_member = Calls

    def __init__(self, outer: Policy) -> None:
        super().__init__(outer)
        self._patience = _PATIENCE if observes(outer) else 1
        self.unobserved: list[Calls] = []
        """Those that have chosen, and still wait for their first observation."""

    def start(self, policy: object, followers: list[Memory], call: Callable[[], object]) -> None:
        self.member(policy).last_observed = None
        super().start(policy, followers, call)

    def hear(self, hook: str, policy: object, method: Method, arguments: Any, named: Any) -> None:
        if method is _EMPTY_OBSERVE:
            self._hear_an_unused_observation(policy, *arguments, **named)
        if policy is self.outer:
            return
        if hook == "observe":
            self.member(policy).observed = True
            return
        state = state_among(arguments, named)
        self.choose(policy, state.t)
        is_built_in = str(method.__module__).startswith("queue_regret.policies.")
        if is_built_in and not type(state).__module__.startswith("queue_regret."):
            _warn_of_unused(self.member(policy), "the counts of a stand-in for the state")

    def hear_of_no_observation(self) -> None:
        """It then had nothing to pass on."""
        for calls in self.unobserved:
            calls.first_choice = (calls.first_choice or 0) + 1

    def hear_of_a_new_slot(self, t: int) -> None:
        if self.unobserved:
            self._require_observations(t, self._patience)

    def choose(self, policy: object, t: int) -> None:
        calls = self.member(policy)
        if calls.first_choice is not None:
            return
        if not calls.started and _defines(policy, "start"):
            raise self._forgotten(calls, "start", "state")
        calls.first_choice = t
        if not calls.observed and _defines(policy, "observe"):
            self.unobserved.append(calls)

    def finish(self, t: int) -> None:
        self._require_observations(t, patience=1)
        waiting = list(self.member(self.outer).inner)
        for calls in waiting:
            waiting += calls.inner
            if calls.last_observed not in (None, t):
                _warn_of_unused(calls, "observations in only some slots")

    def _require_observations(self, t: int, patience: int) -> None:
        self.unobserved = [calls for calls in self.unobserved if not calls.observed]
        for calls in self.unobserved:
            if t - (calls.first_choice or 0) >= patience:
                raise self._forgotten(calls, "observe", "state, server, offered")

    def _hear_an_unused_observation(
        self, policy: object, state: Any, server: Any, offered: Any
    ) -> None:
        """`Policy.observe` itself is called, which does nothing."""
        if hasattr(state, "_block"):  # the state of one run
            return
        calls, history = self.member(policy), history_of(state)
        if not (self._is_the_engines(server, offered) or _is_the_last(history, server, offered)):
            _warn_of_unused(calls, "late or altered observations")
        # A call through super() need not come in every slot.
        if policy is self.outer or _defines(policy, "observe"):
            return
        if calls.last_observed not in (None, state.t - 1):
            _warn_of_unused(calls, "observations in only some slots, or several in one")
        calls.last_observed = state.t

    def _is_the_engines(self, server: Any, offered: Any) -> bool:
        """Its arrays are read-only, so they need no comparing."""
        return server is self.observation[0] and offered is self.observation[1]

    def _forgotten(self, calls: Calls, hook: str, arguments: str) -> PolicyError:
        return PolicyError(
            f"The policy {type(self.outer).__name__} asks its {calls.name} to choose, but has not "
            f"called its {hook}. Forward {hook}({arguments}) to it from your own {hook}."
        )

    calls_to = Nesting.member  # as pickles of releases 1.1 and 1.2 call it
