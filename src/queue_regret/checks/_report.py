"""The claims and controls of one notebook."""

import math
import textwrap
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from .._errors import warn
from .._results import tables
from .._system.exits import plain_warnings
from .._system.files import FilePath, write_atomically
from ._verdicts import FAILS, HOLDS, INCONCLUSIVE, Check, in_doubt

_COLUMNS = ["claim", "verdict", "measured", "estimate", "stderr", "runs", "criterion"]
_COLUMNS += ["statement", "in_words", "control_of"]


@dataclass(frozen=True, repr=False)
class _Markdown:
    text: str

    def __repr__(self) -> str:
        return self.text

    def _repr_markdown_(self) -> str:
        return self.text


def _shown(value: object) -> object:
    if not isinstance(value, int | float):
        return value
    return f"{value:,.0f}" if 1e5 <= abs(value) < 1e12 else f"{value:,.6g}"


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> object:
    """A table for a notebook to show. Plain floats get six digits."""
    return _Markdown(tables.markdown(header, ([*map(_shown, row)] for row in rows)))


def _verdict_in_words(check: Check, wanted: str) -> str:
    if check.verdict == INCONCLUSIVE:
        return f"Inconclusive: {check.reason or 'too noisy to tell'}."
    if wanted == HOLDS:
        return "It holds." if check.verdict == HOLDS else "It FAILS."
    return "It fails, as it should." if check.verdict == FAILS else "It is NOT caught."


def _measurement(check: Check) -> str:
    exact = math.isnan(check.estimate.stderr)
    value = _shown(check.estimate.value) if exact else check.estimate
    if exact and check.verdict == FAILS and str(value) in check.criterion.split():
        value = repr(check.estimate.value)  # it misses by less than six digits show
    needed = check.criterion
    if check.verdict == HOLDS and check._margin < 0:
        needed += ", within the noise"
    return f"{check.measured} is {value}; the claim needs {needed}."


def _in_words(check: Check, wanted: str) -> str:
    """The verdict, the numbers that the claim is about, and the comparison that decided it."""
    sentences = [_verdict_in_words(check, wanted)]
    if math.isnan(check.estimate.value):
        return sentences[0]
    # A headline that decided the verdict is given once, with the criterion that decided it.
    others = [h for h in check._headlines if h.estimate is not check.estimate]
    is_headline = len(others) < len(check._headlines)
    if is_headline or check._parts == 1:
        sentences.append(f"Here {_measurement(check)}")
    else:
        among = "closest" if check.verdict == HOLDS else "worst"
        sentences.append(f"In the {among} of {check._parts} comparisons, {_measurement(check)}")
    for text in dict.fromkeys(map(_measurement, others)):
        if text != _measurement(check):
            sentences.append(f"And {text}")
    if check.verdict == HOLDS and is_headline and check._parts > len(check._headlines):
        sentences.append(f"Each of its {check._parts} comparisons holds.")
    return " ".join(sentences)


class Report:
    """Collects verdicts, and shows them as a table.

    If the horizon is not `long_enough` to speak of a limit, every verdict is inconclusive.
    From here on, warnings are shown without their path, which would clutter a notebook.
    """

    def __init__(self, *, long_enough: bool = True) -> None:
        self.claims: dict[str, Check] = {}
        self.controls: dict[str, Check] = {}
        self._long_enough = long_enough
        self._statements: dict[str, str] = {}
        self._controlled: dict[str, str] = {}
        plain_warnings()

    def _note(self, wanted: str, name: str, check: Check, says: str, unless: str | None) -> None:
        if unless:
            check = in_doubt(check, unless)
        elif not self._long_enough:
            check = in_doubt(check, "the horizon is too short")
        noted = self.claims if wanted == HOLDS else self.controls
        if name in noted and noted[name].verdict != check.verdict:
            message = f"{name!r} replaces a check whose verdict was {noted[name].verdict!r}."
            warn(f"{message} To keep both, give each its own name.")
        noted[name] = check
        self._statements[name] = says
        kind = "Claim" if wanted == HOLDS else "Control"
        text = f"{kind}, {name}. {_in_words(check, wanted)}"
        print(textwrap.fill(text, 90, subsequent_indent="    ", break_on_hyphens=False))

    def claim(self, name: str, check: Check, says: str = "", *, unless: str | None = None) -> None:
        """Note a check that should hold, with what it `says` in plain words.

        `unless` names an assumption that is broken, as `theory.broken_assumption` does. The
        claim then says nothing of this problem, and is inconclusive.
        """
        self._note(HOLDS, name, check, says, unless)

    def control(
        self, name: str, check: Check, says: str = "", *, unless: str | None = None
    ) -> None:
        """Note the same check on a system of which the claim is false. It should fail.

        It belongs to the claim that was noted last.
        """
        self._controlled[name] = next(reversed(self.claims), "")
        self._note(FAILS, name, check, says, unless)

    def save(self, claims: FilePath, controls: FilePath) -> None:
        """Write two CSV files, with a row for each check."""
        for path, checks, wanted in (
            (claims, self.claims, HOLDS),
            (controls, self.controls, FAILS),
        ):
            rows = []
            for name, check in checks.items():
                numbers = check.estimate.value, check.estimate.stderr, check.estimate.runs
                words = check.criterion, self._statements.get(name, ""), _in_words(check, wanted)
                claim = self._controlled.get(name, "") if wanted == FAILS else ""
                rows.append([name, check.verdict, check.measured, *numbers, *words, claim])
            write_atomically(path, tables.csv_text(_COLUMNS, rows))

    def _repr_markdown_(self) -> str:
        parts = []
        for checks, wanted, kind, words in (
            (self.claims, HOLDS, "Claim", "Claims that hold"),
            (self.controls, FAILS, "Control", "Controls that fail, as they should"),
        ):
            good = sum(check.verdict == wanted for check in checks.values())
            rows = (
                (name, self._statements.get(name, ""), check.verdict)
                for name, check in checks.items()
            )
            parts.append(f"**{words}: {good} of {len(checks)}.**")
            parts.append(tables.markdown([kind, "In words", "Verdict"], rows))
        return "\n\n".join(parts)

    def __repr__(self) -> str:
        return self._repr_markdown_()
