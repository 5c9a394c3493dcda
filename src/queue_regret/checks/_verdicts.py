"""The class `Check`, the rule that decides a verdict, and the ways to combine verdicts."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace

from .._errors import InputError
from .._results.estimate import Estimate

# The half-width of every interval. In 100 comparisons, P(any false alarm) stays below 1%.
STANDARD_ERRORS = 4
FEWEST_RUNS = 1_000  # with fewer runs, the standard error of skewed data is unreliable

HOLDS, INCONCLUSIVE, FAILS = "holds", "inconclusive", "fails"


@dataclass(frozen=True)
class Check:
    """A verdict, with the quantity that was measured and the criterion that it had to meet.

    Functions such as `between` and `agrees` return it. In a condition, a check is true only if its
    verdict is ``"holds"``.

    Attributes
    ----------
    verdict
        ``"holds"``, ``"fails"`` or ``"inconclusive"``.
    measured
        The name of the quantity, in words.
    estimate
        The measured value, as an `Estimate`. For a check from `exactly`, its standard error is NaN
        and its number of runs is 0.
    criterion
        The requirement on the quantity, as text such as ``"at least 0"``.

    Examples
    --------
    >>> import queue_regret as qr
    >>> estimate = qr.Estimate(value=3.0, stderr=1.0, runs=1000)
    >>> check = qr.checks.between("the difference", estimate, low=0)
    >>> check.verdict, check.reason, bool(check)
    ('inconclusive', 'too noisy to tell', False)
    """

    verdict: str
    measured: str
    estimate: Estimate
    criterion: str
    _margin: float = 0.0  # distance to the nearer bound in half-widths; negative outside the bounds
    _parts: int = 1  # the number of comparisons that `all_of` has combined
    _doubt: str = ""  # the reason for an inconclusive verdict
    _headlines: tuple["Check", ...] = ()  # the parts that `headline` has marked

    @property
    def reason(self) -> str:
        """The reason why the verdict is inconclusive, or an empty string for other verdicts."""
        return self._doubt

    def __bool__(self) -> bool:
        return self.verdict == HOLDS

    def __repr__(self) -> str:
        doubt = f" ({self._doubt})" if self._doubt else ""
        return f"{self.verdict}{doubt}: {self.measured} = {self.estimate}; wanted {self.criterion}"


def as_inconclusive(check: Check, reason: str) -> Check:
    """Return a copy of a check with the verdict "inconclusive" and the given reason."""
    return replace(check, verdict=INCONCLUSIVE, _doubt=reason)


def _bounds_as_text(low: float, high: float) -> str:
    if math.isnan(low) or math.isnan(high):
        return "an exact value that is not available"
    if low == high:
        return f"{low:.6g}"
    bounds = (("at least", low), ("at most", high))
    return " and ".join(f"{words} {x:.6g}" for words, x in bounds if math.isfinite(x))


def between(
    measured: str,
    estimate: Estimate,
    low: float = -math.inf,
    high: float = math.inf,
    *,
    precision: float | None = None,
) -> Check:
    """Check that an estimated quantity lies between two bounds.

    Let I be the interval estimate ± 4 standard errors. The check

    - holds if I lies within [low, high];
    - fails if I has no point in common with [low, high];
    - is inconclusive otherwise, unless `precision` lets it hold.

    Regardless of I, the check is inconclusive if the estimate has fewer than 1,000 runs, if its
    value or standard error is not finite, if a bound is NaN, or if a bound is an `Estimate` with a
    positive standard error. To compare two estimates, check their difference.

    Parameters
    ----------
    measured
        The name of the quantity, in words. It appears in the text of the verdict.
    estimate
        The measured value, as an `Estimate`.
    low
        The lower bound. By default there is none.
    high
        The upper bound. By default there is none.
    precision
        If it is given, the check also holds if I has a point in common with [low, high] and 4
        standard errors are at most `precision`. It has the units of the estimate. Give it if the
        true value may equal a bound, because I would then almost never lie within the bounds.

    Returns
    -------
    Check
        The verdict, with the estimate and the criterion.

    Raises
    ------
    InputError
        If neither bound is given.

    Examples
    --------
    >>> import queue_regret as qr
    >>> problem = qr.Problem(0.4, [0.3, 0.7])
    >>> regret = qr.simulate(problem, "ucb1", horizon=100, runs=1000).at()
    >>> qr.checks.between("R(100)", regret, low=10)
    holds: R(100) = 26.00 ± 0.90; wanted at least 10
    >>> qr.checks.between("R(100)", regret, high=10)
    fails: R(100) = 26.00 ± 0.90; wanted at most 10
    """
    if (low, high) == (-math.inf, math.inf):
        raise InputError(f"The check of {measured} has no bound. Give low, high or both.")
    if any(isinstance(bound, Estimate) and bound.stderr > 0 for bound in (low, high)):
        check = between(measured, estimate, float(low), float(high), precision=precision)
        return as_inconclusive(check, "its bound has a sampling error, so judge the difference")
    value, half_width = estimate.value, STANDARD_ERRORS * estimate.stderr
    distance_inside = min(value - low, high - value)
    margin = (
        distance_inside / half_width
        if half_width > 0
        else math.inf
        if distance_inside >= 0
        else -math.inf
    )
    verdict = FAILS if distance_inside < -half_width else HOLDS
    check = Check(verdict, measured, estimate, _bounds_as_text(low, high), margin)
    if math.isnan(low) or math.isnan(high):
        return as_inconclusive(check, "there is no exact value to compare with")
    if estimate.runs < FEWEST_RUNS:
        return as_inconclusive(check, "too few runs")
    if not math.isfinite(value + half_width):
        return as_inconclusive(check, "the runs do not determine it")
    precise = precision is not None and half_width <= precision
    if verdict == HOLDS and not (distance_inside >= half_width or precise):
        return as_inconclusive(check, "too noisy to tell")
    return check


def exactly(measured: str, value: float, low: float = -math.inf, high: float = math.inf) -> Check:
    """Check that a number without sampling error lies between two bounds.

    Use it for an exact value, or for a count of violations. The check holds if low ≤ value ≤ high,
    with no tolerance for rounding, and fails otherwise. It is inconclusive if the value is not
    finite or a bound is NaN.

    Parameters
    ----------
    measured
        The name of the quantity, in words. It appears in the text of the verdict.
    value
        The number to check.
    low
        The lower bound. By default there is none.
    high
        The upper bound. By default there is none.

    Returns
    -------
    Check
        The verdict. Its estimate has the given value, a standard error of NaN, and 0 runs.

    Raises
    ------
    InputError
        If neither bound is given, or if `value` is an `Estimate` with a positive standard error.
        Use `between` for such an estimate.

    Examples
    --------
    >>> import queue_regret as qr
    >>> path = qr.trace(qr.Problem(0.4, [0.3, 0.7]), "ucb1", horizon=100)
    >>> violations = (path.backlog < path.genie_backlog).sum()
    >>> qr.checks.exactly("the number of slots with Q < Q*", violations, high=0)
    holds: the number of slots with Q < Q* = 0; wanted at most 0
    """
    if isinstance(value, Estimate) and value.stderr > 0:
        raise InputError(f"{measured} has a sampling error. Judge it with between.")
    check = between(measured, Estimate(float(value), 0.0, FEWEST_RUNS), low, high)
    return replace(check, estimate=Estimate(float(value), math.nan, 0))


def eventually(check: Check) -> Check:
    """Make a failed check inconclusive, for a claim that is only about a limit.

    No simulation with a finite horizon can refute a claim about T → ∞.

    Parameters
    ----------
    check
        The check of the claim at a finite horizon.

    Returns
    -------
    Check
        If `check` fails, a copy that is inconclusive with the reason ``"not converged yet"``.
        Otherwise `check` itself.

    Examples
    --------
    >>> import queue_regret as qr
    >>> check = qr.checks.exactly("the distance to the limit", 0.5, high=0.01)
    >>> check.verdict, qr.checks.eventually(check).verdict
    ('fails', 'inconclusive')
    """
    return as_inconclusive(check, "not converged yet") if check.verdict == FAILS else check


def headline(check: Check) -> Check:
    """Mark a check as the main number of a claim that has several parts.

    By default, `all_of` reports only the part that is closest to failing. If all parts hold, it
    reports the first marked part instead. The sentences that a `Report` prints give the numbers of
    all marked parts. The mark changes no verdict.

    Parameters
    ----------
    check
        The check to mark.

    Returns
    -------
    Check
        A marked copy of `check`.

    Examples
    --------
    >>> import queue_regret as qr
    >>> limit = qr.checks.exactly("the limit", 58, high=100)
    >>> violations = qr.checks.exactly("the number of violations", 0, high=0)
    >>> qr.checks.all_of([violations, qr.checks.headline(limit)])
    holds: the limit = 58; wanted at most 100
    """
    return replace(check, _headlines=(replace(check, _headlines=()),))


def all_of(parts: Iterable[Check]) -> Check:
    """Combine several checks into one, which has the worst of their verdicts.

    The result fails if any part fails. It holds if all parts hold. Otherwise it is inconclusive,
    as it is if there are no parts.

    Parameters
    ----------
    parts
        The checks to combine. They may themselves be results of `all_of`.

    Returns
    -------
    Check
        The combined check, with the quantity, estimate and criterion of one part. Among the parts
        with the worst verdict, that is the one furthest outside its bounds, or least far inside
        them, in standard errors. If all parts hold and some are marked by `headline`, it is the
        first marked part.

    Examples
    --------
    >>> import queue_regret as qr
    >>> first = qr.checks.exactly("a", 1, high=2)
    >>> second = qr.checks.exactly("b", 3, high=2)
    >>> qr.checks.all_of([first, second])
    fails: b = 3; wanted at most 2
    """
    checks = list(parts)
    if not checks:
        return as_inconclusive(
            exactly("the number of comparisons", 0, low=1), "nothing was measured"
        )
    headlines: tuple[Check, ...] = ()
    for check in checks:
        headlines += check._headlines
    order = [FAILS, INCONCLUSIVE, HOLDS]
    shown = min(checks, key=lambda check: (order.index(check.verdict), check._margin))
    if shown.verdict == HOLDS and headlines:
        shown = headlines[0]
    return replace(shown, _parts=sum(check._parts for check in checks), _headlines=headlines)
