"""The built-in channels that draw their rates."""

from collections.abc import Iterable

import numpy as np

from .._errors import InputError
from .._model.built_in import BuiltIn
from .._model.channels import Channels
from .._settings import parsing
from .._system.arrays import Floats

Rates = Iterable[float | str] | str


def _listed(rates: tuple[float, ...]) -> str:
    return f"({', '.join(f'{rate:g}' for rate in rates)})"


class Shuffled(BuiltIn, Channels):
    """Constant rates, in an order that each run draws uniformly."""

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
    """Each server is good or bad, independently of the others, with a rate for each state.

    It starts in the stationary law. After each slot a good server turns bad with the chance
    `to_bad`, and a bad one turns good with the chance `to_good`.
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
                "bad_rates", bad_rates, f"Give {self.servers}, one for each server."
            )
        self.to_bad, self.to_good = parsing.rate("to_bad", to_bad), parsing.rate("to_good", to_good)
        if not self.to_bad + self.to_good:
            raise InputError(
                "to_bad and to_good cannot both be 0. Leave both out for constant rates."
            )

    def start(self, runs: int, rng: np.random.Generator) -> None:
        from .._engine.chains import Chains  # which brings Numba

        self._chains = Chains(
            self.service_rates, self.bad_rates, self.to_bad, self.to_good, runs, rng
        )
        self._fix_at_start("service_rates", "bad_rates", "to_bad", "to_good")

    def rates(self, t: int) -> Floats:
        self._refuse_a_change()
        return self._chains.rates_at(t)

    def __str__(self) -> str:
        return f"μ = {_listed(self.service_rates)} or {_listed(self.bad_rates)}, by turns"
