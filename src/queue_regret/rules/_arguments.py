"""From what a policy passes to a rule, to what its kernel takes."""

from collections.abc import Callable
from numbers import Integral, Real
from types import SimpleNamespace
from typing import Any

import numpy as np

from .._engine.faults import BadChoice, as_servers
from .._engine.history import History
from .._engine.policy import Choice
from .._engine.state import State
from .._settings import parsing
from .._system.arrays import INT32, Counts, Floats, Integers, Servers
from .._system.compilation import lean_kernel

Rule = Callable[[State], Choice] | Choice | int
TimeOut = Callable[[State], Choice | int] | Choice | int

_NEVER = float(parsing.MAX_HORIZON)


def one_number(name: str, value: float, low: float, high: float) -> float:
    if not (isinstance(value, (float, Real)) and low <= value <= high):
        raise parsing.refuse(name, value, f"Give one number for all runs, from {low} to {high:g}.")
    return float(value)


def servers_from(rule: Rule, state: State, shape: tuple[int], name: str) -> Servers:
    """A rule may be a function of the state, its answer, or one server for all runs."""
    choice: Any = rule(state) if callable(rule) else rule
    if type(choice) is np.ndarray and choice.dtype == INT32 and choice.shape == shape:
        return choice
    whole = np.full(shape, choice) if isinstance(choice, Integral) else choice
    return as_servers(whole, shape, f"gave, as {name},")


@lean_kernel
def _round_down(slots: Floats, whole: Counts) -> bool:
    """From one number, or one for each run. Return whether none was NaN."""
    nans = 0
    for run in range(slots.size):
        nans += np.isnan(slots[run])
        whole[run] = np.int32(min(max(slots[run], 0.0), _NEVER))
    if slots.size == 1:
        whole[:] = whole[0]
    return nans == 0


def returns_the_period(time_out: Callable[[Any], object]) -> bool:
    """Return whether a time-out function is exactly `lambda state: state.period`.

    The function is called on a stub whose only attribute is a unique `period`. Any arithmetic
    or other attribute raises an error, so an edited function is never mistaken for the default.
    """
    stub = SimpleNamespace(period=object())
    try:
        return time_out(stub) is stub.period
    except Exception:
        return False


def slots_from(time_out: TimeOut | None, state: State, history: History) -> Counts | Integers:
    """A time-out for each run. A fraction is rounded down, and infinity never comes."""
    if time_out is None:
        return history.period
    slots: Any = time_out(state) if callable(time_out) else time_out
    shape = history.shape
    if type(slots) is np.ndarray and slots.dtype == np.int64 and slots.shape == shape:
        return slots
    array, whole = np.asarray(slots), np.empty(shape, INT32)
    is_numeric = array.shape in ((), shape) and array.dtype.kind in "iuf"
    if not (is_numeric and _round_down(np.array(array, float, ndmin=1), whole)):
        raise BadChoice("has a time-out that is no number of slots. Give one, or one for each run.")
    return whole
