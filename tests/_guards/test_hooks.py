"""Wrappers that fail to forward a hook, or alter the observations that they forward."""

import pytest
from own_objects import alone
from support import TWO, StaysOnSuccess, Wrapper, replay

import queue_regret as qr


class Late(Wrapper):
    def observe(self, state, server, offered):
        if state.t > 1:
            self.inner.observe(state, *self.earlier)
        self.earlier = server, offered


class Fewer(Wrapper):
    def observe(self, state, server, offered):
        if state.t < 10:
            self.inner.observe(state, server, offered)


class Noisy(qr.policies.Rover):
    def observe(self, state, server, offered):
        super().observe(state, server, ~offered)


class Blinkered(Wrapper):
    def choose(self, state):
        class StandIn:
            def __getattr__(self, name):
                return getattr(state, name)

        return self.inner.choose(StandIn())


@pytest.mark.parametrize("policy", [Late("rover"), Fewer("ucb1"), Noisy, Blinkered("ucb1")])
def test_observations_that_are_not_used_are_warned_of(policy):
    with pytest.warns(UserWarning, match="but does not use them"):
        alone(TWO, policy)


@pytest.mark.filterwarnings("error:.*does not use them")
def test_a_faithful_wrapper_is_not():
    assert alone(TWO, Wrapper(Wrapper("rover"))) == alone(TWO, "rover")


def test_a_lost_observation_is_an_error_even_if_the_policy_is_never_asked_again():
    class Commits(Wrapper):
        observe = qr.Policy.observe

        def choose(self, state):
            return self.inner.choose(state) if state.t == 2 else state.leader

    with pytest.raises(qr.PolicyError, match="has not called its observe"):
        replay(qr.Scheduler(Commits(StaysOnSuccess), 2), qr.trace(TWO, "ucb1", horizon=9), range(9))
