"""The base class for arrival processes other than the paper's Bernoulli arrivals."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._settings.parsing import MAX_PACKETS
from .._system.arrays import Bools
from .sources import Source


class Arrivals(Source):
    """Base class for an arrival process that replaces the paper's Bernoulli arrivals.

    Pass an instance to `Problem` in place of the arrival rate. The number of arrivals A(t) may then
    be any whole number from 0 up, and the backlog still follows equation (1) of the paper. The
    genie receives the same packets as the policy. Packets that arrive during a warm-up are
    discarded.

    To define your own process, subclass this class, set `mean` and override `packets`. If the
    process is random, also override `start`.

    Attributes
    ----------
    mean
        The long-run mean number of packets per slot, λ. A subclass must set it to a number above 0.
    length
        The horizon to use if a simulation is given none. If it is None, which is the default, the
        simulation's own default applies. If a problem's arrivals and channels have different
        lengths, you must give a horizon.

    See Also
    --------
    Poisson, OnOff, Recorded : The built-in arrival processes.

    Notes
    -----
    Runs are simulated in blocks of up to 5,000, and each block gets its own copy of the object. A
    class that wraps other arrivals must forward `start` and `length` to them. One run may have at
    most 10⁹ packets in total.

    A saved result keeps only the name and the public attributes of your own class. To simulate its
    problem again, you need the original object.

    Examples
    --------
    In each slot, two packets arrive together with probability 0.15.

    >>> import queue_regret as qr
    >>> class Pairs(qr.arrivals.Arrivals):
    ...     mean = 0.3
    ...
    ...     def start(self, runs, rng):
    ...         self._runs, self._rng = runs, rng
    ...
    ...     def packets(self, t):
    ...         return 2 * (self._rng.random(self._runs) < 0.15)
    >>> problem = qr.Problem(Pairs(), [0.5, 0.7])
    >>> problem.arrival_rate
    0.3
    >>> result = qr.simulate(problem, "ucb1", horizon=100, runs=100)
    """

    mean: float

    _name_in_a_problem, _name_of_its_size = "arrivals", "mean"

    def packets(self, t: int) -> ArrayLike:
        """Return A(t), the number of packets that arrive in slot t.

        The simulator calls this after `start`, once for each slot and in order, including the slots
        of the warm-up.

        Parameters
        ----------
        t
            The slot, counted from 0.

        Returns
        -------
        int or numpy.ndarray
            One whole number that applies to all runs, or an array of shape (runs,) with a whole
            number for each run.
        """
        raise NotImplementedError

    def _second_moment(self) -> float | None:
        """Return E[A(t)²] if the arrivals are known to be i.i.d. over the slots, or else None."""
        return None


def are_counts(values: NDArray[Any]) -> Bools:
    """Return a mask of the values that are whole numbers from 0 to `MAX_PACKETS`."""
    in_range: Bools = (values >= 0) & (values <= MAX_PACKETS)
    return in_range & (values == np.floor(values)) if values.dtype.kind == "f" else in_range
