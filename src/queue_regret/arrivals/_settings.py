"""From the text of the command's flag, or of a panel's key, to arrivals."""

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
    try:
        return parse_call(text)
    except InputError:
        raise parsing.refuse("arrivals", text, _EXAMPLES) from None


def make(text: str) -> Arrivals:
    """From "poisson(0.4)", "on-off(0.9, to_off=0.04, to_on=0.02)" or "recorded([0, 3, 1])"; or
    from a file's name with the arguments of `Recorded.read`, as in "log.csv(slot_seconds=0.1)".
    """
    call = _parsed(str(text))
    name = parsing.spelt_as(call.name, _KINDS)
    if ".py:" in call.name:
        raise parsing.refuse("arrivals", text, "Give a class of your own to Problem, in Python.")
    if name is None and not (Path(call.name).suffix or Path(call.name).is_file()):
        raise parsing.refuse("arrivals", text, _EXAMPLES)
    maker: Any = Recorded.read if name is None else _KINDS[name]
    arguments = [call.name, *call.arguments] if name is None else call.arguments
    # To a reader, none is something that the user has said.
    keywords = {key: "none" if value is None else value for key, value in call.keywords.items()}
    try:
        inspect.signature(maker).bind(*arguments, **keywords)
    except TypeError:
        raise parsing.refuse("arrivals", text, _EXAMPLES) from None
    made: Arrivals = maker(*arguments, **keywords)
    return made


def traffic_from(arrival_rate: Any, arrivals: Any) -> Any:
    """What `Problem` takes, from the two settings, of which one is given."""
    if arrivals is None and arrival_rate is None:
        raise InputError("arrival_rate is missing. Add it, or arrivals.")
    if arrivals is not None and arrival_rate is not None:
        raise InputError(f"arrival_rate does not go with arrivals. Leave it out. {_EXAMPLES}")
    return arrival_rate if arrivals is None else make(arrivals)


def file_of(arrivals: Arrivals | None) -> list[Path]:
    """The log that they were read from, if any."""
    file = getattr(arrivals, "_file", None)
    return [] if file is None else [file]
