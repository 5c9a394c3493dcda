"""LaTeX tables for a paper, which use the package booktabs."""

import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from itertools import accumulate, pairwise
from typing import TextIO

from .._errors import warn
from .._settings import parsing
from .._system.files import FilePath, write_text
from .estimate import Estimate, with_ends, with_interval
from .measures import MEASURES
from .result import Result
from .tables import Labels, checked_labels

DAGGER = r"$^\dagger$"
_ESCAPED = {sign: "\\" + sign for sign in "&%$#_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "[": "{[}",  # at the start of a row, [ and * would be read as options of the \\ before
    "*": "{*}",
    "\n": " ",
}
_SYMBOLS = {"\N{MINUS SIGN}": "-", "≤": r"\leq", "≥": r"\geq", "√": r"\surd", "∞": r"\infty"}
_SYMBOLS |= {"≈": r"\approx", "≠": r"\neq", "ϵ": r"\epsilon", "ϕ": r"\phi", "ϑ": r"\vartheta"}
_SYMBOLS |= {sign: f"{{}}_{digit}" for digit, sign in enumerate("₀₁₂₃₄₅₆₇₈₉")}
_SYMBOLS |= {sign: f"{{}}^{digit}" for digit, sign in enumerate("⁰¹²³⁴⁵⁶⁷⁸⁹") if sign not in "¹²³"}
for _letter in "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΦΨΩ":
    _name = unicodedata.name(_letter).split()[-1].replace("LAMDA", "LAMBDA")
    _SYMBOLS[_letter] = "\\" + (_name.lower() if _letter.islower() else _name.title())

# The other characters that pdflatex sets with no further package.
KNOWN_TO_PDFLATEX = (
    "¡£§©°±²³µ·¹¿×÷–—‘’“”…ÀÁÂÃÄÅÆÇÈÉÊËÌÍÎÏÑÒÓÔÕÖØÙÚÛÜÝßàáâãäåæçèéêëìíîïñòóôõöøùúûüýÿ"
    "ĆćČčĚěĞğıŁłŃńŇňŐőŒœŘřŚśŞşŠšŰűŹźŻżŽž"
)

_MATHEMATICS = r"\$.*?\$|\\\(.*?\\\)"
_GROUP = r"\{[^{}]*\}"
for _ in range(5):  # levels of braces inside braces
    _GROUP = rf"\{{(?:[^{{}}]|{_GROUP})*\}}"
_VERBATIM_ARGUMENT = r"\\(\w*cite\w*|\w*ref|ensuremath|url)(\[.*?\])*" + _GROUP


def _warn_of_unknown_characters(text: str, latex: str) -> None:
    for sign in dict.fromkeys(latex):
        if not sign.isascii() and sign not in KNOWN_TO_PDFLATEX:
            name = f"U+{ord(sign):04X} {unicodedata.name(sign, '')}".strip()
            warn(f"pdflatex may reject {name} in {text!r}. Use labels to give LaTeX for it.")


def escaped(text: str) -> str:
    """Return LaTeX that prints the text as it is."""
    signs = (f"${_SYMBOLS[s]}$" if s in _SYMBOLS else _ESCAPED.get(s, s) for s in text)
    latex = re.sub(r"-(?=-)", "-{}", "".join(signs))
    _warn_of_unknown_characters(text, latex)
    return latex


def _checked(label: str) -> str:
    """Validate a user's LaTeX label, and convert its Greek letters and symbols to commands."""
    unescaped = re.sub(r"\\[\\$%&#_^]", "", label)
    text = re.sub(f"{_MATHEMATICS}|{_VERBATIM_ARGUMENT}", "", unescaped)
    if re.search("[%&#]", unescaped) or re.search("[$_^]", text):
        hint = r"It is LaTeX: close each $, and write \%, \&, \# and \_."
        raise parsing.refuse("A label", label, hint)
    latex = "".join(rf"\ensuremath{{{_SYMBOLS[s]}}}" if s in _SYMBOLS else s for s in label)
    _warn_of_unknown_characters(label, latex)
    # At the start of a row, these two would be read as options of the \\ before it.
    return "{}" + latex if latex.lstrip().startswith(("[", "*")) else latex


def headings(names: Iterable[str], labels: Labels) -> dict[str, str]:
    """Return the LaTeX to show for each name: the user's label, or else the escaped name."""
    known = list(dict.fromkeys(names))
    given = {name: _checked(label) for name, label in checked_labels(labels, known).items()}
    return {name: given[name] if name in given else escaped(name) for name in known}


def number(text: str) -> str:
    """Convert a formatted number to LaTeX for math mode. NaN becomes "n/a"."""
    if text == "inf":
        return r"\infty"
    return text.replace(",", "{,}") if re.fullmatch(r"-?[\d,.]+", text) else r"\mbox{n/a}"


def with_error(estimate: Estimate, *, bold: bool = False) -> str:
    """Return LaTeX for value ± half-width of the 95% interval, to two digits of the latter."""
    value, half_width = map(number, with_interval(estimate, to_tens=True))
    shown = rf"\mathbf{{{value}}}" if bold else value
    return rf"${shown} \pm {half_width}$" if "n/a" not in half_width else f"${shown}$"


def with_range(estimate: Estimate, *, bold: bool = False) -> str:
    """Return LaTeX for a value and the two ends of its 95% interval, which may be asymmetric."""
    value, *ends = map(number, with_ends(estimate, to_tens=True))
    return with_bracket(rf"\mathbf{{{value}}}" if bold else value, ends)


def with_bracket(shown: str, ends: Sequence[str]) -> str:
    """Return LaTeX for "value [low to high]", or for the value alone if `ends` is empty."""
    return (
        rf"${shown}\,{{\scriptstyle[{ends[0]}\,\mathrm{{to}}\,{ends[1]}]}}$"
        if ends
        else f"${shown}$"
    )


def significantly_smallest(estimates: Mapping[str, Estimate]) -> str | None:
    """Return the name of the smallest estimate if it is significantly smallest, or else None.

    Its paired difference from every other estimate must have a 95% interval that excludes 0.
    """
    best = min(estimates, key=estimates.__getitem__)
    gaps = [estimates[name] - estimates[best] for name in estimates if name != best]
    return best if gaps and all(gap.interval()[0] > 0 for gap in gaps) else None


def _line(cells: Sequence[str]) -> str:
    return " & ".join(cells) + r" \\"


def cells_of(results: Mapping[str, Result], measure: str) -> list[str]:
    """Return a LaTeX cell with the measure of each policy on one problem.

    The significantly smallest mean is bold. A heavy-tailed result gets a dagger, and is never bold.
    """
    estimates = {name: result.at(measure=measure) for name, result in results.items()}
    best, cells = significantly_smallest(estimates), []
    for name, estimate in estimates.items():
        if results[name].heavy_tailed:
            cells.append(with_error(estimate) + DAGGER)
        else:
            cells.append(with_error(estimate, bold=name == best))
    return cells


def _over_columns(width: int, title: str, side: str = "c") -> str:
    return rf"\multicolumn{{{width}}}{{{side}}}{{{title}}}"


def tabular(
    header: Sequence[str],
    rows: Sequence[Sequence[str]],
    remark: str,
    text_columns: int = 1,
    spans: Sequence[tuple[str, int]] = (),
    footnote: str = "A few runs dominate this mean, so its interval is unreliable.",
) -> str:
    """Return a booktabs ``tabular`` environment with the given cells.

    `remark` goes into a LaTeX comment above it. The first `text_columns` columns are aligned left.
    `spans` are headings above the other columns, each with the number of columns that it covers.
    `footnote` is shown only if a cell ends in a dagger.
    """
    columns = "l" * text_columns + "r" * (len(header) - text_columns)
    lines = [rf"% Needs \usepackage{{booktabs}}. {remark}", rf"\begin{{tabular}}{{{columns}}}"]
    lines.append(r"\toprule")
    if spans:
        titles = [_over_columns(width, title) for title, width in spans]
        lines.append(_line([""] * text_columns + titles))
        ends = accumulate((width for _, width in spans), initial=text_columns)
        lines += [rf"\cmidrule(l){{{before + 1}-{last}}}" for before, last in pairwise(ends)]
    lines += [_line(header), r"\midrule", *map(_line, rows), r"\bottomrule"]
    if any(cell.endswith(DAGGER) for row in rows for cell in row):
        note = rf"\footnotesize{DAGGER} {footnote}"
        lines.append(_over_columns(len(header), note, side="l"))
    return "\n".join([*lines, r"\end{tabular}", ""])


def written(text: str, path: FilePath | TextIO | None) -> str:
    """Return the text of a table, after writing it to `path` if one is given."""
    if isinstance(path, str) and path in MEASURES:  # `table` takes the measure first
        raise parsing.refuse("path", path, f"To choose a measure, write measure={path!r}.")
    if path is not None:
        write_text(path, text)
    return text
