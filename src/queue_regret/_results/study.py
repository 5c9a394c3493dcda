"""The results of several policies on many problems, summarised by geometric means."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, ClassVar, TextIO

from .._errors import InputError
from .._system.files import FilePath, write_text
from . import latex, ratios, tables
from .estimate import Estimate, Factor, with_ends
from .measures import measure_named
from .sweep import Sweep


def _as_text(estimate: Estimate) -> str:
    """Return an estimate and its 95% interval as "value (low to high)"."""
    value, *ends = with_ends(estimate)
    return f"{value} ({ends[0]} to {ends[1]})" if ends else value


def _cells_of(summary: ratios.RatioSummary, show: Callable[[Estimate], str]) -> list[str]:
    """Return one baseline's table cells: mean ratio, wins, worst ratio and its problem."""
    problem = (summary.ranked or list(summary.ratios))[-1]
    wins = f"{summary.wins} of {len(summary.ratios)}"
    return [show(summary.mean), wins, show(Factor.of(summary.ratios[problem])), problem]


class Study(Sweep):
    """The results of several policies on many problems, summarised by geometric means.

    `study` returns one. It is a `Sweep` whose only varied setting is ``problem``, so
    ``at(problem=name)`` gives the `Comparison` on one problem, and ``table()`` has a row for each
    problem. Print it to see `Study.summary`, which compares the first policy with each of the
    others, called the baselines. Such studies are not in the paper.

    Parameters
    ----------
    points
        A pair ``({"problem": name}, comparison)`` for each problem. All comparisons must have the
        same policies, in the same order.

    Attributes
    ----------
    summary_columns
        The names of the columns of `Study.summary_to_csv`, which are also the keys of the rows that
        `Study.summarise` returns.

    Notes
    -----
    If R_k and B_k are the regrets of a policy and of a baseline on problem k of n, their mean ratio
    is the geometric mean::

        exp(Σ ln(R_k / B_k) / n)

    The parameter ``over`` selects the standard error of a geometric mean.

    ``over="problems"``
        The error comes from the spread between the problems, which includes the simulation noise.
        It supports statements about the family from which the problems were drawn. This is the
        default.
    ``over="runs"``
        The error is the simulation noise alone. It supports statements about these particular
        problems. A study of one problem always uses it.

    A confidence interval is computed for the logarithm, so it extends further above the value than
    below it. Products and quotients of such an estimate keep this kind of interval, but sums and
    differences do not. So for 1 - ratio, convert the ends of the ratio's interval yourself.

    If a policy has zero regret on some problem, its geometric mean and its mean ratios are NaN, and
    there is a warning.

    A `HeavyTailWarning` concerns the regrets on single problems. A heavy-tailed mean is usually too
    low and occasionally far too high, so many such regrets can bias a geometric mean, and its
    interval does not cover that bias. The summaries do not mark this. Repeat the study with more
    runs to see whether the ratio changes.

    The best baseline on each problem, and the worst problem, are selected from noisy estimates.
    They therefore tend to look more extreme than they are.

    Examples
    --------
    >>> import queue_regret as qr
    >>> problems = [qr.Problem(rate, [0.5, 0.7]) for rate in (0.1, 0.2, 0.3, 0.4)]
    >>> policies = ["ucb-le", "ucb1"]
    >>> study = qr.study(problems, policies, horizon=100, runs=1000, progress=False)
    >>> print(study.ratio("ucb-le", "ucb1"))
    0.479 ± 0.032
    >>> print(study.ratio("ucb-le", "ucb1", over="runs"))
    0.479 ± 0.015
    """

    _extra_header: ClassVar[dict[str, bool]] = {"study": True}
    summary_columns: ClassVar[tuple[str, ...]] = ratios.COLUMNS

    @property
    def _policies(self) -> list[str]:
        return list(self._points[0][1])

    def _regrets(self, measure: str = "regret") -> ratios.Regrets:
        """Return the estimates of a measure at the horizon, as {problem: {policy: estimate}}."""
        regrets = {}
        for values, comparison in self:
            estimates = {name: result.at(measure=measure) for name, result in comparison.items()}
            regrets[", ".join(map(tables.shown, values.values()))] = estimates
        return regrets

    def ratio(
        self,
        policy: str,
        rival: str | None = None,
        *,
        over: str = "problems",
        measure: str = "regret",
    ) -> Estimate:
        """Return the geometric mean, over the problems, of a policy's regret / a baseline's.

        Parameters
        ----------
        policy
            The name of the policy in the numerator.
        rival
            The name of the baseline in the denominator. By default, each problem uses its best
            baseline: the other policy with the smallest estimate on that problem.
        over
            The source of uncertainty. ``"problems"`` uses the spread between the problems, and
            ``"runs"`` uses only the simulation noise. `Study` explains the choice.
        measure
            ``"regret"``, ``"mean_backlog"``, ``"mean_delay"``, ``"queue_regret"`` or
            ``"bandit_regret"``. `Result` defines them.

        Returns
        -------
        Estimate
            The mean ratio at the horizon, which is below 1 if `policy` is better. Its confidence
            interval is computed on the logarithmic scale. It is NaN, with a warning, if either
            policy has zero regret on some problem.
        """
        first = self._points[0][1]
        if rival is None and len(first) == 1:
            raise InputError("A ratio needs a baseline. Give the study two policies or more.")
        own = first._named(policy).policy
        versus = None if rival is None else first._named(rival).policy
        return ratios.ratio_summary(self._regrets(measure), own, versus, over).mean

    @staticmethod
    def summarise(regrets: ratios.Regrets, over: str = "problems") -> list[dict[str, Any]]:
        """Compute the rows of `Study.summary_to_csv` from your own estimates.

        Parameters
        ----------
        regrets
            A nested dict ``{problem: {policy: estimate}}`` of `Estimate` objects. The first policy
            is compared with the others. Estimates that lack the values of their individual runs,
            such as those rebuilt from a CSV file, are treated as independent, and do not allow
            ``over="runs"`` on more than one problem.
        over
            The source of uncertainty. ``"problems"`` uses the spread between the problems, and
            ``"runs"`` uses only the simulation noise. `Study` explains the choice.

        Returns
        -------
        list of dict
            One row that compares with the best baseline of each problem, and then a row for each
            baseline. The keys are among `summary_columns`. With only one policy there is a single
            row, which has only ``policy``, ``problems`` and ``runs``.
        """
        return ratios.summary_rows(regrets, over)

    def summary_to_csv(self, path: FilePath | TextIO, *, over: str = "problems") -> None:
        """Write a CSV file that compares the regret of the first policy with each baseline's.

        The first row uses the best baseline on each problem, and then each baseline has a row.
        Every ratio is the first policy's regret divided by the baseline's. The columns are:

        - ``policy``, the first policy;
        - ``versus``, the baseline, or ``best rival`` for the best baseline on each problem;
        - ``problems`` and ``runs``, the number of problems and of runs on each;
        - ``wins``, the number of problems with a ratio below 1;
        - ``geometric_mean`` and ``stderr``, the mean ratio and its standard error;
        - ``error_over``, the source of that error, which is ``problems`` or ``runs``;
        - ``best_problem``, ``best_ratio`` and ``best_stderr``, for the smallest ratio;
        - ``worst_problem``, ``worst_ratio`` and ``worst_stderr``, for the largest ratio.

        Parameters
        ----------
        path
            The file to write, or an open text stream. An existing file is replaced.
        over
            The source of uncertainty. ``"problems"`` uses the spread between the problems, and
            ``"runs"`` uses only the simulation noise. `Study` explains the choice.
        """
        rows = self.summarise(self._regrets(), over)
        cells = [[row.get(column, "") for column in ratios.COLUMNS] for row in rows]
        write_text(path, tables.csv_text(ratios.COLUMNS, cells))

    def _means(self, over: str, measure: str) -> dict[str, Estimate]:
        """Return each policy's geometric mean of a measure over the problems."""
        regrets, means = self._regrets(measure), {}
        for name in self._policies:
            own = {problem: estimates[name] for problem, estimates in regrets.items()}
            ratios.warn_if_zero(name, own)
            means[name] = ratios.geometric_mean(own, over)
        return means

    def _ratio_summaries(self, over: str, measure: str) -> dict[str, ratios.RatioSummary]:
        """Return the first policy's ratios to each baseline, keyed by the baseline's name.

        With several baselines, the key `ratios.BEST_RIVAL` adds the ratios to the best baseline on
        each problem.
        """
        (first, *baselines), regrets = self._policies, self._regrets(measure)
        summaries = {name: ratios.ratio_summary(regrets, first, name, over) for name in baselines}
        if len(baselines) > 1:
            summaries[ratios.BEST_RIVAL] = ratios.ratio_summary(regrets, first, None, over)
        return summaries

    def _checked_labels(self, labels: tables.Labels) -> dict[str, str]:
        """Validate a user's labels, and add one for the best baseline if they have none."""
        names = [*self._policies, ratios.BEST_RIVAL, ratios.BEST_BASELINE, *self._regrets()]
        checked = tables.checked_labels(labels, names)
        if not {ratios.BEST_RIVAL, ratios.BEST_BASELINE} & {*self._policies}:
            label = checked.pop(ratios.BEST_BASELINE, ratios.BEST_BASELINE)
            checked.setdefault(ratios.BEST_RIVAL, label)
        return checked

    def _caption(self, over: str, measure: str) -> str:
        """Return the line that states a summary's measure, sizes and kind of interval."""
        result = self._points[0][1][self._policies[0]]
        when = f"T = {result.horizon:,}" if self._shared_horizon() else "each problem's own T"
        return (
            f"{measure_named(measure).name} at {when}: geometric means of {len(self):,} problems "
            f"with {result.runs:,} runs each, and 95% intervals over the "
            f"{ratios.error_over(over, len(self))}"
        )

    def summary(self, measure: str = "regret", *, over: str = "problems") -> str:
        """Return a text table that compares the first policy with each baseline.

        Each policy has a row, with the geometric mean of its measure over the problems. A
        baseline's row also has:

        - the geometric mean of the ratio first policy / baseline;
        - the wins, which are the problems on which that ratio is below 1;
        - the worst (largest) ratio, and the problem on which it occurs.

        With several baselines, a last row "best baseline" uses the best one on each problem.
        Parentheses hold 95% confidence intervals. The interval of the worst ratio always reflects
        only the simulation noise on its problem.

        Parameters
        ----------
        measure
            ``"regret"``, ``"mean_backlog"``, ``"mean_delay"``, ``"queue_regret"`` or
            ``"bandit_regret"``. `Result` defines them.
        over
            The source of uncertainty. ``"problems"`` uses the spread between the problems, and
            ``"runs"`` uses only the simulation noise. `Study` explains the choice.

        Returns
        -------
        str
            A title line, and the table with aligned columns.
        """
        means, first = self._means(over, measure), self._policies[0]
        rows = [[first, _as_text(means[first]), "", "", "", ""]]
        for name, summary in self._ratio_summaries(over, measure).items():
            own = _as_text(means[name]) if name in means else ""
            shown = self._checked_labels(None).get(name, name)
            rows.append([shown, own, *_cells_of(summary, _as_text)])
        header = ["policy", "mean", f"{first} ÷ baseline", f"{first} wins"]
        header += ["worst ratio", "on problem"]
        return f"{self._caption(over, measure)}\n{tables.aligned(header, rows)}"

    def to_latex(
        self,
        path: FilePath | TextIO | None = None,
        *,
        measure: str = "regret",
        labels: tables.Labels = None,
        over: str = "problems",
        by_problem: bool = False,
    ) -> str:
        r"""Return a LaTeX table that compares the first policy with each baseline.

        It has the rows and columns of `Study.summary`. It is wide, so in a paper with two columns,
        put it in a ``table*`` environment and use short labels.

        Parameters
        ----------
        path
            A file or an open text stream to which the table is also written. By default nothing is
            written.
        measure
            ``"regret"``, ``"mean_backlog"``, ``"mean_delay"``, ``"queue_regret"`` or
            ``"bandit_regret"``. `Result` defines them.
        labels
            A dict from names to the LaTeX to show in their place, such as
            ``{"eps": r"$\epsilon$-greedy"}``. A key may be a policy or a problem. In the summary,
            it may also be ``"best baseline"`` or its synonym ``"best rival"``. With `by_problem`,
            the key ``"problem"`` labels the first column.
        over
            The source of uncertainty. ``"problems"`` uses the spread between the problems, and
            ``"runs"`` uses only the simulation noise. `Study` explains the choice.
        by_problem
            Whether to return a table with a row for each problem and a column for each policy,
            instead of the summary. `over` is then ignored.

        Returns
        -------
        str
            A ``tabular`` environment that needs the LaTeX package ``booktabs``.

        Notes
        -----
        In the summary, brackets hold 95% confidence intervals. Numbers are rounded to two
        significant digits of the distance from the value to the lower end. The smallest geometric
        mean is bold only if its paired ratio to every other policy has a 95% interval that excludes
        1. The summary has no daggers.

        With `by_problem`, each ± is the half-width of a 95% interval, and numbers are rounded to
        two significant digits of it. The smallest mean in a row is bold only if its paired
        difference from every other policy has a 95% interval that excludes 0. A result whose regret
        is heavy-tailed (see `Result.heavy_tailed`) gets a dagger, and is never bold.

        Names are escaped, so that LaTeX prints them as they are. A label is taken as LaTeX code, so
        write it as a raw string, and escape ``%``, ``&``, ``#`` and ``_`` in its text. Greek
        letters and common symbols in names and labels are converted to LaTeX commands. Any other
        character that pdflatex may reject gives a warning.
        """
        if by_problem:
            return super().to_latex(path, measure=measure, labels=labels)
        means, first = self._means(over, measure), self._policies[0]
        names = [*means, ratios.BEST_RIVAL, *self._regrets(measure)]
        shown = latex.headings(names, self._checked_labels(labels))
        best = None
        if all(mean.value > 0 for mean in means.values()):
            best = latex.significantly_smallest({name: mean.log() for name, mean in means.items()})
        cells = {name: latex.with_range(mean, bold=name == best) for name, mean in means.items()}
        rows = [[shown[first], cells[first], "", "", "", ""]]
        for name, summary in self._ratio_summaries(over, measure).items():
            *numbers, problem = _cells_of(summary, latex.with_range)
            rows.append([shown[name], cells.get(name, ""), *numbers, shown[problem]])
        measured = measure_named(measure).in_latex(self._shared_horizon())
        header = ["Policy", "Geom.~mean", "Ratio", "Wins", "Worst ratio", "Problem"]
        spans = [(measured, 1), (f"{shown[first]} against each baseline", 4)]
        remark = f"{self._caption(over, measure)}."
        return latex.written(latex.tabular(header, rows, remark, spans=spans), path)

    def __repr__(self) -> str:
        return self.summary()
