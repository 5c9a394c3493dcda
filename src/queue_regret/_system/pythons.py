"""A Python that is newer than all that were tested is used, and said to be untested."""

import os
import sys

from .._errors import warn

NEWEST_TESTED = (3, 15)

_CHECKED = "QUEUE_REGRET_PYTHON_CHECKED"  # workers and the workflow's jobs inherit it


def warn_once_if_untested() -> None:
    version = sys.version_info[:2]
    if version > NEWEST_TESTED and _CHECKED not in os.environ:
        os.environ[_CHECKED] = "1"
        warn(
            f"queue-regret is untested on Python {version[0]}.{version[1]}. "
            "To check it, run 'make test' in a checkout."
        )
