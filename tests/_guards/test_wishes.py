import numpy as np
import pytest
from support import THREE_QUEUES, TWO, StaysOnSuccess, Wrapper

import queue_regret as qr

SIZES = {"horizon": 60, "runs": 4}


class CreditsItsWish(qr.OneRunPolicy):
    samples_each_server_first = False

    def start(self, state):
        self.failures = np.zeros(state.servers)

    def choose(self, state):
        self.last = self.failures.argmin()
        return self.last

    def observe(self, state, server, offered):
        self.failures[self.last] += not offered


class CreditsItsServer(CreditsItsWish):
    def observe(self, state, server, offered):
        self.failures[server] += not offered


class MovesOn(StaysOnSuccess):
    def observe(self, state, server, offered):
        self.next = np.where(offered, self.next, (self.next + 1) % state.servers)


@pytest.mark.parametrize("policy", [CreditsItsWish, MovesOn, Wrapper(CreditsItsWish)])
def test_a_policy_that_credits_its_own_choice_is_warned(policy):
    with pytest.warns(UserWarning, match="but not from its server"):
        qr.simulate(THREE_QUEUES, policy, **SIZES)


@pytest.mark.filterwarnings("error:.*not from its server")
@pytest.mark.parametrize("policy", [CreditsItsServer, StaysOnSuccess, Wrapper("ucb-le")])
def test_no_other_is(policy):
    qr.simulate(THREE_QUEUES, policy, **SIZES)


@pytest.mark.filterwarnings("error:.*not from its server")
def test_a_single_queue_always_gets_its_wish():
    qr.simulate(TWO, CreditsItsWish, **SIZES)
