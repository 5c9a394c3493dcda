"""From what a user calls a policy to the object, and back."""

import inspect
import math
from collections.abc import Callable, Collection
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from .._engine import faults
from .._engine.policy import Policy
from .._errors import InputError, PolicyError
from .._one_run.functions import PlainFunction, class_of
from .._settings import parsing
from .._settings.calls import Call, parse_call, split_at_commas
from .._user_code.arguments import argument_names, signature_of, takes_any_keyword
from .._user_code.rebuilding import rebuilt
from ._files import load_policy

PolicyLike = str | Policy | type[Policy] | Callable[..., Any]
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
    """The two parts of FILE.py:NAME, if the text has that form, with parameters or without."""
    file, colon, name = parse_call(text).name.rpartition(":")
    return (Path(file).expanduser(), name.strip()) if colon else None


def _rejoined(entries: list[Any]) -> list[Any]:
    """YAML cuts [Bold(a=1, b=2)] at the comma."""
    joined: list[Any] = []
    for entry in entries:
        last = joined[-1] if joined else None
        if isinstance(last, str) and isinstance(entry, str) and last.count("(") > last.count(")"):
            joined[-1] = f"{last}, {entry}"
        else:
            joined.append(entry)
    return joined


def policy_list(entries: list[Any] | str) -> list[Any]:
    """A list as it is, or text split at commas. The path of a file that exists is not split."""
    if not isinstance(entries, str):
        return _rejoined(entries)
    with suppress(InputError):
        if (source := policy_file(entries)) and source[0].is_file():
            return [entries]
    return split_at_commas(entries.strip(", "))


def _named(text: str) -> object:
    if source := policy_file(text):
        return load_policy(*source)
    if name := built_in_name(text):
        return BUILT_IN[name]
    if text.endswith(".py"):
        raise parsing.refuse("policy", text, f"Add the name of its function or class: {text}:NAME.")
    raise parsing.refuse("policy", text, parsing.suggestion(text, BUILT_IN))


def _named_parameters(kind: type[Policy], call: Call, more: dict[str, Any]) -> dict[str, Any]:
    accepted = signature_of(kind).parameters.values()
    order = [entry.name for entry in accepted if entry.kind is entry.POSITIONAL_OR_KEYWORD]
    if len(call.arguments) > len(order):
        hint = f"It takes {', '.join(order) or 'none'}. Decimals take a point, and lists brackets."
        raise parsing.refuse(f"The parameters of {_plain_name(kind)}", call.arguments, hint)
    named = dict(zip(order, call.arguments, strict=False))
    for key, value in (*call.keywords.items(), *more.items()):
        if key in named:
            raise InputError(f"{_plain_name(kind)} is given {key} twice. Give it once.")
        named[key] = value
    return named


def _unpacked(policy: object) -> tuple[object, dict[str, Any]]:
    """A class or an object, and the parameters that a `functools.partial` has fixed."""
    fixed: dict[str, Any] = {}
    if isinstance(policy, partial) and not policy.args:
        fixed = policy.keywords
        policy = policy.func
    if inspect.isfunction(policy):
        policy = class_of(PlainFunction, {"choose": policy})
    return policy, fixed


def make(policy: PolicyLike, /, **parameters: Any) -> Policy:
    """A policy from its class, its function, its name or "FILE.py:NAME".

    Text may end in (KEY=VALUE, ...). An object is made again from its own arguments, if
    `parameters` changes any.
    """
    if isinstance(policy, partial) and policy.func is make:  # a recipe, to which a sweep adds
        return make(*policy.args, **policy.keywords | parameters)
    call = parse_call(policy) if isinstance(policy, str) else None
    kind, fixed = _unpacked(_named(call.name) if call else policy)
    if call:
        parameters = _named_parameters(
            kind if isinstance(kind, type) else type(kind), call, parameters
        )
    parameters = fixed | parameters
    if isinstance(kind, Policy):
        _require_known(type(kind), argument_names(kind), parameters)
        made = rebuilt(kind, parameters) if parameters else kind
    elif isinstance(kind, type) and issubclass(kind, Policy):
        made = _construct(kind, parameters)
    else:
        hint = (
            "Give a name such as 'ucb1', 'FILE.py:NAME', a function of the state, "
            "or a subclass of queue_regret.OneRunPolicy or Policy."
        )
        raise parsing.refuse("policy", policy, hint)
    if type(made).choose is Policy.choose:
        raise PolicyError(f"{type(made).__name__} chooses nothing. Give it choose(self, state).")
    return made


def _require_known(kind: type[Policy], accepted: list[str], parameters: dict[str, Any]) -> None:
    unknown = sorted(parameters.keys() - set(accepted))
    if unknown and not takes_any_keyword(kind):
        hint = parsing.suggestion(unknown[0], accepted)
        raise parsing.refuse(f"A parameter of {_plain_name(kind)}", unknown[0], hint)


def _construct(kind: type[Policy], parameters: dict[str, Any]) -> Policy:
    _require_known(kind, list(signature_of(kind).parameters), parameters)
    try:
        return kind(**parameters)
    except InputError as error:
        if hint := faults.sweep_hint(kind, parameters):
            raise InputError(f"{error} {hint}") from None
        raise
    except Exception as error:
        cause = faults.describe(error)
        hint = (
            faults.sweep_hint(kind, parameters)
            or "Give each parameter a default or a value, and mend any __init__."
        )
        raise PolicyError(f"{kind.__name__} cannot be made: {cause}. {hint}") from error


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


def label_of(policy: Policy, without: Collection[str] = ()) -> str:
    """The policy's name, with any parameters that differ from their defaults."""
    accepted = signature_of(type(policy)).parameters
    changed = [
        f"{key}={value}"
        for key, value in parameters_of(policy).items()
        if key in accepted and key not in without and value != _as_data(accepted[key].default)
    ]
    return _plain_name(type(policy)) + (f"({', '.join(changed)})" if changed else "")
