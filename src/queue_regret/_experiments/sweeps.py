"""Regret against a setting."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

from .._base import parsing
from .._base.problem import Problem
from .._engine.block import Setup
from .._results.comparison import Comparison
from .._results.result import warn_of_heavy_tail
from .._results.sweep import Sweep
from .._results.tables import shown
from ..policies._registry import PolicyLike, label_of, make
from .grid import grid
from .setups import named_policies, prepare
from .simulation import run_setups


def sweep(
    problem: Problem,
    policies: PolicyLike | Iterable[PolicyLike] | Mapping[str, PolicyLike],
    vary: Mapping[str, Any],
    *,
    horizon: int | None = None,
    runs: int = 10_000,
    seed: int = 1,
    warmup: int = 0,
    jobs: int = 1,
    progress: bool = False,
) -> Sweep:
    """`compare` at every combination of the values in `vary`, such as {"load": [0.3, 0.5]}.

    A key is "arrival_rate", "load" (λ/μ*), "service_rates", "gap" (between neighbouring
    servers), "problem", or a parameter of a policy. Other policies do not change with that.
    """
    named = named_policies(
        policies if isinstance(policies, Iterable) and not isinstance(policies, str) else [policies]
    )
    points = grid(problem, [policy.source for policy in named.values()], vary)
    setups: dict[object, Setup] = {}
    for point in points:
        for (name, policy), parameters in zip(named.items(), point.parameters, strict=True):
            if (key := (name, point.problem, repr(parameters))) not in setups:
                setups[key] = prepare(
                    point.problem,
                    make(policy.source, **parameters) if parameters else policy.made,
                    horizon,
                    seed,
                    warmup,
                )
    labelled = [(label_of(setup.policy), setup) for setup in setups.values()]
    results = run_setups(labelled, range(parsing.runs(runs)), parsing.jobs(jobs), progress)
    done, compared = dict(zip(setups, results, strict=True)), []
    for point in points:
        keys = [(n, point.problem, repr(p)) for n, p in zip(named, point.parameters, strict=True)]
        compared.append((point.values, Comparison({key[0]: done[key] for key in keys})))
    heavy = [(v, r) for v, comparison in compared for r in comparison.values() if r.heavy_tailed]
    for values, result in heavy[:1]:
        place = ", ".join(f"{key} = {shown(value)}" for key, value in values.items())
        others = f" (and {len(heavy) - 1} more; see the column heavy_tailed)" * (len(heavy) > 1)
        warn_of_heavy_tail(replace(result, policy=f"{result.policy} at {place}{others}"), 2)
    return Sweep(compared)
