"""A class whose methods are written for one run."""

import functools
import inspect
from collections.abc import Callable
from itertools import compress
from typing import Any

from .._engine.history import IDLE
from .._engine.nesting import HOOKS, announcing
from .._engine.policy import Policy
from .._engine.state import State, history_of
from .._errors import PolicyError
from .._guards.pitfalls import warn_of_inverted_flags
from .._user_code.copying import copies_of
from .states import RunStates, gathered


def _in_each_run(policy: "OneRunPolicy", hook: str, state: State, *outcomes: Any) -> Any:
    """The first run has the policy itself, whose hooks are followed, and the others copies."""
    if "_in_other_runs" not in vars(policy):
        warn_of_inverted_flags(policy)
        vars(policy)["_in_other_runs"] = copies_of(policy, state.runs - 1)
    policies, states = [policy, *vars(policy)["_in_other_runs"]], RunStates()
    columns = [outcome.tolist() for outcome in outcomes]
    calls = zip(policies, states.of(state), *columns, strict=True)
    if hook == "observe" and history_of(state).withholds:
        calls = compress(calls, outcomes[0] != IDLE)  # type: ignore[assignment]
        if outcomes[0][0] == IDLE:
            state._nesting.hear_of_no_observation()
    answers = [getattr(own, hook)(*arguments) for own, *arguments in calls]
    states.expire()
    return gathered(answers) if hook == "choose" else None


def _for_any_state(hook: str, method: Callable[..., Any]) -> Callable[..., Any]:
    """Given a block's state, the hook is called for each of its runs."""

    @functools.wraps(method)
    def call(self: "OneRunPolicy", state: Any, *outcomes: Any, **named: Any) -> Any:
        if isinstance(state, State):
            outcomes += tuple(named[key] for key in ("server", "offered") if key in named)
            return _in_each_run(self, hook, state, *outcomes)
        return method(self, state, *outcomes, **named)

    return call


def _as_function(member: Any) -> Callable[..., Any]:
    """A hook may also be a static method or a class method."""
    if inspect.isfunction(member):
        return member

    def call(self: Any, *arguments: Any, **keywords: Any) -> Any:
        return member.__get__(self, type(self))(*arguments, **keywords)

    return call


class OneRunPolicy(Policy):
    """Subclass this, and write `choose` for one run. Each run gets its own copy of the object.

    `start(state)` may set up a memory on `self`, and `observe(state, server, offered)` is called
    after each slot, unless nothing was observed. `choose(state)` returns the number of one
    server, or `IDLE`.
    """

    _for_one_run = True

    def __init_subclass__(cls, **keywords: Any) -> None:
        for parent in cls.__mro__[1:]:
            for_all_runs = issubclass(parent, Policy) and not issubclass(parent, OneRunPolicy)
            if for_all_runs and parent is not Policy:
                raise PolicyError(
                    f"{cls.__name__} is for one run, but its parent {parent.__name__} is for all "
                    "runs at once. Keep one of the two."
                )
        for hook in HOOKS:
            member = inspect.getattr_static(cls, hook)
            if not hasattr(member, "needed"):  # else a parent has made it ready
                method = _for_any_state(hook, _as_function(member))
                setattr(cls, hook, announcing(hook, method, needed=True))
        super().__init_subclass__(**keywords)
