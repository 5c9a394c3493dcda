"""Policies and channels of a user's, which hide a number in every way that Python has."""

import types

import numpy as np
import pandas as pd
from scipy import stats

import queue_regret as qr
from queue_regret.channels import Channels

SIZES = {"horizon": 40, "runs": 20}


TWO_BLOCKS = {"horizon": 12, "runs": 5_020}


# Each hides a number in an object, and finds it there again.
HIDEOUTS = {
    "plain": (lambda x: x, lambda held: held),
    "closure": (lambda x: lambda: x, lambda held: held()),
    "default": (lambda x: lambda y=x: y, lambda held: held()),
    "code": (lambda x: eval(f"lambda: {x}"), lambda held: held()),
    "global": (lambda x: eval("lambda: y", {"y": x}), lambda held: held()),
    "pandas": (lambda x: pd.Series([x]), lambda held: held.iloc[0]),
    "scipy": (lambda x: stats.norm(x), lambda held: held.args[0]),
    "array": (lambda x: np.where(np.arange(2_000) == 999, x, 0), lambda held: held[999]),
    "nested": (lambda x: {"a": [types.SimpleNamespace(b={x})]}, lambda h: max(h["a"][0].b)),
    "class": (lambda x: type("Box", (), {"x": x})(), lambda held: held.x),
}


class Hidden(Channels):
    servers = 2

    def __init__(self, low, way="plain"):
        hide, self._find = HIDEOUTS[way]
        self._held = hide(low)

    def rates(self, t):
        return [self._find(self._held), 0.7]


class Bold(qr.Policy):
    def __init__(self, c=1.0, way="plain"):
        hide, self._find = HIDEOUTS[way]
        self._held = hide(c)

    def choose(self, state):
        return (state.means + self._find(self._held) / state.samples).argmax(axis=0)


def regrets(result):
    return result.run_regrets().tolist()


def alone(problem, policy, **sizes):
    return regrets(qr.simulate(problem, policy, **SIZES | sizes))
