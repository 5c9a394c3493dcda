"""Tracks the calls of every policy's hooks, to detect a wrapper that fails to forward one."""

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

# The slots that an inner policy may wait for its first observation. A wrapper may forward
# observations late, or only some of them.
_PATIENCE = 100
_EMPTY_OBSERVE = inspect.unwrap(Policy.observe)


@dataclass
class Calls(Member):
    """The record of one policy's hook calls in one block of runs."""

    observed: bool = False
    first_choice: int | None = None
    last_observed: int | None = None
    """The slot of the last `observe` call, kept only for a policy whose `observe` does nothing."""
    warned: bool = False


def _defines(policy: object, hook: str) -> bool:
    """Return whether the policy's class implements this hook, so that it must be called.

    The result is False if an attribute of the object has replaced the hook.
    """
    return hook not in vars(policy) and getattr(getattr(type(policy), hook), "needed", False)


def _is_the_last(history: History, server: Any, offered: Any) -> bool:
    """Return whether `server` and `offered` equal the true observation of the last slot."""
    played = np.array_equal(server, history.row(LAST_SERVER))
    return played and np.array_equal(offered, history.row(LAST_OFFERED))


def _warn_of_unused(calls: Calls, what: str) -> None:
    """Warn, once for each policy, that it ignores the altered input described by `what`."""
    if not calls.warned:
        calls.warned = True
        warn(
            f"The policy {calls.name} is given {what}, but does not use them: it gets every true "
            "outcome directly from the engine. To study such feedback, write a policy that keeps "
            "its own counts in observe."
        )


class Audit(Nesting):
    """A `Nesting` that checks how policies forward `start` and `observe` to those they hold.

    A call that is never forwarded is an error. Late or altered observations cause a warning if the
    policy that receives them ignores them.
    """

    _kind_of_member = Calls

    def __init__(self, outer: Policy) -> None:
        super().__init__(outer)
        self._patience = _PATIENCE if observes(outer) else 1
        self.unobserved: list[Calls] = []
        """The records of inner policies that have chosen, but have had no observation yet."""

    def start(self, policy: object, followers: list[Memory], call: Callable[[], object]) -> None:
        self.member(policy).last_observed = None
        super().start(policy, followers, call)

    def hear(self, hook: str, policy: object, method: Method, arguments: Any, named: Any) -> None:
        """Record and check a call to a policy's `choose` or `observe`."""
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
            _warn_of_unused(self.member(policy), "the counts of a substitute state object")

    def hear_of_no_observation(self) -> None:
        """Extend each deadline for a first observation by a slot, as there was none to forward."""
        for calls in self.unobserved:
            calls.first_choice = (calls.first_choice or 0) + 1

    def hear_of_a_new_slot(self, t: int) -> None:
        if self.unobserved:
            self._require_observations(t, self._patience)

    def choose(self, policy: object, t: int) -> None:
        """Record an inner policy's first choice, and raise `PolicyError` if it was not started."""
        calls = self.member(policy)
        if calls.first_choice is not None:
            return
        if not calls.started and _defines(policy, "start"):
            raise self._forgotten(calls, "start", "state")
        calls.first_choice = t
        if not calls.observed and _defines(policy, "observe"):
            self.unobserved.append(calls)

    def finish(self, t: int) -> None:
        """Check, at the end of a block, that the inner policies were given their observations."""
        self._require_observations(t, patience=1)
        waiting = list(self.member(self.outer).inner)
        for calls in waiting:
            waiting += calls.inner
            if calls.last_observed not in (None, t):
                _warn_of_unused(calls, "observations in only some slots")

    def _require_observations(self, t: int, patience: int) -> None:
        """Raise `PolicyError` if an inner policy has waited `patience` slots for `observe`."""
        self.unobserved = [calls for calls in self.unobserved if not calls.observed]
        for calls in self.unobserved:
            if t - (calls.first_choice or 0) >= patience:
                raise self._forgotten(calls, "observe", "state, server, offered")

    def _hear_an_unused_observation(
        self, policy: object, state: Any, server: Any, offered: Any
    ) -> None:
        """Warn if the empty `Policy.observe` gets late, altered, missing or repeated observations.

        That method does nothing, so such changes have no effect on the policy.
        """
        if hasattr(state, "_block"):  # the state of one run
            return
        calls, history = self.member(policy), history_of(state)
        if not (self._is_the_engines(server, offered) or _is_the_last(history, server, offered)):
            _warn_of_unused(calls, "late or altered observations")
        # A subclass need not call super().observe in every slot.
        if policy is self.outer or _defines(policy, "observe"):
            return
        if calls.last_observed not in (None, state.t - 1):
            _warn_of_unused(calls, "observations in only some slots, or several in one")
        calls.last_observed = state.t

    def _is_the_engines(self, server: Any, offered: Any) -> bool:
        """Return whether `server` and `offered` are the very arrays that the engine last passed.

        Those arrays are read-only, so their values need no comparison.
        """
        return server is self.observation[0] and offered is self.observation[1]

    def _forgotten(self, calls: Calls, hook: str, arguments: str) -> PolicyError:
        """Return the error for a wrapper that has not forwarded `hook` to an inner policy."""
        return PolicyError(
            f"The policy {type(self.outer).__name__} asks its inner policy {calls.name} to choose, "
            f"but has not called its {hook}. Forward {hook}({arguments}) to it from your own "
            f"{hook}."
        )

    calls_to = Nesting.member  # the name that pickles of releases 1.1 and 1.2 use
