"""`OneRunPolicy`, the base class of policies whose methods handle one run at a time."""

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
    """Call a hook once for each run of a block, and return the choices if it is `choose`.

    Run 0 uses the policy itself, and only its hook calls are tracked. The other runs use copies.
    """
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
    """Wrap a hook written for one run, so that it also accepts the state of a whole block.

    Given a block's state, the wrapper calls the hook once for each run.
    """

    @functools.wraps(method)
    def call(self: "OneRunPolicy", state: Any, *outcomes: Any, **named: Any) -> Any:
        if isinstance(state, State):
            outcomes += tuple(named[key] for key in ("server", "offered") if key in named)
            return _in_each_run(self, hook, state, *outcomes)
        return method(self, state, *outcomes, **named)

    return call


def _as_function(member: Any) -> Callable[..., Any]:
    """Return a hook as a function that takes `self`, even if it is a static or class method."""
    if inspect.isfunction(member):
        return member

    def call(self: Any, *arguments: Any, **keywords: Any) -> Any:
        return member.__get__(self, type(self))(*arguments, **keywords)

    return call


class OneRunPolicy(Policy):
    """Base class for a policy that is written for one run, and keeps its memory on ``self``.

    Each run gets its own copy of the object, so the methods work with single numbers and may use
    any Python. This is far slower than a `Policy`, which handles many runs in one call, or than a
    `compiled` function. A subclass defines ``choose``, and may define the other two methods:

    ``start(self, state)``
        Called before slot 0, to set up the memory.
    ``choose(self, state)``
        Returns the server u(t) as one integer from 0 to N - 1, or `IDLE` to use no server.
    ``observe(self, state, server, offered)``
        Called after each slot with feedback, so not after an empty slot if the problem has
        ``feedback="busy"``. ``server`` is the server that was played, or `IDLE`, and ``offered``
        is a bool that says whether it offered service, D(t). ``state`` already shows the next slot.

    The class, an object of it, or ``"FILE.py:NAME"`` can be given wherever a policy is expected.
    The arguments of its ``__init__`` are the policy's parameters.

    Attributes
    ----------
    samples_each_server_first
        Whether slot t < N goes to server t, without a call to ``choose``. It is true by default,
        unless the policy holds only other policies for which it is false. Set it on the class.
    data_files
        The files that the policy reads. The workflow simulates the policy again after one of them
        is edited. Set it on the class.

    See Also
    --------
    Policy : The rules that all policies follow, including those for holding other policies.
    State : The attributes of ``state``.
    compiled : Compile a function for one run with Numba.

    Notes
    -----
    **The state of one run.** ``state`` has the attributes of `State`, without the axis of runs.
    So ``state.backlog`` is an integer, ``state.empty`` is a bool, ``state.samples`` has the shape
    ``(servers,)``, and ``state.runs`` is 1.

    - Write ``not state.empty``. In Python, ``~state.empty`` is -1 or -2, and so always true.
    - To remember the past, store values such as ``state.backlog``, and not ``state`` itself.

    **Plain functions.** A policy without a memory can be a function ``choose(state, ...)``, which
    gets the same state and returns one server. Its further arguments are the policy's parameters.
    To set `samples_each_server_first` or `data_files`, assign them as attributes of the function.
    The function can be given wherever a policy is expected, also as ``"FILE.py:NAME"``.

    **Memory.** Keep it on ``self``. A memory in a class attribute, a module or a closure would be
    shared by all runs, and causes a warning. A memory inside `functools.cache` is shared too, but
    causes no warning.

    **Holding other policies.** A `OneRunPolicy` can call functions for one run, and can hold other
    `OneRunPolicy` objects, to which it must forward ``start`` and ``observe``. It cannot use the
    built-in policies or `rules`, which work on all runs at once. A `Policy` can hold either kind.

    Examples
    --------
    This policy stays with a server until it has failed three times in a row.

    >>> import queue_regret as qr
    >>> class Restless(qr.OneRunPolicy):
    ...     def start(self, state):
    ...         self.server, self.failures = 0, 0
    ...
    ...     def choose(self, state):
    ...         return self.server
    ...
    ...     def observe(self, state, server, offered):
    ...         self.failures = 0 if offered else self.failures + 1
    ...         self.server = (server + (self.failures == 3)) % state.servers
    ...         self.failures %= 3
    >>> problem = qr.Problem(0.3, [0.5, 0.7])
    >>> print(qr.simulate(problem, Restless, horizon=20, runs=1000).at())
    0.759 ± 0.071

    This one needs no memory, so it is a plain function.

    >>> def explore_when_empty(state):
    ...     return state.samples.argmin() if state.empty else state.leader
    >>> print(qr.simulate(problem, explore_when_empty, horizon=20, runs=1000).at())
    1.84 ± 0.15
    """

    _for_one_run = True

    def __init_subclass__(cls, **keywords: Any) -> None:
        for parent in cls.__mro__[1:]:
            for_all_runs = issubclass(parent, Policy) and not issubclass(parent, OneRunPolicy)
            if for_all_runs and parent is not Policy:
                raise PolicyError(
                    f"{cls.__name__} inherits from OneRunPolicy and from {parent.__name__}, which "
                    "works on all runs at once. Inherit from only one of the two."
                )
        for hook in HOOKS:
            member = inspect.getattr_static(cls, hook)
            if not hasattr(member, "needed"):  # otherwise a parent class has already wrapped it
                method = _for_any_state(hook, _as_function(member))
                setattr(cls, hook, announcing(hook, method, needed=True))
        super().__init_subclass__(**keywords)
