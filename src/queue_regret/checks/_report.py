"""The class `Report`, which collects the claims and negative controls of one notebook."""

import textwrap

from .._errors import warn
from .._results import tables
from .._settings import parsing
from .._system.exits import plain_warnings
from .._system.files import FilePath, write_atomically
from ._verdicts import FAILS, HOLDS, Check, as_inconclusive
from ._wording import as_rows, as_sentences, table

_COLUMNS = ["claim", "verdict", "measured", "estimate", "stderr", "runs", "criterion"]
_COLUMNS += ["statement", "in_words", "control_of"]


class Report:
    """A collection of claims and negative controls, with their verdicts.

    A claim is a check that should hold. A negative control applies the same check to a system for
    which the claim is false, so it should fail. This shows that the check can detect a false claim.

    Each verdict is printed when it is recorded, unless the report is `quiet`. `Report.table` shows
    them together. Displaying the report itself counts and lists the verdicts.

    Parameters
    ----------
    long_enough
        Whether the horizon is long enough for the claims. If false, every verdict is recorded as
        inconclusive. To make a single claim inconclusive, give `unless` to `Report.claim`.
    quiet
        If true, a verdict is not printed when it is recorded.

    Attributes
    ----------
    claims
        A dict from the name of each claim to its `Check`.
    controls
        A dict from the name of each negative control to its `Check`.

    Notes
    -----
    Creating a report changes how Python shows all later warnings. They appear without a file path
    or a line of source, which would clutter a notebook.

    Examples
    --------
    >>> import queue_regret as qr
    >>> problem = qr.Problem(0.4, [0.5, 0.6])
    >>> results = qr.compare(problem, ["ucb-le", "ucb1"], horizon=1000, runs=1000)
    >>> report = qr.checks.Report(quiet=True)
    >>> def is_small(name):
    ...     return qr.checks.between("R(T)", results[name].at(), high=100)
    >>> report.claim("UCB-LE", is_small("ucb-le"), "Its regret is small.")
    >>> report.control("UCB1", is_small("ucb1"))
    >>> report.table()
    | Claim | Quantity | Prediction | Measurement | Verdict |
    | --- | --- | --- | --- | --- |
    | UCB-LE. Its regret is small. | R(T) | at most 100 | 53.3 ± 3.0 | holds |
    | Negative control: UCB1 | R(T) | at most 100 | 200.0 ± 3.5 | fails, as it should |
    """

    def __init__(self, *, long_enough: bool = True, quiet: bool = False) -> None:
        self.claims: dict[str, Check] = {}
        self.controls: dict[str, Check] = {}
        self._long_enough, self._quiet = long_enough, quiet
        self._statements: dict[str, str] = {}
        self._controlled: dict[str, str] = {}
        plain_warnings()

    def _record(self, wanted: str, name: str, check: Check, says: str, unless: str | None) -> None:
        """Store and print a check, as a claim if `wanted` is "holds" and otherwise as a control."""
        if unless:
            check = as_inconclusive(check, unless)
        elif not self._long_enough:
            check = as_inconclusive(check, "the horizon is too short")
        recorded = self.claims if wanted == HOLDS else self.controls
        if name in recorded and recorded[name].verdict != check.verdict:
            message = f"{name!r} replaces a check whose verdict was {recorded[name].verdict!r}."
            warn(f"{message} To keep both, give each its own name.")
        recorded[name] = check
        self._statements[name] = says
        if not self._quiet:
            kind = "Claim" if wanted == HOLDS else "Negative control"
            text = f"{kind}, {name}. {as_sentences(check, wanted)}"
            print(textwrap.fill(text, 90, subsequent_indent="    ", break_on_hyphens=False))

    def _require_claim(self, name: str) -> None:
        if name not in self.claims:
            raise parsing.refuse("The claim's name", name, "Record it first, with Report.claim.")

    def claim(self, name: str, check: Check, says: str = "", *, unless: str | None = None) -> None:
        """Record a check that should hold.

        Parameters
        ----------
        name
            A short name, such as ``"Theorem 2"``. An earlier claim of this name is replaced, with a
            warning if its verdict was different.
        check
            The result of a function such as `between` or `agrees`.
        says
            The claim as a sentence.
        unless
            A reason why the claim does not apply, such as `theory.broken_assumption` returns.
            If there is one, the verdict is recorded as inconclusive.
        """
        self._record(HOLDS, name, check, says, unless)

    def control(
        self,
        name: str,
        check: Check,
        says: str = "",
        *,
        unless: str | None = None,
        of: str | None = None,
    ) -> None:
        """Record a negative control: a claim's check, applied where the claim is false.

        Parameters
        ----------
        name
            A short name, such as ``"Theorem 2, with UCB1"``. An earlier control of this name is
            replaced, with a warning if its verdict was different.
        check
            The result of a function such as `between` or `agrees`. It should fail.
        says
            The false statement as a sentence.
        unless
            A reason why the control does not apply. If there is one, the verdict is recorded as
            inconclusive.
        of
            The name of the claim that this control belongs to, which must already be recorded. By
            default it is the last claim in the report.
        """
        if of is not None:
            self._require_claim(of)
        self._controlled[name] = of or next(reversed(self.claims), "")
        self._record(FAILS, name, check, says, unless)

    def table(self, *names: str) -> object:
        """Return a table of claim, quantity, prediction, measurement and verdict.

        Parameters
        ----------
        *names
            The names of the claims to show, without their negative controls. If no name is given,
            the table has every claim, each followed by its negative controls.

        Returns
        -------
        object
            A table that a notebook displays, and that prints as Markdown.
        """
        rows = [] if names else self._rows_of_controls("")
        for name in names or self.claims:
            self._require_claim(name)
            rows += as_rows(f"{name}. {self._statements[name]}", self.claims[name], HOLDS)
            if not names:
                rows += self._rows_of_controls(name)
        return table(["Claim", "Quantity", "Prediction", "Measurement", "Verdict"], rows)

    def _rows_of_controls(self, claim: str) -> list[list[object]]:
        """Return the table rows of a claim's negative controls.

        An empty name selects the controls that belong to no claim.
        """
        rows = []
        for name, check in self.controls.items():
            if self._controlled[name] == claim:
                rows += as_rows(f"Negative control: {self._statements[name] or name}", check, FAILS)
        return rows

    def save(self, claims: FilePath, controls: FilePath) -> None:
        """Write the claims and the negative controls to two CSV files, with a row for each check.

        Both files have the columns ``claim``, ``verdict``, ``measured``, ``estimate``, ``stderr``,
        ``runs``, ``criterion``, ``statement``, ``in_words`` and ``control_of``. The column
        ``in_words`` has the verdict as sentences, and ``control_of`` has the name of the claim that
        a negative control belongs to.

        Parameters
        ----------
        claims
            The path of the file of claims.
        controls
            The path of the file of negative controls.
        """
        for path, checks, wanted in (
            (claims, self.claims, HOLDS),
            (controls, self.controls, FAILS),
        ):
            rows = []
            for name, check in checks.items():
                numbers = check.estimate.value, check.estimate.stderr, check.estimate.runs
                words = check.criterion, self._statements.get(name, ""), as_sentences(check, wanted)
                claim = self._controlled.get(name, "") if wanted == FAILS else ""
                rows.append([name, check.verdict, check.measured, *numbers, *words, claim])
            write_atomically(path, tables.csv_text(_COLUMNS, rows))

    def _repr_markdown_(self) -> str:
        parts = []
        for checks, wanted, kind, words in (
            (self.claims, HOLDS, "Claim", "Claims that hold"),
            (self.controls, FAILS, "Negative control", "Negative controls that fail as expected"),
        ):
            good = sum(check.verdict == wanted for check in checks.values())
            rows = (
                (name, self._statements.get(name, ""), check.verdict)
                for name, check in checks.items()
            )
            parts.append(f"**{words}: {good} of {len(checks)}.**")
            parts.append(tables.markdown([kind, "Statement", "Verdict"], rows))
        return "\n\n".join(parts)

    def __repr__(self) -> str:
        return self._repr_markdown_()
