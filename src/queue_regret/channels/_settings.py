"""Builds service rates or channels from the command's flags or the config keys of a panel."""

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

_KINDS = {  # the required and the optional settings of each kind of channels
    "channels": ({"channels"}, {"slots_per_row", *OPTIONS}),
    "markov": ({"service_rates", "bad_rates", "to_bad", "to_good"}, set()),
    "constant": ({"service_rates"}, {"shuffle"}),
}


def make(**settings: Any) -> Channels | tuple[float, ...]:
    """Build service rates or channels from the settings of the command line or the config file.

    The settings that you give determine the result:

    - `service_rates` alone gives constant rates.
    - `service_rates` with ``shuffle=True`` gives `Shuffled`.
    - `service_rates` with `bad_rates`, `to_bad` and `to_good` gives `GilbertElliott`.
    - `channels`, with any options of `Table.read`, gives a `Table`.

    Parameters
    ----------
    **settings
        The settings below, which are named like the keys of a panel in the config file. A setting
        whose value is None counts as not given.

    Returns
    -------
    Channels or tuple of float
        The channels, or a tuple of constant rates, to pass to `Problem` as its service rates.

    Other Parameters
    ----------------
    service_rates : sequence of float, or str
        The service probability of each server, from 0 to 1. With `bad_rates`, it is that of the
        server's good state.
    shuffle : bool
        Whether each run assigns the constant rates to the servers in a random order.
    bad_rates : sequence of float, or str
        The service probability of each server in its bad state.
    to_bad : float
        The probability that a good server turns bad after a slot.
    to_good : float
        The probability that a bad server turns good after a slot.
    channels : str or path
        The path of a file with a table of rates.
    slots_per_row : int
        The number of slots for which each row of that table applies.
    header, row_names, transposed, sheet, rate_columns, percent, carry_forward
        The options that describe the cells of that file. `Table.read` defines them.
    time_column, time_format, slot_column, row_length, server_column, outcome_column
        The options that describe the times in that file, or its columns if it is a log of
        measurements. `Table.read` defines them.

    Raises
    ------
    InputError
        If a setting is unknown, missing or invalid, or belongs to another kind of channels.

    Examples
    --------
    >>> import queue_regret as qr
    >>> qr.channels.make(service_rates="0.5,0.6")
    (0.5, 0.6)
    >>> print(qr.channels.make(service_rates=[0.5, 0.6], shuffle=True))
    μ = (0.5, 0.6), shuffled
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
        raise InputError(f"{extra[0]} cannot be used with {other}. Leave one of them out.")
    if kind == "channels":
        return Table.read(str(given.pop("channels")), **given)
    if kind == "markov":
        return GilbertElliott(**given)
    if shuffle:
        return Shuffled(**given)
    return parsing.rates("service_rates", given["service_rates"])
