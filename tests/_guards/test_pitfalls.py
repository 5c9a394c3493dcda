"""`~flag` in a policy for one run."""

import sys

import pytest
from support import COMMAND, TWO, run

import queue_regret as qr


def adds_two_flags(state):
    empty = state.empty
    late = state.timed_out
    return (late + ~empty) % 2


class Inverts(qr.OneRunPolicy):
    def choose(self, state):
        return 1 if ~state.timed_out else 0


@pytest.mark.parametrize("policy", [adds_two_flags, Inverts])
def test_it_gets_a_warning(policy):
    with pytest.warns(Warning, match=r"Write not (empty|timed_out)|Use the 'not' operator"):
        qr.simulate(TWO, policy, horizon=9, runs=2)


@pytest.mark.skipif(
    sys.version_info < (3, 12), reason="only later ones hide a warning of their own"
)
@pytest.mark.parametrize("jobs", [1, 2])
def test_the_user_sees_it_with_pythons_default_filters(jobs, tmp_path):
    (tmp_path / "mine.py").write_text("def mine(state):\n    return ~state.empty % 2\n")
    flags = "--arrival-rate 0.4 --service-rates 0.3,0.7 --horizon 9 --runs 2 --policy ucb1"
    command = [*COMMAND, "simulate", *flags.split(), "mine.py:mine", "--jobs", jobs]
    assert "warning: Bitwise inversion" in run(command, cwd=tmp_path)
