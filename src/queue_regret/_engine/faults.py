"""Turns a policy's invalid choice or exception into one clear error message."""

import traceback
from collections.abc import Mapping
from numbers import Real
from typing import NoReturn

import numpy as np

from .._errors import InputError, PolicyError
from .._system.arrays import Servers
from .._system.files import PACKAGE
from .._user_code.arguments import signature_of
from .history import IDLE
from .policy import Choice, Policy

_FOR_ONE_RUN = (
    "If it is written for one run, subclass queue_regret.OneRunPolicy, or give a plain function."
)
_OPENING_HINT = (
    "The first N slots sample each server without a call to choose. If observe needs a value that "
    "choose sets, set it in start, or give the class samples_each_server_first = False."
)


class BadChoice(Exception):
    """Raised when a policy gives an invalid value, such as a choice that is not one server per run.

    The message starts with a verb. `raise_policy_error` puts the policy's name and the slot first.
    """


def name_of(policy: Policy) -> str:
    """Return a policy's name with its numeric parameters, such as "band(low=0.8, high=0.3)"."""
    kept = getattr(policy, "__dict__", {})
    names = signature_of(type(policy)).parameters
    given = [f"{name}={kept[name]}" for name in names if isinstance(kept.get(name), Real)]
    return type(policy).__name__ + (f"({', '.join(given)})" if given else "")


def _policy_error(name: str, t: int, what: str) -> PolicyError:
    """Return a `PolicyError` whose message is the policy's name, the slot, and then `what`."""
    return PolicyError(f"Policy {name}, in slot {t}, {what}")


def as_servers(choice: object, shape: tuple[int], verb: str) -> Servers:
    """Convert a policy's choice to the int32 array that kernels take, or raise `BadChoice`.

    The shape is checked here because kernels do not check it. `verb` begins the error message.
    """
    wanted = f"Give an integer array of shape {shape}, as argmax(axis=0) does."
    try:
        array = np.asarray(choice)
    except ValueError:
        raise BadChoice(f"{verb} a ragged list. {wanted}") from None
    if array.shape == () and choice is not None and verb == "returned":
        raise BadChoice(f"returned one value for all runs. {_FOR_ONE_RUN}")
    if array.shape != shape:
        if array.ndim > 1 and array.size == shape[0]:
            wanted = "Flatten it with ravel(). With several queues, the queue axis must be first."
        what = "None" if choice is None else f"the shape {array.shape}"
        raise BadChoice(f"{verb} {what}. {wanted}")
    if array.dtype.kind not in "iu":
        raise BadChoice(f"{verb} values of type {array.dtype}. {wanted}")
    servers = array.astype(np.int32)
    if (servers != array).any():  # the cast wrapped around
        wrong = array[servers != array][0]
        raise BadChoice(f"picked the server {wrong}. Return servers from 0 to N - 1, or IDLE.")
    return servers


def unknown_server(choice: Choice, servers: int) -> BadChoice:
    """Return the error for the first entry of `choice` that is neither a server nor `IDLE`."""
    wrong = next(s for s in choice.tolist() if s != IDLE and not 0 <= s < servers)
    hint = f"Return servers from 0 to {servers - 1}, or queue_regret.IDLE."
    return BadChoice(f"picked the server {wrong}. {hint}")


def describe(error: BaseException) -> str:
    """Return an exception's type and message, and the last line of user code in its traceback."""
    return f"{type(error).__name__}: {error}{_place_in_user_code(error)}"


def _place_in_user_code(error: BaseException) -> str:
    """Return " (FILE, line N)" for the last frame of user code in a traceback, or "" if none."""
    own = [
        f" ({frame.filename}, line {frame.lineno})"
        for frame in traceback.extract_tb(error.__traceback__)
        if not frame.filename.startswith(str(PACKAGE)) and "site-packages" not in frame.filename
    ]
    return own[-1] if own else ""


def sweep_hint(kind: type, parameters: Mapping[str, object]) -> str:
    """Return a hint to use a sweep, if a parameter with a numeric default was given a list.

    Return "" if there is no such parameter.
    """
    for name, entry in signature_of(kind).parameters.items():
        if isinstance(entry.default, int | float) and isinstance(
            parameters.get(name), list | tuple
        ):
            return f"{name} is a list. To try several values of it, use a sweep."
    return ""


def _explain_exception(
    error: BaseException, policy: Policy, name: str, t: int, hint: str
) -> PolicyError:
    """Return the `PolicyError` for an exception in a policy's code.

    A hint for a recognised common mistake replaces the given `hint`.
    """
    message, cause, place = str(error), describe(error), _place_in_user_code(error)
    if "read-only" in message or ("State' object" in message and "setter" in message):
        hint = "Work on a .copy(), and keep your own data on self."
        if policy._for_one_run:
            hint = "Work on a .copy(). A OneRunPolicy can keep its own data on self."
        return _policy_error(name, t, f"wrote to the state: {cause}. {hint}")
    if "truth value of an array" in message and not policy._for_one_run:
        # NumPy's own advice, any() or all(), would let one run decide for the others.
        used = "used an array in if, or with the operator 'and', 'or' or 'not'"
        hint = "The condition has a value for each run, so use np.where, &, | or ~."
        return _policy_error(name, t, f"{used}{place}. {hint} {_FOR_ONE_RUN}")
    hint = sweep_hint(type(policy), getattr(policy, "__dict__", {})) or hint
    if isinstance(error, IndexError) and f"index {IDLE} " in message:
        hint = "That is IDLE, which marks a run without an observation. Skip those runs."
    if isinstance(error, TypeError) and "positional argument" in message:
        hint = "The methods are start(state), choose(state) and observe(state, server, offered)."
    raised = f"Policy {name} raised {type(error).__name__} in slot {t}{place}"
    detail = f": {message.removesuffix('.')}" if message else ""
    return PolicyError(f"{raised}{detail}. {hint}".rstrip())


def raise_policy_error(
    policy: Policy, name: str, t: int, error: BaseException, before_any_choice: bool
) -> NoReturn:
    """Raise a `PolicyError` for an exception that a policy caused in slot t.

    The message calls the policy `name`. An `InputError` is raised again unchanged.
    `before_any_choice` says that `observe` failed in the opening round, before `choose` ran.
    """
    if isinstance(error, InputError):
        raise error
    if isinstance(error, BadChoice):
        raise _policy_error(name, t, str(error)) from None
    hint = _OPENING_HINT if before_any_choice else ""
    raise _explain_exception(error, policy, name, t, hint) from error
