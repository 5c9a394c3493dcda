"""Tracks policies that hold other policies.

The engine calls only the outermost policy. So each hook (`start`, `choose` and `observe`) is
wrapped in a function that announces its calls to the state's `Nesting`. From the calls of `start`,
`Nesting` finds whether there is an opening round, and which memories a restart has replaced.

A pickle of a user's class holds these wrappers as they were in the release that wrote it, so the
names that they use must stay. tests/project/test_releases.py fails if one is removed.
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
    """The record of one policy's hook calls in one block of runs."""

    block: int
    name: str
    started: bool = False
    opens: bool = True
    """Whether the policy has an opening round, in which each server is sampled once."""
    inner: list[Any] = field(default_factory=list)
    """The records of the policies that this policy's `start` has started."""
    followers: list[Memory] = field(default_factory=list)
    """The memories that were created during this policy's `start`."""


def _states_its_opening(policy: object) -> bool:
    """Return whether a policy or its class overrides `Policy.samples_each_server_first`."""
    return sum(_OPENING in vars(owner) for owner in (policy, *type(policy).__mro__)) > 1


class Nesting:
    """Tracks the hook calls of the outermost policy, and of all the policies inside it."""

    _kind_of_member = Member
    observation: tuple[Any, Any] = (None, None)
    """The arrays (server, offered) that the engine last gave to the outermost `observe`."""

    def __init__(self, outer: object) -> None:
        self._block, self.outer = uuid.uuid4().int, outer
        self._starting: list[Member] = []

    def member(self, policy: object) -> Any:
        """Return a policy's `Member` record for this block, creating it if there is none."""
        # The record is kept on the policy, so that a copy or a pickle counts as started too.
        member = vars(policy).get("_hook_calls")
        if member is None or member.block != self._block:
            member = self._kind_of_member(self._block, type(policy).__name__)
            vars(policy)["_hook_calls"] = member
        return member

    def start(self, policy: object, followers: list[Memory], call: Callable[[], object]) -> None:
        """Run a policy's `start` through `call`, and record the policies and memories it sets up.

        `followers` is the history's list of memories.
        """
        member = self.member(policy)
        if any(member is starting for starting in self._starting):  # a call through super()
            call()
            return
        # If the policy is started again, its earlier memories are dropped.
        followers[:] = [f for f in followers if f not in member.followers]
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
        """Receive notice of a call to `choose` or `observe`. Only a guard's subclass uses it."""

    def hear_of_a_new_slot(self, t: int) -> None:
        """Receive notice that slot t begins, after the outermost policy has observed slot t - 1."""

    def hear_of_no_observation(self) -> None:
        """Receive notice that a one-run policy's `observe` was skipped for lack of feedback."""


def state_among(arguments: tuple[Any, ...], named: dict[str, Any]) -> Any:
    """Return the state from a hook's positional or keyword arguments."""
    return arguments[0] if arguments else named.get("state")


def announcing(hook: str, method: Method, needed: bool) -> Method:
    """Wrap a hook so that it reports each call to the state's `Nesting`.

    `needed` is true for a policy's own hook, and false for the default hooks of `Policy`, which a
    policy that holds others need not call.
    """

    @functools.wraps(method)
    def call(self: Any, *arguments: Any, **named: Any) -> Any:
        state = state_among(arguments, named)
        nesting = getattr(state, "_nesting", None)  # a user's imitation of a state has none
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
    """Return a bound hook without its `announcing` wrapper, to save time in every slot."""
    plain = getattr(method, "__func__", None)
    if getattr(plain, "__code__", None) is not _ANNOUNCING_CODE:
        return cast(Method, method)
    return MethodType(plain.__wrapped__, method.__self__)  # type: ignore[union-attr]


def _inherited(kind: type, hook: str) -> Method:
    """Return a method that calls the hook that `kind` inherits, through ``super()``."""

    def call(self: Any, *arguments: Any, **named: Any) -> Any:
        return getattr(super(kind, self), hook)(*arguments, **named)

    return call


def announce_hooks(kind: type, *, needed: bool = True) -> None:
    """Wrap each hook of a class with `announcing`, including hooks inherited from a mixin."""
    for hook in HOOKS:
        method = inspect.getattr_static(kind, hook)
        if isinstance(method, FunctionType) and not hasattr(method, "needed"):
            own = method if hook in vars(kind) else _inherited(kind, hook)
            setattr(kind, hook, announcing(hook, own, needed))
