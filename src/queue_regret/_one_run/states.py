"""The state that a policy for one run sees, and the conversion of its choices to one array."""

from collections.abc import Sequence
from typing import Any, NoReturn

import numpy as np

from .._engine.faults import BadChoice, as_servers
from .._engine.nesting import Nesting
from .._engine.policy import Policy
from .._engine.state import State, frozen
from .._errors import PolicyError
from .._system.arrays import Servers


class _Columns(dict[str, Sequence[Any]]):
    """A cache of a block's state arrays, each split by run when it is first read in a slot."""

    _state: State | None = None

    @property
    def state(self) -> State:
        if self._state is None:
            raise PolicyError(
                "A policy read the state of an earlier call. Store values such as "
                "state.backlog, not the state itself."
            )
        return self._state

    def show(self, state: State | None) -> None:
        """Clear the cache and read from `state` from now on. With None, reading is an error."""
        self.clear()
        self._state = state

    def __missing__(self, name: str) -> Sequence[Any]:
        array = getattr(self.state, name)
        self[name] = array.tolist() if array.ndim == 1 else list(frozen(array.T.copy()))
        return self[name]


def _of_the_run(name: str) -> Any:
    """Return a property that gives one run's part of the `State` array called `name`."""

    def read(self: "RunState") -> Any:
        return self._columns[name][self._run]

    return property(read, doc=getattr(State, name).__doc__)


class RunState:
    """One run's state at the start of a slot: the attributes of `State`, with no axis of runs."""

    __slots__ = ("_columns", "_rng", "_run")
    runs = 1

    backlog, empty = _of_the_run("backlog"), _of_the_run("empty")
    period, age, timed_out = _of_the_run("period"), _of_the_run("age"), _of_the_run("timed_out")
    arrivals, busy_slots = _of_the_run("arrivals"), _of_the_run("busy_slots")
    samples, successes = _of_the_run("samples"), _of_the_run("successes")
    means, leader = _of_the_run("means"), _of_the_run("leader")

    def __init__(self, columns: _Columns, run: int, rng: np.random.Generator) -> None:
        self._columns, self._run, self._rng = columns, run, rng

    @property
    def t(self) -> int:
        return self._columns.state.t

    @property
    def servers(self) -> int:
        return self._columns.state.servers

    @property
    def queues(self) -> int:
        return self._columns.state.queues

    @property
    def rng(self) -> np.random.Generator:
        return self._rng

    @property
    def _block(self) -> State:
        return self._columns.state

    @property
    def _nesting(self) -> Nesting | None:
        """The block's tracker of hook calls in run 0, and None in the other runs.

        All runs execute the same code, so it is enough to track the hooks of the first.
        """
        return self._block._nesting if self._run == 0 else None

    _audit = _nesting  # the name that pickles of release 1.2 use

    @property
    def _history(self) -> NoReturn:
        raise PolicyError(
            "A policy for one run uses a rule or a policy that works on all runs at once. "
            "Use those in a subclass of queue_regret.Policy, which can hold both kinds."
        )


def plain_rng(state: State) -> np.random.Generator:
    """Return a generator on the same stream as `state.rng`, without the check for shared draws.

    The check is not needed, because a policy for one run draws separately in each run.
    """
    return np.random.Generator(state.rng.bit_generator)


class RunStates:
    """The `RunState` objects of all runs in a block, which can be reused from slot to slot."""

    def __init__(self) -> None:
        self._columns = _Columns()
        self._states: list[RunState] = []

    def __reduce__(self) -> tuple[type, tuple[()]]:
        return RunStates, ()

    def of(self, state: State) -> list[RunState]:
        if state is not self._columns._state:
            rng = plain_rng(state)
            self._states = [RunState(self._columns, run, rng) for run in range(state.runs)]
        self._columns.show(state)
        return self._states

    def expire(self) -> None:
        """Invalidate the states, so that reading one that a policy has stored is an error.

        A stored state would otherwise show the current slot, where the policy may expect the past.
        """
        self._columns.show(None)


def _require_a_number(choice: Any) -> None:
    """Raise `BadChoice` for a choice that is not an int, unless it is a 0-d integer array."""
    if isinstance(choice, np.ndarray) and choice.shape == () and choice.dtype.kind in "iu":
        return  # np.where returns such an array for scalar arguments
    what = f"an array of shape {choice.shape}" if isinstance(choice, np.ndarray) else repr(choice)
    if isinstance(choice, Policy):
        what = "a policy, since calling a compiled function makes one"
    raise BadChoice(f"returned {what:.60}. Return the number of one server, or IDLE.")


def gathered(choices: list[Any]) -> Servers:
    """Return the runs' choices as one array, or raise `BadChoice` if one is not an integer."""
    for kind in set(map(type, choices)):
        if kind is bool or not issubclass(kind, int | np.integer):
            for choice in choices:
                if type(choice) is kind:
                    _require_a_number(choice)
    return as_servers(np.array(choices, np.int64), (len(choices),), "returned")
