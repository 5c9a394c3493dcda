"""Makes a policy or channels again, with some arguments changed."""

from collections.abc import Mapping
from typing import Any, TypeVar

from .._errors import InputError
from .arguments import Remembering, signature_of
from .contents import fingerprint

Made = TypeVar("Made", bound=Remembering)


def _made_again(made: Made, changes: Mapping[str, Any]) -> Made:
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
    """From the arguments that it was made with, if those are known to give this very object."""
    name, varied = type(made).__name__, " and ".join(changes)
    hint = "Make one object for each value instead."
    known = fingerprint(made)
    if known is None:
        cause = "it holds something that cannot be compared, such as an open file"
        raise InputError(f"{varied} cannot be varied on this {name}: {cause}. {hint}")
    try:
        same = fingerprint(_made_again(made, {})) == known
    except Exception:  # as when an argument was an iterator, which is used up by now
        same = False
    if not same:
        cause = (
            "its arguments do not give it again, so it is a copy, is random, or was changed since"
        )
        raise InputError(f"{varied} cannot be varied on this {name}: {cause}. {hint}")
    try:
        return _made_again(made, changes)
    except InputError:
        raise
    except Exception as error:
        cause = f"{type(error).__name__}: {error}"
        raise InputError(f"{name} cannot be made with that {varied}: {cause}. {hint}") from error
