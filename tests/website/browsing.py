"""What the tests of the site share."""

import re
import sys

import numpy as np

BUILD = [sys.executable, "website/build.py", "results/site/explorer.js", "site"]
LABELS = {"ucb1": "UCB1", "thompson": "Thompson", "ucb-le": "UCB-LE", "scout": "scout"}
LABELS |= {"floor": "Bayesian lower bound", "rover": "rover", "q-imed": "q-imed"}


def number(text):
    return float(text.replace(",", ""))


def scales_of(svg):
    """Functions from places to values on linear axes, as a reader gets them from the ticks."""
    across, up = [], []
    for text in svg.locator("text").all():
        if re.fullmatch(r"[\d,]+", text.text_content()):
            value = number(text.text_content())
            if text.get_attribute("text-anchor") == "middle":
                across.append((float(text.get_attribute("x")), value))
            else:
                up.append((float(text.get_attribute("y")) - 4, value))  # the text's middle
    return [np.poly1d(np.polyfit(*np.transpose(ticks), 1)) for ticks in (across, up)]
