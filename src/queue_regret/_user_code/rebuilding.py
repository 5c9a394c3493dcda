"""Constructs a policy, channels or arrivals again, with some arguments changed."""

from collections.abc import Mapping
from typing import Any, TypeVar

from .._errors import InputError
from .arguments import Remembering, signature_of
from .contents import fingerprint

Made = TypeVar("Made", bound=Remembering)


def _made_again(made: Made, changes: Mapping[str, Any]) -> Made:
    """Call an object's constructor with its recorded arguments, updated by `changes`."""
    recorded, signature = made._arguments(), signature_of(type(made))
    bound = signature.bind(*recorded.positional, **recorded.keywords)
    further = {}
    for name, value in changes.items():
        if name in signature.parameters:
            bound.arguments[name] = value
        else:
            further[name] = value
    return type(made)(*bound.args, **bound.kwargs | further)


def rebuilt(made: Made, changes: Mapping[str, Any]) -> Made:
    """Return a new object constructed from the arguments of `made`, updated by `changes`.

    Raise `InputError` unless the unchanged arguments are known to reproduce `made` exactly.
    """
    name, varied = type(made).__name__, " and ".join(changes)
    hint = "Make one object for each value instead."
    known = fingerprint(made)
    if known is None:
        cause = "it holds something that cannot be compared, such as an open file"
        raise InputError(f"{varied} cannot be varied on this {name}: {cause}. {hint}")
    try:
        same = fingerprint(_made_again(made, {})) == known
    except Exception:  # for example, an argument was an iterator that is now exhausted
        same = False
    if not same:
        cause = (
            "its constructor's arguments do not reproduce it, so it is a copy, is random, or was "
            "changed after it was created"
        )
        raise InputError(f"{varied} cannot be varied on this {name}: {cause}. {hint}")
    try:
        return _made_again(made, changes)
    except InputError:
        raise
    except Exception as error:
        cause = f"{type(error).__name__}: {error}"
        raise InputError(
            f"{name} cannot be created with the new {varied}: {cause}. {hint}"
        ) from error
