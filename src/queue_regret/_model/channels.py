"""The interface of an environment whose rates change, or differ between runs."""

from numpy.typing import ArrayLike

from .sources import Source


class Channels(Source):
    """Subclass this, set `servers` and write `rates`. Each block of runs gets a fresh copy.

    Give the object to `Problem` in place of the service rates. Server i offers service in
    slot t with the rate in force, and the genie takes the largest rate in force.
    """

    servers: int
    """N, the number of servers."""

    _name_in_a_problem, _name_of_its_size = "channels", "servers"

    def rates(self, t: int) -> ArrayLike:
        """μ_i(t), of shape (servers,) for all runs alike, or (servers, runs)."""
        raise NotImplementedError

    def steady_for(self, t: int) -> int:
        """For how many slots, from t on, the rates stay as they are. It only saves time."""
        return 1
