"""The subcommand `queue-regret policies`, which lists the built-in policies."""

import inspect
from argparse import Namespace

from ..policies._registry import BUILT_IN


def run(options: Namespace) -> None:
    for name, kind in BUILT_IN.items():
        print(f"{name:12}{(inspect.getdoc(kind) or '').splitlines()[0]}")
