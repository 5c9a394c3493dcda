"""The results of experiments, with code to merge, summarise and store them.

Nothing in this subpackage simulates.
"""
