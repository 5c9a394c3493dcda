"""The built-in random arrival processes."""

from typing import Any

import numpy as np

from .._model.arrivals import Arrivals
from .._model.built_in import BuiltIn, is_exactly_built_in
from .._settings import parsing
from .._system.arrays import Counts

_LARGEST_RATE = 100


class _Drawn(Arrivals):
    """Base class of the arrivals whose packets are drawn by compiled code.

    A subclass's `start` must set `_bursts` to the object that draws them.
    """

    _bursts: Any

    def packets(self, t: int) -> Counts:
        self._refuse_a_change()
        packets: Counts = self._bursts.at(t)
        return packets

    def _fill(self, first: int, table: Counts) -> None:
        """Fill `table`, of shape (slots, runs), with the arrivals from slot `first` on."""
        self._bursts.fill(first, table)


class Poisson(BuiltIn, _Drawn):
    """Arrivals with an independent Poisson number of packets in each slot.

    Pass this to `Problem` in place of the arrival rate. It is not in the paper, in which at most
    one packet arrives in a slot.

    Parameters
    ----------
    rate
        The mean number of packets per slot, λ. It must be above 0 and at most 100.

    Attributes
    ----------
    length
        None, because this process sets no default horizon.

    Notes
    -----
    `theory.mean_backlog` accepts these arrivals, and gives the exact stationary mean backlog.

    Examples
    --------
    >>> import queue_regret as qr
    >>> problem = qr.Problem(qr.arrivals.Poisson(0.4), [0.5, 0.7])
    >>> print(problem)
    Poisson arrivals, λ = 0.4, μ = (0.5, 0.7)
    >>> round(qr.theory.mean_backlog(problem.arrivals, 0.7), 3)
    1.067
    """

    def __init__(self, rate: float) -> None:
        self.rate = parsing.number("rate", rate)
        if not 0 < self.rate <= _LARGEST_RATE:
            hint = f"Give the mean number of packets per slot, above 0 and at most {_LARGEST_RATE}."
            raise parsing.refuse("rate", rate, hint)

    @property
    def mean(self) -> float:  # type: ignore[override]
        """The mean number of packets per slot, λ, which equals `rate`."""
        return self.rate

    def start(self, runs: int, rng: np.random.Generator) -> None:
        from scipy.special import pdtrc

        from .._engine.bursts import IndependentBursts  # imported late, because it loads Numba

        # A larger count has a probability below 2⁻³².
        counts = np.arange(int(2 * self.rate) + 30)
        self._bursts = IndependentBursts(pdtrc(counts, self.rate), runs, rng)
        self._fix_at_start("rate")

    def _second_moment(self) -> float | None:
        return self.rate + self.rate**2 if is_exactly_built_in(self) else None

    def __str__(self) -> str:
        return f"{type(self).__name__} arrivals, λ = {self.mean:g}"


class OnOff(BuiltIn, _Drawn):
    """Bursty arrivals from a source that switches on and off.

    The source is a Markov chain with two states, which starts in its stationary distribution and
    may switch after each slot. While it is on, one packet arrives in a slot with probability
    `rate`. While it is off, no packet arrives. The mean number of packets per slot is::

        λ = rate · to_on / (to_on + to_off)

    Pass this to `Problem` in place of the arrival rate. It is not in the paper.

    Parameters
    ----------
    rate
        The probability that a packet arrives in a slot while the source is on, above 0 and at most
        1.
    to_off
        The probability that the source turns off after a slot in which it is on, from 0 to 1. On
        average it stays on for 1 / `to_off` slots.
    to_on
        The probability that the source turns on after a slot in which it is off, above 0 and at
        most 1. On average it stays off for 1 / `to_on` slots.

    Attributes
    ----------
    length
        None, because this process sets no default horizon.

    Examples
    --------
    On average, this source is on for 25 slots and then off for 50.

    >>> import queue_regret as qr
    >>> bursts = qr.arrivals.OnOff(0.9, to_off=0.04, to_on=0.02)
    >>> print(qr.Problem(bursts, [0.5, 0.7]))
    on-off arrivals, λ = 0.3, μ = (0.5, 0.7)
    """

    def __init__(self, rate: float, to_off: float, to_on: float) -> None:
        self.rate = parsing.rate("rate", rate)
        self.to_off, self.to_on = parsing.rate("to_off", to_off), parsing.rate("to_on", to_on)
        for name in ("rate", "to_on"):
            if getattr(self, name) == 0:
                raise parsing.refuse(name, 0, "No packet would arrive. Give a probability above 0.")

    @property
    def mean(self) -> float:  # type: ignore[override]
        """The long-run mean number of packets per slot, λ = rate · to_on / (to_on + to_off)."""
        return float(f"{self.rate * self.to_on / (self.to_on + self.to_off):.14g}")

    def start(self, runs: int, rng: np.random.Generator) -> None:
        from .._engine.bursts import OnOffBursts  # imported late, because it loads Numba

        self._bursts = OnOffBursts(self.rate, self.to_off, self.to_on, runs, rng)
        self._fix_at_start("rate", "to_off", "to_on")

    def __str__(self) -> str:
        kind = "on-off" if type(self) is OnOff else type(self).__name__
        return f"{kind} arrivals, λ = {self.mean:g}"
