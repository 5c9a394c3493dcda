"""The style that all figures have in common, and reproducible saving of figures."""

import io
import math
import sys
import textwrap
import zlib
from collections.abc import Sequence
from contextlib import AbstractContextManager
from pathlib import Path
from typing import Any

import matplotlib as mpl
import matplotlib.style
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.textpath import TextPath

from .._results.tables import Labels, checked_labels
from .._settings import parsing
from .._system.files import FilePath, write_atomically

_STYLE = ["default", str(Path(__file__).with_name("journal.mplstyle"))]

# The legend label, colour and dash pattern of each known policy. The colours are from Okabe and
# Ito's palette, then from Tol's. The dash patterns distinguish policies in black and white.
_POLICIES: dict[str, tuple[str, str, Any]] = {
    "ucb1": ("UCB1", "#000000", "-"),
    "ucb-le": ("UCB-LE", "#0072B2", (0, (5, 1.5))),
    "ucb-le(fallback=thompson)": ("UCB-LE, then Thompson", "#117733", (0, (3, 1, 1, 1))),
    "ucb-ue": ("UCB-UE", "#E69F00", (0, (5, 1.2, 1, 1.2))),
    "ucb-we": ("UCB-WE", "#009E73", (0, (1, 1))),
    "thompson": ("Thompson", "#CC79A7", (0, (2.5, 1))),
    "kl-ucb": ("KL-UCB", "#56B4E9", (0, (4, 1, 1, 1, 1, 1))),
    "q-ucb": ("Q-UCB", "#888888", (0, (9, 2))),
    "q-ths": ("Q-ThS", "#332288", (0, (1, 2.5))),
    "scout": ("scout", "#D55E00", "-"),
    "rover": ("rover", "#AA3377", "-"),
    "q-imed": ("q-imed", "#8856F0", "-"),
    "floor": ("Bayesian lower bound", "#777777", (0, (1, 1.5))),
    "genie": ("genie", "#999999", "-"),
    "pi1": ("π1", "#44AA99", (0, (7, 1, 2, 1))),
    "pi2": ("π2", "#882255", (0, (3, 2))),
    "pi3": ("π3", "#999933", (0, (7, 1))),
}
_SPARE_COLOURS = ["#4B0092", "#661100", "#CC6677", "#6699CC", "#997700"]
_SPARE_DASHES = ["-", (0, (6, 1, 3, 1)), (0, (2, 1, 1, 1)), (0, (8, 1, 1, 1))]

# For the legend's layout: characters in an inch, and the width of a line sample in characters.
_LETTERS_PER_INCH, _HANDLE_LETTERS = 14, 10

# For each file format, the metadata that omits the date of creation.
_UNDATED: dict[str, dict[str, None]] = {
    "png": {},
    "pdf": {"CreationDate": None},
    "svg": {"Date": None},
}


def use_style() -> None:
    """Apply the project's style to all Matplotlib figures that are created afterwards.

    This resets Matplotlib's global style settings to their defaults, and then sets the project's
    fonts, colours, grid and figure size. `panels`, `sweep`, `study` and `tails` have this style
    without this call. Call it before `regret`, `trace` and `points`, and for your own figures.
    """
    matplotlib.style.use(_STYLE)


def styled() -> AbstractContextManager[None]:
    """Return a context manager inside which Matplotlib uses the project's style."""
    return matplotlib.style.context(_STYLE)


def literal(text: str) -> str:
    """Escape the dollar signs in a text, so that Matplotlib does not read it as mathematics."""
    return text.replace("$", r"\$")


def wrapped(label: str, letters: int) -> str:
    """Wrap a label to lines of `letters` characters, unless it contains mathematics."""
    return label if "$" in label.replace(r"\$", "") else textwrap.fill(label, letters)


def _known_as(name: str) -> str | None:
    """Return the key in `_POLICIES` for any spelling of a policy's name or label, or None."""
    keys = {label: key for key, (label, *_) in _POLICIES.items()} | {key: key for key in _POLICIES}
    spelt = parsing.spelt_as(name, keys)
    return None if spelt is None else keys[spelt]


def checked_mathtext(label: str) -> str:
    """Return a label unchanged, or raise `InputError` if Matplotlib cannot render it."""
    try:
        TextPath((0, 0), f"{label} .")
    except ValueError:
        hint = "Matplotlib cannot render its mathematics. Check the text between the dollar signs."
        raise parsing.refuse("A label", label, hint) from None
    return label


def line_styles(
    policies: Sequence[str], labels: Labels = None, other_names: Sequence[str] = ()
) -> list[dict[str, Any]]:
    """Return the label, colour and line style of each policy, as keywords for `Axes.plot`.

    A policy in `_POLICIES` has a fixed style. Any other gets the spare style that a hash of its
    name selects, or the next free one if that is taken. `labels` may also have keys from
    `other_names`, which are ignored here, so that the same dict can label a table and its plot.
    """
    asked_for = checked_labels(labels, [*policies, *other_names])
    styles = []
    taken: set[int] = set()
    seen: set[str] = set()
    for policy in policies:
        count = len(_SPARE_COLOURS)
        spare = zlib.crc32(policy.encode()) % count
        known = _known_as(policy)
        if known is None or known in seen:
            known = None
            free = [k % count for k in range(spare, spare + count) if k % count not in taken]
            spare = free[0] if free else len(taken)
            taken.add(spare)
        colour = _SPARE_COLOURS[spare % count]
        dashes = _SPARE_DASHES[spare % len(_SPARE_DASHES)]
        label = literal(policy)
        if known:
            seen.add(known)
            usual_label, colour, dashes = _POLICIES[known]
            label = usual_label if policy == known else label
        if policy in asked_for:
            label = checked_mathtext(asked_for[policy])
        # Matplotlib leaves labels that start with an underscore out of the legend.
        shown = f" {label}" if label.startswith("_") else label
        styles.append({"label": shown, "color": colour, "linestyle": dashes})
    return styles


def line_style(policy: str) -> dict[str, Any]:
    """Return the label, colour and line style with which the plots show a policy.

    Parameters
    ----------
    policy
        The name of a policy. The paper's policies, most other built-in ones, ``"genie"`` and
        ``"floor"`` (the Bayesian lower bound) have fixed styles, whatever the case and the dashes
        of the name. Any other name gets one of five spare styles, which depends only on the name.

    Returns
    -------
    dict
        The keywords ``label``, ``color`` and ``linestyle``, for Matplotlib's ``Axes.plot``.

    Examples
    --------
    >>> import queue_regret as qr
    >>> qr.plots.line_style("ucb1")
    {'label': 'UCB1', 'color': '#000000', 'linestyle': '-'}
    """
    return line_styles([policy])[0]


def new_figure(width: float, height: float) -> Figure:
    """Create a figure of this size in inches, through pyplot if it is imported so that it shows."""
    pyplot = sys.modules.get("matplotlib.pyplot")
    figure: Figure = (pyplot.figure if pyplot else Figure)(figsize=(width, height))
    return figure


def add_legend(figure: Figure, lines: list[Line2D]) -> None:
    """Add a legend above the panels, in as many columns as fit, and heighten the figure for it."""
    letters = int(figure.get_figwidth() * _LETTERS_PER_INCH)
    labels = [wrapped(str(line.get_label()), letters - _HANDLE_LETTERS) for line in lines]
    longest = max(len(part) for label in labels for part in label.splitlines() or [""])
    columns = max(1, min(5, letters // (longest + _HANDLE_LETTERS)))
    columns = math.ceil(len(lines) / math.ceil(len(lines) / columns))
    rows = math.ceil(sum(label.count("\n") + 1 for label in labels) / columns)
    figure.set_figheight(figure.get_figheight() + 0.17 * (rows - 1))
    figure.legend(lines, labels, loc="outside upper center", ncols=columns)


def picture_format(path: FilePath) -> str:
    """Return "png", "pdf" or "svg" from a path's extension, or raise `InputError` for any other."""
    kind = Path(path).suffix.lower().removeprefix(".")
    if kind not in _UNDATED:
        hint = "Its name must end in .png, .pdf or .svg."
        raise parsing.refuse("The plot's file", str(path), hint)
    return kind


def save(figure: Figure | Axes, path: FilePath) -> None:
    """Save a figure as a reproducible PNG, PDF or SVG file.

    The file contains no date and no random identifier, so drawing and saving the same figure again
    gives the same bytes. A PDF embeds TrueType fonts, and a PNG has 200 dots per inch.

    Parameters
    ----------
    figure
        A Matplotlib figure, or axes, in which case their whole figure is saved.
    path
        The file to write. Its extension, ``.png``, ``.pdf`` or ``.svg``, selects the format. An
        existing file is replaced, and missing folders are created.

    Examples
    --------
    >>> import queue_regret as qr
    >>> result = qr.simulate(qr.Problem(0.4, [0.5, 0.6]), "ucb1", horizon=100, runs=1000)
    >>> qr.plots.save(qr.plots.regret(result), "regret.svg")
    """
    whole = figure.figure if isinstance(figure, Axes) else figure
    if not isinstance(whole, Figure):
        raise parsing.refuse("figure", figure, "Give a Matplotlib figure, or axes in one.")
    kind, picture = picture_format(path), io.BytesIO()
    with styled(), mpl.rc_context({"pdf.fonttype": 42, "svg.hashsalt": "queue-regret"}):
        whole.savefig(picture, format=kind, dpi=200, metadata=_UNDATED[kind])
    write_atomically(path, picture.getvalue())
