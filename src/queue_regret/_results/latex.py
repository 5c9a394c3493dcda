"""Tables for a paper, in the manner of the package booktabs."""

import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from itertools import accumulate, pairwise
from typing import TextIO

from .._settings import parsing
from .._system.files import FilePath, write_text
from .estimate import Estimate, with_ends, with_interval
from .measures import MEASURES
from .result import Result
from .tables import Labels, checked_labels

_DAGGER = r"$^\dagger$"
_ESCAPED = {sign: "\\" + sign for sign in "&%$#_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "[": "{[}",  # at the start of a row, it and the star would belong to the row before
    "*": "{*}",
    "\n": " ",
}
_SYMBOLS = {"\N{MINUS SIGN}": "-", "≤": r"\leq", "≥": r"\geq", "√": r"\surd", "∞": r"\infty"}
_GREEK_WITH_COMMANDS = "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΦΨΩ"


def _escaped_sign(sign: str) -> str:
    if sign in _GREEK_WITH_COMMANDS:
        name = unicodedata.name(sign).split()[-1].replace("LAMDA", "LAMBDA")
        return f"$\\{name.lower() if sign.islower() else name.title()}$"
    return f"${_SYMBOLS[sign]}$" if sign in _SYMBOLS else _ESCAPED.get(sign, sign)


def escaped(text: str) -> str:
    """So that it is printed as it is."""
    return re.sub(r"-(?=-)", "-{}", "".join(map(_escaped_sign, text)))


def _checked(label: str) -> str:
    unescaped = re.sub(r"\\.", "", label)
    text = re.sub(r"\$.*?\$", "", unescaped)
    if re.search("[%&#]", unescaped) or re.search("[$_^]", text):
        mend = r"It is LaTeX: close each $, and write \%, \&, \# and \_."
        raise parsing.refuse("A label", label, mend)
    return label


def headings(names: Iterable[str], labels: Labels) -> dict[str, str]:
    """A label is LaTeX already, and a name is text."""
    known = list(dict.fromkeys(names))
    given = {name: _checked(label) for name, label in checked_labels(labels, known).items()}
    return {name: escaped(name) for name in known} | given


def number(text: str) -> str:
    if text == "inf":
        return r"\infty"
    return text.replace(",", "{,}") if re.fullmatch(r"-?[\d,.]+", text) else r"\mbox{n/a}"


def with_error(estimate: Estimate, *, bold: bool = False) -> str:
    """With its 95% interval, to two digits of that."""
    value, reach = map(number, with_interval(estimate, to_tens=True))
    shown = rf"\mathbf{{{value}}}" if bold else value
    return rf"${shown} \pm {reach}$" if "n/a" not in reach else f"${shown}$"


def with_range(estimate: Estimate, *, bold: bool = False) -> str:
    """The same for an uneven interval."""
    value, *ends = map(number, with_ends(estimate, to_tens=True))
    shown = rf"\mathbf{{{value}}}" if bold else value
    return (
        rf"${shown}\,{{\scriptstyle[{ends[0]}\,\mathrm{{to}}\,{ends[1]}]}}$"
        if ends
        else f"${shown}$"
    )


def clear_leader(estimates: Mapping[str, Estimate]) -> str | None:
    """The least, if its paired 95% interval against each of the others leaves out a tie."""
    best = min(estimates, key=estimates.__getitem__)
    leads = [estimates[name] - estimates[best] for name in estimates if name != best]
    return best if leads and all(lead.interval()[0] > 0 for lead in leads) else None


def _line(cells: Sequence[str]) -> str:
    return " & ".join(cells) + r" \\"


def cells_of(results: Mapping[str, Result], measure: str) -> list[str]:
    """Each policy's, on one problem. A mean that a few runs carry is marked, and never bold."""
    estimates = {name: result.at(measure=measure) for name, result in results.items()}
    leader, cells = clear_leader(estimates), []
    for name, estimate in estimates.items():
        if results[name].heavy_tailed:
            cells.append(with_error(estimate) + _DAGGER)
        else:
            cells.append(with_error(estimate, bold=name == leader))
    return cells


def _over_columns(width: int, title: str, side: str = "c") -> str:
    return rf"\multicolumn{{{width}}}{{{side}}}{{{title}}}"


def tabular(
    header: Sequence[str],
    rows: Sequence[Sequence[str]],
    remark: str,
    text_columns: int = 1,
    spans: Sequence[tuple[str, int]] = (),
) -> str:
    """`spans` are titles over the columns of numbers, each with how many it covers."""
    columns = "l" * text_columns + "r" * (len(header) - text_columns)
    lines = [rf"% Needs \usepackage{{booktabs}}. {remark}", rf"\begin{{tabular}}{{{columns}}}"]
    lines.append(r"\toprule")
    if spans:
        titles = [_over_columns(width, title) for title, width in spans]
        lines.append(_line([""] * text_columns + titles))
        ends = accumulate((width for _, width in spans), initial=text_columns)
        lines += [rf"\cmidrule(l){{{before + 1}-{last}}}" for before, last in pairwise(ends)]
    lines += [_line(header), r"\midrule", *map(_line, rows), r"\bottomrule"]
    if any(cell.endswith(_DAGGER) for row in rows for cell in row):
        note = rf"\footnotesize{_DAGGER} A few runs carry this mean, so its interval is rough."
        lines.append(_over_columns(len(header), note, side="l"))
    return "\n".join([*lines, r"\end{tabular}", ""])


def written(text: str, path: FilePath | TextIO | None) -> str:
    if isinstance(path, str) and path in MEASURES:  # which `table` takes in this place
        raise parsing.refuse("path", path, f"Give a file's name, and then measure={path!r}.")
    if path is not None:
        write_text(path, text)
    return text
