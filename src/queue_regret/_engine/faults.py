"""Turns whatever a policy does wrong into one clear error."""

import traceback

import numpy as np

from .._base.arrays import Servers
from .._base.errors import PolicyError
from .._base.files import PACKAGE
from .policy import Choice, Policy
from .state import IDLE, State


def _fault(policy: Policy, state: State, what: str) -> PolicyError:
    return PolicyError(f"The policy {type(policy).__name__}, in slot {state.t}, {what}")


def as_servers(choice: object, policy: Policy, state: State) -> Servers:
    """A policy's answer as the array that the engine takes."""
    wanted = f"Return an integer array of shape ({state.runs},), as argmax(axis=0) does."
    try:
        array = np.asarray(choice)
    except ValueError:
        raise _fault(policy, state, f"returned a ragged list. {wanted}") from None
    if array.shape != (state.runs,):
        what = "None" if choice is None else f"the shape {array.shape}"
        raise _fault(policy, state, f"returned {what}. {wanted}")
    if array.dtype.kind not in "iu":
        raise _fault(policy, state, f"returned values of type {array.dtype}. {wanted}")
    servers = array.astype(np.int32)
    if not np.array_equal(servers, array):  # the cast wrapped around
        raise unknown_server(array, policy, state)
    return servers


def unknown_server(choice: Choice, policy: Policy, state: State) -> PolicyError:
    wrong = next(s for s in choice.tolist() if s != IDLE and not 0 <= s < state.servers)
    mend = f"Return servers from 0 to {state.servers - 1}, or queue_regret.IDLE."
    return _fault(policy, state, f"picked the server {wrong}. {mend}")


def describe(error: BaseException) -> str:
    """An exception, with the last line of the user's own code that led to it."""
    own = [
        f" ({frame.filename}, line {frame.lineno})"
        for frame in traceback.extract_tb(error.__traceback__)
        if not frame.filename.startswith(str(PACKAGE)) and "site-packages" not in frame.filename
    ]
    return f"{type(error).__name__}: {error}{own[-1] if own else ''}"


def crash(error: BaseException, policy: Policy, state: State) -> PolicyError:
    message = str(error)
    if "read-only" in message or ("'State' object" in message and "setter" in message):
        mend = "Work on a .copy(), and keep your own data on self."
        return _fault(policy, state, f"wrote to the state: {describe(error)}. {mend}")
    mend = "Mend its code."
    if isinstance(error, TypeError) and "positional argument" in message:
        mend = "The methods are start(state), choose(state) and observe(state, server, offered)."
    return _fault(policy, state, f"raised {describe(error)}. {mend}")
