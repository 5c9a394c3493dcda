"""The base class for service rates that change over time or differ between runs."""

from numpy.typing import ArrayLike

from .sources import Source


class Channels(Source):
    """Base class for service rates that change over time or differ between runs.

    Pass an instance to `Problem` in place of the service rates. In slot t, server i then offers
    service with probability μ_i(t), and the genie chooses the server with the largest μ_i(t). This
    goes beyond the paper, in which the rates are constant.

    To define your own process, subclass this class, set `servers` and override `rates`. If the
    process is random, also override `start`. Overriding `steady_for` is optional, and only saves
    time.

    Attributes
    ----------
    servers
        The number of servers N. A subclass must set it to a whole number from 2 to 1,000.
    length
        The horizon to use if a simulation is given none. If it is None, which is the default, the
        simulation's own default applies. If a problem's arrivals and channels have different
        lengths, you must give a horizon.

    See Also
    --------
    Shuffled, Table, GilbertElliott : The built-in channels.

    Notes
    -----
    Runs are simulated in blocks of up to 5,000, and each block gets its own copy of the object.

    A saved result keeps only the name and the public attributes of your own class. To simulate its
    problem again, you need the original object.

    Examples
    --------
    Each run draws its rates from a Beta prior, and keeps them.

    >>> import queue_regret as qr
    >>> class FromPrior(qr.channels.Channels):
    ...     servers = 4
    ...
    ...     def start(self, runs, rng):
    ...         self._drawn = rng.beta(4, 2, size=(self.servers, runs))
    ...
    ...     def rates(self, t):
    ...         return self._drawn
    >>> problem = qr.Problem(0.3, FromPrior())
    >>> problem.servers
    4
    >>> result = qr.simulate(problem, "ucb1", horizon=100, runs=100)
    """

    servers: int

    _name_in_a_problem, _name_of_its_size = "channels", "servers"

    def rates(self, t: int) -> ArrayLike:
        """Return the service rates μ_i(t) in slot t.

        The simulator calls this after `start`, with increasing t. It skips the slots in which
        `steady_for` says that the rates do not change.

        Parameters
        ----------
        t
            The slot, counted from 0.

        Returns
        -------
        numpy.ndarray
            Probabilities from 0 to 1. The shape is (servers,) if they apply to all runs, or else
            (servers, runs). An override may also return a list.
        """
        raise NotImplementedError

    def steady_for(self, t: int) -> int:
        """Return the number of slots, starting with slot t, for which the rates stay the same.

        The simulator does not call `rates` again during those slots, which saves time. If a
        subclass overrides `rates` but not this method, `rates` is called in every slot.

        Parameters
        ----------
        t
            The slot, counted from 0.

        Returns
        -------
        int
            The number of slots, including slot t. The base class returns 1, which is always
            correct.
        """
        return 1
