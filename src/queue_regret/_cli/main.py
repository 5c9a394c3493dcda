"""The flags. Values stay text here, and the library parses them. Heavy imports wait."""

import argparse
import re
from collections.abc import Sequence
from importlib import import_module
from typing import Any, NoReturn

from .. import __version__
from .._base import parsing
from .._base.errors import InputError
from .._base.exits import exit_code

_EXAMPLE = """example:
  queue-regret simulate --arrival-rate 0.4 --service-rates 0.1,0.3,0.5,0.7 \\
      --policy ucb1 --policy ucb-le --warmup 4"""


class _Parser(argparse.ArgumentParser):
    def parse_known_args(self, args: Any = None, namespace: Any = None) -> Any:
        # Name a misspelt flag before argparse complains of the one that is then missing.
        flags = [flag for flag in self._option_string_actions if flag.startswith("--")]
        for word in args if self._subparsers is None and args else ():
            if re.match(r"--\w", word) and (flag := word.partition("=")[0]) not in flags:
                raise parsing.refuse("A flag", flag, parsing.suggestion(flag, flags))
        return super().parse_known_args(args, namespace)

    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message}. See '{self.prog} --help'.")


def _add_simulate(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--arrival-rate", required=True, metavar="RATE", help="packets per slot, in (0, 1]")
    add("--service-rates", required=True, nargs="+", metavar="RATES", help="such as 0.5,0.6")
    add(
        "--policy",
        required=True,
        action="extend",
        nargs="+",
        help="a name from 'queue-regret policies', or FILE.py:NAME, with any parameters as in "
        "'ucb-we(b=0.5)'; repeat it to compare",
    )
    add("--horizon", default="10000", help="slots in a run (default: 10000)")
    add("--runs", default="10000", help="independent runs (default: 10000)")
    add("--warmup", default="0", help="opening slots without arrivals (default: 0)")
    add("--seed", default="1", help="fixes all randomness (default: 1)")
    add("--jobs", help="processes, or 'all'; changes no number (default: all if the job is long)")
    add("--alpha", nargs="+", metavar="WEIGHTS", help="pi2's mixture (default: uniform)")
    add(
        "--measure",
        default="regret",
        help="for the table and the plot: regret (default), mean_backlog, mean_delay, "
        "queue_regret or bandit_regret",
    )
    add("--csv", metavar="FILE", help="write the curves; '-' prints them instead of the table")
    add("--plot", metavar="FILE", help="draw the curves, as .png, .pdf or .svg")


def _add_reproduce(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("folder", metavar="DIR", help="where the workflow and its output go")
    add("--cores", default="all", help="cores to use (default: all)")
    add("--runs", help="runs for each curve (default: the config's 10000)")
    add("--horizon", help="slots in a run (default: the config's 10000)")


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="queue-regret",
        description="Simulate learning policies for a queue, and reproduce the paper "
        "'Learning Algorithms for Minimizing Queue Length Regret'.",
    )
    parser.add_argument("--version", action="version", version=f"%(prog)s {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, title="commands")
    _add_simulate(
        commands.add_parser(
            "simulate",
            help="estimate the regret of some policies",
            epilog=_EXAMPLE,
            formatter_class=argparse.RawDescriptionHelpFormatter,
        )
    )
    commands.add_parser("policies", help="list the built-in policies")
    _add_reproduce(commands.add_parser("reproduce", help="make every figure and check, in DIR"))
    return parser


def main(arguments: Sequence[str] | None = None) -> int:
    def command() -> int | None:
        options = _parser().parse_args(arguments)
        code: int | None = import_module(f".{options.command}", __package__).run(options)
        return code

    return exit_code(command)
