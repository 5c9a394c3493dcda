"""Follows the calls to every policy's hooks, so that a wrapper cannot lose one unnoticed."""

from __future__ import annotations

import functools
import inspect
import uuid
import warnings
from collections.abc import Callable
from dataclasses import dataclass, field
from types import FunctionType, MethodType
from typing import Any, cast

import numpy as np

from .._errors import PolicyError
from .history import LAST_OFFERED, LAST_SERVER, Follower

HOOKS = ("start", "choose", "observe")
OPENING = "samples_each_server_first"
_PATIENCE = 100  # slots, for a wrapper that passes observations on late, or only some of them

Method = Callable[..., Any]


@dataclass
class Calls:
    """What one policy has been told in one block of runs."""

    block: int
    name: str
    started: bool = False
    observed: bool = False
    first_choice: int | None = None
    opens: bool = True
    last_observed: int | None = None
    """The slot, for a policy that learns from the engine and not from `observe`."""
    warned: bool = False
    inner: list[Calls] = field(default_factory=list)
    followers: list[Follower] = field(default_factory=list)


def _defines(policy: object, hook: str) -> bool:
    return hook not in vars(policy) and getattr(getattr(type(policy), hook), "needed", False)


def _states_its_opening(policy: object) -> bool:
    return sum(OPENING in vars(owner) for owner in (policy, *type(policy).__mro__)) > 1


def _warn_of_unused(calls: Calls, what: str) -> None:
    if not calls.warned:
        calls.warned = True
        warnings.warn(
            f"A {calls.name} is given {what}, but does not use them: it learns each true outcome "
            "from the engine, at once. To try that, write a policy that counts in its own observe.",
            stacklevel=1,
        )


class Audit:
    """The calls to the policy that the engine drives, and to all policies inside it."""

    def __init__(self, outer: object, observes: bool) -> None:
        self._block, self.outer = uuid.uuid4().int, outer
        self._patience = _PATIENCE if observes else 1
        self._starting: list[Calls] = []
        self.unobserved: list[Calls] = []

    def calls_to(self, policy: object) -> Calls:
        # Kept on the policy, so that a copy or a pickle of it counts as started too.
        calls: Calls | None = vars(policy).get("_hook_calls")
        if calls is None or calls.block != self._block:
            calls = vars(policy)["_hook_calls"] = Calls(self._block, type(policy).__name__)
        return calls

    def start(self, policy: Any, followers: list[Follower], call: Callable[[], object]) -> None:
        """Note the policies and memories that a `start` sets up, and if it needs an opening."""
        calls = self.calls_to(policy)
        if any(calls is starting for starting in self._starting):  # through super()
            call()
            return
        followers[:] = [f for f in followers if f not in calls.followers]  # it is starting over
        calls.started, calls.inner, earlier = True, [], list(followers)
        calls.last_observed = None
        if self._starting:
            self._starting[-1].inner.append(calls)
        self._starting.append(calls)
        try:
            call()
        finally:
            self._starting.pop()
        calls.followers = [f for f in followers if f not in earlier]
        calls.opens = bool(getattr(policy, OPENING))
        if calls.inner and not _states_its_opening(policy):
            calls.opens = any(inner.opens for inner in calls.inner)

    def choose(self, policy: object, t: int) -> None:
        if (calls := self.calls_to(policy)).first_choice is not None:
            return
        if not calls.started and _defines(policy, "start"):
            raise self._forgotten(calls, "start", "state")
        calls.first_choice = t
        if not calls.observed and _defines(policy, "observe"):
            self.unobserved.append(calls)

    def excuse_the_slot(self) -> None:
        """A policy for one run was told nothing, and so had nothing to pass on."""
        for calls in self.unobserved:
            calls.first_choice = (calls.first_choice or 0) + 1

    def require_observations(self, t: int, *, finished: bool = False) -> None:
        self.unobserved = [calls for calls in self.unobserved if not calls.observed]
        for calls in self.unobserved:
            if t - (calls.first_choice or 0) >= (1 if finished else self._patience):
                raise self._forgotten(calls, "observe", "state, server, offered")

    def note_altered_observation(self, policy: Any, state: Any, server: Any, offered: Any) -> None:
        played = np.array_equal(server, state._history.row(LAST_SERVER))
        if not (played and np.array_equal(offered, state._history.row(LAST_OFFERED))):
            _warn_of_unused(self.calls_to(policy), "late or altered observations")

    def note_unused_observation(self, policy: Any, state: Any, server: Any, offered: Any) -> None:
        """A wrapper has called `Policy.observe` itself, which does nothing."""
        self.note_altered_observation(policy, state, server, offered)
        calls = self.calls_to(policy)
        if _defines(policy, "observe"):  # through super()
            return
        if calls.last_observed not in (None, state.t - 1):
            _warn_of_unused(calls, "observations in only some slots, or several in one")
        calls.last_observed = state.t

    def note_missing_observations(self, t: int) -> None:
        waiting = list(self.calls_to(self.outer).inner)
        for calls in waiting:
            waiting += calls.inner
            if calls.last_observed not in (None, t):
                _warn_of_unused(calls, "observations in only some slots")

    def _forgotten(self, calls: Calls, hook: str, arguments: str) -> PolicyError:
        return PolicyError(
            f"The policy {type(self.outer).__name__} asks its {calls.name} to choose, but has not "
            f"called its {hook}. Forward {hook}({arguments}) to it from your own {hook}."
        )


def audited(hook: str, method: Method, needed: bool) -> Method:
    built_in = str(method.__module__).startswith("queue_regret.policies.")

    @functools.wraps(method)
    def call(self: Any, *arguments: Any, **keywords: Any) -> Any:
        state: Any = arguments[0] if arguments else keywords.get("state")
        audit: Audit | None = getattr(state, "_audit", None)  # a stand-in for a State has none
        if audit is None or (self is audit.outer and hook != "start"):
            pass
        elif hook == "choose":
            audit.choose(self, state.t)
            if built_in and not type(state).__module__.startswith("queue_regret."):
                _warn_of_unused(audit.calls_to(self), "the counts of a stand-in for the state")
        elif hook == "observe":
            audit.calls_to(self).observed = True
        else:
            start = functools.partial(method, self, *arguments, **keywords)
            return audit.start(self, getattr(state, "_block", state)._history.followers, start)
        return method(self, *arguments, **keywords)

    call.needed = needed  # type: ignore[attr-defined]
    return call


def unaudited(method: Any) -> Method:
    """A bound hook without its report, for the engine's own calls in every slot."""
    plain = getattr(method, "__func__", None)
    if getattr(plain, "__code__", None) is not audited("", print, False).__code__:
        return cast(Method, method)
    return MethodType(plain.__wrapped__, method.__self__)  # type: ignore[union-attr]


def _inherited(kind: type, hook: str) -> Method:
    def call(self: Any, *arguments: Any, **keywords: Any) -> Any:
        return getattr(super(kind, self), hook)(*arguments, **keywords)

    return call


def audit_hooks(kind: type, hooks: tuple[str, ...] = HOOKS, *, needed: bool = True) -> None:
    """Make the hooks of a class report their calls, also those that it has from a mixin."""
    for hook in hooks:
        method = inspect.getattr_static(kind, hook)
        if isinstance(method, FunctionType) and not hasattr(method, "needed"):
            own = method if hook in vars(kind) else _inherited(kind, hook)
            setattr(kind, hook, audited(hook, own, needed))
