"""The policy that attains `theory.regret_floor`. Unlike all others, it is told the rates."""

import numpy as np

from .. import Policy, State
from .._engine.history import BACKLOG, SAMPLES, SUCCESSES
from .._engine.state import history_of
from .._model.problem import Problem
from .._model.validation import papers_problem
from .._settings import parsing
from .._system.arrays import Bools, Counts, Floats, Servers
from .._system.compilation import kernel

_DECISIVE = 1e6  # stands for the infinite evidence of an outcome that only one server can give


class BayesOptimal(Policy):
    """Knows λ and two servers' rates, but not their order, and follows `theory.floor_rule`.

    It uses the rule for `horizon` slots to go in every slot. So it attains the floor in the
    long run, if the regret has levelled off by that horizon.
    """

    samples_each_server_first = False

    def __init__(self, problem: Problem, horizon: int = 10_000) -> None:
        from ..theory._floor import floor_rule  # which brings SciPy
        from ..theory._floor_grid import evidence

        if papers_problem(problem, "BayesOptimal").servers != 2:
            raise parsing.refuse("problem", problem, "BayesOptimal is for two servers.")
        self.arrival_rate, self.rates = problem.arrival_rate, sorted(problem.service_rates)
        self.horizon = parsing.horizon(horizon)
        ratios, self._takes_other = floor_rule(problem, self.horizon)
        self._cells = np.minimum(evidence(*self.rates[::-1]), _DECISIVE) / ratios[1]

    def start(self, state: State) -> None:
        if state.servers != 2:
            raise parsing.refuse("The number of servers", state.servers, "BayesOptimal is for two.")

    def choose(self, state: State) -> Servers:
        history = history_of(state)
        return _look_up(history.queue, history.counts, history.runs, self._cells, self._takes_other)


@kernel
def _look_up(
    queue: Counts, counts: Counts, runs: int, cells: Floats, takes_other: Bools
) -> Servers:
    chosen, (backlogs, points) = np.empty(runs, np.int32), takes_other.shape
    for run in range(runs):
        successes = counts[SUCCESSES, 0, run] - counts[SUCCESSES, 1, run]
        failures = counts[SAMPLES, 0, run] - counts[SAMPLES, 1, run] - successes
        ratio = successes * cells[0] - failures * cells[1]  # in favour of server 0
        row, column = min(queue[BACKLOG, run], backlogs - 1), int(min(abs(ratio) + 0.5, points - 1))
        chosen[run] = (ratio < 0) != takes_other[row, column]
    return chosen
