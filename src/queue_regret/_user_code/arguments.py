"""Base classes that record their constructor's arguments, and helpers for their signatures."""

import inspect
import weakref
from typing import Any, ClassVar, NamedTuple, Self


class Arguments(NamedTuple):
    """The arguments with which an object was constructed."""

    positional: tuple[Any, ...]
    keywords: dict[str, Any]


# Each object's arguments, by its id. An attribute would appear in vars(), copies and pickles.
_RECORDS: dict[int, Arguments] = {}


def remember(made: object, arguments: Arguments) -> None:
    """Record an object's constructor arguments for as long as the object exists."""
    if id(made) not in _RECORDS:
        weakref.finalize(made, _RECORDS.pop, id(made), None)
    _RECORDS[id(made)] = arguments


class _Signature:
    """A descriptor that makes `inspect.signature` show the parameters of a class's `__init__`.

    Without it, `inspect` would show the generic signature of `Remembering.__new__`.
    """

    def __get__(self, made: object, kind: type) -> inspect.Signature | None:
        return signature_of(kind) if made is None else None


class Remembering:
    """The base of policies, channels and arrivals. It records the constructor's arguments.

    A copy of such an object counts as constructed with no arguments.
    """

    __signature__ = _Signature()
    _incidental: ClassVar[tuple[str, ...]] = ()
    """The names of attributes that affect no result, and are left out of the fingerprint."""

    def __new__(cls, *positional: Any, **keywords: Any) -> Self:
        if cls.__init__ is object.__init__ and (positional or keywords):
            raise TypeError(f"{cls.__name__}() takes no arguments")
        made = super().__new__(cls)
        remember(made, Arguments(positional, keywords))
        return made

    def _arguments(self) -> Arguments:
        return _RECORDS.get(id(self), Arguments((), {}))


class StatedParameters(Remembering):
    """A base class whose constructor takes the signature that `_parameters` returns.

    Subclasses need no `__init__`. Each parameter becomes an attribute of the object.
    """

    @classmethod
    def _parameters(cls) -> inspect.Signature:
        return inspect.Signature()

    def __init__(self, /, *positional: Any, **keywords: Any) -> None:
        signature = self._parameters()
        given = signature.bind_partial(*positional, **keywords).arguments
        for name, entry in signature.parameters.items():
            value = given.get(name, getattr(self, name, entry.default))
            if value is entry.empty:
                raise TypeError(f"its parameter {name} has no value")
            setattr(self, name, value)


def signature_of(kind: type[Any]) -> inspect.Signature:
    """Return the signature of a class's constructor, without `self`."""
    if kind.__init__ is StatedParameters.__init__:
        return kind._parameters()  # type: ignore[no-any-return]
    if kind.__init__ is object.__init__:
        return inspect.Signature()
    parameters = list(inspect.signature(kind.__init__).parameters.values())
    return inspect.Signature(parameters[1:])


def takes_any_keyword(kind: type) -> bool:
    return any(entry.kind is entry.VAR_KEYWORD for entry in signature_of(kind).parameters.values())


def argument_names(made: Remembering) -> list[str]:
    """Return the names of the constructor arguments that an object is known to accept.

    These are the parameters of its class, those of each parent class that `**keywords` may be
    passed on to, and any keywords that the object was constructed with.
    """
    names = []
    for kind in type(made).__mro__:
        for entry in signature_of(kind).parameters.values():
            if entry.kind not in (entry.VAR_POSITIONAL, entry.VAR_KEYWORD):
                names.append(entry.name)
        if not takes_any_keyword(kind):
            break
    return list(dict.fromkeys([*names, *made._arguments().keywords]))
