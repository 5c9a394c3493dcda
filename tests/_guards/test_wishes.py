"""With several queues, a policy must learn from the server that it got, not the one it chose."""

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


class CreditsItsWishAfterTheOpening(CreditsItsWish):
    samples_each_server_first = True
    last = None

    def observe(self, state, server, offered):
        self.failures[server if self.last is None else self.last] += not offered


class CountsRepeats(CreditsItsWish):
    previous = None

    def observe(self, state, server, offered):
        self.failures[state.t % state.servers] += server == self.previous and not offered
        self.previous = server


class Central(qr.Policy):
    """A policy whose queues never conflict, so its `observe` need not look at the server."""

    def start(self, state):
        self.shift = np.zeros(state.runs // state.queues, int)

    def choose(self, state):
        return ((np.arange(state.queues)[:, np.newaxis] + self.shift) % state.servers).ravel()

    def observe(self, state, server, offered):
        self.shift += ~offered.reshape(state.queues, -1).any(axis=0)


class MovesOn(StaysOnSuccess):
    def observe(self, state, server, offered):
        self.next = np.where(offered, self.next, (self.next + 1) % state.servers)


@pytest.mark.parametrize(
    "policy", [CreditsItsWish, CreditsItsWishAfterTheOpening, MovesOn, Wrapper(CreditsItsWish)]
)
def test_a_policy_that_credits_its_own_choice_is_warned(policy):
    with pytest.warns(UserWarning, match="but ignores the server argument"):
        qr.simulate(THREE_QUEUES, policy, **SIZES)


@pytest.mark.filterwarnings("error:.*ignores the server argument")
@pytest.mark.parametrize(
    "policy", [CreditsItsServer, CountsRepeats, Central, StaysOnSuccess, Wrapper("ucb-le")]
)
def test_no_other_is(policy):
    qr.simulate(THREE_QUEUES, policy, **SIZES)


@pytest.mark.filterwarnings("error:.*ignores the server argument")
def test_a_single_queue_always_gets_its_wish():
    qr.simulate(TWO, CreditsItsWish, **SIZES)
