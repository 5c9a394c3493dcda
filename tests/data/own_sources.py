"""The problem of own-sources-of-1.2.npz. Its code is part of its fingerprint, so never edit it."""

import queue_regret as qr


class Twice(qr.arrivals.Poisson):
    def packets(self, t):
        return 2 * super().packets(t)


class Swapping(qr.channels.Channels):
    servers = 2

    def rates(self, t):
        return [0.3, 0.7] if t % 2 else [0.7, 0.3]


PROBLEM = qr.Problem(Twice(0.2), Swapping())
