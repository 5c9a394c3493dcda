"""The errors and warnings that users meet."""

import inspect
import warnings


class InputError(ValueError):
    """A setting or a file cannot be used. The message names the cause and the mend."""


class PolicyError(InputError):
    """A policy crashed or broke the rules of the interface."""


class AssumptionWarning(UserWarning):
    """A policy is run on a problem that its theorem does not cover."""


class HeavyTailWarning(UserWarning):
    """A few runs carry so much of a mean that its interval is not to be trusted."""


def warn(message: str, category: type[Warning] = UserWarning) -> None:
    """Warn at the user's own line: the nearest one outside this library."""
    frame, level = inspect.currentframe(), 1
    while frame and _is_passed_over(frame.f_globals.get("__name__", "")):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)


def _is_passed_over(module: object) -> bool:
    """A Snakefile's name is None, and Python drops a warning that points there."""
    return module is None or str(module).partition(".")[0] in ("queue_regret", "contextlib")
