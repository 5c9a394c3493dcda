"""A verdict, the one rule that gives it, and how verdicts combine."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace

from .._errors import InputError
from .._results.estimate import Estimate

REACH = 4  # standard errors; over a hundred comparisons, a false alarm stays under 1%
FEWEST_RUNS = 1_000  # with fewer, a standard error of skewed data is itself unreliable

HOLDS, INCONCLUSIVE, FAILS = "holds", "inconclusive", "fails"


@dataclass(frozen=True)
class Check:
    """A verdict, with what was measured and the criterion it was held to."""

    verdict: str
    measured: str
    estimate: Estimate
    criterion: str
    _margin: float = 0.0
    _parts: int = 1
    _doubt: str = ""
    _headlines: tuple["Check", ...] = ()

    @property
    def reason(self) -> str:
        """Why the verdict is inconclusive, if it is."""
        return self._doubt

    def __bool__(self) -> bool:
        return self.verdict == HOLDS

    def __repr__(self) -> str:
        doubt = f" ({self._doubt})" if self._doubt else ""
        return f"{self.verdict}{doubt}: {self.measured} = {self.estimate}; wanted {self.criterion}"


def in_doubt(check: Check, reason: str) -> Check:
    return replace(check, verdict=INCONCLUSIVE, _doubt=reason)


def in_words(low: float, high: float) -> str:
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
    """Holds if estimate ± 4 standard errors lies within the bounds, and fails if outside them.

    A claim that may sit on its bound needs a `precision`. It then holds if the interval
    touches the bounds, and reaches no further from its centre than that.
    """
    if (low, high) == (-math.inf, math.inf):
        raise InputError(f"The check of {measured} has no bound. Give low, high or both.")
    if any(isinstance(bound, Estimate) and bound.stderr > 0 for bound in (low, high)):
        check = between(measured, estimate, float(low), float(high), precision=precision)
        return in_doubt(check, "its bound has a sampling error, so judge the difference")
    value, reach = estimate.value, REACH * estimate.stderr
    inside = min(value - low, high - value)
    margin = inside / reach if reach > 0 else math.inf if inside >= 0 else -math.inf
    verdict = FAILS if inside < -reach else HOLDS
    check = Check(verdict, measured, estimate, in_words(low, high), margin)
    if math.isnan(low) or math.isnan(high):
        return in_doubt(check, "there is no exact value to compare with")
    if estimate.runs < FEWEST_RUNS:
        return in_doubt(check, "too few runs")
    if not math.isfinite(value + reach):
        return in_doubt(check, "the runs do not determine it")
    precise = precision is not None and reach <= precision
    if verdict == HOLDS and not (inside >= reach or precise):
        return in_doubt(check, "too noisy to tell")
    return check


def exactly(measured: str, value: float, low: float = -math.inf, high: float = math.inf) -> Check:
    """`between` for a number without sampling error: an exact value, or a count of exceptions."""
    if isinstance(value, Estimate) and value.stderr > 0:
        raise InputError(f"{measured} has a sampling error. Judge it with between.")
    check = between(measured, Estimate(float(value), 0.0, FEWEST_RUNS), low, high)
    return replace(check, estimate=Estimate(float(value), math.nan, 0))


def eventually(check: Check) -> Check:
    """For what a theorem promises only in the limit. No finite run can make that fail."""
    return in_doubt(check, "not converged yet") if check.verdict == FAILS else check


def headline(check: Check) -> Check:
    """Mark the number that a claim is about. A `Report` gives it, whatever else was compared."""
    return replace(check, _headlines=(replace(check, _headlines=()),))


def all_of(parts: Iterable[Check]) -> Check:
    """The worst verdict of several, shown by its worst part; if all hold, by their headline."""
    checks = list(parts)
    if not checks:
        return in_doubt(exactly("the number of comparisons", 0, low=1), "nothing was measured")
    headlines: tuple[Check, ...] = ()
    for check in checks:
        headlines += check._headlines
    order = [FAILS, INCONCLUSIVE, HOLDS]
    shown = min(checks, key=lambda check: (order.index(check.verdict), check._margin))
    if shown.verdict == HOLDS and headlines:
        shown = headlines[0]
    return replace(shown, _parts=sum(check._parts for check in checks), _headlines=headlines)
