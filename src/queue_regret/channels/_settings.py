"""From the command's flags, or the keys of a panel, to rates or channels."""

from typing import Any

from .._errors import InputError
from .._model.channels import Channels
from .._reading.layout import OPTIONS
from .._settings import parsing
from ._drawn import GilbertElliott, Shuffled
from ._table import Table

SETTINGS = (
    "service_rates",
    "shuffle",
    "channels",
    "slots_per_row",
    "bad_rates",
    "to_bad",
    "to_good",
    *OPTIONS,
)

_KINDS = {  # what each needs, and what else it takes
    "channels": ({"channels"}, {"slots_per_row", *OPTIONS}),
    "markov": ({"service_rates", "bad_rates", "to_bad", "to_good"}, set()),
    "constant": ({"service_rates"}, {"shuffle"}),
}


def make(**settings: Any) -> Channels | tuple[float, ...]:
    """What `Problem` takes, from `service_rates` with `shuffle` or with `bad_rates`, `to_bad` and
    `to_good`; or from the file `channels` with the options of `Table.read`.

    A setting of None is not given.
    """
    given = {key: value for key, value in settings.items() if value is not None}
    for key in sorted(given.keys() - set(SETTINGS)):
        raise parsing.refuse("A setting of the channels", key, parsing.suggestion(key, SETTINGS))
    shuffle = parsing.switch("shuffle", given.pop("shuffle", False))
    keys = given.keys() | ({"shuffle"} if shuffle else set())
    kind = "markov" if keys & {"bad_rates", "to_bad", "to_good"} else "constant"
    kind = "channels" if keys & {"channels", "slots_per_row", *OPTIONS} else kind
    needed, optional = _KINDS[kind]
    if missing := sorted(needed - keys):
        raise InputError(f"{missing[0]} is missing. Add it.")
    if extra := sorted(keys - needed - optional):
        other = "channels" if kind == "channels" else "bad_rates"
        raise InputError(f"{extra[0]} does not go with {other}. Leave one of them out.")
    if kind == "channels":
        return Table.read(str(given.pop("channels")), **given)
    if kind == "markov":
        return GilbertElliott(**given)
    if shuffle:
        return Shuffled(**given)
    return parsing.rates("service_rates", given["service_rates"])
