"""From what a policy passes to a rule, to what its kernel takes."""

from collections.abc import Callable
from numbers import Integral, Real
from typing import Any

import numpy as np

from .._engine.faults import BadChoice, as_servers
from .._engine.history import History
from .._engine.policy import Choice
from .._engine.state import State
from .._settings import parsing
from .._system.arrays import INT32, Counts, Integers, Servers

Rule = Callable[[State], Choice] | Choice | int
TimeOut = Callable[[State], Choice | int] | Choice | int


def one_number(name: str, value: float, low: float, high: float) -> float:
    if not (isinstance(value, (float, Real)) and low <= value <= high):
        raise parsing.refuse(name, value, f"Give one number for all runs, from {low} to {high:g}.")
    return float(value)


def servers_from(rule: Rule, state: State, shape: tuple[int], name: str) -> Servers:
    """A rule may be a function of the state, its answer, or one server for all runs."""
    choice: Any = rule(state) if callable(rule) else rule
    if type(choice) is np.ndarray and choice.dtype is INT32 and choice.shape == shape:
        return choice
    whole = np.full(shape, choice) if isinstance(choice, Integral) else choice
    return as_servers(whole, shape, f"gave, as {name},")


def slots_from(time_out: TimeOut | None, state: State, history: History) -> Counts | Integers:
    """A time-out for each run. A fraction is rounded down, and infinity never comes."""
    if time_out is None:
        return history.period
    slots: Any = time_out(state) if callable(time_out) else time_out
    shape = history.shape
    if type(slots) is np.ndarray and slots.dtype == np.int64 and slots.shape == shape:
        return slots
    array = np.asarray(slots)
    if array.shape not in ((), shape) or array.dtype.kind not in "iuf" or np.isnan(array).any():
        raise BadChoice("has a time-out that is no number of slots. Give one, or one for each run.")
    return np.full(shape, np.clip(array.astype(float), 0, parsing.MAX_HORIZON), np.int64)
