"""The subcommand `queue-regret prune`, which deletes old caches of compiled code."""

from argparse import Namespace

from .._system.compilation import prune_caches


def run(options: Namespace) -> None:
    print(f"Deleted {prune_caches()} old caches of compiled code.")
