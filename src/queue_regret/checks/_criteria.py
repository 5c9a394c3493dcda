"""Every verdict comes from one rule: where does estimate ± 4 standard errors lie?"""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from .._results.estimate import Estimate, mean
from .._results.records import BusyPeriods

REACH = 4  # standard errors; over a hundred comparisons, a false alarm stays under 1%
FEWEST_RUNS = 1_000  # with fewer, a standard error of skewed data is itself unreliable
PRECISION = 0.15
PLATEAU = 0.01

HOLDS, INCONCLUSIVE, FAILS = "holds", "inconclusive", "fails"
_OF_MANY = " (the worst of "


@dataclass(frozen=True)
class Check:
    """A verdict, with what was measured and the criterion it was held to."""

    verdict: str
    measured: str
    estimate: Estimate
    criterion: str
    _margin: float = 0.0
    _parts: int = 1

    def __repr__(self) -> str:
        return f"{self.verdict}: {self.measured} = {self.estimate}; wanted {self.criterion}"


def between(
    measured: str,
    estimate: Estimate,
    low: float = -math.inf,
    high: float = math.inf,
    *,
    precision: float | None = None,
) -> Check:
    """Holds if the interval lies within the bounds, and fails if it lies outside them.

    A claim that may sit on its bound needs a `precision`. It then holds if the interval
    touches the bounds, and reaches no further from its centre than that.
    """
    value, reach = estimate.value, REACH * estimate.stderr
    inside = min(value - low, high - value)
    if estimate.runs < FEWEST_RUNS or not math.isfinite(value + reach):
        verdict = INCONCLUSIVE
    elif inside < -reach:
        verdict = FAILS
    else:
        precise = precision is not None and reach <= precision
        verdict = HOLDS if inside >= reach or precise else INCONCLUSIVE
    bounds = [f"{sign} {x:.6g}" for sign, x in (("≥", low), ("≤", high)) if math.isfinite(x)]
    criterion = f"equal to {low:.6g}" if low == high else " and ".join(bounds)
    if precision is None:
        criterion += f", by {REACH} s.e."
    else:
        criterion += f" within {REACH} s.e., and {REACH} s.e. ≤ {precision:.2g}"
    margin = inside / reach if reach > 0 else math.inf if inside >= 0 else -math.inf
    return Check(verdict, measured, estimate, criterion, margin)


def agrees(measured: str, estimate: Estimate, exact: float) -> Check:
    """The interval covers the exact value, and is narrower than ±15% of it."""
    return between(measured, estimate, exact, exact, precision=PRECISION * abs(exact))


def all_of(parts: Iterable[Check]) -> Check:
    """The worst verdict of several, shown by its worst part."""
    checks = list(parts)
    order = [FAILS, INCONCLUSIVE, HOLDS]
    worst = min(checks, key=lambda check: (order.index(check.verdict), check._margin))
    count = sum(check._parts for check in checks)
    criterion = worst.criterion.partition(_OF_MANY)[0]
    return replace(worst, criterion=f"{criterion}{_OF_MANY}{count} parts)", _parts=count)


def rises(measured: str, estimates: Mapping[str, Estimate]) -> Check:
    """Each estimate is above the one before it, paired run by run."""
    return all_of(
        between(f"{measured}: {later} minus {earlier}", estimates[later] - estimates[earlier], 0)
        for earlier, later in pairwise(estimates)
    )


def levels_off(measured: str, early: Estimate, late: Estimate) -> Check:
    """O(1): at most 1% of a total was added after the earlier reading."""
    return between(f"share of {measured}", (late - early) / late, high=PLATEAU)


def settles_at(decade_before: Estimate, last: Estimate, limit: float) -> Check:
    """R(T) has levelled off, and agrees with its exact limit."""
    flat = levels_off("R added in the last decade", decade_before, last)
    return all_of([flat, agrees("R(T)", last, limit)])


def finite_area(short: BusyPeriods, long: BusyPeriods) -> Check:
    """The mean area of the periods stops growing when they are followed for longer."""
    early, late = (mean(periods.area_so_far.sum(axis=0)) for periods in (short, long))
    return levels_off("the area that a later cut-off adds", early, late)


def gains_steadily(by_decade: Sequence[Estimate], floor: float) -> Check:
    """Θ(log T): each decade adds at least `floor`, and within a factor 2 of the one before."""
    gains = [late - early for early, late in pairwise(by_decade)]
    return all_of(
        [between("gain of R in a decade", gain, floor) for gain in gains]
        + [between("ratio of successive gains", b / a, 0.5, 2) for a, b in pairwise(gains)]
    )


def grows_linearly(policy: str, decade_before: Estimate, last: Estimate) -> Check:
    """Ω(T): R(T)/T loses at most a tenth over the last decade."""
    return between(f"R(T) / R(T/10) of {policy}", last / decade_before, 9)


def at_most_quadratic(short: BusyPeriods, periods: BusyPeriods) -> Check:
    """Lemmas 7 and 8, from the same periods under a short and a long cut-off.

    E[Z(p) | C(p) = 1] is finite, and over p² it is no larger in (P/2, P] than in (P/8, P/4].
    """
    last = len(periods.area)
    scaled = periods.bad * periods.area / np.arange(1, last + 1)[:, np.newaxis] ** 2
    early, late = (
        mean(scaled[rows].sum(axis=0)) / mean(periods.bad[rows].sum(axis=0))
        for rows in (slice(last // 8, last // 4), slice(last // 2, last))
    )
    growth = between("mean of Z(p)/p² over bad periods, late minus early", late - early, high=0)
    return all_of([finite_area(short, periods), growth])
