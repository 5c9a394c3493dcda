"""Reads what a picture shows from its Matplotlib artists."""

import runpy
import sys
from unittest import mock

import matplotlib.style
from support import ROOT

import queue_regret as qr


def illustrations(seed):
    """Figures 1, 3, 4 and 6 by name, and their table, as the workflow's script makes them."""
    scripts = ROOT / "workflow/scripts"
    with (
        mock.patch.object(sys, "path", [str(scripts), *sys.path]),
        mock.patch("gc.set_threshold"),  # which a job sets for its whole process
        matplotlib.style.context("default"),
    ):
        qr.plots.use_style()
        return runpy.run_path(str(scripts / "sample_paths.py"))["illustrations"](seed)


def title_of(ax):
    return " ".join((ax.get_title("left") or ax.get_title()).split())


def texts_of(artists):
    return [artist.get_text() for artist in artists]


def look_of(line):
    return line.get_color(), str(line._unscaled_dash_pattern)


def lines_by_legend(ax, legend):
    """Each line under the name that a reader finds for it: that of the key which looks like it."""
    looks = [look_of(key) for key in legend.get_lines()]
    assert len(set(looks)) == len(looks), "two keys look alike"
    names = dict(zip(looks, texts_of(legend.get_texts()), strict=True))
    return {names[look_of(line)]: line for line in ax.lines}


def backlog_of(ax):
    (stairs,) = [patch for patch in ax.patches if hasattr(patch, "get_data")]
    values, edges, _ = stairs.get_data()
    assert edges.tolist() == [t - 0.5 for t in range(len(values) + 1)]
    assert ax.get_ylim()[1] > max(values)
    return values.tolist()


def shades_of(ax):
    """The legend's words for the colour behind each slot."""
    legend = ax.get_legend()
    colours = [key.get_facecolor() for key in legend.get_patches()]
    words = dict(zip(colours, texts_of(legend.get_texts()), strict=True))
    shades = {}
    for patch in ax.patches:
        if not hasattr(patch, "get_data"):
            shades[patch.get_x() + patch.get_width() / 2] = words[patch.get_facecolor()]
    return [shades[t] for t in range(len(shades))]


def periods_of(ax):
    """The middle of each named period, and its words."""
    return [(text.get_position()[0], text.get_text().replace("\n", ", ")) for text in ax.texts]
