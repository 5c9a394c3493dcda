"""Figure 1: the system."""

from matplotlib.figure import Figure
from matplotlib.patches import Circle, Rectangle

_CHOSEN, _OTHER = "#0072B2", "0.6"


def system_figure() -> Figure:
    figure = Figure(figsize=(5.4, 2.4))
    ax = figure.add_subplot(xlim=(0, 10.4), ylim=(-2.3, 2.3), aspect="equal")
    ax.set_axis_off()

    def arrow(start: tuple[float, float], end: tuple[float, float], **look: object) -> None:
        style = {"arrowstyle": "-|>", "color": "black", "shrinkA": 0, "shrinkB": 0, **look}
        ax.annotate("", end, start, arrowprops=style)

    arrow((0.1, 0), (1.7, 0))
    ax.text(0.85, 0.2, "arrivals", ha="center")
    ax.text(0.85, -0.5, r"rate $\lambda$", ha="center")
    ax.plot([1.8, 4.4, 4.4, 1.8], [0.5, 0.5, -0.5, -0.5], color="black")
    for left in (2.9, 3.4, 3.9):
        ax.add_patch(Rectangle((left, -0.4), 0.4, 0.8, color="#E69F00", linewidth=0))
    ax.text(3.1, -1.05, "backlog $Q(t)$", ha="center")
    ax.plot([4.4, 5.2], [0, 0], color=_CHOSEN, marker="o", markevery=[1])
    ax.text(4.9, 0.85, "choice\n$u(t)$", ha="center", color=_CHOSEN)
    for height, index in ((1.7, "1"), (0.55, "2"), (-1.7, "N")):
        chosen = index == "2"
        colour, dashes = (_CHOSEN, "-") if chosen else (_OTHER, ":")
        arrow((5.2, 0), (7.0, height), color=colour, linestyle=dashes)
        ax.add_patch(Circle((7.5, height), 0.48, fill=False, color=colour, linewidth=1.4))
        ax.text(7.5, height, rf"$\mu_{index}$", ha="center", va="center")
    ax.text(7.5, -0.6, r"$\vdots$", ha="center", va="center")
    arrow((8.0, 0.55), (10.3, 0.55), color=_CHOSEN)
    ax.text(9.2, 0.75, "service $D(t)$", ha="center")
    ax.text(9.3, -1.7, "all rates\nunknown", ha="center", va="center", color="0.35")
    return figure
