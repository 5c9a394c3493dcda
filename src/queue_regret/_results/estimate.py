"""Sample means with their standard errors, and arithmetic that pairs them run by run."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from .._errors import InputError
from .._settings import parsing
from .._system.arrays import Floats


def student_factor(runs: int, confidence: float = 0.95) -> float:
    """Return the half-width of a two-sided Student's t interval, in standard errors."""
    from scipy.special import stdtrit

    return float(stdtrit(runs - 1, (1 + confidence) / 2))


def rounded(value: float, uncertainty: float, *, to_tens: bool = False) -> tuple[str, str]:
    """Return a value and its uncertainty as text, rounded to two digits of the uncertainty.

    An uncertainty of 100 or more is rounded only to a whole number, unless `to_tens` is set.
    """
    if not uncertainty > 0 or math.isinf(uncertainty):
        return f"{value:,.10g}", "0" if uncertainty == 0 else "n/a"
    places = 1 - math.floor(math.log10(uncertainty))
    if to_tens and places < 0:
        value, uncertainty = round(value, places), round(uncertainty, places)
    places = max(places, 0)
    return f"{value:,.{places}f}", f"{uncertainty:,.{places}f}"


@dataclass(frozen=True, eq=False)
class Estimate:
    """A simulated value with its standard error.

    It prints as value ± one standard error, rounded to two digits of the error (but at most to
    whole numbers). `Result.at` and `mean` return estimates.

    Parameters
    ----------
    value
        The estimated value.
    stderr
        The standard error of the value. It is NaN if there is only one run.
    runs
        The number of independent samples behind the value. These are usually runs, but for a
        `Study`'s mean over problems they are the problems.

    Notes
    -----
    Estimates support ``+``, ``-``, ``*``, ``/``, ``**`` and ``abs``, and NumPy's ``log``,
    ``log1p``, ``log2``, ``log10``, ``exp`` and ``sqrt``. The standard error of the outcome is
    computed by the delta method.

    When two estimates are combined, run r of one is paired with run r of the other, so the standard
    error accounts for their correlation under common random numbers. Both must have the same number
    of runs, and must still hold the values of their individual runs. Otherwise `InputError` is
    raised. Estimates from `mean` hold these values, and so do those from `Result.at` at the horizon
    and at the powers of ten from 10 up. Any estimate can be combined with a plain number.

    ``float``, ``round``, ``min``, ``max`` and comparisons such as ``<`` use the value alone. To
    test whether a difference is significant, use its `Estimate.interval`. A number format, as in
    ``f"{estimate:.1f}"``, applies to both the value and the standard error.

    Examples
    --------
    Pairing removes the noise that two samples have in common.

    >>> import queue_regret as qr
    >>> before = qr.mean([10, 20, 30, 40])
    >>> after = qr.mean([11, 22, 31, 43])
    >>> print(after)
    26.8 ± 6.8
    >>> print(after - before)
    1.75 ± 0.48
    >>> print(f"{after / before:.2f}")
    1.07 ± 0.02
    >>> [round(end, 2) for end in (after - before).interval()]
    [0.23, 3.27]
    """

    value: float
    stderr: float
    runs: int
    _influence: Floats | None = field(default=None, repr=False)
    """Each run's linearised deviation from the value, or None if the runs were not kept."""

    def interval(self, confidence: float = 0.95) -> tuple[float, float]:
        """Return a two-sided Student's t confidence interval.

        Parameters
        ----------
        confidence
            The confidence level, as a probability from 0 to 1.

        Returns
        -------
        tuple of float
            The lower and upper ends, value ± t × stderr, where t has ``runs - 1`` degrees of
            freedom. Both are NaN if there is only one run. For a geometric mean, such as
            `Study.ratio` returns, this interval is computed for the logarithm, and its ends are
            exponentiated. It then reaches further above the value than below it.
        """
        half_width = student_factor(self.runs, parsing.rate("confidence", confidence)) * self.stderr
        return self.value - half_width, self.value + half_width

    def unpaired_ratio(self, other: Estimate) -> Estimate:
        """Divide by an independent estimate, without pairing the runs.

        The squared relative error of the ratio is the sum of the two squared relative errors.

        Parameters
        ----------
        other
            The denominator. It must share no random numbers with this estimate, and may have a
            different number of runs.

        Returns
        -------
        Estimate
            The ratio, whose `runs` is the smaller of the two counts. It cannot be paired with other
            estimates.
        """
        with np.errstate(all="ignore"):
            ratio = np.divide(self.value, other.value)
            stderr = np.hypot(self.stderr, ratio * other.stderr) / abs(other.value)
        return Estimate(float(ratio), float(stderr), min(self.runs, other.runs))

    def __str__(self) -> str:
        value, stderr = rounded(self.value, self.stderr)
        return value if math.isnan(self.stderr) else f"{value} ± {stderr}"

    def __format__(self, spec: str) -> str:
        """Apply a number format such as .1f to the value and the error, and pad the whole text."""
        padding, digits = re.fullmatch(r"((?:.?[<>^])?(?:[1-9]\d*)?)(.*)", spec).groups()  # type: ignore[union-attr]
        text = str(self)
        if digits not in ("", "s"):
            unsigned = digits.lstrip("+ ")
            spread = "" if math.isnan(self.stderr) else f" ± {self.stderr:{unsigned}}"
            text = f"{self.value:{digits}}{spread}"
        return format(text, f">{padding}" if padding.isdigit() else padding)

    def __float__(self) -> float:
        return float(self.value)

    def __round__(self, digits: int | None = None) -> float:
        return round(self.value, digits)

    # Estimates are ordered by their values alone. `checks` tests whether a gap is significant.
    def __lt__(self, other: Estimate | float) -> bool:
        return self.value < float(other)

    def __le__(self, other: Estimate | float) -> bool:
        return self.value <= float(other)

    def __gt__(self, other: Estimate | float) -> bool:
        return self.value > float(other)

    def __ge__(self, other: Estimate | float) -> bool:
        return self.value >= float(other)

    def _parts(self, operand: Estimate | float) -> tuple[np.float64, Floats | float]:
        """Return an operand's value and its influence values, which are 0 for a plain number.

        An estimate that cannot be paired with this one is refused.
        """
        if not isinstance(operand, Estimate):
            return np.float64(operand), 0.0
        if operand._influence is None:
            raise InputError(
                "This estimate cannot be paired, because it lacks the values of individual runs. "
                "A result keeps them only at its horizon and at powers of ten from 10 up, so "
                "simulate with the T that you need as the horizon."
            )
        if operand.runs != self.runs:
            raise InputError(
                f"Estimates of {self.runs:,} and {operand.runs:,} runs cannot be paired run by "
                "run. Use the same number of runs."
            )
        return np.float64(operand.value), operand._influence

    def _needs_no_pairing(self, other: Estimate | float) -> bool:
        """Return whether this estimate lacks per-run values and `other` is a plain number."""
        return self._influence is None and not isinstance(other, Estimate)

    def __add__(self, other: Estimate | float) -> Estimate:
        if self._needs_no_pairing(other):
            return self._delta_method(self.value + float(other), slope=1)
        (a, da), (b, db) = self._parts(self), self._parts(other)
        return _from_influence(a + b, da + db)

    def __mul__(self, other: Estimate | float) -> Estimate:
        if self._needs_no_pairing(other):
            return self._scaled(float(other))
        (a, da), (b, db) = self._parts(self), self._parts(other)
        return _from_influence(a * b, da * b + a * db)

    def __truediv__(self, other: Estimate | float) -> Estimate:
        with np.errstate(divide="ignore", invalid="ignore"):
            if self._needs_no_pairing(other):
                return self._delta_method(
                    self.value / np.float64(other), slope=1 / np.float64(other)
                )
            (a, da), (b, db) = self._parts(self), self._parts(other)
            return _from_influence(a / b, (da - a / b * db) / b)

    def __sub__(self, other: Estimate | float) -> Estimate:
        return self + other * -1

    def __rsub__(self, other: float) -> Estimate:
        return self * -1 + other

    def __rtruediv__(self, other: float) -> Estimate:
        return self**-1 * other if self._needs_no_pairing(other) else (self * 0 + other) / self

    def __neg__(self) -> Estimate:
        return self * -1

    def __abs__(self) -> Estimate:
        return -self if self.value < 0 else self

    def __pow__(self, power: Estimate | float) -> Estimate:
        if isinstance(power, Estimate):
            return (self.log() * power).exp()
        with np.errstate(all="ignore"):
            value = np.float64(self.value)
            return self._delta_method(value**power, slope=power * value ** (power - 1))

    def __rpow__(self, base: float) -> Estimate:
        value = np.float64(base) ** self.value
        return self._delta_method(value, slope=value * np.log(base))

    def log(self) -> Estimate:
        """Return the natural logarithm, with its standard error.

        Returns
        -------
        Estimate
            The estimate of ln(value), by the delta method. ``numpy.log`` calls this method.
        """
        with np.errstate(all="ignore"):
            return self._delta_method(np.log(self.value), slope=1 / np.float64(self.value))

    def log1p(self) -> Estimate:
        """Return the natural logarithm of 1 plus the value, with its standard error.

        Returns
        -------
        Estimate
            The estimate of ln(1 + value), by the delta method. ``numpy.log1p`` calls this method.
        """
        return self._delta_method(self.value + 1, slope=1).log()

    def log10(self) -> Estimate:
        """Return the logarithm to base 10, with its standard error.

        Returns
        -------
        Estimate
            The estimate of log₁₀(value), by the delta method. ``numpy.log10`` calls this method.
        """
        return self.log()._scaled(1 / math.log(10))

    def log2(self) -> Estimate:
        """Return the logarithm to base 2, with its standard error.

        Returns
        -------
        Estimate
            The estimate of log₂(value), by the delta method. ``numpy.log2`` calls this method.
        """
        return self.log()._scaled(1 / math.log(2))

    def exp(self) -> Estimate:
        """Return the exponential, with its standard error.

        Returns
        -------
        Estimate
            The estimate of exp(value), by the delta method. ``numpy.exp`` calls this method.
        """
        return self._delta_method(np.exp(self.value), slope=np.exp(self.value))

    def sqrt(self) -> Estimate:
        """Return the square root, with its standard error.

        Returns
        -------
        Estimate
            The estimate of √value, by the delta method. ``numpy.sqrt`` calls this method.
        """
        return self**0.5

    def _scaled(self, factor: float) -> Estimate:
        return self._delta_method(self.value * factor, slope=factor)

    def _delta_method(self, value: float, slope: float) -> Estimate:
        """Return the estimate of f(x), given the `value` and the `slope` of f at this estimate x.

        By the delta method, the standard error is multiplied by the absolute value of the slope.
        """
        slope = math.nan if math.isnan(value) else slope
        influence = None if self._influence is None else slope * self._influence
        return Estimate(float(value), float(abs(slope) * self.stderr), self.runs, influence)

    __radd__ = __add__
    __rmul__ = __mul__


def _from_influence(value: float, influence: Floats | float) -> Estimate:
    """Return an estimate whose standard error is computed from each run's influence value."""
    deviations = np.asarray(influence)
    runs = deviations.size
    variance = np.square(deviations).sum() / (runs * (runs - 1)) if runs > 1 else math.nan
    return Estimate(float(value), math.sqrt(variance), runs, deviations)


def mean(values: ArrayLike) -> Estimate:
    """Return the sample mean of one value per run, with its standard error.

    The standard error is s / √n, where s is the sample standard deviation of the n values.

    Parameters
    ----------
    values
        A one-dimensional, non-empty array or list, with one number for each independent run.

    Returns
    -------
    Estimate
        The mean. It can be paired, run by run, with other estimates from the same number of runs.

    Examples
    --------
    >>> import queue_regret as qr
    >>> print(qr.mean([2, 4, 4, 6]))
    4.00 ± 0.82

    Estimate the probability that the regret of a run exceeds 20.

    >>> result = qr.simulate(qr.Problem(0.3, [0.5, 0.7]), "ucb1", horizon=100, runs=500)
    >>> print(qr.mean(result.run_regrets() > 20))
    0.104 ± 0.014
    """
    array = np.asarray(values, dtype=np.float64)
    if array.ndim != 1 or not array.size:
        raise parsing.refuse("The shape of values", array.shape, "Give one value for each run.")
    return _from_influence(array.mean(), array - array.mean())


class Factor(Estimate):
    """An estimate of a ratio or a geometric mean, with an interval computed on the log scale.

    The interval is therefore asymmetric. With a symmetric one, a / b could differ significantly
    from 1 while b / a does not.
    """

    @classmethod
    def of(cls, estimate: Estimate) -> Estimate:
        """Return the estimate as a `Factor`, or unchanged if its value is not positive."""
        if not estimate.value > 0:
            return estimate
        return cls(estimate.value, estimate.stderr, estimate.runs, estimate._influence)

    def interval(self, confidence: float = 0.95) -> tuple[float, float]:
        """Return the exponential of the Student's t interval of the logarithm."""
        with np.errstate(over="ignore"):
            spread = float(np.exp(self.log().interval(confidence)[1] - self.log().value))
        return self.value / spread, self.value * spread

    # Products, quotients and powers keep the log-scale interval. A sum has a symmetric one.
    def __mul__(self, other: Estimate | float) -> Estimate:
        return Factor.of(super().__mul__(other))

    def __truediv__(self, other: Estimate | float) -> Estimate:
        return Factor.of(super().__truediv__(other))

    def __rtruediv__(self, other: float) -> Estimate:
        return self**-1 * other

    def __pow__(self, power: Estimate | float) -> Estimate:
        return Factor.of(super().__pow__(power))

    __rmul__ = __mul__


def with_interval(estimate: Estimate, *, to_tens: bool = False) -> tuple[str, str]:
    """Return the value and the half-width of its 95% confidence interval, as rounded text."""
    half_width = student_factor(estimate.runs) * estimate.stderr
    return rounded(estimate.value, half_width, to_tens=to_tens)


def with_ends(estimate: Estimate, *, to_tens: bool = False) -> list[str]:
    """Return the value, and the two ends of its 95% interval if finite, as rounded text."""
    value, (low, high) = estimate.value, estimate.interval()
    if not math.isfinite(high - low):
        return ["n/a" if math.isnan(value) else rounded(value, value / 10)[0]]
    # A lower end near 0 keeps two significant digits, so that it is not rounded to 0.
    pairs = (value, value - low), (low, min(value - low, low)), (high, value - low)
    return [rounded(number, half_width, to_tens=to_tens)[0] for number, half_width in pairs]
