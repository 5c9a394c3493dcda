"""Policies inside policies.

The engine calls only the outermost one. So every hook announces its calls to the state's `Nesting`,
which learns from them whether there is an opening round, and whose memories have been replaced.

A pickle of a user's class holds these wrappers as its release had them, so the names that they
use must stay. tests/project/test_releases.py shows if one is gone.
"""

from __future__ import annotations

import functools
import inspect
import uuid
from collections.abc import Callable
from dataclasses import dataclass, field
from types import FunctionType, MethodType
from typing import TYPE_CHECKING, Any, cast

if TYPE_CHECKING:
    from .memory import Memory

HOOKS = ("start", "choose", "observe")
_OPENING = "samples_each_server_first"

Method = Callable[..., Any]


@dataclass
class Member:
    """One policy, in one block of runs."""

    block: int
    name: str
    started: bool = False
    opens: bool = True
    inner: list[Any] = field(default_factory=list)
    """The members that its `start` has started."""
    followers: list[Memory] = field(default_factory=list)


def _states_its_opening(policy: object) -> bool:
    return sum(_OPENING in vars(owner) for owner in (policy, *type(policy).__mro__)) > 1


class Nesting:
    """The policy that the engine drives, and all policies inside it."""

    _kind_of_member = Member
    observation: tuple[Any, Any] = (None, None)
    """The last that the engine gave to the outermost policy."""

    def __init__(self, outer: object) -> None:
        self._block, self.outer = uuid.uuid4().int, outer
        self._starting: list[Member] = []

    def member(self, policy: object) -> Any:
        # Kept on the policy, so that a copy or a pickle of it counts as started too.
        member = vars(policy).get("_hook_calls")
        if member is None or member.block != self._block:
            member = self._kind_of_member(self._block, type(policy).__name__)
            vars(policy)["_hook_calls"] = member
        return member

    def start(self, policy: object, followers: list[Memory], call: Callable[[], object]) -> None:
        """Call a `start`, and note the policies and the memories that it sets up."""
        member = self.member(policy)
        if any(member is starting for starting in self._starting):  # through super()
            call()
            return
        followers[:] = [f for f in followers if f not in member.followers]  # it may start over
        earlier = list(followers)
        member.started, member.inner = True, []
        if self._starting:
            self._starting[-1].inner.append(member)
        self._starting.append(member)
        try:
            call()
        finally:
            self._starting.pop()
        member.followers = [f for f in followers if f not in earlier]
        member.opens = bool(getattr(policy, _OPENING))
        if member.inner and not _states_its_opening(policy):
            member.opens = any(inner.opens for inner in member.inner)

    def hear(self, hook: str, policy: object, method: Method, arguments: Any, named: Any) -> None:
        """Of a call to `choose` or `observe`. The engine needs neither, but a guard may listen."""

    def hear_of_a_new_slot(self, t: int) -> None:
        """The outermost policy has been told of the one before."""

    def hear_of_no_observation(self) -> None:
        """A policy for one run was told nothing of a slot."""


def state_among(arguments: tuple[Any, ...], named: dict[str, Any]) -> Any:
    return arguments[0] if arguments else named.get("state")


def announcing(hook: str, method: Method, needed: bool) -> Method:
    """A hook is `needed` if the policy has its own, and not the empty one of `Policy`."""

    @functools.wraps(method)
    def call(self: Any, *arguments: Any, **named: Any) -> Any:
        state = state_among(arguments, named)
        nesting = getattr(state, "_nesting", None)  # a user's stand-in for a state has none
        if nesting is not None and hook == "start":
            followers = getattr(state, "_block", state)._history.followers
            return nesting.start(self, followers, lambda: method(self, *arguments, **named))
        if nesting is not None:
            nesting.hear(hook, self, method, arguments, named)
        return method(self, *arguments, **named)

    call.needed = needed  # type: ignore[attr-defined]
    return call


_ANNOUNCING_CODE = announcing("choose", print, needed=False).__code__  # the same in every wrapper


def unannounced(method: Any) -> Method:
    """A bound hook without its announcement, for the engine's own call in every slot."""
    plain = getattr(method, "__func__", None)
    if getattr(plain, "__code__", None) is not _ANNOUNCING_CODE:
        return cast(Method, method)
    return MethodType(plain.__wrapped__, method.__self__)  # type: ignore[union-attr]


def _inherited(kind: type, hook: str) -> Method:
    def call(self: Any, *arguments: Any, **named: Any) -> Any:
        return getattr(super(kind, self), hook)(*arguments, **named)

    return call


def announce_hooks(kind: type, *, needed: bool = True) -> None:
    """Make the hooks of a class announce their calls, also those that it has from a mixin."""
    for hook in HOOKS:
        method = inspect.getattr_static(kind, hook)
        if isinstance(method, FunctionType) and not hasattr(method, "needed"):
            own = method if hook in vars(kind) else _inherited(kind, hook)
            setattr(kind, hook, announcing(hook, own, needed))
