"""The distributions of the delay of a packet and of the backlog in a slot."""

from __future__ import annotations

import math
from bisect import bisect_left
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from operator import attrgetter
from typing import Any, TextIO

import numpy as np

from .._errors import HeavyTailWarning, InputError, warn
from .._model.problem import Problem
from .._settings import parsing
from .._system.arrays import Floats
from .._system.files import FilePath, write_text
from . import latex, tables
from .estimate import Estimate, mean
from .tables import Labels

_TITLES = {"delay": "Delay of a packet, in slots", "backlog": "Backlog in a slot"}
_UNITS = {"delay": "Delay (slots)", "backlog": "Backlog (packets)"}
KINDS = tuple(_TITLES)
_FEW_RUNS = 10
_LEVELS = (0.5, 0.9, 0.99, 0.999)


@dataclass(frozen=True)
class Quantile:
    """An estimated quantile of the delay or the backlog.

    `Tail.quantile` returns one. It prints as the value followed by its 95% confidence interval, and
    ``float`` gives the value alone.

    Attributes
    ----------
    value
        The smallest integer x such that the fraction of the observations above x is at most
        1 - level. It is in slots for a delay, and in packets for a backlog.
    """

    value: int
    _tail: Tail = field(repr=False, compare=False)
    _level: float = field(repr=False)

    def interval(self, confidence: float = 0.95) -> tuple[float, float]:
        """Return a confidence interval for the quantile.

        It inverts the confidence intervals of the fractions that `Tail.above` estimates. The lower
        end is the smallest x whose fraction may be at most 1 - level, according to its interval.
        The upper end is the smallest x whose whole interval is at most 1 - level.

        Parameters
        ----------
        confidence
            The confidence level, as a probability from 0 to 1.

        Returns
        -------
        tuple
            The lower and upper ends, which are integers and enclose `value`. Both are NaN if there
            is only one run.
        """
        if self._tail.runs < 2:
            return math.nan, math.nan
        low = self._tail._quantile_by(self._level, lambda above: above.interval(confidence)[0])
        high = self._tail._quantile_by(self._level, lambda above: above.interval(confidence)[1])
        return min(low, self.value), max(high, self.value)

    def __float__(self) -> float:
        return float(self.value)

    def __repr__(self) -> str:
        low, high = self.interval()
        return f"{self.value:,}" if math.isnan(low) else f"{self.value:,} ({low:,} to {high:,})"


class Tail:
    """The empirical distribution of the delay over all packets, or of the backlog over all slots.

    The attributes of `Tails` are objects of this class. The observations of all runs are pooled.
    Those within a run are dependent, so standard errors come from the variation between the runs.

    Parameters
    ----------
    blocks
        A SciPy sparse array in CSR format for each block of runs. Its entry (k, r) is the number of
        times that run r observed the value k. `tails` builds these arrays for you.

    Attributes
    ----------
    largest
        The largest value that was observed in any run.
    runs
        The number of independent runs.

    Examples
    --------
    >>> import queue_regret as qr
    >>> problem = qr.Problem(0.3, [0.5, 0.7])
    >>> delay = qr.tails(problem, "ucb1", horizon=500, runs=200).delay
    >>> print(delay.above(5))
    0.0262 ± 0.0018
    >>> delay.quantile(0.99)
    7 (7 to 7)
    >>> print(delay.mean())
    1.924 ± 0.015
    """

    def __init__(self, blocks: Sequence[Any]) -> None:
        from scipy import sparse

        self.largest: int = max(
            int(np.flatnonzero(np.diff(block.indptr)).max(initial=0)) for block in blocks
        )
        for block in blocks:
            block.resize((self.largest + 1, block.shape[1]))
        self._counts = sparse.hstack(blocks, format="csr")
        self.runs: int = self._counts.shape[1]
        self._all = mean(self._in_each_run(above=-1))  # the mean number of observations per run

    def _in_each_run(self, above: int) -> Any:
        """Return each run's number of observations that are greater than `above`."""
        return self._counts[min(above, self.largest) + 1 :].sum(axis=0, dtype=np.int64)

    def _fraction_above(self, above: int) -> Estimate:
        """Estimate the fraction of all observations that are greater than `above`."""
        return mean(self._in_each_run(above)) / self._all

    def _quantile_by(self, level: float, number_of: Callable[[Estimate], float]) -> int:
        """Return the smallest value x such that the fraction above x is at most 1 - level.

        `number_of` turns the estimated fraction into the number to compare: its value, or one end
        of its confidence interval.
        """

        def is_within(value: int) -> bool:
            return number_of(self._fraction_above(value)) <= round(1 - level, 12)

        return bisect_left(range(self.largest), True, key=is_within)

    def _runs_above(self, value: int) -> int:
        """Return the number of runs with an observation greater than `value`."""
        return int(np.count_nonzero(self._in_each_run(value)))

    def _warn_if_few_runs_above(self, value: int) -> None:
        count = self._runs_above(value)
        if count < _FEW_RUNS:
            warn(
                f"{count} of {self.runs:,} runs have a value above {value:,}, so the confidence "
                "interval is not to be trusted. Use more runs.",
                HeavyTailWarning,
            )

    def above(self, value: float) -> Estimate:
        """Estimate the fraction of the packets, or of the slots, above a threshold.

        This is the tail probability P(delay > value), or P(backlog > value). It is a ratio of two
        means over the runs, so its standard error comes from the delta method.

        Parameters
        ----------
        value
            The threshold, in slots for a delay and in packets for a backlog.

        Returns
        -------
        Estimate
            The fraction that is strictly greater than the threshold. The estimates of two policies
            with the same seed and number of runs can be paired, as in a difference.

        Warns
        -----
        HeavyTailWarning
            If fewer than ten runs have an observation above the threshold.
        """
        whole = max(math.floor(parsing.number("The value", value)), -1)
        self._warn_if_few_runs_above(whole)
        return self._fraction_above(whole)

    def quantile(self, level: float) -> Quantile:
        """Estimate a quantile of the delay over the packets, or of the backlog over the slots.

        This differs from `Result.quantiles`, to which each whole run contributes one value.

        Parameters
        ----------
        level
            The level from 0 to 1, such as 0.99.

        Returns
        -------
        Quantile
            The smallest integer x such that the fraction above x is at most 1 - level, with its
            confidence interval.

        Raises
        ------
        InputError
            If this is a distribution of delays, and no packet arrived.

        Warns
        -----
        HeavyTailWarning
            If fewer than ten runs have an observation as large as the quantile.
        """
        level = parsing.rate("level", level)
        if not self._all.value:
            raise InputError("No packet arrived, so no delay has a quantile. Raise the horizon.")
        value = self._quantile_by(level, float)
        self._warn_if_few_runs_above(value - 1)
        return Quantile(value, self, level)

    def mean(self) -> Estimate:
        """Estimate the mean delay of a packet, or the mean backlog in a slot.

        Returns
        -------
        Estimate
            The mean of the observations of all runs, with its standard error.
        """
        return mean(np.arange(self.largest + 1) @ self._counts) / self._all

    def curve(self) -> tuple[Floats, Floats, Floats]:
        """Return the tail probability at up to 200 thresholds, for plotting.

        Returns
        -------
        values : numpy.ndarray
            The thresholds, in increasing order from 0 to `largest`. If `largest` is below 200, they
            are all the integers in that range. Otherwise they are a selection that suits both
            linear and logarithmic axes.
        fractions : numpy.ndarray
            The fraction of the observations above each threshold.
        stderrs : numpy.ndarray
            The standard error of each fraction.
        """
        values = np.arange(self.largest + 1.0)
        if self.largest >= 200:
            steps = np.geomspace(1, self.largest + 1, 100), np.linspace(1, self.largest + 1, 100)
            values = np.unique(np.rint(steps)) - 1
        tail = [self._fraction_above(int(value)) for value in values]
        return values, np.array([s.value for s in tail]), np.array([s.stderr for s in tail])


@dataclass(frozen=True, eq=False, repr=False)
class Tails:
    """The distributions of the delay and of the backlog, for one policy and for the genie.

    `tails` returns one. Print it for a table of quantiles with 95% confidence intervals. In that
    table, a star marks a value that fewer than ten runs reach. These distributions are not in the
    paper.

    Attributes
    ----------
    problem
        The `Problem` that was simulated.
    policy
        The name of the policy.
    horizon
        The number of slots T in each run.
    runs
        The number of independent runs.
    seed
        The seed of all random numbers.
    warmup
        The number of initial slots without arrivals. They count towards the horizon.
    delay
        The distribution of the delay of a packet, in slots, as a `Tail`.
    backlog
        The distribution of the backlog Q(t) over all slots t < T, in packets, as a `Tail`.
    genie_delay
        The distribution of the delay under the genie, which always uses the best server.
    genie_backlog
        The distribution of the genie's backlog Q*(t) over all slots t < T.

    Notes
    -----
    Packets are served first in, first out. A packet that arrives in slot t and leaves in slot s has
    the delay s - t. A packet that is still waiting at T counts with its wait so far, T - 1 - t.
    `tails` warns if that applies to more than 5% of the packets.

    The distributions include the slots in which the policy is still learning, so they depend on the
    horizon. If even the genie's queue is unstable, they only reflect the horizon, and `tails` warns
    of that too.

    Unlike a `Result`, this object has no ``save`` method, and `merge` does not accept it.

    Examples
    --------
    >>> import queue_regret as qr
    >>> print(qr.tails(qr.Problem(0.3, [0.5, 0.7]), "ucb1", horizon=500, runs=200))
    Delay of a packet, in slots, up to T = 500, with 95% intervals
    policy         50%         90%         99%          99.9%  max
    ucb1    1 (1 to 1)  4 (4 to 4)  7 (7 to 7)  11 (10 to 11)   18
    genie   1 (1 to 1)  3 (3 to 3)  6 (6 to 6)    9 (8 to 10)   15
    <BLANKLINE>
    Backlog in a slot, up to T = 500, with 95% intervals
    policy         50%         90%         99%       99.9%  max
    ucb1    0 (0 to 0)  1 (1 to 2)  3 (3 to 3)  4 (4 to 5)    6
    genie   0 (0 to 0)  1 (1 to 1)  3 (3 to 3)  4 (4 to 4)    6
    """

    problem: Problem
    policy: str
    horizon: int
    runs: int
    seed: int
    warmup: int
    delay: Tail
    backlog: Tail
    genie_delay: Tail
    genie_backlog: Tail

    def __repr__(self) -> str:
        return repr(TailComparison({self.policy: self}))

    def to_latex(self, path: FilePath | TextIO | None = None, *, labels: Labels = None) -> str:
        r"""Return a LaTeX table of quantiles of the delay and of the backlog.

        It has the 50%, 90%, 99% and 99.9% quantiles, for the policy and for the genie.

        Parameters
        ----------
        path
            A file or an open text stream to which the table is also written. By default nothing is
            written.
        labels
            A dict from names to the LaTeX to show in their place, such as ``{"pi1": r"$\pi_1$"}``.
            A key may be the policy, ``"genie"``, ``"delay"`` or ``"backlog"``.

        Returns
        -------
        str
            A ``tabular`` environment that needs the LaTeX package ``booktabs``.

        Notes
        -----
        Brackets hold 95% confidence intervals. All numbers are integers, so none is rounded, and no
        entry is bold. A dagger and a footnote mark a value that fewer than ten runs reach.

        Names are escaped, so that LaTeX prints them as they are. A label is taken as LaTeX code, so
        write it as a raw string, and escape ``%``, ``&``, ``#`` and ``_`` in its text. Greek
        letters and common symbols in names and labels are converted to LaTeX commands. Any other
        character that pdflatex may reject gives a warning.
        """
        return TailComparison({self.policy: self}).to_latex(path, labels=labels)


def tails_with_the_genie(named: Mapping[str, Tails], kind: str) -> dict[str, Tail]:
    """Return each policy's distribution of one kind, "delay" or "backlog", and then the genie's.

    The genie's is included only if all policies have the same problem, horizon and warm-up.
    """
    first, found = next(iter(named.values())), {}
    for name, tails in named.items():
        found[name] = getattr(tails, kind)
    setting_of = attrgetter("problem", "horizon", "warmup")
    if all(setting_of(each) == setting_of(first) for each in named.values()):
        found.setdefault("genie", getattr(first, f"genie_{kind}"))
    return found


def _quantiles_of(tail: Tail) -> Iterator[tuple[Quantile, bool]]:
    """Yield each quantile of the tables, and whether too few runs reach it."""
    for level in _LEVELS:
        quantile = Quantile(tail._quantile_by(level, float), tail, level)
        yield quantile, tail._runs_above(quantile.value - 1) < _FEW_RUNS


def _in_latex(quantile: Quantile, is_rare: bool) -> str:
    """Return the LaTeX cell of a quantile and its interval, with a dagger if `is_rare`."""
    value, *ends = (latex.number(f"{x:,}") for x in (quantile.value, *quantile.interval()))
    return (
        latex.with_bracket(value, ends if quantile._tail.runs > 1 else []) + latex.DAGGER * is_rare
    )


class TailComparison(Mapping[str, Tails]):
    """The `Tails` of several policies on one problem, with common random numbers.

    `tails` returns one if it is given a list or a dict of policies. It is a read-only mapping from
    each policy's name to its `Tails`. Looking up a name ignores case, hyphens and underscores.

    Print it for a table of the quantiles of all policies and of the genie, with 95% confidence
    intervals. In that table, a star marks a value that fewer than ten runs reach.

    Parameters
    ----------
    tails
        A non-empty dict from names to `Tails` objects.

    Examples
    --------
    >>> import queue_regret as qr
    >>> problem = qr.Problem(0.3, [0.5, 0.7])
    >>> both = qr.tails(problem, ["ucb1", "ucb-le"], horizon=500, runs=200)
    >>> print(both["ucb1"].delay.above(5) - both["ucb-le"].delay.above(5))
    0.0107 ± 0.0012
    """

    def __init__(self, tails: Mapping[str, Tails]) -> None:
        self._tails = dict(tails)
        self._first = next(iter(self._tails.values()))

    def __getitem__(self, policy: str) -> Tails:
        return tables.named_in(self._tails, policy)

    def __iter__(self) -> Iterator[str]:
        return iter(self._tails)

    def __len__(self) -> int:
        return len(self._tails)

    def _rows(self, kind: str) -> dict[str, Tail]:
        """Return the distributions to tabulate by name, without delays if no packet arrived."""
        return {name: t for name, t in tails_with_the_genie(self, kind).items() if t._all.value}

    def __repr__(self) -> str:
        parts, horizon = [], self._first.horizon
        header = ["policy", *(f"{100 * level:g}%" for level in _LEVELS), "max"]
        for kind, title in _TITLES.items():
            rows = []
            for name, tail in self._rows(kind).items():
                cells = [f"{quantile}{'*' * is_rare}" for quantile, is_rare in _quantiles_of(tail)]
                rows.append([name, *cells, f"{tail.largest:,}"])
            table = tables.aligned(header, rows)
            parts.append(f"{title}, up to T = {horizon:,}, with 95% intervals\n{table}")
            if any(cell.endswith("*") for row in rows for cell in row[1:]):
                parts[-1] += (
                    f"\n* Fewer than {_FEW_RUNS} runs reach this value, so its interval is "
                    "unreliable. Use more runs."
                )
        return "\n\n".join(parts)

    def to_latex(self, path: FilePath | TextIO | None = None, *, labels: Labels = None) -> str:
        r"""Return a LaTeX table of quantiles of the delay and of the backlog.

        It has the 50%, 90%, 99% and 99.9% quantiles, for each policy and for the genie.

        Parameters
        ----------
        path
            A file or an open text stream to which the table is also written. By default nothing is
            written.
        labels
            A dict from names to the LaTeX to show in their place, such as ``{"pi1": r"$\pi_1$"}``.
            A key may be a policy, ``"genie"``, ``"delay"`` or ``"backlog"``.

        Returns
        -------
        str
            A ``tabular`` environment that needs the LaTeX package ``booktabs``.

        Notes
        -----
        Brackets hold 95% confidence intervals. All numbers are integers, so none is rounded, and no
        entry is bold. A dagger and a footnote mark a value that fewer than ten runs reach.

        Names are escaped, so that LaTeX prints them as they are. A label is taken as LaTeX code, so
        write it as a raw string, and escape ``%``, ``&``, ``#`` and ``_`` in its text. Greek
        letters and common symbols in names and labels are converted to LaTeX commands. Any other
        character that pdflatex may reject gives a warning.
        """
        shown = latex.headings([*self, "genie", *KINDS], labels)
        rows = []
        for kind in KINDS:
            title = shown[kind] if shown[kind] != kind else _UNITS[kind]
            for name, tail in self._rows(kind).items():
                rows.append([title, shown[name], *(_in_latex(*q) for q in _quantiles_of(tail))])
                title = ""
        header = ["", "Policy", *(rf"{100 * level:g}\%" for level in _LEVELS)]
        first, horizon = self._first, latex.number(f"{self._first.horizon:,}")
        span = f"Quantile [95\\% interval], $T = {horizon}$", len(_LEVELS)
        footnote = f"Fewer than {_FEW_RUNS} runs reach this value, so its interval is unreliable."
        remark = f"95% intervals from {first.runs:,} runs, with seed {first.seed}."
        return latex.written(latex.tabular(header, rows, remark, 2, [span], footnote), path)

    def to_csv(self, path: FilePath | TextIO) -> None:
        """Write the tail probabilities of each policy and of the genie to a CSV file.

        There is a row for each threshold of `Tail.curve`. ``queue-regret tails --csv`` writes the
        same table. The columns are:

        - ``policy``, the name of a policy, or ``genie``;
        - ``measure``, which is ``delay`` or ``backlog``;
        - ``above``, the threshold;
        - ``share``, the fraction of the packets or slots above the threshold;
        - ``stderr``, the standard error of that fraction.

        Parameters
        ----------
        path
            The file to write, or an open text stream. An existing file is replaced.
        """
        rows = []
        for kind in KINDS:
            for name, tail in tails_with_the_genie(self, kind).items():
                rows += [[name, kind, *point] for point in zip(*tail.curve(), strict=True)]
        write_text(path, tables.csv_text(["policy", "measure", "above", "share", "stderr"], rows))
