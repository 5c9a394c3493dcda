"""Reads the user's tables of service rates and logs of arrivals.

`opening` turns a file into a `Sheet` of columns, and `times` parses a column as times. From a
sheet, `tables` computes the servers' rates, and `logs` computes the number of packets in each slot.
Input that could be read in two ways raises `InputError`.

The heuristics that guess the layout of a file are frozen, because every later release must keep
each guess. Handle a new kind of file with an option or an error, not with a new guess.
"""
