"""A function of one run's state, as a policy whose parameters are the function's."""

import inspect
from collections.abc import Callable
from functools import partial
from operator import call
from typing import Any, ClassVar, TypeVar

import numpy as np

from .._engine.policy import Policy
from .._engine.state import State
from .._errors import PolicyError
from .._guards.pitfalls import warn_of_inverted_flags
from .._system.arrays import Servers
from .._user_code.arguments import StatedParameters
from .._user_code.copying import copies_of
from .states import RunStates, gathered

Function = Callable[..., Any]
Kind = TypeVar("Kind", bound="OfFunctions")

# What each function is given before its parameters.
GIVEN = {"choose": ("state",), "observe": ("state", "server", "offered")}
_SETTINGS = ("samples_each_server_first", "data_files")


def parameters_in(function: Function, hook: str) -> list[inspect.Parameter]:
    given, name = GIVEN[hook], function.__name__
    entries = list(inspect.signature(function).parameters.values())
    starred = any(entry.kind in (entry.VAR_POSITIONAL, entry.VAR_KEYWORD) for entry in entries)
    if starred or len(entries) < len(given) or entries[0].name == "self":
        raise PolicyError(f"{name} must take ({', '.join(given)}), and then parameters by name.")
    parameters = entries[len(given) :]
    for entry in parameters:
        if entry.name.startswith("_") or hasattr(Policy, entry.name):
            raise PolicyError(f"{name} cannot have a parameter named {entry.name}. Rename it.")
    return parameters


class OfFunctions(StatedParameters, Policy):
    """The base of the classes that `class_of` makes."""

    _for_one_run = True
    _functions: ClassVar[dict[str, Function]] = {}

    @classmethod
    def _parameters(cls) -> inspect.Signature:
        """Those of all its functions. One name is one parameter, so it has one default."""
        defaults: dict[str, Any] = {}
        for hook, function in cls._functions.items():
            for entry in parameters_in(function, hook):
                earlier = defaults.get(entry.name, entry.empty)
                if earlier is entry.empty:
                    defaults[entry.name] = entry.default
                elif entry.default is not entry.empty and repr(entry.default) != repr(earlier):
                    raise PolicyError(
                        f"{cls.__name__} and its observe have different defaults for "
                        f"{entry.name}. Give it in one of them."
                    )
        kind = inspect.Parameter.POSITIONAL_OR_KEYWORD
        entries = [inspect.Parameter(name, kind, default=value) for name, value in defaults.items()]
        return inspect.Signature(entries, __validate_parameters__=False)

    def _values_for(self, hook: str) -> dict[str, Any]:
        entries = parameters_in(self._functions[hook], hook)
        return {entry.name: getattr(self, entry.name) for entry in entries}


def class_of(base: type[Kind], functions: dict[str, Function], **members: Any) -> type[Kind]:
    """It is named after the function that chooses, and has the settings that are set on that."""
    choose = functions["choose"]
    if hasattr(choose, "observe") or hasattr(choose, "start"):
        raise PolicyError(
            f"{choose.__name__} is a function, so its start and observe would never be called. "
            "Subclass OneRunPolicy, or use compiled(function, observe=...)."
        )
    own = {name: getattr(choose, name) for name in _SETTINGS if hasattr(choose, name)}
    own |= {"__module__": choose.__module__, "__doc__": choose.__doc__, "_functions": functions}
    kind: type[Kind] = type(choose.__name__, (base,), own | members)
    kind._parameters()  # so that a fault in them shows now
    return kind


class PlainFunction(OfFunctions):
    """Each run has its own copy of the parameters, in case the function changes one."""

    def start(self, state: State) -> None:
        values = copies_of(self._values_for("choose"), state.runs)
        self._calls = [partial(self._functions["choose"], **own) for own in values]
        self._states = RunStates()
        self._may_keep_states = not all(map(np.isscalar, values[0].values()))
        warn_of_inverted_flags(self._functions)

    def choose(self, state: State) -> Servers:
        if self._may_keep_states:  # in a list that is a parameter; others reuse theirs, for speed
            self._states.expire()
            self._states = RunStates()
        return gathered(list(map(call, self._calls, self._states.of(state))))
