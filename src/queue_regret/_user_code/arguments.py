"""Objects that remember the arguments that they were made with."""

import inspect
import weakref
from typing import Any, ClassVar, NamedTuple, Self


class Arguments(NamedTuple):
    positional: tuple[Any, ...]
    keywords: dict[str, Any]


# By id, and not in an attribute, so that a user's vars(), copies and pickles stay as they are.
_RECORDS: dict[int, Arguments] = {}


def remember(made: object, arguments: Arguments) -> None:
    if id(made) not in _RECORDS:
        weakref.finalize(made, _RECORDS.pop, id(made), None)
    _RECORDS[id(made)] = arguments


class _Signature:
    """So that `inspect` shows a class's `__init__`, and not the `__new__` that all of them have."""

    def __get__(self, made: object, kind: type) -> inspect.Signature | None:
        return signature_of(kind) if made is None else None


class Remembering:
    """The base of policies and channels. A copy of one counts as made with no arguments."""

    __signature__ = _Signature()
    _incidental: ClassVar[tuple[str, ...]] = ()
    """Attributes that have no effect on any number."""

    def __new__(cls, *positional: Any, **keywords: Any) -> Self:
        if cls.__init__ is object.__init__ and (positional or keywords):
            raise TypeError(f"{cls.__name__}() takes no arguments")
        made = super().__new__(cls)
        remember(made, Arguments(positional, keywords))
        return made

    def _arguments(self) -> Arguments:
        return _RECORDS.get(id(self), Arguments((), {}))


class StatedParameters(Remembering):
    """A class that states its parameters, in place of an `__init__`. Each becomes an attribute."""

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
    """That of the class's `__init__`, without `self`."""
    if kind.__init__ is StatedParameters.__init__:
        return kind._parameters()  # type: ignore[no-any-return]
    if kind.__init__ is object.__init__:
        return inspect.Signature()
    parameters = list(inspect.signature(kind.__init__).parameters.values())
    return inspect.Signature(parameters[1:])


def takes_any_keyword(kind: type) -> bool:
    return any(entry.kind is entry.VAR_KEYWORD for entry in signature_of(kind).parameters.values())


def argument_names(made: Remembering) -> list[str]:
    """Those of its class, of each parent that `**keywords` may reach, and any that it was given."""
    names = []
    for kind in type(made).__mro__:
        for entry in signature_of(kind).parameters.values():
            if entry.kind not in (entry.VAR_POSITIONAL, entry.VAR_KEYWORD):
                names.append(entry.name)
        if not takes_any_keyword(kind):
            break
    return list(dict.fromkeys([*names, *made._arguments().keywords]))
