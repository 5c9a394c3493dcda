"""Turns a function of one run's state into a policy class with the function's parameters."""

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

# The arguments that the engine passes to each hook, before the policy's parameters.
GIVEN = {"choose": ("state",), "observe": ("state", "server", "offered")}
_SETTINGS = ("samples_each_server_first", "data_files")


def parameters_in(function: Function, hook: str) -> list[inspect.Parameter]:
    """Return the policy's parameters in a hook's function: the arguments after those in `GIVEN`."""
    given, name = GIVEN[hook], function.__name__
    entries = list(inspect.signature(function).parameters.values())
    starred = any(entry.kind in (entry.VAR_POSITIONAL, entry.VAR_KEYWORD) for entry in entries)
    if starred or len(entries) < len(given) or entries[0].name == "self":
        raise PolicyError(
            f"The function {name} must take ({', '.join(given)}), followed by any named "
            "parameters. It cannot take self, *args or **kwargs."
        )
    parameters = entries[len(given) :]
    for entry in parameters:
        if entry.name.startswith("_") or hasattr(Policy, entry.name):
            raise PolicyError(f"{name} cannot have a parameter named {entry.name}. Rename it.")
    return parameters


class OfFunctions(StatedParameters, Policy):
    """The base of the policy classes that `class_of` builds from a user's functions."""

    _for_one_run = True
    _functions: ClassVar[dict[str, Function]] = {}

    @classmethod
    def _parameters(cls) -> inspect.Signature:
        """Return the policy's signature, which combines the parameters of all its functions.

        A name that occurs in two functions is one parameter, so its defaults must not conflict.
        """
        defaults: dict[str, Any] = {}
        for hook, function in cls._functions.items():
            for entry in parameters_in(function, hook):
                earlier = defaults.get(entry.name, entry.empty)
                if earlier is entry.empty:
                    defaults[entry.name] = entry.default
                elif entry.default is not entry.empty and repr(entry.default) != repr(earlier):
                    raise PolicyError(
                        f"{cls.__name__} and its observe function have different defaults for "
                        f"{entry.name}. Give the default in only one of them."
                    )
        kind = inspect.Parameter.POSITIONAL_OR_KEYWORD
        entries = [inspect.Parameter(name, kind, default=value) for name, value in defaults.items()]
        return inspect.Signature(entries, __validate_parameters__=False)

    def _values_for(self, hook: str) -> dict[str, Any]:
        """Return the values of the parameters that a hook's function takes, by name."""
        entries = parameters_in(self._functions[hook], hook)
        return {entry.name: getattr(self, entry.name) for entry in entries}


def class_of(base: type[Kind], functions: dict[str, Function], **members: Any) -> type[Kind]:
    """Return a new subclass of `base` whose hooks are the given functions.

    The class takes its name and docstring from the `choose` function, and also any attribute of
    that function that is listed in `_SETTINGS`.
    """
    choose = functions["choose"]
    if hasattr(choose, "observe") or hasattr(choose, "start"):
        raise PolicyError(
            f"{choose.__name__} is a function, so its start and observe would never be called. "
            "Subclass OneRunPolicy, or use compiled(function, observe=...)."
        )
    own = {name: getattr(choose, name) for name in _SETTINGS if hasattr(choose, name)}
    own |= {"__module__": choose.__module__, "__doc__": choose.__doc__, "_functions": functions}
    kind: type[Kind] = type(choose.__name__, (base,), own | members)
    kind._parameters()  # report an invalid signature immediately
    return kind


class PlainFunction(OfFunctions):
    """The base of the policies that call an uncompiled function once for each run.

    Each run has its own copy of the parameters, in case the function modifies one.
    """

    def start(self, state: State) -> None:
        values = copies_of(self._values_for("choose"), state.runs)
        self._calls = [partial(self._functions["choose"], **own) for own in values]
        self._states = RunStates()
        self._may_keep_states = not all(map(np.isscalar, values[0].values()))
        warn_of_inverted_flags(self._functions)

    def choose(self, state: State) -> Servers:
        # A function could store a state in a mutable parameter, so its old states are invalidated.
        # With only scalar parameters, the state objects are reused, which is faster.
        if self._may_keep_states:
            self._states.expire()
            self._states = RunStates()
        return gathered(list(map(call, self._calls, self._states.of(state))))
