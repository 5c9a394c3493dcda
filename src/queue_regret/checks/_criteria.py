"""Checks for the kinds of claim that the paper's theorems and lemmas make."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from .._errors import InputError
from .._results.estimate import Estimate, mean
from .._results.records import BusyPeriods
from ._verdicts import (
    FAILS,
    STANDARD_ERRORS,
    Check,
    all_of,
    as_inconclusive,
    between,
    eventually,
    headline,
)

PRECISION = 0.15  # the largest half-width that confirms an equality, relative to the exact value
PLATEAU = 0.01  # the largest relative change of a total that has levelled off
# The probability that a normal variable exceeds its mean by more than 4 standard deviations.
_FALSE_ALARM = math.erfc(STANDARD_ERRORS / math.sqrt(2)) / 2


def agrees(measured: str, estimate: Estimate, exact: float) -> Check:
    """Check that an estimate agrees with an exact value.

    The check fails if the estimate is more than 4 standard errors from the exact value. Otherwise
    it holds if 4 standard errors are at most 15% of the magnitude of the exact value, and is
    inconclusive if they are more. It is always inconclusive with fewer than 1,000 runs, or if the
    exact value is NaN.

    Parameters
    ----------
    measured
        The name of the quantity, in words. It appears in the text of the verdict.
    estimate
        The measured value, as an `Estimate`.
    exact
        The predicted value. If it is 0, only an estimate without sampling error can hold, so use
        `between` with a `precision` instead.

    Returns
    -------
    Check
        The verdict, with the estimate and the exact value.

    Raises
    ------
    InputError
        If `exact` is an `Estimate` with a positive standard error. To compare two estimates, check
        that their ratio agrees with 1.

    Examples
    --------
    >>> import queue_regret as qr
    >>> problem = qr.Problem(0.3, [0.7, 0.5])
    >>> result = qr.simulate(problem, "fixed", horizon=1000, runs=1000)
    >>> exact = qr.theory.mean_backlog(0.3, 0.7)
    >>> qr.checks.agrees("the mean backlog", result.at(measure="mean_backlog"), exact)
    holds: the mean backlog = 0.5247 ± 0.0016; wanted 0.525
    """
    if isinstance(exact, Estimate) and exact.stderr > 0:
        raise InputError(f"The target of {measured} is not exact. Hold the ratio of the two to 1.")
    return between(measured, estimate, exact, exact, precision=PRECISION * abs(exact))


def frequency(
    measured: str,
    events: ArrayLike,
    chance: float,
    *,
    at_most: bool = False,
    precision: float | None = None,
) -> Check:
    """Check that an event has a predicted probability, or at most that probability.

    Let f be the fraction of the n runs in which the event occurred, and p the prediction. The
    standard error of f under the prediction is s = √(p(1 - p) / n). The check

    - holds if f is within 4s of p, and 4s is at most `precision`;
    - fails if f is more than 4s from p, and the binomial probability of a count at least this
      extreme is below 3.2 × 10⁻⁵, which is the one-sided normal tail at 4 standard errors;
    - is inconclusive otherwise, and always with fewer than 1,000 runs.

    The binomial test keeps the verdict valid for events that are too rare for the normal
    approximation. With `at_most`, an f below p never fails. If f ≤ p - 4s and there are at
    least 1,000 runs, the check holds whatever `precision` is.

    Parameters
    ----------
    measured
        The name of the fraction, in words. It appears in the text of the verdict.
    events
        Whether the event occurred, as one Boolean for each run.
    chance
        The predicted probability p.
    at_most
        Whether the prediction is only an upper bound.
    precision
        The largest value of 4s with which an f within 4s of p makes the check hold. By default it
        is 0.15 p, and with `at_most` there is no limit.

    Returns
    -------
    Check
        The verdict. Its estimate is f with the sample's standard error, not with s.

    Examples
    --------
    >>> import queue_regret as qr
    >>> events = [True] * 510 + [False] * 490
    >>> qr.checks.frequency("the fraction of heads", events, 0.5)
    holds: the fraction of heads = 0.510 ± 0.016; wanted 0.5
    """
    from scipy.stats import binom

    fraction = mean(events)
    runs, count = fraction.runs, fraction.value * fraction.runs
    under_claim = replace(fraction, stderr=math.sqrt(max(chance * (1 - chance), 0) / runs))
    low = -math.inf if at_most else chance
    if precision is None:
        precision = math.inf if at_most else PRECISION * chance
    check = replace(
        between(measured, under_claim, low, chance, precision=precision), estimate=fraction
    )
    if check.verdict != FAILS:
        return check
    too_many, too_few = (
        binom.sf(round(count) - 1, runs, chance),
        binom.cdf(round(count), runs, chance),
    )
    if min(too_many, 1 if at_most else too_few) < _FALSE_ALARM:
        return check
    return as_inconclusive(check, "too rare to tell")


def rises(measured: str, estimates: Mapping[str, Estimate]) -> Check:
    """Check that each of several estimates is larger than the one before it.

    The differences between consecutive estimates are paired run by run. The check holds if every
    difference is at least 4 of its standard errors above 0, and fails if any is more than 4 below
    0. Otherwise it is inconclusive, as it is with fewer than 1,000 runs or fewer than two
    estimates. A difference that is exactly 0 in every run counts as holding.

    Parameters
    ----------
    measured
        The name of the quantity, in words. It appears in the text of the verdict.
    estimates
        A mapping from names to estimates, in the order in which they should increase. They need the
        same number of runs, and their values in single runs. `Result.at` keeps those at the horizon
        and at the powers of ten from 10 up.

    Returns
    -------
    Check
        The checks of all differences, combined by `all_of`.

    Examples
    --------
    >>> import queue_regret as qr
    >>> problem = qr.Problem(0.4, [0.5, 0.6])
    >>> results = qr.compare(problem, ["ucb-le", "ucb1"], horizon=100, runs=1000)
    >>> qr.checks.rises("R(100)", {name: result.at() for name, result in results.items()})
    holds: R(100): ucb1 minus ucb-le = 5.06 ± 0.76; wanted at least 0
    """
    return all_of(
        between(f"{measured}: {later} minus {earlier}", estimates[later] - estimates[earlier], 0)
        for earlier, later in pairwise(estimates)
    )


def levels_off(measured: str, early: Estimate, late: Estimate) -> Check:
    """Check that a total has stopped growing, as evidence that it is O(1).

    Let f = (late - early) / late be the fraction of the total that was added after the earlier
    measurement, paired run by run. The check holds if f + 4 standard errors is at most 0.01, and
    fails if f - 4 standard errors exceeds 0.01. If f is negative, it is checked against both -0.01
    and 0.01, by the rule of `between`. In all other cases the check is inconclusive, as it is with
    fewer than 1,000 runs or if `late` is 0.

    Parameters
    ----------
    measured
        The words that follow "the fraction of" in the text of the verdict, such as
        ``"the regret that the last decade adds"``.
    early
        The estimate of the total at the earlier time, such as R(T/10).
    late
        The estimate of the total at the later time, such as R(T), from the same runs.

    Returns
    -------
    Check
        The verdict, whose estimate is f.

    See Also
    --------
    eventually : Makes a failure inconclusive, since a bounded total may level off later.

    Examples
    --------
    >>> import queue_regret as qr
    >>> result = qr.simulate(qr.Problem(0.3, [0.2, 0.8]), "ucb1", horizon=1000, runs=1000)
    >>> qr.checks.levels_off("R(1000) added after slot 100", result.at(100), result.at(1000))
    fails: the fraction of R(1000) added after slot 100 = 0.6517 ± 0.0078; wanted at most 0.01
    """
    added = (late - early) / late
    low = -PLATEAU if added < 0 else -math.inf  # a decrease of over 1% fails too
    return between(f"the fraction of {measured}", added, low, PLATEAU)


def settles_at(decade_before: Estimate, last: Estimate, limit: float) -> Check:
    """Check that the regret has levelled off at its exact limit.

    This combines two checks by `all_of`, so it holds if both hold and fails if either fails:

    - `agrees`: R(T) is within 4 standard errors of the limit, and 4 standard errors are at most 15%
      of the limit.
    - `levels_off`: the fraction (R(T) - R(T/10)) / R(T), plus 4 standard errors, is at most 0.01.

    Parameters
    ----------
    decade_before
        The estimate of R(T/10).
    last
        The estimate of R(T), from the same runs. There must be at least 1,000 for a verdict.
    limit
        The exact value of R(∞), such as `theory.pi1_regret_limit` returns.

    Returns
    -------
    Check
        The combined check. Both parts are marked by `headline`.

    See Also
    --------
    approaches : Does not fail merely because the horizon is too short.
    """
    flat = levels_off("the regret that the last decade adds", decade_before, last)
    return all_of([headline(agrees("R(T)", last, limit)), headline(flat)])


def approaches(decade_before: Estimate, last: Estimate, limit: float) -> Check:
    """Check that the regret converges to its exact limit from below.

    R(T) never decreases, so it must stay below its limit at every horizon. The check

    - fails if R(T) exceeds the limit by more than 4 standard errors;
    - holds if `settles_at` holds, that is, if R(T) agrees with the limit and at most 1% of it was
      added after T/10;
    - is inconclusive otherwise. Where `settles_at` would fail, the reason is
      ``"not converged yet"``.

    Parameters
    ----------
    decade_before
        The estimate of R(T/10).
    last
        The estimate of R(T), from the same runs. There must be at least 1,000 for a verdict.
    limit
        The exact value of R(∞), such as `theory.pi1_regret_limit` returns.

    Returns
    -------
    Check
        The combined check.

    Examples
    --------
    >>> import queue_regret as qr
    >>> problem = qr.Problem(0.3, [0.5, 0.7])
    >>> result = qr.simulate(problem, "pi1", horizon=100, runs=1000)
    >>> limit = qr.theory.pi1_regret_limit(problem)
    >>> check = qr.checks.approaches(result.at(10), result.at(100), limit)
    >>> check.verdict, check.reason
    ('inconclusive', 'not converged yet')
    """
    below = between("R(T)", last, high=limit, precision=math.inf)
    return all_of([below, eventually(settles_at(decade_before, last, limit))])


def finite_area(short: BusyPeriods, long: BusyPeriods) -> Check:
    """Check that busy periods have a finite expected integrated backlog.

    For each run, the integrated backlog before the cut-off is summed over all recorded busy
    periods. If its expectation is finite, the mean of that sum stops growing as the cut-off rises.
    The two means are compared by `levels_off`. So the check holds if the fraction that the later
    cut-off adds, plus 4 standard errors, is at most 0.01. It fails if that fraction, minus 4
    standard errors, exceeds 0.01.

    Parameters
    ----------
    short
        The result of `busy_periods` with a short horizon as its cut-off.
    long
        The result of the same call with a longer horizon. The seed and the numbers of periods and
        runs must be the same. There must be at least 1,000 runs for a verdict.

    Returns
    -------
    Check
        The verdict, whose estimate is the fraction that the later cut-off adds.
    """
    early, late = (mean(periods.area_so_far.sum(axis=0)) for periods in (short, long))
    return levels_off("the integrated backlog that a later cut-off adds", early, late)


def gains_steadily(by_decade: Sequence[Estimate], floor: float) -> Check:
    """Check that the regret grows logarithmically, as Θ(log T).

    A logarithm increases by the same amount whenever T is multiplied by 10. Call the increase of R
    over one such decade a gain. The check requires that

    - every gain is at least `floor`, and
    - every gain, divided by the gain before it, lies between 0.5 and 2.

    Each requirement is checked by `between`, on the interval ± 4 standard errors. The check holds
    if all of them hold, and fails if any fails. Theorem 1 gives the lower bound Ω(log T).

    Parameters
    ----------
    by_decade
        Estimates of R(T) from the same runs, at horizons that increase by factors of 10. With only
        two estimates there is no ratio to check. There must be at least 1,000 runs for a verdict.
    floor
        The smallest gain that counts as growth, in the units of the regret.

    Returns
    -------
    Check
        The checks of all gains and ratios, combined by `all_of`.
    """
    gains = [late - early for early, late in pairwise(by_decade)]
    return all_of(
        [between("gain of R in a decade", gain, floor) for gain in gains]
        + [between("ratio of successive gains", b / a, 0.5, 2) for a, b in pairwise(gains)]
    )


def grows_linearly(policy: str, decade_before: Estimate, last: Estimate) -> Check:
    """Check that the regret grows at least linearly, as Ω(T).

    This is the order of growth in Theorem 5. The criterion is R(T) / R(T/10) ≥ 9, which means that
    R(T) / T falls by at most 10% between the two horizons. The check holds if the ratio minus 4
    standard errors is at least 9, and fails if the ratio plus 4 standard errors is below 9.
    Otherwise it is inconclusive, as it is with fewer than 1,000 runs.

    Parameters
    ----------
    policy
        The name of the policy. It is used only in the text of the verdict.
    decade_before
        The estimate of R(T/10).
    last
        The estimate of R(T), from the same runs.

    Returns
    -------
    Check
        The verdict, whose estimate is the ratio.

    Examples
    --------
    >>> import queue_regret as qr
    >>> result = qr.simulate(qr.Problem(1, [0.3, 0.7]), "ucb1", horizon=1000, runs=1000)
    >>> qr.checks.grows_linearly("UCB1", result.at(100), result.at(1000))
    holds: R(T) / R(T/10) of UCB1 = 36.78 ± 0.31; wanted at least 9
    """
    return between(f"R(T) / R(T/10) of {policy}", last / decade_before, 9)


def at_most_quadratic(short: BusyPeriods, periods: BusyPeriods) -> Check:
    """Check that the expected integrated backlog of bad period p is finite and O(p²).

    Lemmas 7 and 8 state this of E[Z(p) | C(p) = 1], for π2 and π3. Here Z(p) is the integrated
    backlog of busy period p. The period is bad, C(p) = 1, if it times out or does not start with a
    best server. Let P be the number of recorded periods. Two checks are combined by `all_of`:

    - `finite_area` checks that the expectation is finite.
    - The mean of Z(p) / p² over the bad periods with P/2 < p ≤ P must not exceed that over the bad
      periods with P/8 < p ≤ P/4. This holds if the later mean minus the earlier mean is at least 4
      standard errors below 0, and fails if it is more than 4 above 0.

    The second check is inconclusive if either range has no bad period, or has a period that did
    not finish before the longer cut-off.

    Parameters
    ----------
    short
        The result of `busy_periods` with a short horizon as its cut-off.
    periods
        The result of the same call with a longer horizon. The seed and the numbers of periods and
        runs must be the same. There must be at least 1,000 runs for a verdict.

    Returns
    -------
    Check
        The combined check.
    """
    last = len(periods.area)
    scaled = periods.bad * periods.area / np.arange(1, last + 1)[:, np.newaxis] ** 2
    early, late = (
        mean(scaled[rows].sum(axis=0)) / mean(periods.bad[rows].sum(axis=0))
        for rows in (slice(last // 8, last // 4), slice(last // 2, last))
    )
    growth = between("mean of Z(p)/p² over bad periods, late minus early", late - early, high=0)
    return all_of([finite_area(short, periods), growth])
