"""Builds arrivals from the text of the flag --arrivals or of the config key `arrivals`."""

import inspect
from pathlib import Path
from typing import Any

from .._errors import InputError
from .._model.arrivals import Arrivals
from .._settings import parsing
from .._settings.calls import Call, parse_call
from ._drawn import OnOff, Poisson
from ._recorded import Recorded

_KINDS = {"poisson": Poisson, "on-off": OnOff, "recorded": Recorded}
_EXAMPLES = (
    "Write it as poisson(0.4), on-off(0.9, to_off=0.04, to_on=0.02), recorded([0, 3, 1]) or "
    "log.csv(slot_seconds=0.1, time_column='sent at'), with any text in quotes."
)


def _parsed(text: str) -> Call:
    """Parse the text of some arrivals as a call, and show valid examples if that fails."""
    try:
        return parse_call(text)
    except InputError:
        raise parsing.refuse("arrivals", text, _EXAMPLES) from None


def make(text: str) -> Arrivals:
    """Build an arrival process from text.

    The flag ``--arrivals`` and the config key ``arrivals`` take the same text. It is parsed, and
    never evaluated as Python code.

    Parameters
    ----------
    text
        One of the following, with the arguments of the class or method in brackets. Put any
        argument that is text in quotes, as in ``"log.csv(0.1, time_column='sent at')"``.

        - ``"poisson(0.4)"`` for `Poisson`.
        - ``"on-off(0.9, to_off=0.04, to_on=0.02)"`` for `OnOff`.
        - ``"recorded([0, 3, 1])"`` for `Recorded`.
        - A file name, as in ``"log.csv(slot_seconds=0.1)"``, for `Recorded.read`.

    Returns
    -------
    Arrivals
        The process, to pass to `Problem` in place of the arrival rate.

    Raises
    ------
    InputError
        If the text has none of these forms, or an argument is invalid. Your own subclass of
        `Arrivals` cannot be given as text.

    Examples
    --------
    >>> import queue_regret as qr
    >>> print(qr.arrivals.make("on-off(0.9, to_off=0.04, to_on=0.02)"))
    on-off arrivals, λ = 0.3
    """
    call = _parsed(str(text))
    name = parsing.spelt_as(call.name, _KINDS)
    if ".py:" in call.name:
        hint = "Your own class cannot be given as text. Pass an instance to Problem, in Python."
        raise parsing.refuse("arrivals", text, hint)
    if name is None and not (Path(call.name).suffix or Path(call.name).is_file()):
        raise parsing.refuse("arrivals", text, _EXAMPLES)
    maker: Any = Recorded.read if name is None else _KINDS[name]
    arguments = [call.name, *call.arguments] if name is None else call.arguments
    # Recorded.read takes None for an omitted option, so pass an explicit none on as text.
    keywords = {key: "none" if value is None else value for key, value in call.keywords.items()}
    try:
        inspect.signature(maker).bind(*arguments, **keywords)
    except TypeError:
        raise parsing.refuse("arrivals", text, _EXAMPLES) from None
    made: Arrivals = maker(*arguments, **keywords)
    return made


def traffic_from(arrival_rate: Any, arrivals: Any) -> Any:
    """Return the first argument of `Problem` from the settings `arrival_rate` and `arrivals`.

    Exactly one of the two must be given. `arrivals` is text for `make`.
    """
    if arrivals is None and arrival_rate is None:
        raise InputError("arrival_rate is missing. Add it, or arrivals.")
    if arrivals is not None and arrival_rate is not None:
        raise InputError(f"arrival_rate cannot be used with arrivals. Leave it out. {_EXAMPLES}")
    return arrival_rate if arrivals is None else make(arrivals)


def file_of(arrivals: Arrivals | None) -> list[Path]:
    """Return a list with the path of the log that the arrivals were read from, or an empty list."""
    file = getattr(arrivals, "_file", None)
    return [] if file is None else [file]
