"""The built-in arrivals that draw their packets."""

from typing import Any

import numpy as np

from .._model.arrivals import Arrivals
from .._model.built_in import BuiltIn, is_exactly_built_in
from .._settings import parsing
from .._system.arrays import Counts

_LARGEST_RATE = 100


class _Drawn(Arrivals):
    """Its `start` sets up compiled draws."""

    _bursts: Any

    def packets(self, t: int) -> Counts:
        self._refuse_a_change()
        packets: Counts = self._bursts.at(t)
        return packets

    def _fill(self, first: int, table: Counts) -> None:
        self._bursts.fill(first, table)


class Poisson(BuiltIn, _Drawn):
    """Independent Poisson counts, with the mean `rate`."""

    def __init__(self, rate: float) -> None:
        self.rate = parsing.number("rate", rate)
        if not 0 < self.rate <= _LARGEST_RATE:
            hint = f"Give the packets per slot, above 0 and at most {_LARGEST_RATE}."
            raise parsing.refuse("rate", rate, hint)

    @property
    def mean(self) -> float:  # type: ignore[override]
        return self.rate

    def start(self, runs: int, rng: np.random.Generator) -> None:
        from scipy.special import pdtrc

        from .._engine.bursts import IndependentBursts  # which brings Numba

        counts = np.arange(int(2 * self.rate) + 30)  # beyond them the chance is under 2⁻³²
        self._bursts = IndependentBursts(pdtrc(counts, self.rate), runs, rng)
        self._fix_at_start("rate")

    def _second_moment(self) -> float | None:
        return self.rate + self.rate**2 if is_exactly_built_in(self) else None

    def __str__(self) -> str:
        return f"{type(self).__name__} arrivals, λ = {self.mean:g}"


class OnOff(BuiltIn, _Drawn):
    """Bernoulli(`rate`) arrivals while the source is on, and none while it is off.

    It starts in its stationary law. After each slot it turns off with the chance `to_off`, or on
    with the chance `to_on`. Its mean is rate · to_on / (to_on + to_off).
    """

    def __init__(self, rate: float, to_off: float, to_on: float) -> None:
        self.rate = parsing.rate("rate", rate)
        self.to_off, self.to_on = parsing.rate("to_off", to_off), parsing.rate("to_on", to_on)
        for name in ("rate", "to_on"):
            if getattr(self, name) == 0:
                raise parsing.refuse(name, 0, "No packet would come. Give a chance above 0.")

    @property
    def mean(self) -> float:  # type: ignore[override]
        return float(f"{self.rate * self.to_on / (self.to_on + self.to_off):.14g}")

    def start(self, runs: int, rng: np.random.Generator) -> None:
        from .._engine.bursts import OnOffBursts  # which brings Numba

        self._bursts = OnOffBursts(self.rate, self.to_off, self.to_on, runs, rng)
        self._fix_at_start("rate", "to_off", "to_on")

    def __str__(self) -> str:
        kind = "on-off" if type(self) is OnOff else type(self).__name__
        return f"{kind} arrivals, λ = {self.mean:g}"
