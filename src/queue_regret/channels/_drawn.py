"""The built-in channels with random service rates."""

from collections.abc import Iterable

import numpy as np

from .._errors import InputError
from .._model.built_in import BuiltIn
from .._model.channels import Channels
from .._settings import parsing
from .._system.arrays import Floats

Rates = Iterable[float | str] | str


def _listed(rates: tuple[float, ...]) -> str:
    """Format rates as text, such as "(0.5, 0.7)"."""
    return f"({', '.join(f'{rate:g}' for rate in rates)})"


class Shuffled(BuiltIn, Channels):
    """Constant service rates, assigned to the servers in a random order for each run.

    All orders are equally likely. The regret is thus averaged over the orders, so a policy gains
    nothing from favouring a particular server, for example in ties. Pass this to `Problem` in place
    of the service rates. It is not in the paper.

    Parameters
    ----------
    service_rates
        The service probabilities, one for each server and each from 0 to 1. Give a sequence, an
        array, or text such as ``"0.5,0.6"``.

    Attributes
    ----------
    servers
        The number of servers N.
    length
        None, because these channels set no default horizon.

    Examples
    --------
    >>> import queue_regret as qr
    >>> print(qr.Problem(0.4, qr.channels.Shuffled([0.5, 0.6])))
    λ = 0.4, μ = (0.5, 0.6), shuffled
    """

    def __init__(self, service_rates: Rates) -> None:
        self.service_rates = parsing.rates("service_rates", service_rates)
        self.servers = len(self.service_rates)

    def start(self, runs: int, rng: np.random.Generator) -> None:
        orders = rng.random((runs, self.servers)).argsort(axis=1)
        self._rates: Floats = np.array(self.service_rates)[orders.T]
        self._fix_at_start("service_rates")

    def rates(self, t: int) -> Floats:
        self._refuse_a_change()
        return self._rates

    def steady_for(self, t: int) -> int:
        return parsing.MAX_HORIZON

    def __str__(self) -> str:
        return f"μ = {_listed(self.service_rates)}, shuffled"


class GilbertElliott(BuiltIn, Channels):
    """Servers that switch at random between a good and a bad state, with a rate for each state.

    The state of each server is a Markov chain, independent of the other servers, which may switch
    after each slot. It starts in its stationary distribution, in which it is good with probability
    to_good / (to_good + to_bad). The genie knows the current states.

    Pass this to `Problem` in place of the service rates. It is not in the paper.

    Parameters
    ----------
    service_rates
        The service probability of each server in its good state, from 0 to 1. Give a sequence, an
        array, or text such as ``"0.8,0.6"``.
    bad_rates
        The service probability of each server in its bad state, from 0 to 1. Give one for each
        server.
    to_bad
        The probability that a good server turns bad after a slot, from 0 to 1. It is the same for
        all servers.
    to_good
        The probability that a bad server turns good after a slot, from 0 to 1. It is the same for
        all servers. `to_bad` and `to_good` cannot both be 0.

    Attributes
    ----------
    servers
        The number of servers N.
    length
        None, because these channels set no default horizon.

    Examples
    --------
    On average, each server is good for 100 slots and then bad for 50.

    >>> import queue_regret as qr
    >>> fading = qr.channels.GilbertElliott([0.8, 0.6], [0.2, 0.3], to_bad=0.01, to_good=0.02)
    >>> qr.Problem(0.4, fading).servers
    2
    """

    def __init__(
        self, service_rates: Rates, bad_rates: Rates, to_bad: float, to_good: float
    ) -> None:
        self.service_rates = parsing.rates("service_rates", service_rates)
        self.servers, self.bad_rates = (
            len(self.service_rates),
            parsing.rates("bad_rates", bad_rates),
        )
        if len(self.bad_rates) != self.servers:
            raise parsing.refuse(
                "bad_rates", bad_rates, f"Give {self.servers} rates, one for each server."
            )
        self.to_bad, self.to_good = parsing.rate("to_bad", to_bad), parsing.rate("to_good", to_good)
        if not self.to_bad + self.to_good:
            raise InputError(
                "to_bad and to_good cannot both be 0. Leave both out for constant rates."
            )

    def start(self, runs: int, rng: np.random.Generator) -> None:
        from .._engine.chains import Chains  # imported late, because it loads Numba

        self._chains = Chains(
            self.service_rates, self.bad_rates, self.to_bad, self.to_good, runs, rng
        )
        self._fix_at_start("service_rates", "bad_rates", "to_bad", "to_good")

    def rates(self, t: int) -> Floats:
        self._refuse_a_change()
        return self._chains.rates_at(t)

    def __str__(self) -> str:
        return f"μ = {_listed(self.service_rates)} or {_listed(self.bad_rates)}, by turns"
