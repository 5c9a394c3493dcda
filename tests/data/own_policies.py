"""The policies inside own-schedulers-v2.pickle, as they were when release 1.2 pickled them."""

import queue_regret as qr


class Restless(qr.OneRunPolicy):
    samples_each_server_first = False

    def start(self, state):
        self.server = 0

    def choose(self, state):
        return state.leader if state.rng.random() < 0.2 else self.server

    def observe(self, state, server, offered):
        self.server = (server + (not offered)) % state.servers


class Holding(qr.OneRunPolicy):
    def start(self, state):
        self.inner = Restless()
        self.inner.start(state)

    def choose(self, state):
        return self.inner.choose(state)

    def observe(self, state, server, offered):
        self.inner.observe(state, server, offered)


class Impatient(qr.policies.Pi3):
    def start(self, state):
        super().start(state)
        self.starts = state.t

    def time_out(self, state):
        return state.period // 2


class Restarting(qr.Policy):
    def __init__(self):
        self.inner = Impatient()

    def start(self, state):
        self.inner.start(state)

    def choose(self, state):
        assert isinstance(state, qr.State)
        if state.t % 30 == 0:
            self.inner.start(state)
        return self.inner.choose(state)

    def observe(self, state, server, offered):
        self.inner.observe(state, server, offered)


def greedy(state, bonus=0.5):
    return (state.means + bonus / state.samples).argmax()


@qr.compiled(memory=1)
def counting(state):
    state.memory[0] += state.empty
    return int(state.memory[0]) % state.servers if state.empty else state.leader
