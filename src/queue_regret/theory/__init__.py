"""Exact values of the quantities in the paper's theorems and lemmas, computed without simulation.

- The limit R(∞) of the queue length regret (Theorems 2 and 3): `pi1_regret_limit`,
  `pi2_regret_limit`.
- The leader and the bad periods (Lemmas 4 and 6): `leader_probabilities`,
  `wrong_leader_probability`, `time_out_probability`, `lemma6_probability`, `lemma6_bound`,
  `lemma6_constants`.
- The integrated backlog of a busy period of π2 (Lemma 7): `pi2_period_area`, `lemma7_area`.
- The time that the learner of π3 needs (Lemmas 8 to 10): `lemma8_tail`, `lemma9_tail`,
  `lemma10_tail`.
- A queue with one server: `mean_backlog`, `busy_period_length`, `busy_period_area`,
  `busy_period_tail`, `busy_period_decay`, `area_until_empty`.
- Assumptions 1 to 3: `broken_assumption`.
- Results that are not in the paper: the drift identity (`drain_potential`), the coefficient of ln T
  (`log_regret_constant`), and a Bayesian lower bound (`regret_floor`, `floor_rule`).

The functions cover the paper's model, which has Bernoulli arrivals, constant rates, and feedback in
every slot. They raise `InputError` for any other model, with two exceptions: `mean_backlog` accepts
Poisson arrivals, and `log_regret_constant` accepts ``feedback="busy"``.

**Notation.** λ is the arrival rate, μ_i is the rate of server i, μ* is the best rate, and N is the
number of servers. The *integrated backlog* of a busy period is the sum of Q(t) over its slots, and
is called "area" in the names of functions. Arrays over busy periods start at p = 1, so entry 0 is
for the first busy period.

Examples
--------
>>> import queue_regret as qr
>>> round(qr.theory.pi1_regret_limit(qr.Problem(0.3, [0.5, 0.7])), 2)
57.96
"""

from ._floor import floor_rule, regret_floor
from ._identity import drain_potential
from ._leader import leader_probabilities
from ._learner import lemma8_tail, lemma9_tail, lemma10_tail
from ._lemma6 import (
    lemma6_bound,
    lemma6_constants,
    lemma6_probability,
    time_out_probability,
    wrong_leader_probability,
)
from ._lemma7 import lemma7_area, pi2_period_area
from ._limits import pi1_regret_limit, pi2_regret_limit
from ._log_regret import log_regret_constant
from ._scope import broken_assumption
from ._single_server import (
    area_until_empty,
    busy_period_area,
    busy_period_decay,
    busy_period_length,
    busy_period_tail,
    mean_backlog,
)

__all__ = [
    "area_until_empty",
    "broken_assumption",
    "busy_period_area",
    "busy_period_decay",
    "busy_period_length",
    "busy_period_tail",
    "drain_potential",
    "floor_rule",
    "leader_probabilities",
    "lemma6_bound",
    "lemma6_constants",
    "lemma6_probability",
    "lemma7_area",
    "lemma8_tail",
    "lemma9_tail",
    "lemma10_tail",
    "log_regret_constant",
    "mean_backlog",
    "pi1_regret_limit",
    "pi2_period_area",
    "pi2_regret_limit",
    "regret_floor",
    "time_out_probability",
    "wrong_leader_probability",
]
