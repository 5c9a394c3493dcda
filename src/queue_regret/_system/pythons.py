"""The warning that the running Python is newer than every version that was tested."""

import os
import sys

from .._errors import warn

NEWEST_TESTED = (3, 15)

# Workers and the workflow's jobs inherit this environment variable, so they do not warn again.
_CHECKED = "QUEUE_REGRET_PYTHON_CHECKED"


def warn_once_if_untested() -> None:
    version = sys.version_info[:2]
    if version > NEWEST_TESTED and _CHECKED not in os.environ:
        os.environ[_CHECKED] = "1"
        warn(
            f"queue-regret is untested on Python {version[0]}.{version[1]}. "
            "To check it, run 'make test' in a checkout."
        )
