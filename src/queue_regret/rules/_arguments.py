"""Checks the arguments that a policy passes to a rule, and converts them for the rule's kernel."""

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
    """Return an argument as a float, or raise `InputError` unless it is one number in the range."""
    if not (isinstance(value, (float, Real)) and low <= value <= high):
        raise parsing.refuse(name, value, f"Give one number for all runs, from {low} to {high:g}.")
    return float(value)


def servers_from(rule: Rule, state: State, shape: tuple[int], name: str) -> Servers:
    """Return the server that `rule` gives for each run, as an int32 array.

    `rule` may be a function of the state, an array of servers, or one server for all runs. `name`
    is the name of the argument, for error messages.
    """
    choice: Any = rule(state) if callable(rule) else rule
    if type(choice) is np.ndarray and choice.dtype == INT32 and choice.shape == shape:
        return choice
    whole = np.full(shape, choice) if isinstance(choice, Integral) else choice
    return as_servers(whole, shape, f"gave, as {name},")


@lean_kernel
def _round_down(slots: Floats, whole: Counts) -> bool:
    """Round time-outs down into `whole`, clipped to the range from 0 to the longest horizon.

    `slots` has one value for all runs, or one for each. Return whether none of them is NaN.
    """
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
    """Return each run's time-out as a whole number of slots. None stands for the period p.

    A fractional time-out is rounded down, and an infinite one is never reached.
    """
    if time_out is None:
        return history.period
    slots: Any = time_out(state) if callable(time_out) else time_out
    shape = history.shape
    if type(slots) is np.ndarray and slots.dtype == np.int64 and slots.shape == shape:
        return slots
    array, whole = np.asarray(slots), np.empty(shape, INT32)
    is_numeric = array.shape in ((), shape) and array.dtype.kind in "iuf"
    if not (is_numeric and _round_down(np.array(array, float, ndmin=1), whole)):
        raise BadChoice(
            "gave an invalid time-out. Give a number of slots, or an array with one for each run."
        )
    return whole
