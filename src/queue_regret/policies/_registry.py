"""From what a user calls a policy to the object, and back."""

import inspect
import math
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from .._base import parsing
from .._base.errors import InputError, PolicyError
from .._engine import faults
from .._engine.policy import Policy
from ._files import load_class

PolicyLike = str | Policy | type[Policy]
Kind = TypeVar("Kind", bound=type[Policy])

BUILT_IN: dict[str, type[Policy]] = {}


def built_in(name: str) -> Callable[[Kind], Kind]:
    """Give a class the name by which users ask for it."""

    def register(kind: Kind) -> Kind:
        BUILT_IN[name] = kind
        # Stated on the class, so that a subclass keeps it whatever other policies it holds.
        kind.samples_each_server_first = kind.samples_each_server_first
        return kind

    return register


def names() -> list[str]:
    """The names of the built-in policies."""
    return list(BUILT_IN)


def built_in_name(text: str) -> str | None:
    """The name that UCB-LE, ucb_le, π3 and the like stand for."""
    return parsing.spelt_as(text, BUILT_IN)


def policy_file(text: str) -> tuple[Path, str] | None:
    """The two parts of FILE.py:NAME, if the text has that form."""
    file, colon, name = text.strip().rpartition(":")
    return (Path(file).expanduser(), name.strip()) if colon else None


def policy_list(entries: list[Any] | str) -> list[Any]:
    """A list as it is, or text split at commas. The path of a file that exists is not split."""
    if not isinstance(entries, str):
        return entries
    if (source := policy_file(entries)) and source[0].is_file():
        return [entries]
    return [name.strip() for name in entries.strip(", ").split(",")]


def _class_named(text: str) -> type[Policy]:
    if "=" in text.rpartition("/")[2]:
        mend = "Set parameters in the config, or in Python with policies.make(name, b=0.5)."
        raise parsing.refuse("policy", text, mend)
    if source := policy_file(text):
        return load_class(*source)
    if name := built_in_name(text):
        return BUILT_IN[name]
    if text.strip().endswith(".py"):
        raise parsing.refuse("policy", text, f"Add the name of its class: {text.strip()}:NAME.")
    raise parsing.refuse("policy", text, parsing.suggestion(text, BUILT_IN))


def make(policy: PolicyLike, /, **parameters: Any) -> Policy:
    """A policy from its name, from "FILE.py:NAME" or from its class."""
    kind = _class_named(policy) if isinstance(policy, str) else policy
    if isinstance(kind, Policy) and not parameters:
        made = kind
    elif isinstance(kind, type) and issubclass(kind, Policy):
        made = _construct(kind, parameters)
    else:
        mend = "Give a name such as 'ucb1', 'FILE.py:NAME', or a subclass of queue_regret.Policy."
        raise parsing.refuse("policy", policy, mend)
    if type(made).choose is Policy.choose:
        raise PolicyError(f"{type(made).__name__} chooses nothing. Give it choose(self, state).")
    return made


def _construct(kind: type[Policy], parameters: dict[str, Any]) -> Policy:
    accepted = inspect.signature(kind).parameters
    if not any(entry.kind is entry.VAR_KEYWORD for entry in accepted.values()):
        for key in sorted(parameters.keys() - accepted.keys()):
            mend = parsing.suggestion(key, accepted)
            raise parsing.refuse(f"A parameter of {_plain_name(kind)}", key, mend)
    try:
        return kind(**parameters)
    except InputError:
        raise
    except Exception as error:
        cause = faults.describe(error)
        mend = "Mend its __init__, and give each parameter a default or a value."
        raise PolicyError(f"{kind.__name__} cannot be made: {cause}. {mend}") from error


def _plain_name(kind: type[Policy]) -> str:
    return next((name for name, known in BUILT_IN.items() if known is kind), kind.__name__)


def _as_data(value: object) -> Any:
    """A value as JSON can hold it. Anything else is recorded by its name alone."""
    if isinstance(value, np.ndarray | np.generic):
        return _as_data(value.tolist())
    if isinstance(value, list | tuple):
        return [_as_data(item) for item in value]
    if isinstance(value, dict):
        return {str(key): _as_data(item) for key, item in value.items()}
    if isinstance(value, float) and not math.isfinite(value):
        return str(value)
    if value is None or isinstance(value, str | int | float):
        return value
    return f"<{getattr(value, '__name__', type(value).__name__)}>"


def parameters_of(policy: Policy) -> dict[str, Any]:
    """The policy's public attributes before it has run."""
    return {key: _as_data(value) for key, value in vars(policy).items() if key[0] != "_"}


def label_of(policy: Policy) -> str:
    """The policy's name, with any parameters that differ from their defaults."""
    accepted = inspect.signature(type(policy)).parameters
    changed = [
        f"{key}={value}"
        for key, value in parameters_of(policy).items()
        if key in accepted and value != _as_data(accepted[key].default)
    ]
    return _plain_name(type(policy)) + (f"({', '.join(changed)})" if changed else "")
