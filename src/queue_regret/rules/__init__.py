"""The compiled building blocks of the built-in policies, for use in your own policies too.

A rule is a function that takes the `State` of a block of runs, and returns a server for each run.
Use rules in a subclass of `Policy`. They do not work in a policy that is written for one run.

- `leader`, `least_sampled`, `largest_bound`, `ucb1` and `kl_ucb` choose the server with the best
  index.
- `thompson`, `uniform_server`, `server_by_mean` and `sometimes_uniform` draw a server at random.
  Each call makes a new draw. Each run has its own random stream, which is fixed by the seed and is
  separate from `State.rng`.
- `by_period` follows one rule in empty slots, another in busy slots, and a third after a time-out.
- `Probes` and `Learner` are the memories of π1, π2 and π3, and `Discounted` is a memory of
  discounted counts. Create a memory in the policy's ``start``. The simulator then updates it in
  every slot, and its methods are rules.

Server i has n_i samples, s_i successes and the sample mean μ̂_i = s_i / n_i, which is 0 before its
first sample. Ties go to the server with the lowest number. Scores are computed in single precision
and without fast-math, so that no result depends on the width of the processor's vectors.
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
