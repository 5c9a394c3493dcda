"""The copy of a policy that a block runs."""

from functools import lru_cache, partial
from types import MethodType, SimpleNamespace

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


def test_what_refuses_a_pickle_or_copies_itself_can_stand_beside_a_lambda():
    holder = SimpleNamespace(count=[0], table=Table([[0.1, 0.2]]), ufunc=np.frompyfunc(abs, 1, 1))
    holder.read = lambda: holder.count
    holder.cached = lru_cache(lambda: len(holder.count))
    with pytest.warns(UserWarning, match="reads the original object"):
        (copy,) = copies_of(holder, 1)
    assert copy.read() is copy.count is not holder.count
    assert copy.table.rows is holder.table.rows
    assert copy.cached() == copy.ufunc(-1) == 1
