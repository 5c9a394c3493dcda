"""Estimation of π3's limiting regret R(∞) by sampling busy periods, with no horizon.

The cost of a set of slots is Σ (μ* - μ_u) Q over them, where u is the chosen server. By the drift
identity, R(∞) is the expected cost of all busy periods, divided by μ* - λ. An episode is the part
of a busy period after its time-out, in which π3's learner chooses the servers.
"""
