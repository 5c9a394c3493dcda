"""The compiled building blocks of the built-in policies. All tuning for speed is here.

Indexes are single precision, without fast-math: the results then do not depend on the
width of the processor's vectors. Counts stay exact integers.
"""
