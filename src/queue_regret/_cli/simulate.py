"""`queue-regret simulate`."""

import contextlib
import sys
from argparse import Namespace
from pathlib import Path

from .._base import parsing
from .._base.errors import InputError
from .._base.files import check_writable
from .._base.problem import Problem
from .._engine.policy import Policy
from .._experiments.simulation import compare
from .._results.measures import measure_named
from ..policies import Pi2, make
from ..policies._registry import policy_file, policy_list

_SLOTS_WORTH_WORKERS = 10**9  # starting them takes about a second


def _names(options: Namespace) -> list[str]:
    return [name for text in options.policy for name in policy_list(text)]


def _policies(options: Namespace) -> list[Policy]:
    policies = [make(name) for name in _names(options)]
    if options.alpha is None:
        return policies
    alpha = " ".join(options.alpha)
    if not any(isinstance(policy, Pi2) for policy in policies):
        raise parsing.refuse("--alpha", alpha, "Only pi2 takes it. Add --policy pi2.")
    named = zip(_names(options), policies, strict=True)
    return [make(name, alpha=alpha) if isinstance(p, Pi2) else p for name, p in named]


def _check_outputs(options: Namespace) -> None:
    given = {"--csv": None if options.csv == "-" else options.csv, "--plot": options.plot}
    paths = {flag: Path(text).expanduser() for flag, text in given.items() if text is not None}
    for flag, path in paths.items():
        check_writable(flag, path)
    sources = [found[0] for text in _names(options) if (found := policy_file(text))]
    taken = {source.resolve() for source in sources}
    for flag, path in paths.items():
        if path.resolve() in taken:
            raise InputError(f"{flag} '{path}' is in use by another flag. Give another path.")
        taken.add(path.resolve())
    if options.plot is not None:
        from ..plots._style import picture_format

        picture_format(options.plot)


def run(options: Namespace) -> None:
    problem = Problem(options.arrival_rate, " ".join(options.service_rates))
    horizon, runs = parsing.horizon(options.horizon), parsing.runs(options.runs)
    measure = measure_named(options.measure).name
    _check_outputs(options)
    with contextlib.redirect_stdout(sys.stderr):  # a policy's print() must not enter the CSV
        policies = _policies(options)
        long_job = horizon * runs * len(policies) >= _SLOTS_WORTH_WORKERS
        default_jobs = "all" if long_job else 1
        comparison = compare(
            problem,
            policies,
            horizon=horizon,
            runs=runs,
            seed=options.seed,
            warmup=options.warmup,
            jobs=parsing.jobs(default_jobs if options.jobs is None else options.jobs),
            progress=sys.stderr.isatty(),
        )
    if options.csv == "-":
        comparison.to_csv(sys.stdout)
    else:
        first = next(iter(comparison.values()))
        print(f"{problem}; runs {runs:,}, warmup {first.warmup}, seed {first.seed}")
        print(comparison.table(measure))
        if options.csv is not None:
            comparison.to_csv(options.csv)
    if options.plot is not None:
        from ..plots._curves import curve_of
        from ..plots._panels import panel_figure
        from ..plots._style import save

        curves = [curve_of(result, measure) for result in comparison.values()]
        save(panel_figure([(str(problem), curves)], measure=measure), options.plot)
