"""The problems of the paper's Figures 10 and 11."""

import queue_regret as qr

FOUR = (0.1, 0.3, 0.5, 0.7)
PAPERS = {
    "10a": qr.Problem(0.4, FOUR),
    "10b": qr.Problem(0.5, FOUR),
    "10c": qr.Problem(0.6, FOUR),
    "11a": qr.Problem(0.4, (0.5, 0.6)),
    "11b": qr.Problem(0.4, (0.54, 0.6)),
    "11c": qr.Problem(0.4, (0.58, 0.6)),
}
