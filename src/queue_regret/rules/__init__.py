"""The compiled building blocks of the built-in policies, for your own policies too.

A rule takes the `State` and gives a server for each run. Among equal scores the lowest
number wins. Scores are in single precision, without fast-math, so that no result depends
on the width of the processor's vectors.
"""

from ._discounted import Discounted
from ._divergence import kl_ucb
from ._draws import server_by_mean, sometimes_uniform, uniform_server
from ._indexes import largest_bound, leader, least_sampled, ucb1
from ._learner import Learner
from ._periods import by_period
from ._posterior import thompson
from ._probes import Probes

__all__ = [
    "Discounted",
    "Learner",
    "Probes",
    "by_period",
    "kl_ucb",
    "largest_bound",
    "leader",
    "least_sampled",
    "server_by_mean",
    "sometimes_uniform",
    "thompson",
    "ucb1",
    "uniform_server",
]
