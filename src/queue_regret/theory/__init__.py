"""Exact values. Nothing here simulates."""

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
