"""The entry point of the command, and the definitions of its flags.

Values stay text here, and the library parses them. A subcommand's module is imported only when
it runs, so that ``--help`` does not wait for NumPy.
"""

import argparse
import re
from collections.abc import Sequence
from importlib import import_module
from typing import Any, NoReturn

from .. import __version__
from .._errors import InputError, warn
from .._settings import parsing
from .._system.exits import exit_code

_EXAMPLE = """example:
  queue-regret simulate --arrival-rate 0.4 --service-rates 0.1,0.3,0.5,0.7 \\
      --policy ucb1 --policy ucb-le --warmup 4"""
_SWEEP_EXAMPLE = """example:
  queue-regret sweep --service-rates 0.1,0.3,0.5,0.7 --vary load=0.3,0.5,0.7,0.9 \\
      --policy ucb1 --policy ucb-le --plot load.png"""
_EXIT_STATUS = """exit status:
  0 on success, 1 if 'reproduce --verify' fails, 2 on bad input, 130 on Ctrl-C"""


class _Once(argparse.Action):
    """An argparse action that keeps the last value of a repeated flag, and warns if they differ."""

    def __call__(self, parser: Any, options: Any, values: Any, flag: str | None = None) -> None:
        given = vars(options).setdefault("_given", set())
        if self.dest in given and getattr(options, self.dest) != values:
            message = f"{flag} is given twice, and only the last value is used."
            if "rate" in self.dest:
                message += " To try several values, use 'queue-regret sweep'."
            warn(message)
        given.add(self.dest)
        setattr(options, self.dest, values)


class _Parser(argparse.ArgumentParser):
    """An argument parser that raises `InputError`, and suggests corrections for misspelt flags."""

    def __init__(self, **settings: Any) -> None:
        super().__init__(formatter_class=argparse.RawDescriptionHelpFormatter, **settings)
        self.register("action", None, _Once)

    def parse_known_args(self, args: Any = None, namespace: Any = None) -> Any:
        # Report a misspelt flag first. Otherwise argparse reports the intended flag as missing.
        flags = [flag for flag in self._option_string_actions if flag.startswith("--")]
        for word in args if self._subparsers is None and args else ():
            if re.match(r"--\w", word) and (flag := word.partition("=")[0]) not in flags:
                raise parsing.refuse("A flag", flag, parsing.suggestion(flag, flags))
        return super().parse_known_args(args, namespace)

    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message}. See '{self.prog} --help'.")


def _add_simulate(parser: argparse.ArgumentParser) -> None:
    """Add the flags that `simulate`, `sweep` and `tails` have in common."""
    add = parser.add_argument
    add(
        "--arrival-rate",
        metavar="RATE",
        help="the probability that a packet arrives in a slot, in (0, 1]",
    )
    add(
        "--arrivals",
        metavar="KIND",
        help="another arrival process, instead of --arrival-rate: 'poisson(0.4)', "
        "'on-off(0.9, to_off=0.04, to_on=0.02)', or a file of arrival times, as in "
        "'log.csv(slot_seconds=0.1)'",
    )
    add(
        "--feedback",
        default="always",
        help="when the policy observes the chosen server: 'always' (default), or 'busy' for only "
        "when the queue is not empty",
    )
    add(
        "--service-rates",
        nargs="+",
        metavar="RATES",
        help="each server's probability of offering service in a slot, as in 0.5,0.6",
    )
    add(
        "--policy",
        required=True,
        action="extend",
        nargs="+",
        help="a name from 'queue-regret policies', or FILE.py:NAME for your own policy; "
        "parameters may follow, as in 'ucb-we(b=0.5)'; repeat the flag to compare policies, and "
        "write LABEL=POLICY to choose the name that is shown",
    )
    add("--shuffle", action="store_true", help="put the servers in a random order for each run")
    add(
        "--channels",
        metavar="FILE",
        help="service rates that change over time, instead of --service-rates: a table with a "
        "row for each time and a column for each server, or a log with a row for each measurement",
    )
    add(
        "--slots-per-row",
        metavar="SLOTS",
        help="the number of slots that each row of the --channels table lasts (default: 1)",
    )
    add(
        "--bad-rates",
        nargs="+",
        metavar="RATES",
        help="for servers that switch between a good and a bad state (Gilbert-Elliott): each "
        "server's rate in the bad state; --service-rates gives the rates in the good state",
    )
    add("--to-bad", metavar="P", help="the probability per slot that a good server turns bad")
    add("--to-good", metavar="P", help="the probability per slot that a bad server turns good")
    add(
        "--horizon",
        help="the number of slots T in each run (default: 10000, or the length of the file given "
        "to --channels or --arrivals)",
    )
    add("--runs", default="10000", help="the number of independent runs (default: 10000)")
    add(
        "--warmup",
        default="0",
        help="the number of initial slots without arrivals, which count towards the horizon "
        "(default: 0)",
    )
    add("--seed", default="1", help="the seed of all random numbers (default: 1)")
    add(
        "--jobs",
        help="the number of processes, or 'all' for one per core; the results do not depend on it "
        "(default: 1, or all if at least 1e9 slots are simulated in total)",
    )
    add(
        "--alpha",
        nargs="+",
        metavar="WEIGHTS",
        help="the probability with which pi2 draws each server after a time-out (default: uniform)",
    )
    add(
        "--csv",
        metavar="FILE",
        help="write the results to a CSV file; '-' prints the CSV instead of the table",
    )
    add("--plot", metavar="FILE", help="plot the results in a .png, .pdf or .svg file")
    _add_layout(parser)


def _add_measure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--measure",
        default="regret",
        help="the quantity that the table and the plot show: regret (the paper's R(T), default), "
        "mean_backlog, mean_delay, queue_regret (the backlog minus the genie's in slot T) or "
        "bandit_regret (the service offered to the genie minus that offered to the policy)",
    )


def _add_layout(parser: argparse.ArgumentParser) -> None:
    """Add the flags that describe the layout of the file given to --channels."""
    add = parser.add_argument_group("how to read the --channels file").add_argument
    switch: dict[str, Any] = {"nargs": "?", "const": "true", "metavar": "true|false"}
    add("--header", **switch, help="whether the file has a row of column names")
    add(
        "--row-names",
        **switch,
        help="if the header is one cell shorter than the rows: whether the column without a name "
        "is the first (as R writes it) and not the last",
    )
    add("--transposed", **switch, help="whether each server has a row instead of a column")
    add("--sheet", metavar="NAME", help="the sheet to read from a workbook")
    add(
        "--time-column",
        metavar="NAME",
        help="the column of times: its name, its position as in 'column 1', or 'none'",
    )
    add("--time-format", metavar="FORMAT", help="the format of dates, as in '%%d/%%m/%%Y %%H:%%M'")
    add("--slot-column", metavar="NAME", help="the column with the slot at which each row starts")
    add("--rate-columns", nargs="+", metavar="NAMES", help="the columns of service rates, in order")
    add("--server-column", metavar="NAME", help="in a log: the column that names the server")
    add(
        "--outcome-column",
        metavar="NAME",
        help="in a log: the column of outcomes, each 0 or 1 or a delivery ratio",
    )
    add(
        "--row-length",
        metavar="TIME",
        help="average the measurements over intervals of this length, as in 900 or 15min; each "
        "interval becomes one row of the table",
    )
    add("--carry-forward", **switch, help="whether to fill a missing value with the previous one")
    add("--percent", **switch, help="whether the rates are percentages without a %% sign")


def _add_reproduce(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("folder", metavar="DIR", help="the folder for the workflow's files and its output")
    add("--cores", default="all", help="the number of cores to use (default: all)")
    from_config = "(default: as in DIR/config/config.yaml, initially 10000)"
    add("--runs", help=f"the number of runs for each curve {from_config}")
    add("--horizon", help=f"the number of slots in each run {from_config}")
    add(
        "--only",
        action="extend",
        nargs="+",
        metavar="NAME",
        help="make only these parts: 'paper', 'extensions', a figure such as fig10, or a notebook "
        "such as theorem2",
    )
    add(
        "--verify",
        action="store_true",
        help="exit with status 1 if the results differ from the published ones, or if none can be "
        "compared",
    )
    add("--no-run", action="store_true", help="copy the workflow's files to DIR, and run nothing")
    add(
        "--prune",
        action="store_true",
        help="run nothing, but delete the saved partial results (shards) that the current "
        "settings do not use",
    )


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="queue-regret",
        description="Simulate learning policies for a queue, and reproduce the paper\n"
        "'Learning Algorithms for Minimizing Queue Length Regret'.",
        epilog=_EXIT_STATUS,
    )
    parser.add_argument("--version", action="version", version=f"%(prog)s {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, title="commands")
    add = commands.add_parser
    simulate = add("simulate", help="estimate the queue length regret of policies", epilog=_EXAMPLE)
    _add_simulate(simulate)
    _add_measure(simulate)
    sweep = add(
        "sweep", help="estimate the regret for several values of a setting", epilog=_SWEEP_EXAMPLE
    )
    sweep.add_argument(
        "--vary",
        required=True,
        action="append",
        nargs="+",
        metavar="NAME=VALUES",
        help="a setting and its values, as in load=0.3,0.5; NAME is arrival_rate, load (the "
        "arrival rate divided by the best service rate), service_rates, gap (between neighbouring "
        "service rates), arrivals, feedback, or a parameter of the arrivals, the channels or a "
        "policy; repeat the flag to simulate every combination",
    )
    _add_simulate(sweep)
    _add_measure(sweep)
    _add_simulate(add("tails", help="estimate quantiles of the packet delay and of the backlog"))
    add("policies", help="list the built-in policies")
    add("prune", help="delete the compiled code of other versions from the cache")
    _add_reproduce(add("reproduce", help="make all figures and run all checks, in a folder"))
    return parser


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command with these arguments, or those of the process, and return its exit status."""

    def command() -> int | None:
        options = _parser().parse_args(arguments)
        module = "simulate" if options.command in ("sweep", "tails") else options.command
        code: int | None = import_module(f".{module}", __package__).run(options)
        return code

    return exit_code(command)
