"""The library's public errors and warnings, and the function that issues warnings."""

import inspect
import warnings


class InputError(ValueError):
    """An argument, a setting or a file cannot be used.

    The message names the cause and says how to fix it. This is a subclass of `ValueError`. The
    ``queue-regret`` command prints the message and exits with status 2.

    Examples
    --------
    >>> import queue_regret as qr
    >>> try:
    ...     qr.Problem(40, [0.5, 0.6])
    ... except qr.InputError as error:
    ...     print(error)
    arrival_rate cannot be 40. Give a probability above 0 and at most 1, such as 0.4.
    """


class PolicyError(InputError):
    """A policy raised an exception, or did not follow the policy interface.

    For example, the policy chose a server that does not exist, wrote to its `State`, or could not
    be loaded from its file. If the policy's own code raised an exception, that exception is the
    ``__cause__`` of this one. If it was raised in a worker process, the cause holds only the text
    of its traceback. This is a subclass of `InputError`.
    """


class AssumptionWarning(UserWarning):
    """The problem violates an assumption of a policy or of a measure.

    The simulation still runs, but its result may not mean what you expect. The cases are:

    - π1, π2 or π3 runs on a problem that violates the paper's Assumption 1, 2 or 3, respectively.
      Its regret then need not be bounded. This is not checked for a problem with `channels`.
    - Empty slots give no sample (``feedback="busy"``), and the policy depends on such samples, or
      has an opening round and samples only one server in over a quarter of its long runs.
    - In a `Scheduler`, ``q-imed`` gets no sample in an empty slot, after it got one in an earlier
      empty slot.
    - Several `Queues` may compete for the same best server, so that no policy can match the genie.
    - You ask for a backlog or a delay, and even the genie's queue is unstable.
    - In `tails`, over 5% of the packets are still waiting at the horizon.

    Examples
    --------
    To silence the warning when you violate an assumption on purpose:

    >>> import queue_regret as qr
    >>> import warnings
    >>> with warnings.catch_warnings():
    ...     warnings.simplefilter("ignore", qr.AssumptionWarning)
    ...     result = qr.simulate(qr.Problem(0.4, [0.3, 0.7]), "pi1", horizon=10, runs=10)
    """


class HeavyTailWarning(UserWarning):
    """An estimate depends on so few runs that its confidence interval is unreliable.

    It is issued in three cases. In each of them, use more runs.

    - The distribution of the regret over the runs is strongly skewed, and the five worst runs
      account for over 10% of the total. `Result.heavy_tailed` is then true. Quantiles are more
      reliable than the mean in this case.
    - You ask a `Tail` about a value that fewer than ten runs exceed.
    - `estimate_pi3_limit` is given too few runs to sample the rare, costly ones.
    """


def warn(message: str, category: type[Warning] = UserWarning) -> None:
    """Issue a warning that points to the nearest calling line outside this library."""
    frame, level = inspect.currentframe(), 1
    while frame and _is_skipped(frame.f_globals.get("__name__", "")):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)


def _is_skipped(module: object) -> bool:
    """Return whether a warning should skip the stack frames of the module with this name.

    Besides this library and contextlib, it skips a Snakefile. Its module name is None, and Python
    drops a warning that points there.
    """
    return module is None or str(module).partition(".")[0] in ("queue_regret", "contextlib")
