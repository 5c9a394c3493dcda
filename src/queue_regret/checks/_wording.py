"""Formatting of numbers and verdicts, as sentences and as table rows."""

import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from .._results import tables
from .._results.estimate import Estimate, rounded
from ._verdicts import FAILS, HOLDS, INCONCLUSIVE, Check

_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


@dataclass(frozen=True, repr=False)
class _Markdown:
    """Markdown text that a notebook renders, and that prints as it is."""

    text: str

    def __repr__(self) -> str:
        return self.text

    def _repr_markdown_(self) -> str:
        return self.text


def _power_of_ten(exponent: int) -> str:
    return f" × 10{str(exponent).translate(_SUPERSCRIPTS)}"


def _with_powers_of_ten(text: str) -> str:
    """Rewrite each number in a text from the form 1.6e-07 to the form 1.6 × 10⁻⁷."""
    return re.sub(r"(?<=\d)e([-+]\d+)", lambda match: _power_of_ten(int(match[1])), text)


def _estimate_as_text(estimate: Estimate) -> str:
    """Format an estimate to two digits of its standard error, with a power of ten if large."""
    if estimate.stderr < 1e-12 * abs(estimate.value):  # all runs agree, up to rounding
        return f"{estimate.value:,.10g} ± 0"
    if not 0 < estimate.stderr < math.inf:
        return str(estimate)
    if abs(estimate.value) < 1e6:
        return " ± ".join(rounded(estimate.value, estimate.stderr, to_tens=True))
    exponent = math.floor(math.log10(abs(estimate.value)))
    value, stderr = rounded(estimate.value / 10**exponent, estimate.stderr / 10**exponent)
    return f"({value} ± {stderr}){_power_of_ten(exponent)}"


def _as_text(value: object) -> object:
    """Format a number or an estimate for a table, and return any other value unchanged."""
    if isinstance(value, Estimate):
        return _estimate_as_text(value) if math.isfinite(value.value) else _as_text(value.value)
    if not isinstance(value, int | float):
        return value
    if math.isnan(value):
        return "not available"
    if math.isinf(value):
        return "∞" if value > 0 else "−∞"
    return f"{value:,.0f}" if 1e5 <= abs(value) < 1e12 else _with_powers_of_ten(f"{value:,.6g}")


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> object:
    """Return a table that a notebook displays, and that prints as Markdown.

    Parameters
    ----------
    header
        The titles of the columns.
    rows
        The cells of each row. A number is shown with six significant digits, or as a whole number
        if its magnitude is between 10⁵ and 10¹². An `Estimate` is rounded to two digits of its
        standard error. NaN is shown as "not available".

    Returns
    -------
    object
        The table. Make it the last expression of a notebook cell, or print it.

    Examples
    --------
    >>> import queue_regret as qr
    >>> estimate = qr.Estimate(value=57.51, stderr=1.14, runs=1000)
    >>> qr.checks.table(["Policy", "Exact", "Simulated"], [["π1", 57.9572, estimate]])
    | Policy | Exact | Simulated |
    | --- | --- | --- |
    | π1 | 57.9572 | 57.5 ± 1.1 |
    """
    return _Markdown(tables.markdown(header, ([*map(_as_text, row)] for row in rows)))


def _measured_value(check: Check) -> object:
    if not math.isnan(check.estimate.stderr):
        return _as_text(check.estimate)
    if check.verdict == FAILS and f"{check.estimate.value:.6g}" in check.criterion.split():
        return repr(check.estimate.value)  # six digits would make it look equal to the bound
    return _as_text(check.estimate.value)


def _holds_within_the_noise(check: Check) -> bool:
    """Return whether a check holds although its point estimate lies outside the bounds."""
    return check.verdict == HOLDS and check._margin < 0


def _measurement(check: Check) -> str:
    """Return the clause that gives a check's measured value and its criterion."""
    needed = _with_powers_of_ten(check.criterion)
    if _holds_within_the_noise(check):
        needed += ", within the noise"
    return f"{check.measured} is {_measured_value(check)}; the claim needs {needed}."


def _other_headlines(check: Check) -> list[Check]:
    """Return the further comparisons to display for a check that combines several.

    A combined check displays the numbers of one of its comparisons. The result has the others that
    `headline` marked as important.
    """
    return [part for part in check._headlines if part.estimate is not check.estimate]


def _shows_main_number(check: Check) -> bool:
    """Return whether a check shows its only part or a headline, and not merely its worst part."""
    return check._parts == 1 or len(_other_headlines(check)) < len(check._headlines)


def _which_comparison(check: Check) -> str:
    return f"{'closest' if check.verdict == HOLDS else 'worst'} of {check._parts} comparisons"


def _verdict_as_sentence(check: Check, wanted: str) -> str:
    if check.verdict == INCONCLUSIVE:
        return f"Inconclusive: {check.reason or 'too noisy to tell'}."
    if wanted == HOLDS:
        return "It holds." if check.verdict == HOLDS else "It FAILS."
    return "It fails, as it should." if check.verdict == FAILS else "It is NOT caught."


def as_sentences(check: Check, wanted: str) -> str:
    """Describe a check in sentences: its verdict, the comparison that it shows, and its headlines.

    `wanted` is the expected verdict: "holds" for a claim, and "fails" for a negative control.
    """
    sentences = [_verdict_as_sentence(check, wanted)]
    if math.isnan(check.estimate.value):
        return sentences[0]
    if _shows_main_number(check):
        sentences.append(f"Here {_measurement(check)}")
    else:
        sentences.append(f"In the {_which_comparison(check)}, {_measurement(check)}")
    for text in dict.fromkeys(map(_measurement, _other_headlines(check))):
        if text != _measurement(check):
            sentences.append(f"And {text}")
    has_unlisted_parts = check._parts > max(len(check._headlines), 1)
    if check.verdict == HOLDS and _shows_main_number(check) and has_unlisted_parts:
        sentences.append(f"Each of its {check._parts} comparisons holds.")
    return " ".join(sentences)


def _verdict_as_cell(check: Check, wanted: str) -> str:
    if check.verdict == INCONCLUSIVE:
        return f"inconclusive: {check.reason or 'too noisy to tell'}"
    if wanted == FAILS:
        return "fails, as it should" if check.verdict == FAILS else "NOT caught"
    if check.verdict == FAILS:
        return "FAILS"
    return "holds, within the noise" if _holds_within_the_noise(check) else "holds"


def _numbers_as_cells(check: Check) -> list[object]:
    quantity = check.measured.rstrip(",")
    if not _shows_main_number(check):
        quantity += f" (the {_which_comparison(check)})"
    return [quantity, _with_powers_of_ten(check.criterion), _measured_value(check)]


def as_rows(title: str, check: Check, wanted: str) -> list[list[object]]:
    """Return a check as table rows of title, quantity, prediction, measurement and verdict.

    `wanted` is the expected verdict: "holds" for a claim, and "fails" for a negative control. A
    claim that holds has one more row for each further part that `headline` marked.
    """
    rows = [[title, *_numbers_as_cells(check), _verdict_as_cell(check, wanted)]]
    if check.verdict == wanted == HOLDS:
        for part in _other_headlines(check):
            row = ["", *_numbers_as_cells(part), _verdict_as_cell(part, wanted)]
            if row[1:] != rows[-1][1:]:
                rows.append(row)
    return rows
