"""Baselines for rates that change. None of them looks at the queue."""

import numpy as np

from .. import Policy, State
from .._settings import parsing
from .._system.arrays import Servers
from ..rules import Discounted
from ..rules._discounted import checked_discount
from ._registry import built_in


@built_in("fixed")
class Fixed(Policy):
    """Choose the same server in every slot (server 0 by default).

    Its name is ``"fixed"``. Its rule is u(t) = `server` for all t, so it has no opening round and
    learns nothing. It is a baseline, and not one of the paper's policies.

    Parameters
    ----------
    server
        The number of the server, from 0 to N - 1.

    Examples
    --------
    With constant rates, always choosing the best server is what the genie does.

    >>> import queue_regret as qr
    >>> problem = qr.Problem(0.4, [0.3, 0.7])
    >>> qr.simulate(problem, "fixed(server=1)", horizon=100, runs=10).at().value
    0.0
    """

    samples_each_server_first = False

    def __init__(self, server: int = 0) -> None:
        self.server = parsing.whole("server", server, 0, parsing.MAX_SERVERS - 1)

    def start(self, state: State) -> None:
        parsing.whole("server", self.server, 0, state.servers - 1)

    def choose(self, state: State) -> Servers:
        return np.full(state.runs, self.server, np.int32)


class _Discounting(Policy):
    """The base class of the policies that keep discounted counts of samples and successes."""

    def __init__(self, discount: float = 0.999) -> None:
        self.discount = checked_discount(discount)

    def start(self, state: State) -> None:
        self._counts = Discounted(state, self.discount)


@built_in("d-thompson")
class DThompson(_Discounting):
    """Discounted Thompson sampling, which forgets old samples, for rates that change.

    Its name is ``"d-thompson"``. It keeps discounted counts n_i and s_i of the samples and
    successes of each server i. After every slot, all counts are multiplied by `discount`, and then
    the new observation is added. It samples each server once, and from then on chooses the server
    with the largest draw from::

        Beta(s_i + 1, n_i - s_i + 1)

    It does not look at the queue, and is not one of the paper's policies. It follows Raj and
    Kalyani (2017), "Taming non-stationary bandits: a Bayesian approach".

    Parameters
    ----------
    discount
        The factor by which all counts are multiplied after each slot. It must be above 0 and at
        most 0.99999. The counts cover roughly the last 1 / (1 - discount) slots.

    Examples
    --------
    The two servers swap their rates every 100 slots.

    >>> import queue_regret as qr
    >>> channels = qr.channels.Table([[0.3, 0.7], [0.7, 0.3]], slots_per_row=100)
    >>> problem = qr.Problem(0.4, channels)
    >>> print(qr.simulate(problem, "d-thompson(discount=0.98)", horizon=1000, runs=500).at())
    935 ± 17
    """

    def choose(self, state: State) -> Servers:
        return self._counts.thompson(state)


@built_in("d-ucb")
class DUCB(_Discounting):
    """Discounted UCB, which forgets old samples, for rates that change.

    Its name is ``"d-ucb"``. It keeps discounted counts n_i and s_i of the samples and successes of
    each server i. After every slot, all counts are multiplied by `discount`, and then the new
    observation is added. It samples each server once, and from then on chooses the server with the
    largest::

        s_i / n_i + √(ln(Σ_j n_j) / (2 n_i))

    It does not look at the queue, and is not one of the paper's policies. It follows Garivier and
    Moulines (2011), "On upper-confidence bound policies for switching bandit problems", with half
    of their confidence radius.

    Parameters
    ----------
    discount
        The factor by which all counts are multiplied after each slot. It must be above 0 and at
        most 0.99999. The counts cover roughly the last 1 / (1 - discount) slots.

    Examples
    --------
    The two servers swap their rates every 100 slots.

    >>> import queue_regret as qr
    >>> channels = qr.channels.Table([[0.3, 0.7], [0.7, 0.3]], slots_per_row=100)
    >>> problem = qr.Problem(0.4, channels)
    >>> print(qr.simulate(problem, "d-ucb(discount=0.98)", horizon=1000, runs=500).at())
    378.2 ± 6.1
    """

    def choose(self, state: State) -> Servers:
        return self._counts.ucb(state)
