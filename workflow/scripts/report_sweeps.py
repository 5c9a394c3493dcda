"""Expand the config's keys map, explorer, studies and links into panels and sweeps."""

import os
import re
from pathlib import Path
from typing import Any

import numpy as np

from queue_regret import Problem, random_problems

MAP_RUNS, EXPLORER_RUNS = 2_500, 10_000
BASELINES = "notebooks/rivals.py"


def _listed(plan: Any, policies: Any) -> list[Any]:
    """Return the listed policies, with a path to our baselines that is valid in any folder."""
    file = (
        BASELINES
        if Path(BASELINES).exists()
        else os.path.relpath(Path(__file__).parents[2] / BASELINES)
    )
    listed = []
    for entry in plan.listed(policies):
        if isinstance(entry, dict) and entry["policy"].startswith(BASELINES):
            entry = entry | {"policy": entry["policy"].replace(BASELINES, file)}
        listed.append(entry)
    return listed


def _over_loads_and_gaps(given: dict[str, Any], servers: int) -> dict[str, Any]:
    """Return a sweep over loads and gaps, on equally spaced servers with the best one last."""
    best = Problem(1, [0, given["best_rate"]]).best_rate
    entry = {"arrival_rate": 1, "service_rates": np.linspace(0, best, servers).tolist()}
    entry |= {"warmup": servers, "policies": given["policies"]}
    return entry | {"vary": {"load": given["loads"], "gap": given["gaps"]}}


def add_map(plan: Any, words: dict[str, str]) -> None:
    if given := plan.config.get("map"):
        entry = _over_loads_and_gaps(given, plan.whole("servers", given["servers"], 2, 1_000))
        plan.drawn_sweep("map", entry | {"most_runs": MAP_RUNS, **words})


def add_explorer(plan: Any) -> list[str]:
    """Add the explorer's sweeps. Servers are shuffled, as the lower bound averages over orders."""
    names = []
    given = plan.config.get("explorer", {"servers": []})
    for count in given["servers"]:
        servers = plan.whole("servers", count, 2, 1_000)
        entry = _over_loads_and_gaps(given, servers) | {"shuffle": True}
        names.append(f"site/{servers}-servers")
        plan.sweeps[names[-1]] = plan.experiment(entry, min(plan.runs, EXPLORER_RUNS))
    return names


def add_studies(plan: Any) -> dict[str, list[str]]:
    """Add each study's panels, and return their names. The policy under study comes first."""
    if not (given := plan.config.get("studies")):
        return {}
    count = plan.whole("random_problems", given["random_problems"], 1, 1_000)
    drawn = {}
    for number, problem in enumerate(random_problems(count, plan.seed), 1):
        rates = {"arrival_rate": problem.arrival_rate, "service_rates": problem.service_rates}
        drawn[f"problem{number}"] = rates | {"warmup": problem.servers}
    papers = {name: plan.entry_of(name) for name in given["panels"]}
    policies = _listed(plan, given["policies"])
    longer, more = min(10 * plan.horizon, 10**9), min(10 * plan.runs, 10**7)
    designs = {
        "panels": (papers, policies, plan.horizon, plan.runs),
        "random": (drawn, policies, plan.horizon, plan.runs),
        "long": (papers, policies, longer, plan.runs),
        "tails": (papers, policies[:1], longer, more),
    }
    studies: dict[str, list[str]] = {study: [] for study in designs}
    for study, (entries, compared, horizon, runs) in designs.items():
        for name, entry in entries.items():
            studies[study].append(f"studies/{study}/{name}")
            changed = entry | {"policies": compared, "horizon": horizon}
            plan.panels[studies[study][-1]] = plan.experiment(changed, runs)
    return studies


def plan_links(plan: Any) -> dict[str, Any]:
    """Return each policy's settings for the study on links, under a name that suits a file.

    The problem in those settings is a placeholder, which the job replaces by the links.
    """
    if not (given := plan.config.get("links")):
        return {}
    runs = plan.whole("runs", given["runs"], 2, 5_000)
    links: dict[str, Any] = {}
    stand_in = {"arrival_rate": 0.5, "service_rates": [1] * 16, "horizon": 1}
    policies = _listed(plan, given["policies"])
    plan.experiment(stand_in | {"policies": policies}, runs)  # their names must differ
    for policy in policies:
        experiment = plan.experiment(stand_in | {"policies": [policy]}, runs)
        (name,) = experiment.settings["policies"]
        file = re.sub(r"\W+", "-", name.lower())[:60].strip("-")
        links[f"{file}-{len(links)}" if file in links else file] = experiment
    return links
