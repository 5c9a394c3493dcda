"""Simulate the policies of "Learning Algorithms for Minimizing Queue Length Regret".

This is an independent implementation, not the authors'. The paper is by Stahlbuhk, Shrader and
Modiano (arXiv 2005.05206).

In each time slot, a packet joins a queue with probability λ, and a policy chooses one of N servers.
Server i offers service with probability μ_i, which the policy does not know and must learn from the
servers that it chooses. The queue length regret R(T) is the expected sum, over the first T slots,
of the policy's backlog minus the backlog of a genie that always chooses the best server.

These are the public names, by task. Anything with a leading underscore in its path is private.

Describe a problem
    `Problem`, `Queues`, `random_problems`, and the subpackages `arrivals` and `channels`
Choose or write a policy
    `Policy`, `OneRunPolicy`, `compiled`, `State`, `IDLE`, and the subpackages `policies` and
    `rules`
Estimate the regret
    `simulate`, `compare`, `sweep`, `study`, `tune`, `batch_regrets`, `estimate_pi3_limit`
Look at sample paths and distributions
    `trace`, `choices`, `busy_periods`, `tails`
Read the results
    `Result`, `Comparison`, `Sweep`, `Study`, `Tuned`, `Estimate`, `Trace`, `Choices`,
    `BusyPeriods`, `Tails`, `TailComparison`, `Tail`, `Quantile`
Load, combine and plot results
    `load`, `merge`, `mean`, and the subpackage `plots`
Compute exact values and test claims
    The subpackages `theory` and `checks`
Run a policy in your own program
    `Scheduler`
Handle errors and warnings
    `InputError`, `PolicyError`, `AssumptionWarning`, `HeavyTailWarning`

Examples
--------
Estimate the regret R(1,000) of UCB1 and of the paper's heuristic UCB-LE.

>>> import queue_regret as qr
>>> problem = qr.Problem(arrival_rate=0.3, service_rates=[0.5, 0.7])
>>> results = qr.compare(problem, ["ucb1", "ucb-le"], horizon=1000, runs=1000)
>>> print(results["ucb1"].at(1000))
45.40 ± 0.69
>>> print(results["ucb-le"].at(1000))
4.68 ± 0.33
"""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING as _TYPE_CHECKING

from . import _former_names

__version__ = "1.4.0"

_former_names.keep_importable()

if _TYPE_CHECKING:
    from . import arrivals, channels, checks, plots, policies, rules, theory
    from ._engine.history import IDLE
    from ._engine.policy import Policy
    from ._engine.state import State
    from ._errors import AssumptionWarning, HeavyTailWarning, InputError, PolicyError
    from ._experiments.batches import batch_regrets
    from ._experiments.measures import busy_periods, choices, trace
    from ._experiments.scheduler import Scheduler
    from ._experiments.simulation import compare, simulate
    from ._experiments.studies import study
    from ._experiments.sweeps import sweep
    from ._experiments.tails import tails
    from ._experiments.tuning import Tuned, tune
    from ._limit.estimation import estimate_pi3_limit
    from ._model.family import random_problems
    from ._model.problem import Problem
    from ._model.queues import Queues
    from ._one_run.classes import OneRunPolicy
    from ._one_run.compiled import compiled
    from ._results.comparison import Comparison
    from ._results.estimate import Estimate, mean
    from ._results.loading import load
    from ._results.merging import merge
    from ._results.records import BusyPeriods, Choices, Trace
    from ._results.result import Result
    from ._results.study import Study
    from ._results.sweep import Sweep
    from ._results.tails import Quantile, Tail, TailComparison, Tails

__all__ = [
    "IDLE",
    "AssumptionWarning",
    "BusyPeriods",
    "Choices",
    "Comparison",
    "Estimate",
    "HeavyTailWarning",
    "InputError",
    "OneRunPolicy",
    "Policy",
    "PolicyError",
    "Problem",
    "Quantile",
    "Queues",
    "Result",
    "Scheduler",
    "State",
    "Study",
    "Sweep",
    "Tail",
    "TailComparison",
    "Tails",
    "Trace",
    "Tuned",
    "arrivals",
    "batch_regrets",
    "busy_periods",
    "channels",
    "checks",
    "choices",
    "compare",
    "compiled",
    "estimate_pi3_limit",
    "load",
    "mean",
    "merge",
    "plots",
    "policies",
    "random_problems",
    "rules",
    "simulate",
    "study",
    "sweep",
    "tails",
    "theory",
    "trace",
    "tune",
]

# The module that defines each public name. It is imported on first use, so that the command's
# --help does not wait for NumPy or Numba.
_HOMES = {
    "._errors": ("AssumptionWarning", "HeavyTailWarning", "InputError", "PolicyError"),
    "._model.problem": ("Problem",),
    "._engine.history": ("IDLE",),
    "._engine.policy": ("Policy",),
    "._engine.state": ("State",),
    "._experiments.batches": ("batch_regrets",),
    "._experiments.measures": ("busy_periods", "choices", "trace"),
    "._experiments.scheduler": ("Scheduler",),
    "._experiments.simulation": ("compare", "simulate"),
    "._experiments.sweeps": ("sweep",),
    "._limit.estimation": ("estimate_pi3_limit",),
    "._one_run.classes": ("OneRunPolicy",),
    "._one_run.compiled": ("compiled",),
    "._results.comparison": ("Comparison",),
    "._results.estimate": ("Estimate", "mean"),
    "._results.records": ("BusyPeriods", "Choices", "Trace"),
    "._results.result": ("Result",),
    "._results.loading": ("load",),
    "._results.merging": ("merge",),
    "._experiments.tails": ("tails",),
    "._results.tails": ("Tail", "TailComparison", "Tails", "Quantile"),
    "._experiments.studies": ("study",),
    "._experiments.tuning": ("tune", "Tuned"),
    "._results.study": ("Study",),
    "._model.family": ("random_problems",),
    "._model.queues": ("Queues",),
    "._results.sweep": ("Sweep",),
}


def __getattr__(name: str) -> object:
    for home, names in _HOMES.items():
        if name in names:
            return getattr(_import_module(home, __name__), name)
    if name in __all__:
        return _import_module(f".{name}", __name__)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
