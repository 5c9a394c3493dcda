"""A private name of another library may vanish, and then only its guard is skipped."""

import dis
import random
import re

import numba
import numpy as np
import pytest
from support import ROOT, TWO

import queue_regret as qr
from queue_regret._system import internals


class Unseeded(qr.Policy):
    def choose(self, state):
        return np.random.randint(2, size=state.runs)  # noqa: NPY002


@pytest.mark.parametrize(
    ("owner", "name"),
    [
        (numba._helperlib, "rnd_get_state"),
        (numba._helperlib, "rnd_get_np_state_ptr"),
        (np.random, "bit_generator"),
        (np.random, "mtrand"),
        (random, "_inst"),
    ],
)
def test_simulations_and_other_guards_go_on_without_it(owner, name, monkeypatch):
    usual = qr.simulate(TWO, "ucb1", horizon=30, runs=9)
    monkeypatch.delattr(owner, name)
    assert qr.simulate(TWO, "ucb1", horizon=30, runs=9) == usual
    with pytest.warns(UserWarning, match="uses np.random or random"):
        qr.simulate(TWO, Unseeded, horizon=30, runs=9)


def test_the_layout_of_bytecode_may_be_unknown(monkeypatch):
    assert internals.inline_cache_entries(dis.opmap["NOP"]) == 0
    monkeypatch.delattr(dis, "_inline_cache_entries")
    assert internals.inline_cache_entries(dis.opmap["NOP"]) is None


def test_no_other_file_has_such_a_name():
    private = r"\b(np|numpy|numba|scipy|random|sys|dis|inspect)(\.\w+)*\._[a-z]"
    for subpackage in ("_guards", "_user_code", "_engine", "_system"):
        for file in (ROOT / "src/queue_regret" / subpackage).rglob("*.py"):
            assert bool(re.search(private, file.read_text())) == (file.name == "internals.py"), file
