"""`compiled`, which turns a function for one run into a policy that Numba compiles."""

import copy
import inspect
import time
from collections.abc import Callable
from functools import partial
from typing import Any, ClassVar, NoReturn

import numpy as np

from .._engine import faults
from .._engine.history import LAST_OFFERED, LAST_SERVER
from .._engine.nesting import HOOKS
from .._engine.policy import Policy
from .._engine.state import State, history_of
from .._errors import PolicyError, warn
from .._guards.pitfalls import warn_of_inverted_flags
from .._settings import parsing
from .._system.arrays import Bools, Integers, Servers
from .building import build
from .functions import Function, OfFunctions, class_of
from .loops import OBSERVING, SLOT, Loops, TypedOnce, new_workspace
from .rehearsal import agrees_with_plain_python, observation_arguments, plain_calls
from .states import plain_rng
from .translation import as_argument, place_of, plain

Shape = int | tuple[int, ...]

_SECONDS_PER_CALL = 0.02  # Ctrl-C is seen only between two calls of compiled code
_MAX_MEMORY = 2**28  # floats in the memories of all runs of a block
_REPLAYS = 20_000  # the most plain Python calls that are made to reproduce an error


def _memory_shape(memory: Any, servers: int, runs: int) -> tuple[int, ...]:
    """Return the shape of one run's `state.memory`, or raise `InputError` if it is invalid."""
    given = memory(servers) if callable(memory) else memory
    if not isinstance(given, int | np.integer | tuple):
        hint = "Give its shape, such as 3 or lambda servers: (2, servers). It starts as zeros."
        raise parsing.refuse("memory", given, hint)
    sizes = given if isinstance(given, tuple) else (given,)
    shape = tuple(parsing.whole("memory", size, 0, _MAX_MEMORY) for size in sizes or (0,))
    if runs * np.prod(shape, dtype=float) > _MAX_MEMORY:
        raise parsing.refuse(
            "memory", given, f"That needs over 2 GB for {runs:,} runs. Give a smaller shape."
        )
    return shape


class Compiled(OfFunctions):
    """The base of the policy classes that `compiled` returns."""

    _memory: ClassVar[Any]
    _loops: Loops | None = None

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "_loops"}

    def start(self, state: State) -> None:
        servers, runs = history_of(state).servers, state.runs
        self._space = new_workspace(state, runs, _memory_shape(self._memory, servers, runs))
        self._values: dict[str, tuple[Any, ...]] = {"choose": (), "observe": ()}
        for hook in self._functions:
            self._values[hook] = tuple(map(as_argument, self._values_for(hook).values()))
        self._next_rehearsal = dict.fromkeys(self._functions, 0)
        self._slots_per_call = 1
        warn_of_inverted_flags(self._functions)
        self._loops = None
        self._compiled_loops(state)

    def choose(self, state: State) -> Servers:
        self._for_all_runs("choose", state)
        return self._space.chosen.copy()

    def _arrays(self, state: State) -> tuple[Any, ...]:
        """Return the queue, counts, workspace and generator that every compiled loop takes."""
        history = history_of(state)
        return history.queue, history.counts, self._space, plain_rng(state)

    def _compiled_loops(self, state: State) -> Loops:
        if self._loops is None:
            shared, chosen = (0, *self._arrays(state)), self._space.chosen
            arguments = {
                "choose": (*shared, self._values["choose"]),
                "observe": (*shared, self._values["observe"], chosen, chosen, False),
            }
            shape = self._space.memory.shape[1:]
            loops = build(self._functions, arguments, state.servers, shape)
            self._loops = Loops(*map(TypedOnce, loops))
        return self._loops

    def _for_all_runs(self, hook: str, state: State, *outcomes: Any) -> None:
        """Call a hook's compiled function for every run, after a plain Python check if due."""
        loop = getattr(self._compiled_loops(state), hook)
        if state.t >= self._next_rehearsal[hook]:
            self._rehearse(hook, state, outcomes)
        try:
            loop(
                state.t,
                *self._arrays(state),
                self._values[hook],
                *observation_arguments(state, outcomes),
            )
        except Exception as error:
            self._locate(error, hook, state, outcomes)

    def _plain(self, hook: str) -> Function:
        """Return a hook's uncompiled function, bound to copies of the policy's parameters."""
        return partial(self._functions[hook], **copy.deepcopy(self._values_for(hook)))

    def _rehearse(self, hook: str, state: State, outcomes: tuple[Any, ...]) -> None:
        """Warn if a hook's compiled function disagrees with plain Python in this slot.

        The next check is about a quarter of the elapsed slots later. After a warning there is none.
        """
        self._next_rehearsal[hook] = state.t + 1 + state.t // 4
        forms = self._plain(hook), getattr(self._compiled_loops(state), hook)
        if not agrees_with_plain_python(*forms, self._values[hook], state, self._space, outcomes):
            self._next_rehearsal[hook] = parsing.MAX_HORIZON
            warn(
                f"In slot {state.t}, {self._functions[hook].__name__} gives different results "
                "when compiled and in plain Python. Look for an integer that overflows 64 bits or "
                "is raised to a negative power, a list that became an array, a tie in a sort, or "
                "a random draw that is not from state.rng."
            )

    def _locate(self, error: Exception, hook: str, state: State, outcomes: Any) -> NoReturn:
        """Reproduce an error of compiled code in plain Python, whose traceback has the line.

        The call is repeated many times, because the error may depend on a random draw. If it does
        not recur, report the original error at the function's first line.
        """
        runs = (number % state.runs for number in range(_REPLAYS))
        for _ in plain_calls(self._plain(hook), state, self._space.memory, runs, outcomes):
            pass
        place = place_of(self._functions[hook])  # type: ignore[arg-type]
        cause = f"{type(error).__name__}: {error}"
        raise faults.BadChoice(f"raised {cause}, in the function at {place}.")

    @property
    def _plays_stretches(self) -> bool:
        """Whether one call of compiled code may simulate many slots, bypassing the hooks.

        It may not if a subclass or the user has replaced a hook, which must be called in every
        slot.
        """
        base = Observing if isinstance(self, Observing) else Compiled
        hooks = (getattr(getattr(self, hook), "__func__", None) for hook in HOOKS)
        return list(hooks) == [getattr(base, hook) for hook in HOOKS]

    @property
    def _next_single_slot(self) -> int:
        """The next slot that must be simulated on its own, through the hooks.

        Such slots are those of the opening round, and those with a check against plain Python.
        """
        return self._next_rehearsal["choose"]

    def _play(self, state: State, stop: int, world: tuple[Any, ...]) -> None:
        """Simulate one or more of the slots before `stop`, in one call of compiled code.

        `world` holds the environment's arguments to `dynamics.advance`. The number of slots per
        call adapts, so that a call takes about `_SECONDS_PER_CALL`.
        """
        history, space, play = history_of(state), self._space, self._compiled_loops(state).play
        slots = min(stop - history.t, self._slots_per_call)
        values = self._values["choose"], self._values["observe"]
        space.clock[SLOT], began = history.t, time.perf_counter()
        try:
            arguments = history.t + slots, *self._arrays(state), values, world
            known = play(*arguments, variant=world[0].ndim)
        except Exception as error:
            history.t = int(space.clock[SLOT])
            outcomes = history.row(LAST_SERVER), history.row(LAST_OFFERED) != 0
            if space.clock[OBSERVING]:
                self._locate(error, "observe", state, outcomes)
            self._locate(error, "choose", state, ())
        history.t = int(space.clock[SLOT])
        if not known:
            raise faults.unknown_server(space.chosen, state.servers)
        if time.perf_counter() - began < _SECONDS_PER_CALL:
            self._slots_per_call = max(self._slots_per_call, 2 * slots)
        else:
            self._slots_per_call = max(slots // 2, 1)


class Observing(Compiled):
    """The base of the compiled policies that have an `observe` function."""

    def observe(self, state: State, server: Integers, offered: Bools) -> None:
        if np.shape(server) != (state.runs,) or np.shape(offered) != (state.runs,):
            raise faults.BadChoice(
                "was given an observation of the wrong shape. Pass server and offered to observe "
                "as arrays with one entry for each run."
            )
        self._for_all_runs("observe", state, np.asarray(server), np.asarray(offered))


def compiled(
    choose: Function | None = None,
    /,
    *,
    observe: Function | None = None,
    memory: Shape | Callable[[int], Shape] = 0,
    samples_each_server_first: bool = True,
) -> Any:
    """Compile a function for one run with Numba, and return it as a policy class.

    The function sees a single run, as the methods of a `OneRunPolicy` do, but its speed is
    comparable to that of a built-in policy. Write ``compiled(choose, ...)``, or use the decorator
    ``@compiled`` or ``@compiled(memory=2)``. Compilation happens at the start of the first
    simulation. It takes a few seconds, for each number of servers and in each worker process.

    Parameters
    ----------
    choose
        A function ``choose(state, ...)`` that returns the server u(t) as one integer from 0 to
        N - 1, or `IDLE` to use no server. ``state`` has the attributes of `State` without the axis
        of runs, and also ``state.memory``. Further arguments are the policy's parameters.
    observe
        A function ``observe(state, server, offered, ...)``, which usually updates ``state.memory``.
        It is called after each slot with feedback, so not after an empty slot if the problem has
        ``feedback="busy"``. ``server`` is the server that was played, or `IDLE`, and ``offered``
        says whether it offered service. ``state`` already shows the next slot. Further arguments
        are parameters of the policy too. A name that occurs in both functions is one parameter.
    memory
        The shape of ``state.memory``: an integer, a tuple of integers, or a function of the number
        of servers N that returns either. Each run has its own array, which holds 64-bit floats and
        starts as zeros. The arrays of all runs in one block (up to 5,000 runs) may take 2 GB.
    samples_each_server_first
        Whether slot t < N goes to server t, without a call to `choose`.

    Returns
    -------
    type
        A subclass of `Policy`, named after the function. It can be given wherever a policy is
        expected, also as ``"FILE.py:NAME"``. Call it to set parameters, as in
        ``compiled(f)(bonus=2)``. If `choose` is omitted, the result is a decorator that returns
        such a class.

    See Also
    --------
    OneRunPolicy : Policies for one run in plain Python, as a class or a function.
    Policy : The rules that all policies follow.
    State : The attributes of ``state``.

    Notes
    -----
    **What the functions may use.** They may use the Python and NumPy features that Numba supports
    (https://numba.readthedocs.io/en/stable/reference/pysupported.html), and may call other plain
    functions of yours. Code that Numba cannot compile raises `PolicyError` when the simulation
    starts.

    - A parameter may be a number, a string, a tuple, a list or an array. A list or an array is
      passed as a read-only array.
    - Loops over the servers are faster than expressions on whole arrays.
    - Write ``not state.empty``, and not ``~state.empty``, which is always true in plain Python.
    - Give both bounds in ``state.rng.integers(0, n)``.
    - In Numba, ``state.rng`` has no method ``choice``, and its distributions take no arrays as
      parameters. The examples show loops to use instead.
    - To declare the files that the policy reads, set ``data_files`` as an attribute of the
      function before you pass it to `compiled`.

    **Differences from plain Python.** Compiled code raises no error for ``1 / 0`` or ``log(0)``,
    evaluates ``2 ** -1`` as 0, has 64-bit integers, and may sort ties in another order. To detect
    this, the functions are also called as plain Python in a few dozen slots, on copies of eight
    runs. An error in such a call ends the simulation, and a different choice or memory causes a
    warning. A difference that occurs only rarely can be missed.

    Examples
    --------
    This policy stays with a server until it has failed ``limit`` times in a row.

    >>> import queue_regret as qr
    >>> SERVER, FAILURES = 0, 1
    >>> def count_failures(state, server, offered, limit=3):
    ...     failures = 0 if offered else state.memory[FAILURES] + 1
    ...     state.memory[SERVER] = (server + (failures == limit)) % state.servers
    ...     state.memory[FAILURES] = failures % limit
    >>> @qr.compiled(observe=count_failures, memory=2)
    ... def restless(state):
    ...     return int(state.memory[SERVER])
    >>> problem = qr.Problem(0.3, [0.5, 0.7])
    >>> print(qr.simulate(problem, restless(limit=2), horizon=100).at())  # doctest: +SKIP
    10.50 ± 0.11

    The loop in ``draw_from`` replaces ``rng.choice(len(probabilities), p=probabilities)``.

    >>> def draw_from(probabilities, rng):
    ...     remaining = rng.random()
    ...     for i in range(len(probabilities) - 1):
    ...         remaining -= probabilities[i]
    ...         if remaining < 0:
    ...             return i
    ...     return len(probabilities) - 1
    >>> @qr.compiled
    ... def proportional_to_successes(state):
    ...     weights = state.successes + 1
    ...     return draw_from(weights / weights.sum(), state.rng)

    The loop in this Thompson sampler replaces ``rng.beta(array, array).argmax()``.

    >>> @qr.compiled
    ... def posterior_sampling(state):
    ...     best, largest = 0, -1.0
    ...     for i in range(state.servers):
    ...         failures = state.samples[i] - state.successes[i]
    ...         draw = state.rng.beta(state.successes[i] + 1, failures + 1)
    ...         if draw > largest:
    ...             best, largest = i, draw
    ...     return best
    """
    members: dict[str, Any] = {"_memory": staticmethod(memory) if callable(memory) else memory}
    if not samples_each_server_first:
        members["samples_each_server_first"] = False

    def make_class(function: Function) -> type[Policy]:
        functions = {"choose": plain(function)}
        if observe is not None:
            functions["observe"] = plain(observe)
        for given in functions.values():
            if not inspect.isfunction(given):
                raise PolicyError(
                    f"compiled takes a plain function, not {given!r:.60}. Give parameters "
                    "afterwards, as in compiled(function)(bonus=2), and keep a memory in "
                    "state.memory."
                )
        return class_of(Compiled if observe is None else Observing, functions, **members)

    return make_class if choose is None else make_class(choose)
