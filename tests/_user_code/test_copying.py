"""The copy of a policy that a block runs."""

from functools import partial
from types import MethodType

import numpy as np
import pytest
from own_objects import Bold, alone
from support import TWO

import queue_regret as qr
from queue_regret._user_code.copying import copies_of
from queue_regret.channels import Table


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


def test_functions_in_any_holder_read_the_copy_and_the_rest_is_copied_as_usual():
    class Holding(Table):
        def __init__(self):
            super().__init__([[0.1, 0.2]])
            self.count = [0]
            self.held = {"in a tuple": (partial(lambda: self.count),)}
            self.bound = MethodType(lambda me: me.count, self)
            self.alias = self.count

    first, second = copies_of(Holding(), 2)
    for copy in (first, second):
        assert copy.held["in a tuple"][0]() is copy.bound() is copy.alias is copy.count
    assert first.count is not second.count
