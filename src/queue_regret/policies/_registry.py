"""The names of the built-in policies, and conversion between text and policy objects."""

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
    """Return a class decorator that registers a built-in policy under the given name."""

    def register(kind: Kind) -> Kind:
        BUILT_IN[name] = kind
        # Set explicitly, so that a subclass inherits the value. Otherwise the value would be
        # inferred from the policies that the subclass holds.
        kind.samples_each_server_first = kind.samples_each_server_first
        return kind

    return register


def names() -> list[str]:
    """Return the names of the built-in policies.

    Returns
    -------
    list of str
        The names, each of which can be given wherever a policy is expected. The paper's seven
        policies come first.

    Examples
    --------
    >>> import queue_regret as qr
    >>> qr.policies.names()[:7]
    ['ucb1', 'ucb-le', 'ucb-ue', 'ucb-we', 'pi1', 'pi2', 'pi3']
    """
    return list(BUILT_IN)


def built_in_name(text: str) -> str | None:
    """Return the built-in name that a spelling such as UCB-LE, ucb_le or π3 means, or None."""
    return parsing.spelt_as(text, BUILT_IN)


def policy_file(text: str) -> tuple[Path, str] | None:
    """Return the path and the name in text of the form FILE.py:NAME, or None for other text.

    Parameters in parentheses after the name are ignored.
    """
    file, colon, name = parse_call(text).name.rpartition(":")
    return (Path(file).expanduser(), name.strip()) if colon else None


def _rejoined(entries: list[Any]) -> list[Any]:
    """Rejoin list entries that YAML split at a comma in parentheses, as in [Bold(a=1, b=2)]."""
    joined: list[Any] = []
    for entry in entries:
        last = joined[-1] if joined else None
        if isinstance(last, str) and isinstance(entry, str) and last.count("(") > last.count(")"):
            joined[-1] = f"{last}, {entry}"
        else:
            joined.append(entry)
    return joined


def policy_list(entries: list[Any] | str) -> list[Any]:
    """Return a list of policies, given a list or comma-separated text.

    Text of the form FILE.py:NAME is not split if that file exists, as a path may contain commas.
    """
    if not isinstance(entries, str):
        return _rejoined(entries)
    with suppress(InputError):
        if (source := policy_file(entries)) and source[0].is_file():
            return [entries]
    return split_at_commas(entries.strip(", "))


def _named(text: str) -> object:
    """Return the built-in class, or the policy in a file, that a name without parameters means."""
    if source := policy_file(text):
        return load_policy(*source)
    if name := built_in_name(text):
        return BUILT_IN[name]
    if text.endswith(".py"):
        raise parsing.refuse("policy", text, f"Add the name of its function or class: {text}:NAME.")
    raise parsing.refuse("policy", text, parsing.suggestion(text, BUILT_IN))


def _named_parameters(kind: type[Policy], call: Call, more: dict[str, Any]) -> dict[str, Any]:
    """Return the arguments in `call` and in `more` as one dict, keyed by parameter name."""
    accepted = signature_of(kind).parameters.values()
    order = [entry.name for entry in accepted if entry.kind is entry.POSITIONAL_OR_KEYWORD]
    if len(call.arguments) > len(order):
        hint = (
            f"It takes {', '.join(order) or 'none'}. "
            "Write decimals with a point, and lists in square brackets."
        )
        raise parsing.refuse(f"The parameters of {_plain_name(kind)}", call.arguments, hint)
    named = dict(zip(order, call.arguments, strict=False))
    for key, value in (*call.keywords.items(), *more.items()):
        if key in named:
            raise InputError(f"{_plain_name(kind)} is given {key} twice. Give it once.")
        named[key] = value
    return named


def _unpacked(policy: object) -> tuple[object, dict[str, Any]]:
    """Unwrap a `functools.partial`, and return the policy and the keywords that the partial fixed.

    A plain function is converted to a policy class.
    """
    fixed: dict[str, Any] = {}
    if isinstance(policy, partial) and not policy.args:
        fixed = policy.keywords
        policy = policy.func
    if inspect.isfunction(policy):
        policy = class_of(PlainFunction, {"choose": policy})
    return policy, fixed


def make(policy: PolicyLike, /, **parameters: Any) -> Policy:
    """Create a policy object from a name, a class, a function or ``"FILE.py:NAME"``.

    `simulate` and the other experiments call this themselves. Call it directly when you need the
    object, for example to hold one policy inside another.

    Parameters
    ----------
    policy
        A name such as ``"ucb1"`` or ``"ucb-we(b=0.5)"``, a `Policy` class or object, a function of
        the state, or ``"FILE.py:NAME"``. `names` lists the names. Any text may end in
        ``(key=value, ...)``, which is parsed and never evaluated. A `functools.partial` that fixes
        keywords of a class or a function is also accepted.
    **parameters
        Values for the policy's parameters. A parameter must not be given both here and in the text.

    Returns
    -------
    Policy
        The policy. If `policy` is already an object, it is returned itself unless parameters are
        given. In that case a new object is created from its original arguments and the new values.

    Raises
    ------
    InputError
        If the name, the file or a parameter is unknown, or a value is invalid.
    PolicyError
        If running the file or the constructor raises an error, or the class does not define
        `choose`.

    Notes
    -----
    A file is run afresh at each call, with its own copies of the modules in its folder. A relative
    path starts from the current folder.

    Examples
    --------
    >>> import queue_regret as qr
    >>> qr.policies.make("ucb-we", b=0.5).b
    0.5
    >>> qr.policies.make("pi2(alpha=[0.3, 0.7])").alpha
    (0.3, 0.7)
    """
    if isinstance(policy, partial) and policy.func is make:  # a sweep adds parameters to it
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
        raise PolicyError(f"{type(made).__name__} must define choose(self, state).")
    return made


def _require_known(kind: type[Policy], accepted: list[str], parameters: dict[str, Any]) -> None:
    """Raise InputError if a parameter is not in `accepted`, unless the class takes any keyword."""
    unknown = sorted(parameters.keys() - set(accepted))
    if unknown and not takes_any_keyword(kind):
        hint = parsing.suggestion(unknown[0], accepted)
        raise parsing.refuse(f"A parameter of {_plain_name(kind)}", unknown[0], hint)


def _construct(kind: type[Policy], parameters: dict[str, Any]) -> Policy:
    """Create an object of a policy class, and explain any error that its constructor raises."""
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
            or "Give each parameter a default or a value, and check any __init__."
        )
        raise PolicyError(f"{kind.__name__} cannot be made: {cause}. {hint}") from error


def _plain_name(kind: type[Policy]) -> str:
    """Return the registered name of a built-in policy class, or else the class's own name."""
    return next((name for name, known in BUILT_IN.items() if known is kind), kind.__name__)


def _as_data(value: object) -> Any:
    """Convert a value to data that JSON can hold. Any other object becomes the text <its name>."""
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
    """Return the public attributes of a policy that has not yet run, as data for JSON."""
    return {key: _as_data(value) for key, value in vars(policy).items() if key[0] != "_"}


def label_of(policy: Policy, without: Collection[str] = ()) -> str:
    """Return the policy's name with the parameters that are not at their defaults.

    An example is ucb-we(b=0.5). The parameters named in `without` are left out.
    """
    accepted = signature_of(type(policy)).parameters
    changed = [
        f"{key}={value}"
        for key, value in parameters_of(policy).items()
        if key in accepted and key not in without and value != _as_data(accepted[key].default)
    ]
    return _plain_name(type(policy)) + (f"({', '.join(changed)})" if changed else "")
