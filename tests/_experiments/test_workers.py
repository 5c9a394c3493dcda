"""Worker processes are used only if they give the same results as jobs=1."""

import multiprocessing

import pytest
from own_objects import TWO_BLOCKS, Bold, alone
from support import TWO

import queue_regret as qr


def test_a_changed_built_in_class_gives_the_same_numbers_with_two_jobs(monkeypatch):
    monkeypatch.setattr(qr.policies.UCBLE, "fallback", "kl-ucb", raising=False)
    with pytest.warns(UserWarning, match="would not be the same in another process"):
        assert alone(TWO, "ucb-le", jobs=2, **TWO_BLOCKS) == alone(TWO, "ucb-le", **TWO_BLOCKS)


def test_a_memory_in_the_class_is_warned_of():
    class Counting(Bold):
        blocks = 0

        def start(self, state):
            type(self).blocks += 1

    with pytest.warns(UserWarning, match="Counting changes a class"):
        alone(TWO, Counting)


def test_a_process_that_may_have_no_children_uses_one_job(monkeypatch):
    monkeypatch.setitem(multiprocessing.current_process()._config, "daemon", True)
    assert alone(TWO, "ucb1", jobs=2, **TWO_BLOCKS) == alone(TWO, "ucb1", **TWO_BLOCKS)
