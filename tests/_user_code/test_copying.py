"""The copy of a policy that a block runs."""

import numpy as np
import pytest
from own_objects import Bold, alone
from support import TWO

import queue_regret as qr


@pytest.mark.parametrize("way", ["directly", "through another", "by default"])
def test_a_lambda_on_self_reads_the_copy_that_is_run(way):
    class Closing(qr.Policy):
        samples_each_server_first = False

        def __init__(self):
            def pick(state):
                return np.full(state.runs, self.server)

            self.server = 0
            self.pick = {
                "directly": pick,
                "through another": lambda state: pick(state),
                "by default": lambda state, me=self: np.full(state.runs, me.server),
            }[way]

        def start(self, state):
            self.server = 1

        def choose(self, state):
            return self.pick(state)

    assert alone(TWO, Closing()) == alone(TWO, "fixed(1)")
    viewing = Bold()
    viewing.whole = np.zeros((2, 2))
    viewing.row = viewing.whole[0]
    with pytest.warns(UserWarning, match="row is a view"):
        alone(TWO, viewing)
