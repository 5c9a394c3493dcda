"""The subcommands `queue-regret simulate`, `sweep` and `tails`."""

import contextlib
import os
import re
import sys
from argparse import Namespace
from pathlib import Path
from typing import Any

from .. import channels
from .._errors import InputError
from .._experiments.grid import OF_THE_PROBLEM, grid
from .._experiments.setups import horizon_for, named_policies, require_distinct
from .._experiments.simulation import compare
from .._experiments.sweeps import sweep
from .._experiments.tails import tails
from .._model.problem import Problem, sources_of
from .._model.validation import checked_problem
from .._reading.layout import LOG_OPTIONS
from .._results.comparison import Comparison
from .._results.measures import measure_named
from .._results.tails import TailComparison
from .._settings import parsing
from .._system.files import check_writable
from ..arrivals._settings import file_of, traffic_from
from ..channels._settings import SETTINGS
from ..policies import Pi2, make
from ..policies._registry import PolicyLike, label_of, policy_file, policy_list

_SLOTS_WORTH_WORKERS = 10**9  # starting worker processes takes about a second


def _entries(options: Namespace) -> list[tuple[str | None, str]]:
    """Return (label, text) for each policy in --policy. The label is None if none is given."""
    entries: list[tuple[str | None, str]] = []
    for listed in options.policy:
        for text in policy_list(listed):
            named = re.fullmatch(r"([\w. -]+)=(?![\d.]+$)(.+)", text)
            is_a_path = os.path.isfile(text.rpartition(":")[0])  # noqa: PTH113
            entries.append(
                (named[1].strip(), named[2]) if named and not is_a_path else (None, text)
            )
    return entries


def _policies(options: Namespace) -> list[PolicyLike] | dict[str, PolicyLike]:
    """Return the policies of --policy, with --alpha applied, as a dict if any has a label."""
    names, texts = zip(*_entries(options), strict=True)
    policies: list[PolicyLike] = list(texts)
    if options.alpha is not None:
        alpha, takes = " ".join(options.alpha), [isinstance(make(text), Pi2) for text in texts]
        if not any(takes):
            raise parsing.refuse("--alpha", alpha, "It applies only to pi2. Add --policy pi2.")
        policies = [make(t, alpha=alpha) if pi2 else t for t, pi2 in zip(texts, takes, strict=True)]
    if not any(names):
        return policies
    labels = [name or label_of(make(policy)) for name, policy in zip(names, policies, strict=True)]
    require_distinct(labels, "Give each its own name.")
    return dict(zip(labels, policies, strict=True))


def _varied(options: Namespace) -> dict[str, str]:
    """Return a dict from each setting in --vary to the unparsed text of its values."""
    varied = {}
    for key, *more in options.vary:
        name, equals, values = " ".join([key, *more]).partition("=")
        name = parsing.spelt_as(name, OF_THE_PROBLEM) or name.strip()
        if not equals or name in varied:
            raise parsing.refuse("--vary", key, "Give each setting once, as in load=0.3,0.5,0.7.")
        varied[name] = values
    if len(varied) > 2 and options.plot is not None:
        raise InputError("--plot can show at most two varied settings. Use --csv instead.")
    return varied


def _refuse_a_logs_options_as_flags(options: Namespace) -> None:
    """Raise `InputError` if an option for a log of arrivals is given as a flag, like --sheet."""
    for key in LOG_OPTIONS:
        value = vars(options).get(key)
        if value is not None:
            raise InputError(
                f"--{key.replace('_', '-')} is for --channels. For a log of arrivals, write "
                f"{key}={value!r} inside the brackets of --arrivals."
            )


def _problem(options: Namespace, varied: dict[str, str]) -> Problem:
    """Build the problem that the flags describe.

    A setting that a sweep varies need not be given. It gets a placeholder value instead.
    """
    if options.arrivals and options.channels is None:
        _refuse_a_logs_options_as_flags(options)
    traffic = 1
    if options.arrival_rate is not None or options.arrivals is not None:
        traffic = traffic_from(options.arrival_rate, options.arrivals)
    elif not varied.keys() & {"arrival_rate", "load", "arrivals"}:
        other = ", or vary arrival_rate or load" if varied else ""
        raise InputError(f"--arrival-rate is missing. Give it, or --arrivals{other}.")
    given = {key: vars(options)[key] for key in SETTINGS}
    for key, value in given.items():
        if isinstance(value, list):
            given[key] = ("," if key == "rate_columns" else " ").join(value)
    placeholders = {"service_rates": "1 1", "to_bad": 1, "to_good": 1}
    given |= {key: placeholders[key] for key in varied.keys() & placeholders if given[key] is None}
    return Problem(traffic, channels.make(**given), feedback=options.feedback)


def _print_file_summaries(problems: list[Problem]) -> None:
    """Print how each file of rates or arrivals was interpreted, once, to standard error."""
    sources = [source for problem in problems for source in sources_of(problem).values()]
    summaries = [getattr(source, "summary", "") for source in sources]
    for summary in dict.fromkeys(summaries):
        if summary.startswith("Read"):
            print(summary, file=sys.stderr)


def _check_outputs(options: Namespace, problems: list[Problem]) -> None:
    """Check that --csv and --plot are valid, writable, and overwrite no input or each other."""
    given = {"--csv": None if options.csv == "-" else options.csv, "--plot": options.plot}
    paths = {flag: Path(text).expanduser() for flag, text in given.items() if text is not None}
    for flag, path in paths.items():
        check_writable(flag, path)
    sources = [found[0] for _, text in _entries(options) if (found := policy_file(text))]
    sources += [Path(options.channels).expanduser()] if options.channels else []
    sources += [file for problem in problems for file in file_of(problem.arrivals)]
    taken = {source.resolve() for source in sources}
    for flag, path in paths.items():
        if path.resolve() in taken:
            raise InputError(f"{flag} '{path}' is in use by another flag. Give another path.")
        taken.add(path.resolve())
    if options.plot is not None:
        from ..plots._style import picture_format

        picture_format(options.plot)


def _show_tails(options: Namespace, results: TailComparison) -> None:
    if options.csv != "-":
        print(results)
    if options.csv is not None:
        results.to_csv(sys.stdout if options.csv == "-" else options.csv)
    if options.plot is not None:
        from .. import plots

        plots.save(plots.tails(results), options.plot)


def _show_curves(options: Namespace, results: Any, problem: Problem, measure: str) -> None:
    if options.csv != "-":
        print(results.table(measure))
    if options.csv is not None:
        results.to_csv(sys.stdout if options.csv == "-" else options.csv)
    if options.plot is not None:
        from .. import plots

        if isinstance(results, Comparison):
            plots.save(plots.panels({str(problem): results}, measure=measure), options.plot)
        else:
            plots.save(plots.sweep(results, measure=measure), options.plot)


def run(options: Namespace) -> None:
    """Simulate what the flags describe, print the table, and write the CSV file and the plot."""
    varied = _varied(options) if options.command == "sweep" else {}
    problem = _problem(options, varied)
    measure = measure_named(getattr(options, "measure", "regret")).name
    runs = parsing.runs(options.runs)
    seed, warmup = parsing.seed(options.seed), parsing.warmup(options.warmup)
    with contextlib.redirect_stdout(sys.stderr):  # a policy's print() must not enter the CSV
        policies = _policies(options)
        points = [problem]
        if varied:
            named = {name: given.source for name, given in named_policies(policies).items()}
            points = [checked_problem(point.problem) for point in grid(problem, named, varied)]
        _print_file_summaries([problem, *points])
        _check_outputs(options, [problem, *points])
        slots = len(policies) * runs * sum(horizon_for(point, options.horizon) for point in points)
        default_jobs = "all" if slots >= _SLOTS_WORTH_WORKERS else 1
        sizes: dict[str, Any] = {"runs": runs, "seed": seed, "warmup": warmup}
        sizes["horizon"] = options.horizon  # None lets each point of a sweep use its own default
        sizes["jobs"] = parsing.jobs(default_jobs if options.jobs is None else options.jobs)
        sizes["progress"] = sys.stderr.isatty()
        results: Any
        if options.command == "tails":
            results = tails(problem, policies, **sizes)
        elif varied:
            results = sweep(problem, policies, varied, **sizes)
        else:
            results = compare(problem, policies, **sizes)
    if options.csv != "-":
        print(f"{'' if varied else f'{problem}; '}runs {runs:,}, warmup {warmup}, seed {seed}")
    if options.command == "tails":
        _show_tails(options, results)
    else:
        _show_curves(options, results, problem, measure)
