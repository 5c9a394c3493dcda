"""Reads tables and logs as people save them. What could be read in two ways is refused.

`opening` turns a file into a `Sheet`, and `times` reads a column of it. From there, `tables` gives
the servers' rates, and `logs` the packets of each slot.

Its guesses are frozen, since each is a promise for good. A new case gets an option or a refusal.
"""
