"""The map, the explorer and the studies, which the config gives in short. Most are sweeps."""

from dataclasses import replace
from typing import Any

import numpy as np

from queue_regret import Problem
from queue_regret.channels import Shuffled

MAP_RUNS = 2_500


def random_problems(count: int, seed: int) -> list[Problem]:
    """The family on which `scout` was tuned: 2 to 10 servers, any load, narrow to wide gaps."""
    rng = np.random.default_rng([seed, 2005_05206])  # a stream that no simulation uses
    problems = []
    for _ in range(count):
        servers, best, load = rng.integers(2, 11), rng.uniform(0.3, 0.95), rng.uniform(0.3, 0.95)
        second = best * (1 - np.exp(rng.uniform(np.log(0.03), np.log(0.5))))
        rates = rng.permutation([best, second, *rng.uniform(0, second, servers - 2)])
        problems.append(Problem(round(load * best, 3), rates.round(3)))
    return problems


def add_map(plan: Any, words: dict[str, str]) -> None:
    """Servers a gap apart, with the best one last, over loads and gaps."""
    if given := plan.config.get("map"):
        servers = plan.whole("servers", given["servers"], 2, 1_000)
        best = Problem(1, [0, given["best_rate"]]).best_rate
        entry = {"arrival_rate": 1, "service_rates": np.linspace(0, best, servers)}
        entry |= {"warmup": servers, "policies": given["policies"], "most_runs": MAP_RUNS, **words}
        plan.sweep("map", entry | {"vary": {"load": given["loads"], "gap": given["gaps"]}})


def add_explorer(plan: Any) -> None:
    """Like the map, but with the servers shuffled, since the floor is an average over orders."""
    if not (given := plan.config.get("explorer")):
        return
    best, cells = Problem(1, [0, given["best_rate"]]).best_rate, {}
    for servers in (plan.whole("servers", count, 2, 1_000) for count in given["servers"]):
        base = Problem(1, np.linspace(0, best, servers))
        for point in plan.grid(base, [], {"load": given["loads"], "gap": given["gaps"]}):
            shuffled = Problem(point.problem.arrival_rate, Shuffled(point.problem.service_rates))
            cells["{}_{load}_{gap}".format(servers, **point.values)] = shuffled
    warmups = {name: problem.servers for name, problem in cells.items()}
    sizes = warmups, plan.horizon, min(plan.runs, MAP_RUNS)
    plan.add_sweep("site/curves", shuffled, given["policies"], {"problem": cells}, *sizes)


def add_studies(plan: Any) -> list[str]:
    """Four sweeps over problems. The policy under study comes first."""
    if not (given := plan.config.get("studies")):
        return []
    count = plan.whole("random_problems", given["random_problems"], 1, 1_000)
    drawn = {
        f"problem{n}": (p, p.servers) for n, p in enumerate(random_problems(count, plan.seed), 1)
    }
    papers = {name: plan.setting_of(name) for name in given["panels"]}
    policies = plan.listed(given["policies"])
    longer, more = min(10 * plan.horizon, 10**9), min(10 * plan.runs, 10**7)
    designs = {
        "panels": (papers, policies, plan.horizon, plan.runs),
        "random": (drawn, policies, plan.horizon, plan.runs),
        "long": (papers, policies, longer, plan.runs),
        "tails": (papers, policies[:1], longer, more),
    }
    for study, (cases, compared, horizon, runs) in designs.items():
        problems, warmups = ({name: case[k] for name, case in cases.items()} for k in (0, 1))
        first = next(iter(problems.values()))
        plan.add_sweep(
            f"studies/{study}", first, compared, {"problem": problems}, warmups, horizon, runs
        )
        for name in cases if cases is papers else ():
            point = f"studies/{study}/{name}"
            plan.panels[point] = replace(plan.panels[point], title=plan.panels[name].title)
    return list(designs)


def plan_links(plan: Any) -> dict[str, Any]:
    """The settings of the fetch, and of each policy's job under its key."""
    if not (given := plan.config.get("links")):
        return {"source": {"source": "", "sha256": ""}, "policies": {}}
    sizes = {"runs": plan.whole("runs", given["runs"], 2, 5_000), "seed": plan.seed}
    curves = plan.curves(given["policies"], Problem(0.5, [1] * 16), horizon=1, warmup=0)
    policies = {curve["key"]: curve | sizes | {"name": name} for name, curve in curves.items()}
    return {"source": {key: given[key] for key in ("source", "sha256")}, "policies": policies}
