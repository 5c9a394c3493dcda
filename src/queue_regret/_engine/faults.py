"""Turns whatever a policy does wrong into one clear error."""

import traceback
from collections.abc import Mapping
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
    "Mend its code. If observe needs what choose sets: the first N slots try each server without "
    "a call to choose, unless the class has samples_each_server_first = False."
)


class BadChoice(Exception):
    """Something that is not a server for each run. The controller adds who and when."""


def fault(policy: Policy, t: int, what: str) -> PolicyError:
    return PolicyError(f"The policy {type(policy).__name__}, in slot {t}, {what}")


def as_servers(choice: object, shape: tuple[int], verb: str) -> Servers:
    """A choice as the array that kernels take. They do not check its length themselves."""
    wanted = f"Give an integer array of shape {shape}, as argmax(axis=0) does."
    try:
        array = np.asarray(choice)
    except ValueError:
        raise BadChoice(f"{verb} a ragged list. {wanted}") from None
    if array.shape == () and choice is not None and verb == "returned":
        raise BadChoice(f"returned one value for all runs. {_FOR_ONE_RUN}")
    if array.shape != shape:
        if array.ndim > 1 and array.size == shape[0]:
            wanted = "Flatten it with ravel(). With several queues, their axis must come first."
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
    wrong = next(s for s in choice.tolist() if s != IDLE and not 0 <= s < servers)
    hint = f"Return servers from 0 to {servers - 1}, or queue_regret.IDLE."
    return BadChoice(f"picked the server {wrong}. {hint}")


def describe(error: BaseException) -> str:
    """An exception, with the last line of the user's own code that led to it."""
    own = [
        f" ({frame.filename}, line {frame.lineno})"
        for frame in traceback.extract_tb(error.__traceback__)
        if not frame.filename.startswith(str(PACKAGE)) and "site-packages" not in frame.filename
    ]
    return f"{type(error).__name__}: {error}{own[-1] if own else ''}"


def sweep_hint(kind: type, parameters: Mapping[str, object]) -> str:
    """The mend, if a parameter whose default is one number was given a list."""
    for name, entry in signature_of(kind).parameters.items():
        if isinstance(entry.default, int | float) and isinstance(
            parameters.get(name), list | tuple
        ):
            return f"{name} is a list. To try several values of it, use a sweep."
    return ""


def crash(error: BaseException, policy: Policy, t: int, hint: str) -> PolicyError:
    message, cause = str(error), describe(error)
    if "read-only" in message or ("State' object" in message and "setter" in message):
        hint = "Work on a .copy(), and keep your own data on self."
        if policy._for_one_run:
            hint = "Work on a .copy(). A OneRunPolicy can keep its own data on self."
        return fault(policy, t, f"wrote to the state: {cause}. {hint}")
    if "truth value of an array" in message and not policy._for_one_run:
        # NumPy's own advice, any() or all(), would let one run decide for the others.
        place = cause.partition(message)[2]
        hint = "Each run has its own answer, so write np.where(condition, this, that), and & or |."
        return fault(
            policy, t, f"used an array in if, and, or or not{place}. {hint} {_FOR_ONE_RUN}"
        )
    hint = sweep_hint(type(policy), getattr(policy, "__dict__", {})) or hint
    if isinstance(error, IndexError) and f"index {IDLE} " in message:
        hint = "That is IDLE, the server of a slot without an observation. Pass over those."
    if isinstance(error, TypeError) and "positional argument" in message:
        hint = "The methods are start(state), choose(state) and observe(state, server, offered)."
    return fault(policy, t, f"raised {cause}. {hint}")


def blame(policy: Policy, t: int, error: BaseException, before_any_choice: bool) -> NoReturn:
    if isinstance(error, InputError):
        raise error
    if isinstance(error, BadChoice):
        raise fault(policy, t, str(error)) from None
    hint = _OPENING_HINT if before_any_choice else "Mend its code."
    raise crash(error, policy, t, hint) from error
