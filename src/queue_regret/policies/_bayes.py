"""The Bayes-optimal policy, which attains the lower bound `theory.regret_floor`.

It is the only policy in this subpackage that is given the true rates.
"""

import numpy as np

from .. import Policy, State
from .._engine.history import BACKLOG, SAMPLES, SUCCESSES
from .._engine.state import history_of
from .._model.problem import Problem
from .._model.validation import papers_problem
from .._settings import parsing
from .._system.arrays import Bools, Counts, Floats, Servers
from .._system.compilation import kernel

# Replaces the infinite log-likelihood ratio of an outcome that only one server can give.
_DECISIVE = 1e6


class BayesOptimal(Policy):
    """The optimal policy for two servers whose rates are known, but not their order.

    It is not in the paper. It has no name as text, because it must be given the problem. It knows λ
    and the rates a > b, and tracks the log-likelihood ratio that server 0 is the better server::

        ℓ = (s_0 - s_1) ln(a / b) + (f_0 - f_1) ln((1 - a) / (1 - b))

    Here s_i and f_i count the successes and failures of server i. In each slot it looks up the
    backlog and ``|ℓ|`` in the table of `theory.floor_rule`. The table says whether to choose the
    server that is more likely to be the better one, or the other server. There is no opening round.

    Parameters
    ----------
    problem
        A `Problem` with two servers of different constant rates, Bernoulli arrivals, and feedback
        in every slot. The policy does not use the order of the rates.
    horizon
        The number of remaining slots for which the table is computed. The same table is used in
        every slot. So the policy attains the Bayesian lower bound `theory.regret_floor` in the long
        run, provided that the regret has levelled off by this horizon.

    Attributes
    ----------
    arrival_rate
        The arrival rate λ of `problem`.
    rates
        The two service rates, as a list in increasing order.

    Raises
    ------
    InputError
        If the problem is not of that kind, or the table is too costly to compute.

    Notes
    -----
    In some states both servers are exactly equally good choices, for example in an empty slot when
    the two rates sum to 1. Rounding then decides between them. So the choice can differ between
    processors, although the expected regret does not.

    Examples
    --------
    The bound holds on average over the two orders, so each run draws its own order.

    >>> import queue_regret as qr
    >>> problem = qr.Problem(0.4, [0.5, 0.8])
    >>> policy = qr.policies.BayesOptimal(problem, horizon=100)
    >>> shuffled = qr.Problem(0.4, qr.channels.Shuffled([0.5, 0.8]))
    >>> regret = qr.simulate(shuffled, policy, horizon=100, runs=1000).at()
    >>> (bound,) = qr.theory.regret_floor(problem, [100])
    >>> print(abs(regret.value - bound) < 4 * regret.stderr)
    True
    """

    samples_each_server_first = False

    def __init__(self, problem: Problem, horizon: int = 10_000) -> None:
        from ..theory._floor import floor_rule  # here, so that SciPy loads only if needed
        from ..theory._floor_grid import evidence

        if papers_problem(problem, "BayesOptimal").servers != 2:
            raise parsing.refuse("problem", problem, "BayesOptimal is for two servers.")
        self.arrival_rate, self.rates = problem.arrival_rate, sorted(problem.service_rates)
        self.horizon = parsing.horizon(horizon)
        ratios, self._takes_other = floor_rule(problem, self.horizon)
        self._cells = np.minimum(evidence(*self.rates[::-1]), _DECISIVE) / ratios[1]

    def start(self, state: State) -> None:
        if state.servers != 2:
            raise parsing.refuse(
                "The number of servers", state.servers, "BayesOptimal is for two servers."
            )

    def choose(self, state: State) -> Servers:
        history = history_of(state)
        return _look_up(history.queue, history.counts, history.runs, self._cells, self._takes_other)


@kernel
def _look_up(
    queue: Counts, counts: Counts, runs: int, cells: Floats, takes_other: Bools
) -> Servers:
    """Return each run's server, by looking up its backlog and ``|ℓ|`` in the table `takes_other`.

    ℓ is the log-likelihood ratio of the two orders of the servers. `cells` holds the number of grid
    cells by which a success and a failure move it.
    """
    chosen, (backlogs, points) = np.empty(runs, np.int32), takes_other.shape
    for run in range(runs):
        successes = counts[SUCCESSES, 0, run] - counts[SUCCESSES, 1, run]
        failures = counts[SAMPLES, 0, run] - counts[SAMPLES, 1, run] - successes
        ratio = successes * cells[0] - failures * cells[1]  # positive if it favours server 0
        row, column = min(queue[BACKLOG, run], backlogs - 1), int(min(abs(ratio) + 0.5, points - 1))
        chosen[run] = (ratio < 0) != takes_other[row, column]
    return chosen
