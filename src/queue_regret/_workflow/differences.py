"""Compares one curve, or one verdict, with its published counterpart."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, field

from .._results.estimate import Estimate
from .._results.measures import MEASURES
from .._results.tables import columns_of
from ..checks._verdicts import FAILS, FEWEST_RUNS, INCONCLUSIVE

Row = dict[str, str]

# Matches the parts of a quantity's name that depend on the seed: an estimate, or a count of slots.
_RANDOM_TEXT = r"\(?[\d,.]+ ± [\d,.]+\)?( × 10[⁰-⁹¹²³⁻]+)?|among [\d,]+"
# The reasons for an inconclusive verdict that a different seed alone can cause.
_NOISE_REASONS = ("too noisy", "too rare", "do not determine")


@dataclass(frozen=True)
class Difference:
    """The difference between one number or verdict and the published one."""

    z: float
    """The absolute difference in standard errors, or infinity if noise cannot explain it."""
    words: str
    """A description of the difference, for the summary of the run."""


@dataclass
class Finding:
    """The result of comparing a whole curve, or a verdict, with the published one."""

    mismatch: str = ""
    """A description of one number or verdict that is not identical, or "" if all are identical."""
    differences: list[Difference] = field(default_factory=list)
    """The result of each statistical or exact comparison that could be made."""
    is_undecided: bool = False
    """Whether a verdict neither confirms the published one nor contradicts it."""


def _number(row: Row, column: str) -> float:
    return float(row[column] or "nan")


def _are_equal(one: float, other: float) -> bool:
    """Return whether two numbers are equal up to rounding, or are both NaN.

    The last digits of an exact value depend on how the processor rounds its sums.
    """
    both_missing = math.isnan(one) and math.isnan(other)
    return both_missing or math.isclose(one, other, rel_tol=1e-9, abs_tol=1e-12)


def _estimate(row: Row, columns: tuple[str, str]) -> Estimate:
    return Estimate(_number(row, columns[0]), _number(row, columns[1]), int(row["runs"]))


def _have_equal_numbers(made: Estimate, published: Estimate) -> bool:
    return _are_equal(made.value, published.value) and _are_equal(made.stderr, published.stderr)


def _z(made: Estimate, published: Estimate) -> float:
    """Return |z| for two means that are assumed to come from one distribution.

    The larger of the two sample standard deviations is used for both. With heavy tails, a small
    sample often lacks the rare, costly runs, and then underestimates the standard deviation.
    """
    if _are_equal(made.value, published.value):
        return 0.0
    deviation = max(each.stderr * math.sqrt(each.runs) for each in (made, published))
    if not deviation > 0 or math.isnan(made.value - published.value):
        return math.inf
    stderr = deviation * math.sqrt(1 / made.runs + 1 / published.runs)
    return abs(made.value - published.value) / stderr


def _in_words(subject: str, made: Estimate, published: Estimate) -> str:
    shown = [str(each) for each in (made, published)]
    if shown[0] == shown[1]:
        shown = [f"{each:.10g}" for each in (made, published)]
    return f"{subject} is {shown[0]}, and was published as {shown[1]}"


def _point_of(row: Row) -> tuple[str, ...]:
    """Return the cells that identify a table's row: the policy, a sweep's settings, and T."""
    return tuple(row.values())[: list(row).index("horizon") + 1]


def of_curve(table: str, made: Sequence[Row], published: Sequence[Row]) -> Finding:
    """Compare one policy's rows with the published rows, in each measure at each common horizon."""
    finding, known = Finding(), {_point_of(row): row for row in published}
    if [_point_of(row) for row in made] != list(known):
        finding.mismatch = f"in {table}, {made[0]['policy']} has other horizons than were published"
    for row in (row for row in made if _point_of(row) in known):
        _, *settings, horizon = _point_of(row)
        point = "".join(f"{name} {row[name]}, " for name in list(row)[1 : 1 + len(settings)])
        for measure in MEASURES:
            new, old = (_estimate(r, columns_of(measure)) for r in (row, known[_point_of(row)]))
            words = ""
            if not _have_equal_numbers(new, old):
                subject = f"the {measure} of {row['policy']} at {point}T = {int(horizon):,}"
                words = finding.mismatch = _in_words(f"in {table}, {subject}", new, old)
            finding.differences.append(Difference(_z(new, old), words))
    return finding


def in_summary(table: str, made: Row, published: Row) -> str:
    """Describe the first cell of a summary row that differs from the published row, if any."""
    for column, cell in made.items():
        is_text = column in ("policy", "heavy_tailed", "versus")
        if cell != published[column] and (
            is_text or not _are_equal(_number(made, column), _number(published, column))
        ):
            subject = f"in {table}, the {column} of {made['policy']}"
            return f"{subject} is {cell}, and was published as {published[column]}"
    return ""


def _of_estimates(name: str, made: Row, published: Row, same_horizon: bool) -> Finding:
    """Compare the quantity, estimate and text of a check with those of the published check."""
    new, old = (_estimate(row, ("estimate", "stderr")) for row in (made, published))
    finding = Finding()
    words = _in_words(f"the estimate for '{name}'", new, old)
    if made["measured"] != published["measured"]:
        shown = f"'{made['measured']}', and was published with '{published['measured']}'"
        finding.mismatch = f"'{name}' shows {shown}"
    elif not _have_equal_numbers(new, old):
        finding.mismatch = words
    elif any(made[column] != published[column] for column in ("criterion", "in_words")):
        texts = f"'{made['in_words']}', and was published as '{published['in_words']}'"
        finding.mismatch = f"the verdict on '{name}' reads {texts}"

    # A check reports the comparison that is closest to failing, which can change with the seed.
    quantities = {re.sub(_RANDOM_TEXT, "", row["measured"]) for row in (made, published)}
    is_exact = (
        new.runs == old.runs == 0 and not old.value.is_integer()
    )  # a whole number may be a count
    is_comparable = same_horizon or made["measured"] == published["measured"]
    if is_exact and is_comparable and not math.isclose(new.value, old.value, rel_tol=1e-6):
        finding.differences.append(Difference(math.inf, words))
    has_an_error = min(new.runs, old.runs) >= FEWEST_RUNS and math.isfinite(new.value + new.stderr)
    if same_horizon and len(quantities) == 1 and has_an_error:
        finding.differences.append(Difference(_z(new, old), words))
    return finding


def of_verdict(made: Row, published: Row, *, same_horizon: bool, same_runs: bool) -> Finding:
    """Compare a check with the published one: its verdict and, if comparable, its estimate."""
    name, new, old = made["claim"], made["verdict"], published["verdict"]
    finding = _of_estimates(name, made, published, same_horizon)
    if new == old:
        return finding
    finding.mismatch = f"the verdict on '{name}' is '{new}', and was published as '{old}'"
    if INCONCLUSIVE in (new, old):
        is_noise = any(reason in made["in_words"] for reason in _NOISE_REASONS)
        contradicts = same_horizon and same_runs and not is_noise
    else:  # a negative control may need the full horizon to fail, but no claim may ever fail
        contradicts = same_horizon or new == FAILS
    if contradicts:
        finding.differences.append(Difference(math.inf, finding.mismatch))
    else:
        finding.is_undecided = True
    return finding
