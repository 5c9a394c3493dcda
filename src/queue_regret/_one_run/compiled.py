"""A function for one run, through Numba."""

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
from .rehearsal import acts_alike, for_the_loop, plain_calls
from .states import plain_rng
from .translation import as_argument, place_of, plain

Shape = int | tuple[int, ...]

_SECONDS_PER_CALL = 0.02  # Ctrl-C is seen only between two calls of compiled code
_MAX_MEMORY = 2**28  # numbers in one block
_REPLAYS = 20_000


def _memory_shape(memory: Any, servers: int, runs: int) -> tuple[int, ...]:
    given = memory(servers) if callable(memory) else memory
    if not isinstance(given, int | np.integer | tuple):
        hint = "Give its shape, such as 3 or lambda servers: (2, servers). It starts as zeros."
        raise parsing.refuse("memory", given, hint)
    sizes = given if isinstance(given, tuple) else (given,)
    shape = tuple(parsing.whole("memory", size, 0, _MAX_MEMORY) for size in sizes or (0,))
    if runs * np.prod(shape, dtype=float) > _MAX_MEMORY:
        raise parsing.refuse("memory", given, f"That is over 2 GB for {runs:,} runs. Keep less.")
    return shape


class Compiled(OfFunctions):
    """The base of the classes that `compiled` makes."""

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
        loop = getattr(self._compiled_loops(state), hook)
        if state.t >= self._next_rehearsal[hook]:
            self._rehearse(hook, state, outcomes)
        try:
            loop(state.t, *self._arrays(state), self._values[hook], *for_the_loop(state, outcomes))
        except Exception as error:
            self._locate(error, hook, state, outcomes)

    def _plain(self, hook: str) -> Function:
        return partial(self._functions[hook], **copy.deepcopy(self._values_for(hook)))

    def _rehearse(self, hook: str, state: State, outcomes: tuple[Any, ...]) -> None:
        self._next_rehearsal[hook] = state.t + 1 + state.t // 4
        forms = self._plain(hook), getattr(self._compiled_loops(state), hook)
        if not acts_alike(*forms, self._values[hook], state, self._space, outcomes):
            self._next_rehearsal[hook] = parsing.MAX_HORIZON
            warn(
                f"In slot {state.t}, {self._functions[hook].__name__} does not act compiled as it "
                "does in plain Python. Look for an integer that passes 64 bits or has a negative "
                "power, a list that became an array, a tie in a sort, or a draw that is not from "
                "state.rng."
            )

    def _locate(self, error: Exception, hook: str, state: State, outcomes: Any) -> NoReturn:
        """Raise the error again from plain Python, where it has a line. Draws may need repeats."""
        runs = (number % state.runs for number in range(_REPLAYS))
        for _ in plain_calls(self._plain(hook), state, self._space.memory, runs, outcomes):
            pass
        place = place_of(self._functions[hook])  # type: ignore[arg-type]
        cause = f"{type(error).__name__}: {error}"
        raise faults.BadChoice(f"raised {cause}, in the function at {place}. Mend its code.")

    @property
    def _plays_stretches(self) -> bool:
        """Not if a subclass or a user has changed a hook, which must then see every slot."""
        base = Observing if isinstance(self, Observing) else Compiled
        hooks = (getattr(getattr(self, hook), "__func__", None) for hook in HOOKS)
        return list(hooks) == [getattr(base, hook) for hook in HOOKS]

    @property
    def _next_single_slot(self) -> int:
        """A rehearsal goes through the hooks, as the opening does."""
        return self._next_rehearsal["choose"]

    def _play(self, state: State, stop: int, world: tuple[Any, ...]) -> None:
        """Play some slots, up to `stop` at most, in one call of compiled code."""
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
    def observe(self, state: State, server: Integers, offered: Bools) -> None:
        if np.shape(server) != (state.runs,) or np.shape(offered) != (state.runs,):
            raise faults.BadChoice("was given an observation that is not one for each run.")
        self._for_all_runs("observe", state, np.asarray(server), np.asarray(offered))


def compiled(
    choose: Function | None = None,
    /,
    *,
    observe: Function | None = None,
    memory: Shape | Callable[[int], Shape] = 0,
    samples_each_server_first: bool = True,
) -> Any:
    """A subclass of `Policy` that runs `choose(state)`, a function for one run, through Numba.

    The function's further arguments are the policy's parameters. `memory` is the shape of
    `state.memory`, or a function of N that gives it. That array is the run's own, and starts as
    zeros. `observe(state, server, offered)` is called after each slot. This is also a decorator.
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
                    f"compiled takes a plain function, and not {given!r:.60}. Give parameters "
                    "afterwards, as in compiled(function)(bonus=2), and keep a memory in "
                    "state.memory."
                )
        return class_of(Compiled if observe is None else Observing, functions, **members)

    return make_class if choose is None else make_class(choose)
