"""The regret and the other measures of one policy on one problem."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field, fields, replace
from typing import TYPE_CHECKING, Any, TextIO

import numpy as np

from .._errors import InputError
from .._model.built_in import to_saved
from .._model.problem import Problem, sources_of
from .._model.queues import AnyProblem, Queues, all_sources_of, part_of_queue, queues_of
from .._settings import parsing
from .._system.arrays import Floats, Integers
from .._system.files import FilePath, write_atomically, write_text
from . import delays, heavy_tails, stability, storage, tables
from .estimate import Estimate, mean
from .measures import MEASURES, Measure, measure_named
from .totals import Totals

if TYPE_CHECKING:
    import pandas

UNKNOWN = "unknown"  # the prefix of the fingerprint of an object that could not be hashed


def decades(horizon: int) -> list[int]:
    """Return the powers of ten from 10 up to the horizon, and the horizon itself.

    These are the checkpoints at which a result keeps the value of every run.
    """
    return sorted({10**k for k in range(1, len(str(horizon)))} | {horizon})


def checkpoints(horizon: int) -> list[int]:
    """Return the values of T at which a result records its measures.

    There are at most about 330, spaced to suit both linear and logarithmic axes.
    """
    linear = {horizon * step // 100 for step in range(1, 101)}
    logarithmic = {round(10 ** (step / 24)) for step in range(24 * len(str(horizon)))}
    round_numbers = {digit * 10**k for digit in (1, 2, 5) for k in range(len(str(horizon)))}
    return sorted(t for t in linear | logarithmic | round_numbers if 1 <= t <= horizon)


@dataclass(frozen=True, eq=False)
class Result:
    """The simulated queue length regret, and four other measures, of one policy on one problem.

    `simulate` returns a result. Use `Result.at` for one value with its standard error, and
    `Result.curve` for a measure as a function of T.

    Attributes
    ----------
    problem
        The `Problem` or `Queues` that was simulated.
    policy
        The name of the policy, such as ``"ucb-we(b=0.5)"``.
    parameters
        The public attributes that the policy had before the simulation, as a dict.
    seed
        The seed of all random numbers.
    warmup
        The number of initial slots without arrivals. They count towards the horizon.
    versions
        The versions of queue-regret, NumPy and Numba that made the result, as a dict.
    horizons
        The checkpoints T in increasing order, of shape (checkpoints,). The last is the horizon.
    queue
        The number of the queue, from 0, if this result describes one of several queues (see
        `Result.queues`). Otherwise it is None.

    See Also
    --------
    Comparison : The results of several policies on one problem.
    Tails : The distributions of the delay of a packet and of the backlog in a slot.

    Notes
    -----
    **Measures.** Q(t) is the backlog under the policy, and Q*(t) is the backlog under the genie,
    which always uses the best server. D(t) and D*(t) are the service offered to the policy and to
    the genie, and λ is the arrival rate. Each sum is over the slots t = 0, ..., T - 1, and each
    expectation is estimated by the mean over the runs. The first measure is the paper's, and the
    other four are additions.

    ``"regret"``
        The queue length regret of equation (2)::

            R(T) = E[Σ (Q(t) - Q*(t))]

    ``"mean_backlog"``
        The time average of the backlog, in packets::

            E[Σ Q(t)] / T

    ``"mean_delay"``
        The mean number of slots that a packet waits, by Little's law::

            E[Σ Q(t)] / (λ (T - warmup))

        If the arrivals are not Bernoulli, the divisor is the mean number of packets that arrived,
        E[Σ A(t)]. A packet that is still waiting at T counts with its wait so far. The value is NaN
        for T ≤ warmup, and if the divisor is 0.

    ``"queue_regret"``
        The extra backlog in slot T alone, which Krishnasamy et al. (2016) call queue regret::

            E[Q(T) - Q*(T)]

    ``"bandit_regret"``
        The number of service opportunities that the policy missed, whether or not its queue was
        empty::

            E[Σ (D*(t) - D(t))]

    With several queues, each measure is the sum over the queues, except that the mean delay is the
    mean over the packets of all queues.

    If even the genie's queue is unstable, the mean backlog and the mean delay grow with the
    horizon, and asking for either gives an `AssumptionWarning`.

    **Checkpoints.** A result has every measure, with its standard error, at up to about 330 values
    of T. These checkpoints are:

    - each multiple of 1% of the horizon, rounded down;
    - 24 values for each factor of ten, evenly spaced on a logarithmic scale and rounded;
    - 1, 2 and 5 times each power of ten.

    The values of the individual runs are kept only at the horizon and at T = 10, 100, 1,000 and so
    on. Only at those checkpoints can one `Estimate` be paired with another, as in a difference or a
    ratio.

    Examples
    --------
    >>> import queue_regret as qr
    >>> problem = qr.Problem(0.3, [0.5, 0.7])
    >>> result = qr.simulate(problem, "ucb1", horizon=1000, runs=500)
    >>> print(result)
    ucb1 on λ = 0.3, μ = (0.5, 0.7): R(1,000) = 45.10 ± 0.94
    >>> print(result.at(100))
    9.44 ± 0.45
    >>> print(result.at(measure="mean_delay"))
    1.8886 ± 0.0086
    >>> print(result.at(1000) - result.at(100))
    35.66 ± 0.82
    """

    problem: AnyProblem
    policy: str
    parameters: dict[str, Any]
    seed: int
    warmup: int
    versions: dict[str, str]
    horizons: Integers = field(repr=False)
    _first_run: int = field(repr=False)
    _totals: dict[str, Totals] = field(repr=False)
    _fingerprints: dict[str, str] = field(repr=False, default_factory=dict)
    """Hashes of the policy, arrivals and channels as simulated. Releases 1.0 and 1.1 saved none."""
    queue: int | None = None

    @property
    def queues(self) -> tuple[Result, ...]:
        """A result for each queue, from the runs in which the queues shared the servers.

        For a problem with one queue, the tuple holds only this result.
        """
        if isinstance(self.problem, Problem):
            return (self,)
        results = []
        for queue, problem in enumerate(self.problem.problems):
            # A lone queue has no separate totals, because they equal the sums.
            totals = part_of_queue(self._totals, queue) or self._totals
            hashes = part_of_queue(self._fingerprints, queue)
            hashes["policy"] = self._fingerprints["policy"]
            own = replace(self, problem=problem, queue=queue, _totals=totals, _fingerprints=hashes)
            results.append(own)
        return tuple(results)

    @property
    def horizon(self) -> int:
        """The number of slots T in each run, which is also the last checkpoint."""
        return int(self.horizons[-1])

    @property
    def runs(self) -> int:
        """The number of independent runs."""
        return self._totals["regret"].runs

    @property
    def first_run(self) -> int:
        """The index of the first run, which is 0 unless this is a later part for `merge`."""
        return self._first_run

    @property
    def regret(self) -> Floats:
        """The estimate of R(T) at each checkpoint in `horizons`, of shape (checkpoints,)."""
        return self._totals["regret"].means()

    @property
    def stderr(self) -> Floats:
        """The standard error of `regret` at each checkpoint, or NaN if there is only one run."""
        return self._totals["regret"].stderrs()

    @property
    def missing_measures(self) -> list[str]:
        """The names of the measures that this result lacks.

        The list is empty unless the result was made by release 1.0, which kept only the regret.
        """
        return [name for name, measure in MEASURES.items() if measure.total not in self._totals]

    def _totals_of(self, measure: Measure) -> Totals:
        if measure.total not in self._totals:
            raise InputError(
                f"This result was saved without {', '.join(self.missing_measures)}. "
                "Simulate it again to get them."
            )
        return self._totals[measure.total]

    def _factor(self, measure: Measure, horizon: int) -> float:
        return measure.factor(horizon, self.problem.arrival_rate, self.warmup)

    def _counts_packets(self, measure: Measure) -> bool:
        """Return whether the measure is a mean delay that divides by the observed arrivals."""
        return measure.name == "mean_delay" and "packets" in self._totals

    def _genie_is_unstable(self) -> bool:
        """Return whether the genie's queue is unstable. The result must describe one queue."""
        (problem,) = queues_of(self.problem)
        genie_sums = self._totals["area"].means() - self._totals["regret"].means()
        halfway = min((self.warmup + self.horizon) // 2, self.horizon)
        half = np.searchsorted(self.horizons, halfway)
        packets = self._totals["packets"].means()[-1] if "packets" in self._totals else np.nan
        slots = self.warmup, int(self.horizons[half]), self.horizon
        return stability.genie_is_unstable(
            problem, stability.GenieRuns(*slots, genie_sums[half], genie_sums[-1], packets)
        )

    def _checked_measure(self, measure: str) -> Measure:
        """Return the named measure, and warn if an unstable genie makes it grow with T."""
        kind = measure_named(measure)
        if kind.total != "area" or kind.total not in self._totals:
            return kind
        if unstable := [own for own in self.queues if own._genie_is_unstable()]:
            stability.warn_of_an_unstable_genie(unstable[0]._problem_text(), kind.name)
        return kind

    def _problem_text(self) -> str:
        """Return the problem as text for a message, with the queue's number if it has one."""
        return str(self.problem) if self.queue is None else f"queue {self.queue} ({self.problem})"

    def curve(self, measure: str = "regret") -> tuple[Floats, Floats]:
        """Return a measure and its standard error at every checkpoint.

        Parameters
        ----------
        measure
            ``"regret"``, ``"mean_backlog"``, ``"mean_delay"``, ``"queue_regret"`` or
            ``"bandit_regret"``. `Result` defines them.

        Returns
        -------
        values : numpy.ndarray
            The estimate at each checkpoint in `horizons`, of shape (checkpoints,).
        stderrs : numpy.ndarray
            The standard error of each estimate. It is NaN if there is only one run.

        Warns
        -----
        AssumptionWarning
            If the measure is ``"mean_backlog"`` or ``"mean_delay"``, and even the genie's queue is
            unstable.
        """
        return self._curve(self._checked_measure(measure))

    def _curve(self, kind: Measure) -> tuple[Floats, Floats]:
        if self._counts_packets(kind):
            return delays.curve(self._totals)
        totals = self._totals_of(kind)
        rate = self.problem.arrival_rate  # read once, since it may be the mean of a long log
        factors = np.array([kind.factor(t, rate, self.warmup) for t in self.horizons.tolist()])
        return totals.means() * factors, totals.stderrs() * factors

    def _checked_horizon(self, horizon: int | None, known: Iterable[int], kind: str) -> int:
        """Return the requested T, or the horizon for None, and refuse a T not in `known`.

        `kind` describes the known values in the error message.
        """
        wanted = self.horizon if horizon is None else parsing.horizon(horizon)
        nearest = min(known, key=lambda t: abs(t - wanted))
        if nearest != wanted:
            raise parsing.refuse("horizon", horizon, f"Give {kind}; the nearest is {nearest}.")
        return wanted

    def _per_run(self, measure: Measure, horizon: int) -> Floats:
        """Return one value per run, whose mean estimates the measure at this checkpoint."""
        if self._counts_packets(measure):
            return delays.contributions(self._totals, horizon)
        return self._totals_of(measure).per_run[horizon] * self._factor(measure, horizon)

    def at(self, horizon: int | None = None, measure: str = "regret") -> Estimate:
        """Return the regret R(T), or another measure, at one checkpoint.

        Parameters
        ----------
        horizon
            The checkpoint T, which must be in `horizons`. The default is the last one.
        measure
            ``"regret"``, ``"mean_backlog"``, ``"mean_delay"``, ``"queue_regret"`` or
            ``"bandit_regret"``. `Result` defines them.

        Returns
        -------
        Estimate
            The mean over the runs, with its standard error. It can be paired with other estimates
            only if T is the horizon of the simulation or a power of ten from 10 up.

        Raises
        ------
        InputError
            If T is not a checkpoint. The message names the nearest one.

        Warns
        -----
        AssumptionWarning
            If the measure is ``"mean_backlog"`` or ``"mean_delay"``, and even the genie's queue is
            unstable.
        """
        wanted = self._checked_horizon(horizon, self.horizons.tolist(), "a checkpoint")
        if wanted in self._totals["regret"].per_run:
            return mean(self._per_run(self._checked_measure(measure), wanted))
        index = np.searchsorted(self.horizons, wanted)
        value, stderr = (float(column[index]) for column in self.curve(measure))
        return Estimate(value, stderr, self.runs)

    def run_regrets(self, horizon: int | None = None) -> Integers:
        """Return the regret of each run, which is Σ (Q(t) - Q*(t)) over t < T.

        Parameters
        ----------
        horizon
            The number of slots T. It must be the horizon of the simulation, which is the default,
            or a smaller power of ten from 10 up.

        Returns
        -------
        numpy.ndarray
            Integers of shape (runs,), whose mean is the estimate of R(T).
        """
        kind, kept = (
            "a power of ten from 10 up, or the horizon of the simulation",
            self._totals["regret"].per_run,
        )
        return kept[self._checked_horizon(horizon, kept, kind)].astype(np.int64)

    def quantiles(
        self, levels: Iterable[float] = (0.5, 0.9, 0.99, 1.0), measure: str = "regret"
    ) -> Floats:
        """Return quantiles, over the runs, of the regret or another measure at the horizon.

        Each run contributes one value. So for ``"mean_delay"`` these are quantiles of the runs'
        mean delays. For quantiles of the delays of individual packets, use `tails`.

        Parameters
        ----------
        levels
            The levels of the quantiles, each from 0 to 1. The level 1 gives the maximum.
        measure
            ``"regret"``, ``"mean_backlog"``, ``"mean_delay"``, ``"queue_regret"`` or
            ``"bandit_regret"``. `Result` defines them.

        Returns
        -------
        numpy.ndarray
            One quantile for each level, interpolated linearly between the runs' values.
        """
        kind = self._checked_measure(measure)
        values = self._per_run(kind, self.horizon)
        if self._counts_packets(kind):
            values = delays.in_each_run(self._totals, self.horizon)
        return np.quantile(values, parsing.rates("levels", levels))

    def share_of_worst(self, runs: int = 1) -> float:
        """Return the fraction of the total regret that comes from the runs with the most regret.

        Parameters
        ----------
        runs
            The number of worst runs to count.

        Returns
        -------
        float
            The regret of those runs at the horizon, divided by the sum over all runs. It is 0 if no
            run has any regret.
        """
        return heavy_tails.share_of_worst(self.run_regrets(), parsing.runs(runs))

    @property
    def heavy_tailed(self) -> bool:
        """Whether a few runs dominate the regret, so that its confidence interval is unreliable.

        It is True if both of these conditions hold at the horizon:

        - The five worst runs contribute more than a tenth of the total regret.
        - There are fewer than 25 × skewness² runs, which is Cochran's rule for the sample size that
          a normal confidence interval needs.
        """
        return heavy_tails.is_heavy(self.run_regrets())

    def _named_regrets(self, name: str) -> list[tuple[str, Integers]]:
        """Return (name, regret of each run) pairs to check for heavy tails.

        With several queues, each queue gets a pair too, since the sum can hide its heavy tail.
        """
        named = [(name, self.run_regrets())]
        if len(queues := self.queues) > 1:
            named += [(f"{name} in queue {own.queue}", own.run_regrets()) for own in queues]
        return named

    def _rows(self) -> list[list[object]]:
        """Return a row of `tables.CURVE_COLUMNS` per checkpoint, with NaN for missing measures."""
        unknown = (np.full(len(self.horizons), np.nan),) * 2
        curves = [self._curve(m) if m.total in self._totals else unknown for m in MEASURES.values()]
        points = zip(
            self.horizons.tolist(), *(part for curve in curves for part in curve), strict=True
        )
        return [[self.policy, *point[:3], self.runs, *point[3:]] for point in points]

    def to_csv(self, path: FilePath | TextIO) -> None:
        """Write every measure to a CSV file, with a row for each checkpoint.

        The columns are ``policy``, ``horizon``, ``regret``, ``stderr`` and ``runs``, followed by
        each other measure and its standard error, as in ``mean_backlog`` and
        ``mean_backlog_stderr``. NaN is written as an empty cell. Text that a spreadsheet would take
        for a formula gets a leading apostrophe.

        Parameters
        ----------
        path
            The file to write, or an open text stream. An existing file is replaced.
        """
        write_text(path, tables.csv_text(tables.CURVE_COLUMNS, self._rows()))

    def to_pandas(self) -> pandas.DataFrame:
        """Return every measure as a pandas table, with a row for each checkpoint.

        Returns
        -------
        pandas.DataFrame
            A table with the columns that `Result.to_csv` lists.
        """
        return tables.data_frame(tables.CURVE_COLUMNS, self._rows())

    def _oldest_format(self) -> int:
        """Return the lowest file format version that can hold all of this result.

        Saving in that version lets as many releases as possible read the file.
        """
        if isinstance(self.problem, Queues) or self.queue is not None:
            return 4
        return 2 if self.problem.arrivals is None and self.problem.feedback == "always" else 3

    def _packed(self) -> bytes:
        """Return the contents of the ZIP file that `save` writes."""
        settings = settings_of(self) | {"problem": _saved_problem(self.problem)}
        settings |= {"first_run": self._first_run, "runs": self.runs}
        settings["format_version"] = self._oldest_format()
        return storage.packed(settings | {"fingerprints": self._fingerprints}, self._totals)

    def save(self, path: FilePath) -> None:
        """Save the result to a file that `load` can read.

        The file is a ZIP archive of JSON and NumPy arrays, with no pickle, so ``numpy.load`` and
        any unzip tool can also open it. Of the policy, and of channels or arrivals that you wrote,
        it keeps the name and the public attributes, but not the code.

        Parameters
        ----------
        path
            The file to write, such as ``"results.npz"``. An existing file is replaced, and missing
            folders are created.
        """
        write_atomically(path, self._packed())

    def __setstate__(self, saved: dict[str, Any]) -> None:
        if "_sums" in saved:  # pickled by release 1.0
            regret = Totals(saved.pop("_sums"), saved.pop("_squares"), saved.pop("_per_run"))
            saved["_totals"] = {"regret": regret}
        vars(self).update({"_fingerprints": {}} | saved)

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, Result)
            and settings_of(self) == settings_of(other)
            # Compare only shared measures, so that an old file can equal a new simulation.
            and all(other._totals.get(name, own) == own for name, own in self._totals.items())
        )

    def __str__(self) -> str:
        text = f"{self.policy} on {self._problem_text()}: R({self.horizon:,}) = {self.at()}"
        if self.missing_measures:
            text += f" (saved without {', '.join(self.missing_measures)})"
        return text


def _saved_problem(problem: AnyProblem) -> dict[str, Any]:
    """Return the problem as the JSON data that a saved result holds."""
    if isinstance(problem, Queues):
        return {"queues": [*map(_saved_problem, problem.problems)]}
    saved: dict[str, Any] = {"arrival_rate": problem.arrival_rate}
    if problem.channels is None:
        saved["service_rates"] = problem.service_rates
    for role, source in sources_of(problem).items():
        saved[role] = to_saved(source)
    if problem.feedback != "always":
        saved["feedback"] = problem.feedback
    return saved


def settings_of(result: Result) -> dict[str, object]:
    """Return the public fields of a result as a dict that can be compared with ``==``."""
    public = {f.name: getattr(result, f.name) for f in fields(result) if f.name[0] != "_"}
    return {**public, "horizons": result.horizons.tolist()}


def source_mismatch(first: Result, other: Result) -> str | None:
    """Return why two results may have had different arrivals or channels, or else None."""
    mismatches = (
        fingerprint_mismatch(first, other, role) for role in all_sources_of(first.problem)
    )
    return next(filter(None, mismatches), None)


def fingerprint_mismatch(first: Result, other: Result, subject: str) -> str | None:
    """Return why the policy, or one source, may differ between two results, or else None.

    `subject` is the key of the fingerprints to compare, such as "policy" or "channels". A result
    from an early release has no fingerprints, and is assumed to match.
    """
    hashes = [result._fingerprints.get(subject) for result in (first, other)]
    known = [digest for digest in hashes if digest is not None]
    if len(set(known)) < 2:
        return None
    if any(digest.startswith(UNKNOWN) for digest in known):
        return f"something in its {subject}, such as an open file, cannot be compared"
    return f"its {subject} had other code or other values, or named a file that has changed"
